//! The second moments of a sample, which are all that a fit needs.

use std::ops::Range;

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, s};

use crate::linalg::gram;
use crate::linalg::vector::apply;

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

    /// The same where the points after them, up to `end`, are added to the last of them.
    pub fn pooled(&self, points: Range<usize>, end: usize) -> Self {
        let mut pooled = self.restricted(points.clone());
        let last = points.len() - 1;
        for point in points.end..end {
            let products = self.k.slice(s![point, points.clone()]);
            pooled.k.row_mut(last).scaled_add(1.0, &products);
            pooled.k.column_mut(last).scaled_add(1.0, &products);
            pooled.k[[last, last]] += self.k.slice(s![point, points.end..end]).sum();
            pooled.r[last] += self.r[point];
        }
        pooled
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
        let explained = 2.0 * slope.dot(&self.r) - slope.dot(&apply(&self.k, slope));
        (self.yy - explained * self.ds).max(0.0)
    }
}

#[cfg(test)]
mod tests {
    use ndarray::Axis;

    use super::*;
    use crate::testing::{assert_close, regression};

    #[test]
    fn pooled_moments_are_those_of_the_pooled_rows() {
        let (x, y) = regression(20, 7, 1);
        let mut pooled = x.slice(s![.., 1..4]).to_owned();
        pooled.column_mut(2).assign(&x.slice(s![.., 3..]).sum_axis(Axis(1)));
        let expected = Moments::from_rows(pooled.view(), y.view(), 1.0);
        let found = Moments::from_rows(x.view(), y.view(), 1.0).pooled(1..4, 7);
        assert_close(found.k.iter().chain(&found.r), expected.k.iter().chain(&expected.r), 1e-13);
    }
}
