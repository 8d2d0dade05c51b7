//! Bases for curves: matrices with one row per grid point and one column per parameter.

use std::f64::consts::{PI, SQRT_2};
use std::ops::Range;

use ndarray::Array2;

/// The functions that span a confidence set.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Basis {
    /// `1, √2 cos(πs), √2 cos(2πs), …`, with s running from 0 to 1 over the grid.
    #[default]
    Cosine,
    /// Legendre polynomials of degree 0, 1, 2, … over the grid.
    Legendre,
}

/// The first `terms` functions of `basis` on a grid of `points` points.
pub fn on_grid(basis: Basis, points: usize, terms: usize) -> Array2<f64> {
    at(basis, &(0..points).map(|point| position(point, points)).collect::<Vec<_>>(), terms)
}

/// The same at any `positions` from 0 to 1.
pub fn at(basis: Basis, positions: &[f64], terms: usize) -> Array2<f64> {
    Array2::from_shape_fn((positions.len(), terms), |(point, term)| {
        let s = positions[point];
        match basis {
            Basis::Cosine => cosine(term, s),
            Basis::Legendre => legendre(term, 2.0 * s - 1.0) * (2.0 * term as f64 + 1.0).sqrt(),
        }
    })
}

/// Where a grid point lies when the grid's ends are 0 and 1.
pub fn position(point: usize, points: usize) -> f64 {
    point as f64 / (points.max(2) - 1) as f64
}

/// The orthonormal cosine on [0, 1] with `frequency` half-waves.
pub fn cosine(frequency: usize, s: f64) -> f64 {
    if frequency == 0 { 1.0 } else { SQRT_2 * (frequency as f64 * PI * s).cos() }
}

fn legendre(degree: usize, x: f64) -> f64 {
    // Bonnet's recursion gives each polynomial from the two before it.
    let mut before = 0.0;
    let mut current = 1.0;
    for n in (0..degree).map(|n| n as f64) {
        let next = ((2.0 * n + 1.0) * x * current - n * before) / (n + 1.0);
        before = current;
        current = next;
    }
    current
}

/// One level for each `width` points of `range`; the last step may be narrower.
pub fn steps(points: usize, range: Range<usize>, width: usize) -> Array2<f64> {
    Array2::from_shape_fn((points, range.len().div_ceil(width)), |(point, step)| {
        f64::from(range.contains(&point) && (point - range.start) / width == step)
    })
}

/// Zero up to `start`, one slope from there to `kink` and another beyond, at the midpoints of unit bins.
pub fn piecewise(points: usize, start: f64, kink: f64) -> Array2<f64> {
    Array2::from_shape_fn((points, 2), |(point, piece)| {
        let midpoint = point as f64 + 0.5;
        if piece == 0 { (midpoint - start).clamp(0.0, kink - start) } else { (midpoint - kink).max(0.0) }
    })
}

/// Chebyshev polynomials up to `degree`, at the midpoints of the bins.
pub fn chebyshev(points: usize, degree: usize) -> Array2<f64> {
    Array2::from_shape_fn((points, degree + 1), |(point, order)| {
        (order as f64 * ((2 * point + 1) as f64 / points as f64 - 1.0).acos()).cos()
    })
}

#[cfg(test)]
mod tests {
    use ndarray::array;

    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn both_bases_are_orthonormal_on_a_fine_grid() {
        for basis in [Basis::Cosine, Basis::Legendre] {
            let h = on_grid(basis, 20_000, 6);
            assert_close(&(h.t().dot(&h) / 20_000.0), &Array2::eye(6), 1e-3);
        }
    }

    #[test]
    fn steps_cover_their_range_and_end_short() {
        assert_eq!(steps(5, 1..4, 2), array![[0.0, 0.0], [1.0, 0.0], [1.0, 0.0], [0.0, 1.0], [0.0, 0.0]]);
    }
}
