//! Many reweighted fits of one sample at once, for grids too wide to keep moment sums by group.
//!
//! No fit's K is ever formed: each step of all the recursions is two products with X.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis};

use super::krylov::{Objective, Recursion};
use crate::linalg::matmul;

/// A sample: one curve per row of `x`.
#[derive(Clone, Copy)]
pub struct Rows<'a> {
    pub x: ArrayView2<'a, f64>,
    pub y: ArrayView1<'a, f64>,
    pub ds: f64,
    /// Whether the model has an intercept, so that each refit must be centred anew.
    pub centred: bool,
}

/// One recursion for each row of a matrix of weights.
pub struct Refits<'a> {
    x: ArrayView2<'a, f64>,
    ds: f64,
    centred: bool,
    /// Weights that sum to one in each row.
    shares: Array2<f64>,
    recursions: Vec<Recursion>,
}

impl<'a> Refits<'a> {
    /// `weights` has one row per fit, with a positive sum, and one column per observation.
    pub fn new(rows: Rows<'a>, weights: ArrayView2<f64>) -> Self {
        let shares = &weights / &weights.sum_axis(Axis(1)).insert_axis(Axis(1));
        let mut refits = Self { x: rows.x, ds: rows.ds, centred: rows.centred, shares, recursions: Vec::new() };
        let r = refits.covariances(Array2::from_shape_fn(weights.dim(), |(_, row)| rows.y[row]));
        refits.recursions = r.rows().into_iter().map(|r| Recursion::new(r.to_owned(), Objective::Moment)).collect();
        refits
    }

    /// For each fit, the weighted covariance of X with that fit's row of `values`.
    fn covariances(&self, mut values: Array2<f64>) -> Array2<f64> {
        for (mut values, shares) in values.rows_mut().into_iter().zip(self.shares.rows()) {
            let mean = if self.centred { values.dot(&shares) } else { 0.0 };
            values.zip_mut_with(&shares, |value, share| *value = (*value - mean) * share);
        }
        matmul(values.view(), self.x)
    }

    fn stacked(&self, vector: impl Fn(&Recursion) -> &Array1<f64>) -> Array2<f64> {
        Array2::from_shape_fn((self.recursions.len(), self.x.ncols()), |(fit, point)| {
            vector(&self.recursions[fit])[point]
        })
    }

    /// Adds a component to every fit that has one left. Returns false if none had.
    pub fn advance(&mut self) -> bool {
        let scores = matmul(self.stacked(Recursion::residual).view(), self.x.t());
        let images = self.covariances(scores) * self.ds;
        let mut advanced = false;
        for (recursion, image) in self.recursions.iter_mut().zip(images.rows()) {
            advanced |= recursion.advance(image.to_owned());
        }
        advanced
    }

    /// The current estimates, one per row.
    pub fn slopes(&self) -> Array2<f64> {
        self.stacked(Recursion::slope)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::estimate::{moments::Moments, path::KrylovPath};
    use crate::testing::{assert_close, regression};

    #[test]
    fn a_reweighted_fit_equals_the_fit_on_repeated_centred_rows() {
        let (x, y) = regression(30, 9, 1);
        let weights = Array2::from_shape_fn((1, 30), |(_, row)| (row % 3) as f64);
        let rows = Rows { x: x.view(), y: y.view(), ds: 0.5, centred: true };
        let mut refits = Refits::new(rows, weights.view());
        assert!((0..3).all(|_| refits.advance()));

        let repeats: Vec<_> = (0..30).flat_map(|row| vec![row; row % 3]).collect();
        let x = x.select(Axis(0), &repeats);
        let y = y.select(Axis(0), &repeats);
        let moments =
            Moments::from_rows((&x - x.mean_axis(Axis(0)).unwrap()).view(), (&y - y.mean().unwrap()).view(), 0.5);
        assert_close(&refits.slopes(), &KrylovPath::new(&moments).at(3).slope, 1e-11);
    }
}
