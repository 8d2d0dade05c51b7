//! Held-out error of every estimator, on folds of whole years.

use cropcurve_base::Result;
use cropcurve_fpls::estimate::cross_validation::Fold;
use cropcurve_fpls::inference::bands::{Confidence, Interval};
use ndarray::Array1;

use crate::study::fit::estimator::{Method, Tuning};
use crate::study::fit::fitted::Fit;
use crate::study::fit::spread::Estimate;

/// How well a curve predicts years that it was not fitted on. The intervals are the jackknife's over the folds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Validation {
    /// The percent by which its held-out RMS error is below that of no temperature term.
    pub cut: Estimate,
    /// Its cut less FPLS's, in points.
    pub against_fpls: Estimate,
}

/// A cut in held-out error, in percent: over all the folds, and without each in turn.
struct Cut {
    value: f64,
    replicates: Array1<f64>,
}

/// Each fold's held-out squared error under a `fit`'s estimator.
fn held_out_errors(fit: &Fit, tuning: Tuning, folds: &[Fold]) -> Result<Array1<f64>> {
    let squared_error = |fold: &Fold| {
        let slope = if fit.estimator.is_tuned_by_fold() {
            fit.estimator.tune(tuning, &fold.training)?.fit(&fold.training)?
        } else {
            fit.tuned.fit(&fold.training)?
        };
        Ok(fold.error(&slope))
    };
    folds.iter().map(squared_error).collect()
}

impl Cut {
    /// From each fold's squared `errors`, and its `baseline`: the same with no temperature term.
    fn new(errors: &Array1<f64>, baseline: &Array1<f64>) -> Self {
        let cut = |ratio: f64| 100.0 * (1.0 - ratio.sqrt());
        Self {
            value: cut(errors.sum() / baseline.sum()),
            replicates: ((errors.sum() - errors) / (baseline.sum() - baseline)).mapv(cut),
        }
    }

    fn less(&self, other: &Self) -> Self {
        Self { value: self.value - other.value, replicates: &self.replicates - &other.replicates }
    }

    fn interval(&self, level: f64) -> Interval {
        let confidence = Confidence::of_clusters(level, self.replicates.len());
        confidence.interval(self.value, self.replicates.std(0.0) * confidence.degrees_of_freedom.sqrt())
    }
}

/// What every model's held-out errors are measured against.
pub struct Yardstick<'a> {
    tuning: Tuning<'a>,
    folds: &'a [Fold],
    baseline: Array1<f64>,
    of_fpls: Cut,
}

impl<'a> Yardstick<'a> {
    /// `fpls` is the paper's fit on all years. `None` unless two `folds` have something to predict.
    pub fn new(tuning: Tuning<'a>, folds: &'a [Fold], fpls: &Fit) -> Result<Option<Self>> {
        let baseline: Array1<f64> = folds.iter().map(|fold| fold.held_out.n * fold.held_out.yy).collect();
        if baseline.iter().filter(|&&squares| squares > 0.0).count() < 2 {
            return Ok(None);
        }
        let of_fpls = Cut::new(&held_out_errors(fpls, tuning, folds)?, &baseline);
        Ok(Some(Self { tuning, folds, baseline, of_fpls }))
    }

    /// For a model that has these squared `errors` on the folds.
    pub fn of_errors(&self, errors: &Array1<f64>) -> Validation {
        let level = self.tuning.config.inference.level;
        let cut = Cut::new(errors, &self.baseline);
        let gap = cut.less(&self.of_fpls);
        Validation {
            cut: Estimate::new(cut.value, Some(cut.interval(level))),
            against_fpls: Estimate::new(gap.value, Some(gap.interval(level))),
        }
    }

    /// For a curve that was fitted on all years.
    pub fn of_curve(&self, fit: &Fit) -> Result<Validation> {
        let mut validation = self.of_errors(&held_out_errors(fit, self.tuning, self.folds)?);
        if matches!(fit.tuned.method, Method::Fpls { components: 0 }) {
            validation.cut = Estimate::new(validation.cut.value, None);
        }
        Ok(validation)
    }
}
