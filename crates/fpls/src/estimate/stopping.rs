//! The rules that choose the number of components.

use std::fmt;
use std::str::FromStr;

use super::path::KrylovPath;
use crate::error::Error;

const TAU: f64 = 1.01;
const DELTA: f64 = 0.1;
/// The paper's rule re-estimates σ² until it moves by no more than this, in some unit of variance.
const SETTLED: f64 = 0.01;
const MOST_ROUNDS: usize = 11;

/// How many components to fit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Components {
    /// The paper's early-stopping rule.
    #[default]
    Paper,
    /// Stop where the moment is as small as noise alone would leave it. Beyond the paper.
    Calibrated,
    /// The least held-out squared error. Beyond the paper.
    CrossValidated,
    /// This many, at least 1; or as many as the data hold, if that is fewer.
    Fixed(usize),
}

/// The settings that choose the number from the data.
pub const RULES: [Components; 3] = [Components::Paper, Components::Calibrated, Components::CrossValidated];

impl fmt::Display for Components {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Paper => f.write_str("paper"),
            Self::Calibrated => f.write_str("calibrated"),
            Self::CrossValidated => f.write_str("cv"),
            Self::Fixed(count) => write!(f, "{count}"),
        }
    }
}

impl FromStr for Components {
    type Err = Error;

    /// Reads `paper`, `calibrated`, `cv` or a whole number.
    fn from_str(text: &str) -> Result<Self, Error> {
        let word = text.trim().to_lowercase();
        let fixed = word.parse().ok().filter(|&count| count > 0).map(Self::Fixed);
        fixed.or_else(|| RULES.into_iter().find(|rule| rule.to_string() == word)).ok_or_else(|| {
            Error::parameter("components", format!("{text:?}"), "paper, calibrated, cv or a whole number from 1")
        })
    }
}

/// Where a rule stopped.
#[derive(Clone, Copy, Debug)]
pub struct Stop {
    pub components: usize,
    /// The bound on the moment norm, for the rules that have one.
    pub threshold: Option<f64>,
}

impl Stop {
    /// At `components`, or where the path ends.
    pub fn at(path: &mut KrylovPath, components: usize) -> Self {
        Self { components: path.at(components).components, threshold: None }
    }

    fn below(path: &mut KrylovPath, threshold: f64) -> Self {
        Self { components: path.first_below(threshold), threshold: Some(threshold) }
    }

    /// How far along the path to show a reader, so that the stop is seen in context.
    pub fn shown(&self) -> usize {
        (self.components + 4).max(8)
    }
}

/// The paper's rule, starting from the pilot's mean squared residual. Its tolerance is in `variance_unit`s: the
/// paper's unit is 1.
pub fn paper(path: &mut KrylovPath, pilot_variance: f64, variance_unit: f64) -> Stop {
    let moments = path.moments();
    let per_sigma = TAU * (2.0 * moments.mean_curve_norm_squared() / (DELTA * moments.n)).sqrt();
    let mut variance = pilot_variance;
    for _ in 0..MOST_ROUNDS {
        let selected = path.first_below(per_sigma * variance.sqrt());
        let previous = std::mem::replace(&mut variance, moments.mean_squared_error(&path.at(selected).slope));
        if (variance - previous).abs() <= SETTLED * variance_unit {
            break;
        }
    }
    Stop::below(path, per_sigma * variance.sqrt())
}

/// Stops at the norm that noise with covariance trace `noise_trace` gives the moment.
pub fn calibrated(path: &mut KrylovPath, noise_trace: f64) -> Stop {
    let threshold = TAU * (noise_trace / path.moments().n).sqrt();
    Stop::below(path, threshold)
}
