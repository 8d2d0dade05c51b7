//! An uneven grid, as weights for the sum that stands for the integral.
//!
//! A curve times the square root of its weights is a curve on an even grid with the same inner products, so the
//! estimators need know nothing of the unevenness.

use ndarray::Array1;

use crate::error::{Error, Result};

#[derive(Clone, Debug)]
pub struct Quadrature {
    /// Each point's place, from 0 to 1.
    pub places: Vec<f64>,
    /// The square root of each point's weight over the mean gap.
    pub sqrt_weights: Array1<f64>,
}

/// The mean distance between neighbours.
pub fn mean_gap(positions: &[f64]) -> Option<f64> {
    let [first, .., last] = positions else { return None };
    Some((last - first) / (positions.len() - 1) as f64)
}

impl Quadrature {
    /// A point weighs half the gap between its neighbours, and an end the whole gap to its one neighbour.
    pub fn new(positions: &[f64], points: usize) -> Result<Self> {
        if positions.len() != points {
            return Err(Error::Shape {
                what: "positions, one per grid point",
                expected: points,
                found: positions.len(),
            });
        }
        let rising = positions.windows(2).all(|pair| pair[0] < pair[1]);
        let Some(gap) = mean_gap(positions).filter(|gap| rising && gap.is_finite()) else {
            return Err(Error::parameter("positions", "out of order", "two or more finite numbers that rise"));
        };
        let weight = |point: usize| {
            let before = point.saturating_sub(1);
            let after = (point + 1).min(points - 1);
            (positions[after] - positions[before]) / (after - before) as f64
        };
        Ok(Self {
            places: positions.iter().map(|at| (at - positions[0]) / (gap * (points - 1) as f64)).collect(),
            sqrt_weights: Array1::from_shape_fn(points, |point| (weight(point) / gap).sqrt()),
        })
    }
}
