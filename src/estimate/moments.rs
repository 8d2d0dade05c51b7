//! The second moments of a sample, which are all that a fit needs.

use std::ops::Range;

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, s};

use crate::linalg::gram;

/// Moments of the model `y = <X, β> + ε`, where `<a, b> = Σ a b ds`.
#[derive(Clone, Debug)]
pub struct Moments {
    /// The number of rows, or their total weight.
    pub n: f64,
    /// The grid spacing.
    pub ds: f64,
    /// `X'X ds / n`.
    pub k: Array2<f64>,
    /// `X'y / n`.
    pub r: Array1<f64>,
    /// `y'y / n`.
    pub yy: f64,
}

impl Moments {
    pub fn from_rows(x: ArrayView2<f64>, y: ArrayView1<f64>, ds: f64) -> Self {
        let n = x.nrows() as f64;
        let mut moments = Self { n, ds, k: gram(x) * (ds / n), r: Array1::zeros(x.ncols()), yy: 0.0 };
        moments.set_response(x, y);
        moments
    }

    /// Turns these into the moments of the same curves `x` with another response.
    pub fn set_response(&mut self, x: ArrayView2<f64>, y: ArrayView1<f64>) {
        self.r.fill(0.0);
        for (row, &response) in x.rows().into_iter().zip(y) {
            self.r.scaled_add(response / self.n, &row);
        }
        self.yy = y.dot(&y) / self.n;
    }

    /// The moments of some of the grid points.
    pub fn restricted(&self, points: Range<usize>) -> Self {
        Self {
            k: self.k.slice(s![points.clone(), points.clone()]).to_owned(),
            r: self.r.slice(s![points]).to_owned(),
            ..*self
        }
    }

    /// `‖v‖²` in the grid's inner product.
    pub fn norm_squared(&self, v: &Array1<f64>) -> f64 {
        v.dot(v) * self.ds
    }

    /// The mean of `‖X‖²`.
    pub fn mean_curve_norm_squared(&self) -> f64 {
        self.k.diag().sum()
    }

    /// The mean of `(y − <X, slope>)²`.
    pub fn mean_squared_error(&self, slope: &Array1<f64>) -> f64 {
        let explained = 2.0 * slope.dot(&self.r) - slope.dot(&self.k.dot(slope));
        (self.yy - explained * self.ds).max(0.0)
    }
}
