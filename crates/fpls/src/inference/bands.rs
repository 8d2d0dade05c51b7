//! Intervals and bands from standard errors and bootstrap draws.

use ndarray::{Array1, ArrayView1, ArrayView2, Axis};
use statrs::distribution::{ContinuousCDF, Normal, StudentsT};

/// Beyond this many degrees of freedom, t is taken from its expansion around the normal.
const MANY_DEGREES_OF_FREEDOM: f64 = 1e4;
/// The level of a single bin within a simultaneous band goes no higher, so that its quantile is finite.
const HIGHEST_LEVEL: f64 = 1.0 - 1e-9;

/// Bootstrap bands around an estimated curve, one value per grid point.
///
/// They cover the curve that this many components would give on unlimited data. They leave out its
/// shrinkage bias, and the choice of the number of components.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Bands {
    /// The standard deviation of the draws.
    pub std_error: Array1<f64>,
    /// The lower end of each point's own interval.
    pub lower: Array1<f64>,
    /// The upper end of each point's own interval.
    pub upper: Array1<f64>,
    /// The lower edge of the sup-t band, which covers all the points at once.
    pub simultaneous_lower: Array1<f64>,
    /// The upper edge of the sup-t band.
    pub simultaneous_upper: Array1<f64>,
}

impl Bands {
    /// Bands that reach so far on each side of `estimate`.
    pub(crate) fn around(
        estimate: ArrayView1<f64>,
        pointwise: Array1<f64>,
        simultaneous: Array1<f64>,
        std_error: Array1<f64>,
    ) -> Self {
        Self {
            std_error,
            lower: &estimate - &pointwise,
            upper: &estimate + &pointwise,
            simultaneous_lower: &estimate - &simultaneous,
            simultaneous_upper: &estimate + &simultaneous,
        }
    }
}

/// A confidence level, and the degrees of freedom that its standard errors have.
#[derive(Clone, Copy, Debug)]
pub struct Confidence {
    pub level: f64,
    pub degrees_of_freedom: f64,
}

/// An estimate with its interval, and the p-value of its being zero.
#[derive(Clone, Copy, Debug)]
pub struct Interval {
    pub estimate: f64,
    pub lower: f64,
    pub upper: f64,
    pub p_value: f64,
}

impl Confidence {
    /// For standard errors that rest on `clusters` independent groups, at least two.
    pub fn of_clusters(level: f64, clusters: usize) -> Self {
        Self { level, degrees_of_freedom: clusters as f64 - 1.0 }
    }

    fn student(&self) -> StudentsT {
        StudentsT::new(0.0, 1.0, self.degrees_of_freedom).expect("two clusters leave a degree of freedom")
    }

    /// Standard errors on each side of a two-sided interval.
    pub fn critical_value(&self) -> f64 {
        if self.degrees_of_freedom > MANY_DEGREES_OF_FREEDOM {
            let z = Normal::standard().inverse_cdf(0.5 + self.level / 2.0);
            return z + (z.powi(3) + z) / (4.0 * self.degrees_of_freedom);
        }
        self.student().inverse_cdf(0.5 + self.level / 2.0)
    }

    /// The two-sided p-value of the true value's being zero.
    pub fn p_value(&self, estimate: f64, std_error: f64) -> f64 {
        if estimate == 0.0 { 1.0 } else { 2.0 * self.student().sf((estimate / std_error).abs()) }
    }

    pub fn interval(&self, estimate: f64, std_error: f64) -> Interval {
        let reach = self.critical_value() * std_error;
        let p_value = self.p_value(estimate, std_error);
        Interval { estimate, lower: estimate - reach, upper: estimate + reach, p_value }
    }

    /// Bands around `estimate` from `draws`, which has one refitted curve per row.
    pub fn bands(&self, estimate: ArrayView1<f64>, draws: ArrayView2<f64>) -> Bands {
        let std_error = draws.std_axis(Axis(0), 1.0);
        let rounding = 1e-12 * estimate.iter().chain(&std_error).fold(0.0, |a: f64, b| a.max(b.abs()));
        let largest_t = |draw: ArrayView1<f64>| {
            let varying = (0..draw.len()).filter(|&point| std_error[point] > rounding);
            varying.map(|point| (draw[point] - estimate[point]).abs() / std_error[point]).fold(0.0, f64::max)
        };
        let mut largest: Vec<f64> = draws.rows().into_iter().map(largest_t).collect();
        // The draws treat the standard errors as known, so sup-t is carried from the normal to Student's t.
        let tail = 2.0 * Normal::standard().sf(quantile(&mut largest, self.level));
        let simultaneous = Self { level: (1.0 - tail).clamp(self.level, HIGHEST_LEVEL), ..*self };
        Bands::around(
            estimate,
            &std_error * self.critical_value(),
            &std_error * simultaneous.critical_value(),
            std_error,
        )
    }
}

/// The sample quantile, interpolated between order statistics. Sorts `values`, which is not empty.
pub fn quantile(values: &mut [f64], probability: f64) -> f64 {
    values.sort_unstable_by(f64::total_cmp);
    let place = probability * (values.len() - 1) as f64;
    let below = values[place.floor() as usize];
    let above = values[place.ceil() as usize];
    below + (above - below) * place.fract()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_close, gaussian};

    #[test]
    fn critical_values_match_the_t_table() {
        let found =
            [2, 11, 31, 10_001, 1_000_001].map(|clusters| Confidence::of_clusters(0.95, clusters).critical_value());
        assert_close(&found, &[12.7062, 2.2281, 2.0423, 1.9602, 1.9600], 1e-4);
    }

    #[test]
    fn sup_t_of_independent_points_is_sidak() {
        let draws = gaussian(20_000, 10, 1) * 3.0;
        let bands = Confidence::of_clusters(0.95, 1_000_000).bands(Array1::zeros(10).view(), draws.view());
        let sidak = Normal::standard().inverse_cdf(0.5 + 0.95f64.powf(0.1) / 2.0);
        assert_close(&bands.upper, &[3.0 * 1.96; 10], 0.1);
        assert_close(&bands.simultaneous_upper, &[3.0 * sidak; 10], 0.15);
    }
}
