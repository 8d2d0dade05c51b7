//! Held-out error of every estimator, on folds of whole years.

use ndarray::{Array1, Array2, Axis};

use super::recipe::{Recipe, best_break};
use super::results::{Estimator, Validation};
use crate::config::StudyConfig;
use crate::estimate::cross_validation::Fold;
use crate::inference::bands::Coverage;

/// FPLS keeps the full sample's `components`; the piecewise break is searched anew in each fold.
/// Intervals come from the jackknife over folds.
pub fn validate(config: &StudyConfig, folds: &[Fold], components: usize) -> Vec<Validation> {
    let baseline: Array1<f64> = folds.iter().map(|fold| fold.held_out.n * fold.held_out.yy).collect();
    if baseline.iter().filter(|&&squares| squares > 0.0).count() < 2 {
        return Vec::new();
    }
    let errors = folds.iter().map(|fold| {
        Recipe::all(config, components, best_break(&fold.training))
            .map(|recipe| fold.error(&recipe.fit(&fold.training)))
    });
    let errors = Array2::from(errors.collect::<Vec<_>>());

    let cut = |error: f64, baseline: f64| 100.0 * (1.0 - (error / baseline).sqrt());
    let totals = errors.sum_axis(Axis(0));
    let cuts = totals.mapv(|total| cut(total, baseline.sum()));
    let without_fold = Array2::from_shape_fn(errors.dim(), |(fold, column)| {
        cut(totals[column] - errors[[fold, column]], baseline.sum() - baseline[fold])
    });
    let coverage = Coverage::of_clusters(config.inference.level, folds.len());
    let jackknife = |estimate: f64, replicates: Array1<f64>| {
        coverage.interval(estimate, replicates.std(0.0) * coverage.freedom.sqrt())
    };
    let validation = |estimator| {
        let (own, fpls) = (estimator as usize, Estimator::Fpls as usize);
        Validation {
            estimator,
            cut: jackknife(cuts[own], without_fold.column(own).to_owned()),
            against_fpls: jackknife(cuts[own] - cuts[fpls], &without_fold.column(own) - &without_fold.column(fpls)),
        }
    };
    Estimator::ALL.map(validation).into()
}
