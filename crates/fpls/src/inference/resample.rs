//! Bootstrap weights: how often each cluster is drawn.

use std::ops::Range;

use rand::RngExt;

use crate::error::{Error, Result};
use crate::limits;
use crate::parallel;
use crate::random::RandomStream;

/// Fewer draws than this cannot place a band.
pub const LEAST_DRAWS: usize = 20;

/// Refuses a number of bootstrap draws outside the stated limits.
pub fn check_draws(draws: usize) -> Result<()> {
    if (LEAST_DRAWS..=limits::DRAWS).contains(&draws) {
        return Ok(());
    }
    Err(Error::parameter("draws", draws, format!("between {LEAST_DRAWS} and the limit of {}", limits::DRAWS)))
}

/// How often each of `clusters` clusters comes up in as many draws with replacement.
pub fn counts(clusters: usize, stream: &mut RandomStream) -> Vec<f64> {
    let mut counts = vec![0.0; clusters];
    for _ in 0..clusters {
        counts[stream.random_range(0..clusters as u32) as usize] += 1.0;
    }
    counts
}

/// Runs `work` on batches of `size` draw numbers in parallel, and joins its results in order. The size must not
/// depend on the threads, or the results may.
pub fn in_batches<T: Send>(draws: usize, size: usize, work: impl Fn(Range<usize>) -> Vec<T> + Sync) -> Vec<T> {
    let batch = |index: usize| work(index * size..draws.min((index + 1) * size));
    parallel::map(0..draws.div_ceil(size), batch).into_iter().flatten().collect()
}
