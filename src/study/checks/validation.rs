//! Held-out error of every estimator, on folds of whole years.

use cropcurve_base::Result;
use cropcurve_fpls::estimate::cross_validation::Fold;
use cropcurve_fpls::inference::bands::{Confidence, Interval};
use ndarray::Array1;

use crate::study::fit::estimator::{Estimator, Method, Tuning};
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

impl Cut {
    /// `baseline` is each fold's squared error with no temperature term.
    fn new(fit: &Fit, tuning: Tuning, folds: &[Fold], baseline: &Array1<f64>) -> Result<Self> {
        let squared_error = |fold: &Fold| {
            let slope = if fit.estimator.is_tuned_by_fold() {
                fit.estimator.tune(tuning, &fold.training)?.fit(&fold.training)?
            } else {
                fit.tuned.fit(&fold.training)?
            };
            Ok(fold.error(&slope))
        };
        let errors = folds.iter().map(squared_error).collect::<Result<Array1<f64>>>()?;
        let cut = |ratio: f64| 100.0 * (1.0 - ratio.sqrt());
        Ok(Self {
            value: cut(errors.sum() / baseline.sum()),
            replicates: ((errors.sum() - &errors) / (baseline.sum() - baseline)).mapv(cut),
        })
    }

    fn less(&self, other: &Self) -> Self {
        Self { value: self.value - other.value, replicates: &self.replicates - &other.replicates }
    }

    fn interval(&self, level: f64) -> Interval {
        let confidence = Confidence::of_clusters(level, self.replicates.len());
        confidence.interval(self.value, self.replicates.std(0.0) * confidence.degrees_of_freedom.sqrt())
    }
}

/// One result for each of `fits`, which are of all years; none unless two folds have something to predict.
pub fn validate(tuning: Tuning, folds: &[Fold], fits: &[Fit]) -> Result<Vec<Validation>> {
    let baseline: Array1<f64> = folds.iter().map(|fold| fold.held_out.n * fold.held_out.yy).collect();
    if baseline.iter().filter(|&&squares| squares > 0.0).count() < 2 {
        return Ok(Vec::new());
    }
    let level = tuning.config.inference.level;
    let cuts = fits.iter().map(|fit| Cut::new(fit, tuning, folds, &baseline)).collect::<Result<Vec<_>>>()?;
    let of_fpls = &cuts[Estimator::Fpls.position()];
    let validation = |(fit, cut): (&Fit, &Cut)| {
        let is_zero = matches!(fit.tuned.method, Method::Fpls { components: 0 });
        let gap = cut.less(of_fpls);
        Validation {
            cut: Estimate::new(cut.value, if is_zero { None } else { Some(cut.interval(level)) }),
            against_fpls: Estimate::new(gap.value, Some(gap.interval(level))),
        }
    };
    Ok(fits.iter().zip(&cuts).map(validation).collect())
}
