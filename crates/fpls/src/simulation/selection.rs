//! Experiment 4: the mean estimate, and the path over m that the stopping rules act on.

use ndarray::{Array1, Array2};

use super::accuracy::{Accuracy, Score, by_rule};
use super::design::{Analysis, Model, POINTS, Scores, median, pointwise};
use crate::error::Result;
use crate::estimate::path::KrylovPath;
use crate::inference::bands::quantile;

const MOST_COMPONENTS: usize = 10;
/// The band holds the middle 90% of the estimates.
const BAND: [f64; 2] = [0.05, 0.95];

/// The estimates of one rule over all draws, on the grid.
pub struct Spread {
    pub mean: Array1<f64>,
    pub lower: Array1<f64>,
    pub upper: Array1<f64>,
}

pub struct Selection {
    /// Of the two rules and principal components.
    pub accuracy: Accuracy,
    pub truth: Array1<f64>,
    /// Under the paper's rule and the calibrated one, as are the median thresholds.
    pub spreads: [Spread; 2],
    pub thresholds: [f64; 2],
    /// For m = 0, 1, ….
    pub path: Vec<AtComponents>,
}

/// The fits with one number of components, over all draws.
pub struct AtComponents {
    pub mean_mspe: f64,
    /// The ends of the middle 95% of the draws' MSPE.
    pub mspe_band: [f64; 2],
    pub median_mspe: f64,
    pub median_moment_norm: f64,
}

pub struct Draw {
    scores: [Score; 3],
    slopes: [Array1<f64>; 2],
    thresholds: [f64; 2],
    /// The MSPE at m = 0, 1, ….
    errors: Vec<f64>,
    /// `‖r − Kb‖` at the same.
    moment_norms: Vec<f64>,
}

pub fn draw(model: &Model, analysis: &Analysis, fresh: &Scores) -> Result<Draw> {
    let mut path = KrylovPath::new(&analysis.moments);
    let (estimates, thresholds) = by_rule(model, analysis, &mut path)?;
    let scores = estimates.each_ref().map(|estimate| estimate.score(model, fresh));
    let [paper, calibrated, _] = estimates;
    let mut slopes = Array2::zeros((MOST_COMPONENTS + 1, model.coordinates.len()));
    for (m, mut slope) in slopes.rows_mut().into_iter().enumerate() {
        slope.assign(&path.at(m).slope);
    }
    let errors = fresh.prediction_errors(&slopes);
    let moment_norms = (0..=MOST_COMPONENTS).map(|m| path.at(m).moment_norm).collect();
    Ok(Draw { scores, slopes: [paper.slope, calibrated.slope], thresholds, errors, moment_norms })
}

pub fn summarise(model: &Model, n: usize, draws: &[Draw]) -> Selection {
    let spread = |rule: usize| {
        let slopes = draws.iter().map(|draw| draw.slopes[rule].view());
        let [lower, upper] = BAND.map(|probability| pointwise(slopes.clone(), probability));
        Spread { mean: slopes.fold(Array1::zeros(POINTS), |sum, slope| sum + slope) / draws.len() as f64, lower, upper }
    };
    let at = |m: usize| {
        let mut errors: Vec<f64> = draws.iter().map(|draw| draw.errors[m]).collect();
        AtComponents {
            mean_mspe: errors.iter().sum::<f64>() / errors.len() as f64,
            mspe_band: [0.025, 0.975].map(|probability| quantile(&mut errors, probability)),
            median_mspe: quantile(&mut errors, 0.5),
            median_moment_norm: median(draws.iter().map(|draw| draw.moment_norms[m])),
        }
    };
    Selection {
        accuracy: Accuracy::summarise(model, n, &draws.iter().map(|draw| &draw.scores[..]).collect::<Vec<_>>()),
        truth: model.slope.clone(),
        spreads: [0, 1].map(spread),
        thresholds: [0, 1].map(|rule| median(draws.iter().map(|draw| draw.thresholds[rule]))),
        path: (0..=MOST_COMPONENTS).map(at).collect(),
    }
}
