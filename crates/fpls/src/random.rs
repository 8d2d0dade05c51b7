//! Seeded random streams. Each draw owns a stream, so no result depends on the number of threads.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::{Distribution, StandardNormal};

/// The generator: named, so that a seed keeps its meaning on every platform.
pub type RandomStream = Xoshiro256PlusPlus;

/// The stream that `seed` gives to `purpose` at `indices`.
pub fn stream(seed: u64, purpose: &str, indices: &[u64]) -> RandomStream {
    let words = purpose.bytes().map(u64::from).chain(indices.iter().copied());
    words.fold(RandomStream::seed_from_u64(seed), |mut parent, word| {
        RandomStream::seed_from_u64(parent.random::<u64>() ^ word)
    })
}

/// One standard normal draw.
#[inline]
pub fn normal(stream: &mut RandomStream) -> f64 {
    stream.sample(StandardNormal)
}

/// So many of them. The stream is copied, so that its state can stay in registers.
pub fn normals(count: usize, stream: &mut RandomStream) -> Vec<f64> {
    let mut own = stream.clone();
    let draws = (0..count).map(|_| StandardNormal.sample(&mut own)).collect();
    *stream = own;
    draws
}

/// Deals `rows` rows at random into `groups` groups whose sizes differ by at most one.
pub fn assign_groups(rows: usize, groups: usize, stream: &mut RandomStream) -> Vec<u32> {
    use rand::seq::SliceRandom;
    let mut labels: Vec<u32> = (0..rows).map(|row| (row % groups) as u32).collect();
    labels.shuffle(stream);
    labels
}
