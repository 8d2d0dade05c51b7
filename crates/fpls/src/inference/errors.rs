//! Standard errors whose variance comes in parts, each measured with its own degrees of freedom.

use ndarray::Array1;

use super::bands::{Confidence, Interval};

/// P-values are not resolved below this, where Student's quantile loses its accuracy.
const SMALLEST_P: f64 = 1e-12;
const BISECTIONS: usize = 40;

/// One part of the variance of each of some estimates.
#[derive(Clone, Debug)]
pub struct Part {
    pub variances: Array1<f64>,
    pub degrees_of_freedom: usize,
}

impl Part {
    fn confidence(&self, level: f64) -> Confidence {
        Confidence { level, degrees_of_freedom: self.degrees_of_freedom as f64 }
    }
}

/// The errors of some estimates. An interval's half-width is `sqrt(Σ t² V)` over the parts.
#[derive(Clone, Debug)]
pub struct Errors(Vec<Part>);

impl Errors {
    /// There is at least one part, and each has a degree of freedom.
    pub fn of_parts(parts: Vec<Part>) -> Self {
        Self(parts)
    }

    /// Errors that rest on `clusters` independent groups, at least two.
    pub fn of_clusters(variances: Array1<f64>, clusters: usize) -> Self {
        Self(vec![Part { variances, degrees_of_freedom: clusters - 1 }])
    }

    fn root_of_sum(&self, weight: impl Fn(&Part) -> f64) -> Array1<f64> {
        let mut sum = Array1::zeros(self.0[0].variances.len());
        for part in &self.0 {
            sum.scaled_add(weight(part), &part.variances);
        }
        sum.sqrt()
    }

    pub fn std_errors(&self) -> Array1<f64> {
        self.root_of_sum(|_| 1.0)
    }

    /// How far each interval reaches on either side.
    pub fn half_widths(&self, level: f64) -> Array1<f64> {
        self.root_of_sum(|part| part.confidence(level).critical_value().powi(2))
    }

    /// The same for `count` intervals that are to hold all at once, by Bonferroni.
    pub fn simultaneous_half_widths(&self, level: f64, count: usize) -> Array1<f64> {
        self.half_widths(1.0 - (1.0 - level) / count.max(1) as f64)
    }

    /// The interval of estimate number `index`, whose value is `estimate`.
    pub fn interval(&self, index: usize, estimate: f64, level: f64) -> Interval {
        let reach = self.half_widths(level)[index];
        Interval { estimate, lower: estimate - reach, upper: estimate + reach, p_value: self.p_value(index, estimate) }
    }

    /// One less the level at which the interval reaches zero.
    fn p_value(&self, index: usize, estimate: f64) -> f64 {
        // It lies between the p-values that the whole error would give with each part's degrees of freedom.
        let std_error = self.std_errors()[index];
        let bounds = self.0.iter().map(|part| part.confidence(0.0).p_value(estimate, std_error));
        let mut high = bounds.clone().fold(0.0, f64::max);
        let mut low = bounds.fold(1.0, f64::min).max(SMALLEST_P);
        if low >= high {
            return high;
        }
        for _ in 0..BISECTIONS {
            let middle = (low * high).sqrt();
            if self.half_widths(1.0 - middle)[index] > estimate.abs() {
                low = middle;
            } else {
                high = middle;
            }
        }
        high
    }
}

#[cfg(test)]
mod tests {
    use ndarray::array;

    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn an_interval_that_just_reaches_zero_has_its_level_s_p_value() {
        let part = |variance: f64, degrees_of_freedom| Part { variances: array![variance], degrees_of_freedom };
        for parts in [vec![part(2.0, 7)], vec![part(2.0, 40), part(0.5, 2)], vec![part(2.0, 40), part(0.0, 2)]] {
            let errors = Errors::of_parts(parts);
            for p_value in [0.5, 0.05, 1e-5] {
                let estimate = -errors.half_widths(1.0 - p_value)[0];
                assert_close(&[errors.interval(0, estimate, 0.95).p_value / p_value], &[1.0], 1e-5);
            }
        }
    }
}
