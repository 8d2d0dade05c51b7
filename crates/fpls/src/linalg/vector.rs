//! Kernels on vectors, too small to be worth a call into a back end.
//!
//! They pick the widest instructions at run time, but always add in the same order.

use multiversion::multiversion;
use ndarray::{Array1, Array2};

const LANES: usize = 16;

#[inline(always)]
pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let (a_blocks, a_rest) = a.as_chunks::<LANES>();
    let (b_blocks, b_rest) = b.as_chunks::<LANES>();
    let mut sums = [0.0; LANES];
    for (a, b) in a_blocks.iter().zip(b_blocks) {
        for lane in 0..LANES {
            sums[lane] += a[lane] * b[lane];
        }
    }
    let quarter = |lane: usize| (sums[lane] + sums[lane + 8]) + (sums[lane + 4] + sums[lane + 12]);
    // If the compiler sees these four added in pairs, it gives the whole loop vectors of two numbers, and not of four.
    let [first, second, third, fourth] = std::hint::black_box([quarter(0), quarter(1), quarter(2), quarter(3)]);
    let rest: f64 = a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum();
    (first + third) + (second + fourth) + rest
}

#[multiversion(targets("x86_64+avx2"))]
fn products(rows: &[f64], vector: &[f64], results: &mut [f64]) {
    for (row, result) in rows.chunks_exact(vector.len()).zip(results) {
        *result = dot(row, vector);
    }
}

/// `Av`.
pub fn apply(matrix: &Array2<f64>, vector: &Array1<f64>) -> Array1<f64> {
    let (Some(rows), Some(vector @ [_, ..])) = (matrix.as_slice(), vector.as_slice()) else {
        return matrix.dot(vector);
    };
    let mut results = vec![0.0; matrix.nrows()];
    products(rows, vector, &mut results);
    results.into()
}

#[multiversion(targets("x86_64+avx2"))]
fn add_rows(rows: &[f64], weights: &[f64], sums: &mut [f64]) {
    for (row, weight) in rows.chunks_exact(sums.len()).zip(weights) {
        for (sum, value) in sums.iter_mut().zip(row) {
            *sum += weight * value;
        }
    }
}

/// `A'v`. ndarray would walk down each column, one number at a time.
pub fn apply_transposed(matrix: &Array2<f64>, vector: &Array1<f64>) -> Array1<f64> {
    let (Some(rows @ [_, ..]), Some(weights)) = (matrix.as_slice(), vector.as_slice()) else {
        return matrix.t().dot(vector);
    };
    let mut sums = vec![0.0; matrix.ncols()];
    add_rows(rows, weights, &mut sums);
    sums.into()
}

/// Subtracts from `target` the multiple of `other` that is `target[probe] · dual`.
#[multiversion(targets("x86_64+avx2"))]
pub fn eliminate(target: &mut [f64], probe: std::ops::Range<usize>, dual: &[f64], other: &[f64]) {
    let multiple = dot(&target[probe], dual);
    for (target, other) in target.iter_mut().zip(other) {
        *target -= multiple * other;
    }
}

/// Replaces each of `values`, which must lie within ±700, by its exponential. The C library's takes one at a time.
#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq", "x86_64+avx2"))]
pub fn exponentiate(values: &mut [f64]) {
    /// Adding it rounds a number, and leaves the integer in the low bits.
    const ROUNDING: f64 = (3u64 << 51) as f64;
    /// ln 2 in two parts, the first of which multiplies exactly.
    const LN_2: [f64; 2] = [0.693_147_180_369_123_8, 1.908_214_929_270_587_7e-10];
    for value in values {
        let rounded = *value * std::f64::consts::LOG2_E + ROUNDING;
        let power = rounded - ROUNDING;
        let rest = *value - power * LN_2[0] - power * LN_2[1];
        let mut series = 1.0;
        for term in [13.0, 12.0, 11.0, 10.0, 9.0, 8.0, 7.0, 6.0, 5.0, 4.0, 3.0, 2.0, 1.0] {
            series = 1.0 + series * (rest * (1.0 / term));
        }
        *value = series * f64::from_bits(rounded.to_bits().wrapping_add(1023) << 52);
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn exponentials_equal_the_standard_library_s() {
        let points: Vec<f64> = (-7000..=7000).map(|step| f64::from(step) * 0.099_99).collect();
        let mut found = points.clone();
        super::exponentiate(&mut found);
        assert!(points.iter().zip(&found).all(|(point, found)| (found / point.exp() - 1.0).abs() < 1e-15));
        assert_eq!(found[7000], 1.0);
    }
}
