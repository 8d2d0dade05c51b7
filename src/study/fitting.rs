//! The choice of components, and the four curves and the test of one period.

use std::ops::Range;

use ndarray::{Array1, Array2, s};
use rayon::prelude::*;

use super::recipe::{BREAKS, Recipe, best_break};
use super::results::{Curve, CurvePoint, Estimator, Kink, PeriodResults, Stopping};
use super::sample::Period;
use crate::config::StudyConfig;
use crate::error::{Error, Result};
use crate::estimate::cross_validation::{self, Fold};
use crate::estimate::least_squares::BasisFit;
use crate::estimate::moments::Moments;
use crate::estimate::path::Path;
use crate::estimate::principal::{PrincipalFit, pilot};
use crate::estimate::stopping::{self, Components, Stop};
use crate::exposure::totals::BINS;
use crate::inference::bands::Coverage;
use crate::inference::confidence_set::Quadratic;
use crate::inference::sandwich::Sandwich;
use crate::inference::test::{Noise, Variance};

/// A period's moments on some bins, with the pilot fit and the noise that it measures.
pub struct Problem {
    bins: Range<usize>,
    moments: Moments,
    pilot: PrincipalFit,
    noise: Noise,
}

impl Problem {
    pub fn new(period: &Period, bins: Range<usize>) -> Result<Self> {
        let moments = period.moments.restricted(bins.clone());
        let pilot = pilot(&moments, bins.len())?;
        let products = period.score_products(bins.clone(), &pilot.slope);
        let noise = Variance::new(products, period.span.len(), pilot.components, &period.clusters)?.noise()?;
        Ok(Self { bins, moments, pilot, noise })
    }

    fn stop(&self, path: &mut Path, rule: Components, folds: &[Fold]) -> Option<Stop> {
        Some(match rule {
            Components::Paper => stopping::paper(path, self.pilot.mean_squared_error),
            Components::Calibrated => stopping::calibrated(path, self.noise.trace),
            Components::CrossValidated if folds.is_empty() => return None,
            Components::CrossValidated => {
                let on_bins = |moments: &Moments| moments.restricted(self.bins.clone());
                let folds: Vec<_> = folds
                    .iter()
                    .map(|fold| Fold { training: on_bins(&fold.training), held_out: on_bins(&fold.held_out) })
                    .collect();
                Stop::at(path, cross_validation::on_folds(&folds))
            }
            Components::Fixed(count) => Stop::at(path, count),
        })
    }

    /// Where `rule` stops, and where each of the others would.
    pub fn stopping(&self, rule: Components, folds: &[Fold]) -> Result<Stopping> {
        let mut path = Path::new(&self.moments);
        let stop = self.stop(&mut path, rule, folds).ok_or_else(|| {
            Error::Degenerate(
                "every year falls in one fold (year mod 10), so `cv` has nothing to hold out; set other `components`"
                    .into(),
            )
        })?;
        let rules = Components::RULES.map(|rule| (rule, self.stop(&mut path, rule, folds))).into();
        Ok(Stopping { stop, rules, path: path.through(stop.shown()).to_vec() })
    }
}

fn r2_within(period: &Period, slope: &Array1<f64>) -> f64 {
    if period.moments.yy > 0.0 { 1.0 - period.moments.mean_squared_error(slope) / period.moments.yy } else { 0.0 }
}

fn point(bin: usize, estimate: f64) -> CurvePoint {
    CurvePoint { temperature: bin as i32, estimate, std_error: None, pointwise: None, simultaneous: None }
}

/// The FPLS curve, still without its bands.
pub fn fpls_curve(period: &Period, bins: Range<usize>, components: usize) -> Curve {
    let size = Path::new(&period.moments.restricted(bins.clone())).at(components).components;
    let slope = Recipe::Fpls { bins: bins.clone(), components }.fit(&period.moments);
    let points = bins.clone().map(|bin| point(bin, slope[bin])).collect();
    Curve { estimator: Estimator::Fpls, bins, points, size, r2_within: r2_within(period, &slope) }
}

/// A curve, and for least squares what lies behind it.
struct Estimated {
    curve: Curve,
    /// Each coefficient and its standard error.
    coefficients: Vec<(f64, f64)>,
    repaired: bool,
}

fn estimate(period: &Period, estimator: Estimator, recipe: &Recipe, level: f64) -> Result<Estimated> {
    let (bins, basis) = match recipe {
        Recipe::Fpls { bins, components } => {
            return Ok(Estimated {
                curve: fpls_curve(period, bins.clone(), *components),
                coefficients: Vec::new(),
                repaired: false,
            });
        }
        Recipe::LeastSquares { bins, basis } => (bins.clone(), basis),
    };
    let fit = BasisFit::new(&period.moments, basis.view());
    let meat = period.score_products(0..BINS, &fit.slope);
    let sandwich = Sandwich::new(meat, period.span.len(), basis.view(), &fit, &period.clusters, period.absorbed)?;
    let (errors, multiplier) =
        (sandwich.errors(basis.view()), Coverage { level, freedom: sandwich.freedom }.multiplier());
    // A bin has no estimate where only dropped columns reach it, as in a step with no exposure.
    let defined = |&bin: &usize| {
        let mut reaching =
            basis.slice(s![bin, ..]).into_iter().zip(&fit.inverse.kept).filter(|(value, _)| **value != 0.0).peekable();
        reaching.peek().is_none() || reaching.any(|(_, &kept)| kept)
    };
    let with_interval = |bin: usize| {
        let (estimate, error) = (fit.slope[bin], errors[bin]);
        CurvePoint {
            std_error: Some(error),
            pointwise: Some([estimate - multiplier * error, estimate + multiplier * error]),
            ..point(bin, estimate)
        }
    };
    let points = bins.clone().filter(defined).map(with_interval).collect();
    Ok(Estimated {
        curve: Curve { estimator, bins, points, size: fit.inverse.rank(), r2_within: r2_within(period, &fit.slope) },
        coefficients: fit
            .coefficients
            .iter()
            .copied()
            .zip(sandwich.errors(Array2::eye(basis.ncols()).view()))
            .collect(),
        repaired: sandwich.repaired,
    })
}

/// Fits one period, whose FPLS `problem` is given, with the full sample's `components`.
pub fn fit_period(
    config: &StudyConfig,
    period: &Period,
    problem: Problem,
    components: usize,
) -> Result<(PeriodResults, [Recipe; 4])> {
    let (inference, temperature) = (&config.inference, best_break(&period.moments));
    let recipes = Recipe::all(config, components, temperature);
    let fits: Vec<_> = Estimator::ALL
        .par_iter()
        .zip(&recipes)
        .map(|(&estimator, recipe)| estimate(period, estimator, recipe, inference.level))
        .collect();
    let fits = fits.into_iter().collect::<Result<Vec<_>>>()?;
    let slopes = &fits[Estimator::Piecewise as usize].coefficients;

    let Problem { bins, moments, noise, .. } = problem;
    let test = noise.test(&moments, Array1::zeros(bins.len()).view(), inference.level);
    let basis = inference.basis.matrix(bins.len(), inference.terms.min(bins.len()));
    let results = PeriodResults {
        years: period.years,
        observations: period.span.len(),
        counties: period.counties,
        clusters: period.clusters.count(),
        kink: Kink {
            temperature,
            at_edge: [*BREAKS.start(), *BREAKS.end()].contains(&temperature),
            slopes: [slopes[0], slopes[1]],
        },
        confidence_set: Quadratic::new(&moments, basis.view()).confidence_set(basis.view(), test.critical_value)?,
        repaired: noise.repaired || fits.iter().any(|fit| fit.repaired),
        curves: fits.into_iter().map(|fit| fit.curve).collect(),
        test,
        moments,
        noise,
    };
    Ok((results, recipes))
}
