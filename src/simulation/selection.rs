//! Experiment 4: the mean estimate, and the path over m that the stopping rules act on.

use ndarray::Array1;

use super::accuracy::{Accuracy, Score, by_rule};
use super::design::{POINTS, Runner, median, pointwise};
use crate::error::Result;
use crate::estimate::path::Path;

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
    /// For m = 0, 1, …: the median MSPE and moment norm.
    pub path: Vec<(f64, f64)>,
}

struct Draw {
    scores: [Score; 3],
    slopes: [Array1<f64>; 2],
    thresholds: [f64; 2],
    path: Vec<(f64, f64)>,
}

pub fn run(runner: &Runner) -> Result<Selection> {
    let model = runner.model;
    let draws = runner.each(|sample, stream| {
        let (fresh, analysis) = (model.sample(runner.n, stream), sample.analyse()?);
        let mut path = Path::new(&analysis.moments);
        let (estimates, thresholds) = by_rule(model, &analysis, &mut path)?;
        let scores = estimates.each_ref().map(|estimate| estimate.score(model, &fresh));
        let [paper, calibrated, _] = estimates;
        let path = (0..=MOST_COMPONENTS)
            .map(|m| (fresh.prediction_error(&path.at(m).slope), path.at(m).moment_norm))
            .collect();
        Ok(Draw { scores, slopes: [paper.slope, calibrated.slope], thresholds, path })
    })?;

    let spread = |rule: usize| {
        let slopes = draws.iter().map(|draw| draw.slopes[rule].view());
        let [lower, upper] = BAND.map(|probability| pointwise(slopes.clone(), probability));
        Spread { mean: slopes.fold(Array1::zeros(POINTS), |sum, slope| sum + slope) / draws.len() as f64, lower, upper }
    };
    let at =
        |m: usize| (median(draws.iter().map(|draw| draw.path[m].0)), median(draws.iter().map(|draw| draw.path[m].1)));
    Ok(Selection {
        accuracy: Accuracy::summarise(runner, &draws.iter().map(|draw| &draw.scores[..]).collect::<Vec<_>>()),
        truth: model.slope.clone(),
        spreads: [0, 1].map(spread),
        thresholds: [0, 1].map(|rule| median(draws.iter().map(|draw| draw.thresholds[rule]))),
        path: (0..=MOST_COMPONENTS).map(at).collect(),
    })
}
