//! The two-way jackknife: errors that hold when rows share their shocks within a group, and within a year.
//!
//! Each group, each year and each group-year (a cell) is left out in turn. The three variances are summed as in
//! Cameron, Gelbach and Miller (2011), and split into the part that the years measure and the part that only the
//! groups do:
//!
//! ```text
//! Y = c · max(V_year, min(V_cell, V_group))        S = max(V_group − V_cell, 0)
//! ```
//!
//! Y has T − p degrees of freedom and S has G − 1, for T years, G groups and p parameters in each group's trend.

use ndarray::{Array1, Array2, ArrayView2, Axis};

use super::errors::{Errors, Part};
use crate::linalg::{congruence, matmul};

/// The trends that were removed before the jackknife, on all the years of the sample.
#[derive(Clone, Copy, Debug)]
pub struct Trends {
    /// p: the level, and one for each degree.
    pub parameters: usize,
    /// T₀.
    pub years: usize,
}

impl Trends {
    /// c. The trends were fitted on the year that is left out, and this is HC3's allowance for that leverage.
    fn inflation(self) -> f64 {
        (self.years as f64 / (self.years - self.parameters) as f64).powi(2)
    }
}

/// The three covariances of some estimates.
#[derive(Clone, Debug)]
pub struct TwoWayJackknife {
    pub by_group: Array2<f64>,
    pub by_year: Array2<f64>,
    pub by_cell: Array2<f64>,
    /// G.
    pub groups: usize,
    /// T, which must exceed the trends' parameters.
    pub years: usize,
    pub trends: Trends,
}

impl TwoWayJackknife {
    /// The jackknife of linear combinations of the estimates, one per column of `combinations`.
    pub fn combined(&self, combinations: ArrayView2<f64>) -> Self {
        Self {
            by_group: congruence(self.by_group.view(), combinations),
            by_year: congruence(self.by_year.view(), combinations),
            by_cell: congruence(self.by_cell.view(), combinations),
            ..*self
        }
    }

    /// The errors of the estimates themselves.
    pub fn errors(&self) -> Errors {
        self.errors_of(Array2::eye(self.by_year.nrows()).view())
    }

    /// The errors of linear combinations of the estimates, one per column of `combinations`.
    pub fn errors_of(&self, combinations: ArrayView2<f64>) -> Errors {
        let variances = |covariance: &Array2<f64>| {
            let products = matmul(covariance.view(), combinations) * combinations;
            products.sum_axis(Axis(0)).mapv(|variance| variance.max(0.0))
        };
        let by_group = variances(&self.by_group);
        let by_year = variances(&self.by_year);
        let by_cell = variances(&self.by_cell);

        let yearly = |index: usize| self.trends.inflation() * by_year[index].max(by_cell[index].min(by_group[index]));
        let mut parts = vec![Part {
            variances: Array1::from_shape_fn(by_year.len(), yearly),
            degrees_of_freedom: self.years - self.trends.parameters,
        }];
        if self.groups > 1 {
            let variances = (by_group - by_cell).mapv(|excess| excess.max(0.0));
            parts.push(Part { variances, degrees_of_freedom: self.groups - 1 });
        }
        Errors::of_parts(parts)
    }
}

#[cfg(test)]
mod tests {
    use ndarray::array;

    use super::*;
    use crate::testing::assert_close;

    /// Three groups and ten years with quadratic trends, so that c = (10/7)², t(7) = 2.364624 and t(2) = 4.302653.
    fn half_width(by_group: f64, by_year: f64, by_cell: f64, groups: usize) -> f64 {
        let jackknife = TwoWayJackknife {
            by_group: array![[by_group]],
            by_year: array![[by_year]],
            by_cell: array![[by_cell]],
            groups,
            years: 10,
            trends: Trends { parameters: 3, years: 10 },
        };
        jackknife.errors().half_widths(0.95)[0]
    }

    #[test]
    fn only_what_the_groups_add_takes_their_few_degrees_of_freedom() {
        let yearly = 2.364_624 * 10.0 / 7.0;
        let found = [half_width(1.0, 9.0, 4.0, 3), half_width(5.0, 1.0, 4.0, 3), half_width(0.0, 9.0, 9.0, 1)];
        assert_close(&found, &[3.0 * yearly, f64::hypot(2.0 * yearly, 4.302_653), 3.0 * yearly], 1e-5);
    }
}
