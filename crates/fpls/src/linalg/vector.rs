//! Kernels on vectors, too small to be worth a call into a back end.
//!
//! They pick the widest instructions at run time, but always add in the same order.

use multiversion::multiversion;
use ndarray::{Array1, Array2};

const LANES: usize = 16;

#[inline(always)]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a_blocks, a_rest), (b_blocks, b_rest)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
    let mut sums = [0.0; LANES];
    for (a, b) in a_blocks.iter().zip(b_blocks) {
        for lane in 0..LANES {
            sums[lane] += a[lane] * b[lane];
        }
    }
    let quarter = |lane: usize| (sums[lane] + sums[lane + 8]) + (sums[lane + 4] + sums[lane + 12]);
    let rest: f64 = a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum();
    (quarter(0) + quarter(2)) + (quarter(1) + quarter(3)) + rest
}

#[multiversion(targets("x86_64+avx2"))]
fn products(rows: &[f64], vector: &[f64], results: &mut [f64]) {
    for (row, result) in rows.chunks_exact(vector.len()).zip(results) {
        *result = dot(row, vector);
    }
}

/// `Av`, for a square matrix.
pub fn apply(matrix: &Array2<f64>, vector: &Array1<f64>) -> Array1<f64> {
    let (Some(rows), Some(vector @ [_, ..])) = (matrix.as_slice(), vector.as_slice()) else {
        return matrix.dot(vector);
    };
    let mut results = vec![0.0; matrix.nrows()];
    products(rows, vector, &mut results);
    results.into()
}

/// Subtracts from `target` the multiple of `other` that is `target[probe] · dual`.
#[multiversion(targets("x86_64+avx2"))]
pub fn eliminate(target: &mut [f64], probe: std::ops::Range<usize>, dual: &[f64], other: &[f64]) {
    let multiple = dot(&target[probe], dual);
    for (target, other) in target.iter_mut().zip(other) {
        *target -= multiple * other;
    }
}
