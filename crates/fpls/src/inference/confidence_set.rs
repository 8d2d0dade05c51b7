//! The curves on a basis that the test does not reject.
//!
//! T is quadratic in the coefficients, so the set is an ellipsoid, and the highest and lowest value
//! of its curves at each grid point have a closed form.

use ndarray::{Array1, Array2, ArrayView2, Axis};

use crate::error::Result;
use crate::estimate::moments::Moments;
use crate::linalg::{matmul, orthonormal};

/// A basis function is invisible to the data when K leaves less than this share of the largest image.
const INVISIBLE: f64 = 1e-11;

/// A confidence set for β, among the curves that a basis spans.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum ConfidenceSet {
    /// The set is an ellipsoid of coefficients.
    Bounded(Envelope),
    /// The test rejects every curve on this basis: it has too few terms to fit the data.
    Empty {
        /// The statistic of the curve that fits best.
        least_statistic: f64,
        /// The critical value that it exceeds.
        critical_value: f64,
    },
    /// The data say nothing about some curve on this basis: it has more terms than they can see.
    Unbounded,
}

/// The range of a confidence set's curves at each grid point.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Envelope {
    /// The curve with the least statistic.
    pub center: Array1<f64>,
    /// The lowest value of any curve in the set.
    pub lower: Array1<f64>,
    /// The highest value of any curve in the set.
    pub upper: Array1<f64>,
}

/// `T(c) = ‖target − design · c‖²` for the curve `basis · c`.
pub struct Quadratic {
    pub design: Array2<f64>,
    pub target: Array1<f64>,
}

impl Quadratic {
    /// `basis` is in the coordinates of `moments`, one column per term.
    pub fn new(moments: &Moments, basis: ArrayView2<f64>) -> Self {
        let scale = (moments.n * moments.ds).sqrt();
        Self { design: matmul(moments.k.view(), basis) * scale, target: &moments.r * scale }
    }

    /// The set where T is at most `critical_value`, drawn with the basis `on_grid`.
    pub fn confidence_set(&self, on_grid: ArrayView2<f64>, critical_value: f64) -> Result<ConfidenceSet> {
        let terms = self.design.ncols();
        if terms > self.design.nrows() {
            return Ok(ConfidenceSet::Unbounded);
        }
        // QR rather than normal equations, which would square the condition number of K.
        let q = orthonormal(self.design.view())?;
        let r = matmul(q.t(), self.design.view());
        let floor = INVISIBLE * r.fold(0.0, |largest: f64, value| largest.max(value.abs()));
        if r.diag().iter().any(|pivot| pivot.abs() <= floor) {
            return Ok(ConfidenceSet::Unbounded);
        }
        let fitted = q.t().dot(&self.target);
        let misfit = &self.target - q.dot(&fitted);
        let least_statistic = misfit.dot(&misfit);
        if least_statistic > critical_value {
            return Ok(ConfidenceSet::Empty { least_statistic, critical_value });
        }
        // In the coordinates z = R c the set is a ball, and the curve is `axes · z`.
        let mut axes = on_grid.to_owned();
        for term in 0..terms {
            let (done, mut rest) = axes.view_mut().split_at(Axis(1), term);
            let mut column = rest.column_mut(0);
            column -= &done.dot(&r.slice(ndarray::s![..term, term]));
            column /= r[[term, term]];
        }
        let center = axes.dot(&fitted);
        let reach = axes.map_axis(Axis(1), |row| (row.dot(&row) * (critical_value - least_statistic)).sqrt());
        Ok(ConfidenceSet::Bounded(Envelope { lower: &center - &reach, upper: &center + &reach, center }))
    }
}

#[cfg(test)]
pub mod tests {
    use ndarray::array;

    use super::*;
    use crate::estimate::basis::Basis;
    use crate::inference::test::statistic;
    use crate::testing::{assert_close, regression};

    pub fn small_case() -> (Moments, Array2<f64>) {
        let (x, y) = regression(200, 5, 1);
        (Moments::from_rows(x.view(), y.view(), 1.0), crate::estimate::basis::on_grid(Basis::Cosine, 5, 2))
    }

    /// The envelope by testing every pair of coefficients on a grid over `[low, high]²`.
    pub fn brute_force(moments: &Moments, basis: &Array2<f64>, critical: f64, low: f64, high: f64) -> [Array1<f64>; 2] {
        let mut lower = Array1::from_elem(5, f64::INFINITY);
        let mut upper = Array1::from_elem(5, f64::NEG_INFINITY);
        let grid = Array1::linspace(low, high, 601);
        for (&a, &b) in grid.iter().flat_map(|a| grid.iter().map(move |b| (a, b))) {
            let curve = basis.dot(&array![a, b]);
            if statistic(moments, &moments.r, curve.view()) <= critical {
                lower.zip_mut_with(&curve, |bound, &value| *bound = bound.min(value));
                upper.zip_mut_with(&curve, |bound, &value| *bound = bound.max(value));
            }
        }
        [lower, upper]
    }

    #[test]
    fn the_envelope_agrees_with_a_brute_force_search() {
        let (moments, basis) = small_case();
        let set = Quadratic::new(&moments, basis.view()).confidence_set(basis.view(), 30.0).unwrap();
        let ConfidenceSet::Bounded(envelope) = set else { panic!("expected an ellipsoid, found {set:?}") };
        let [lower, upper] = brute_force(&moments, &basis, 30.0, -2.5, 2.5);
        assert_close(&envelope.lower, &lower, 0.01);
        assert_close(&envelope.upper, &upper, 0.01);
    }

    #[test]
    fn a_basis_that_cannot_fit_gives_an_empty_set() {
        let (moments, basis) = small_case();
        let set = Quadratic::new(&moments, basis.view()).confidence_set(basis.view(), 0.01).unwrap();
        assert!(matches!(set, ConfidenceSet::Empty { least_statistic, .. } if least_statistic > 0.01));
    }

    #[test]
    fn a_direction_that_the_data_cannot_see_gives_an_unbounded_set() {
        let (mut x, y) = regression(200, 5, 1);
        x.column_mut(4).fill(0.0);
        let moments = Moments::from_rows(x.view(), y.view(), 1.0);
        let basis = crate::estimate::basis::on_grid(Basis::Legendre, 5, 5);
        let set = Quadratic::new(&moments, basis.view()).confidence_set(basis.view(), 5.0).unwrap();
        assert!(matches!(set, ConfidenceSet::Unbounded));
    }
}
