//! Held-out error of every estimator, on folds of whole years.

use cropcurve_fpls::estimate::cross_validation::Fold;
use cropcurve_fpls::inference::bands::Confidence;
use ndarray::Array1;

use super::curves::Fit;
use super::estimator::{Estimator, Method, Tuning};
use super::spread::Estimate;
use crate::error::Result;

/// How well a curve predicts years that it was not fitted on. The intervals are the jackknife's over the folds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Validation {
    /// The percent by which its held-out RMS error is below that of no temperature term.
    pub cut: Estimate,
    /// Its cut less FPLS's, in points.
    pub against_fpls: Estimate,
}

/// One result for each of `fits`, which are of all years; none unless two folds have something to predict.
pub fn validate(tuning: Tuning, folds: &[Fold], fits: &[Fit]) -> Result<Vec<Validation>> {
    let baseline: Array1<f64> = folds.iter().map(|fold| fold.held_out.n * fold.held_out.yy).collect();
    if baseline.iter().filter(|&&squares| squares > 0.0).count() < 2 {
        return Ok(Vec::new());
    }
    // The cut over all folds, and without each in turn.
    let cuts = |fit: &Fit| -> Result<(f64, Array1<f64>)> {
        let error = |fold: &Fold| {
            let own =
                fit.estimator.is_tuned_by_fold().then(|| fit.estimator.tune(tuning, &fold.training)).transpose()?;
            Ok(fold.error(&own.as_ref().unwrap_or(&fit.tuned).fit(&fold.training)?))
        };
        let errors = folds.iter().map(error).collect::<Result<Array1<f64>>>()?;
        let cut = |ratio: f64| 100.0 * (1.0 - ratio.sqrt());
        Ok((cut(errors.sum() / baseline.sum()), ((errors.sum() - &errors) / (baseline.sum() - &baseline)).mapv(cut)))
    };
    let cuts = fits.iter().map(cuts).collect::<Result<Vec<_>>>()?;
    let confidence = Confidence::of_clusters(tuning.config.inference.level, folds.len());
    let jackknife = |value: f64, replicates: &Array1<f64>| {
        confidence.interval(value, replicates.std(0.0) * confidence.degrees_of_freedom.sqrt())
    };
    let fpls = &cuts[fits.iter().position(|fit| fit.estimator == Estimator::Fpls).unwrap_or(0)];
    let validation = |(fit, (cut, replicates)): (&Fit, &(f64, Array1<f64>))| {
        let is_zero = matches!(fit.tuned.method, Method::Fpls { components: 0 });
        Validation {
            cut: Estimate::new(*cut, (!is_zero).then(|| jackknife(*cut, replicates))),
            against_fpls: Estimate::new(cut - fpls.0, Some(jackknife(cut - fpls.0, &(replicates - &fpls.1)))),
        }
    };
    Ok(fits.iter().zip(&cuts).map(validation).collect())
}
