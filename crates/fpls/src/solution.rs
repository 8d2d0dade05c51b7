//! FPLS from the moments to the chosen estimate, its test and its confidence set.
//!
//! [`Fpls`](crate::Fpls) comes this way with its rows, and a panel with its sums by group.

use ndarray::{Array1, ArrayView1, ArrayView2};

use crate::error::{Error, Result};
use crate::estimate::moments::Moments;
use crate::estimate::path::{KrylovPath, Step};
use crate::estimate::principal::{PrincipalFit, pilot};
use crate::estimate::stopping::{self, Components, Stop};
use crate::inference::confidence_set::{ConfidenceSet, Quadratic};
use crate::inference::test::{NullDistribution, ScoreVariance, Test};

/// A sample, however it is held.
pub trait Observations {
    fn moments(&self) -> Moments;

    /// The points of the grid, which the moments may be a reduction of.
    fn grid_points(&self) -> usize;

    /// V, from the residuals of `pilot`.
    fn score_variance(&self, pilot: &PrincipalFit) -> Result<ScoreVariance>;

    /// The number of components with the least held-out error; `None` if nothing can be held out.
    fn cross_validate(&self) -> Option<usize>;

    /// What the paper's rule measures its tolerance in. A log yield has no unit, and takes the paper's 1.
    fn variance_unit(&self, _pilot_variance: f64) -> f64 {
        1.0
    }
}

/// The noise around a sample's pilot fit, which the test and the two rules that have a threshold go by.
#[derive(Clone, Debug)]
pub struct Noise {
    /// The pilot's mean squared residual, σ².
    pilot_variance: f64,
    pub null: NullDistribution,
}

impl Noise {
    /// It takes two eigendecompositions, which on a wide grid are most of the work.
    pub fn new(sample: &dyn Observations, moments: &Moments) -> Result<Self> {
        let pilot = pilot(moments, sample.grid_points())?;
        let null = sample.score_variance(&pilot)?.null_distribution()?;
        Ok(Self { pilot_variance: pilot.mean_squared_error, null })
    }

    /// The curves on `basis`, in the coordinates of the `moments`, that the test does not reject. The envelope is that of
    /// the same combinations of `shown`.
    pub fn confidence_set(
        &self,
        moments: &Moments,
        basis: ArrayView2<f64>,
        shown: ArrayView2<f64>,
        level: f64,
    ) -> Result<ConfidenceSet> {
        Quadratic::new(moments, basis).confidence_set(shown, self.null.mixture.quantile(level))
    }
}

/// Where a `rule` stops; `None` if it lacks the `noise` or the folds that it goes by.
fn stop(path: &mut KrylovPath, rule: Components, sample: &dyn Observations, noise: Option<&Noise>) -> Option<Stop> {
    Some(match rule {
        Components::Paper => {
            let variance = noise?.pilot_variance;
            stopping::paper(path, variance, sample.variance_unit(variance))
        }
        Components::Calibrated => stopping::calibrated(path, noise?.null.trace),
        Components::CrossValidated => Stop::at(path, sample.cross_validate()?),
        Components::Fixed(count) => Stop::at(path, count),
    })
}

/// A sample's path of estimates, and where a rule stopped on it.
#[derive(Clone, Debug)]
pub struct StoppedPath {
    pub moments: Moments,
    /// For m = 0, 1, 2, …, to a few components past the stop.
    pub steps: Vec<Step>,
    pub stop: Stop,
}

impl StoppedPath {
    /// A `rule` that has a threshold needs the `noise`.
    pub fn new(sample: &dyn Observations, moments: Moments, rule: Components, noise: Option<&Noise>) -> Result<Self> {
        let mut path = KrylovPath::new(&moments);
        let stop = stop(&mut path, rule, sample, noise).ok_or_else(|| {
            Error::Degenerate(
                "all rows fall in one fold, so `cv` has nothing to hold out; set other `components`".into(),
            )
        })?;
        let steps = path.through(stop.shown()).to_vec();
        Ok(Self { moments, steps, stop })
    }

    pub fn slope(&self) -> &Array1<f64> {
        &self.steps[self.stop.components].slope
    }
}

/// An estimate with all that its inference needs, so that the sample can be dropped.
#[derive(Clone, Debug)]
pub struct Solution {
    pub path: StoppedPath,
    pub noise: Noise,
}

impl Solution {
    pub fn new(sample: &dyn Observations, rule: Components) -> Result<Self> {
        let moments = sample.moments();
        let noise = Noise::new(sample, &moments)?;
        Ok(Self { path: StoppedPath::new(sample, moments, rule, Some(&noise))?, noise })
    }

    /// The number of components at which its rule stopped.
    pub fn components(&self) -> usize {
        self.path.stop.components
    }

    /// Where another `rule` would stop on the same `sample`.
    pub fn stop_by(&self, sample: &dyn Observations, rule: Components) -> Option<Stop> {
        stop(&mut KrylovPath::new(&self.path.moments), rule, sample, Some(&self.noise))
    }

    /// The paper's test of β = `curve`.
    pub fn test(&self, curve: ArrayView1<f64>, level: f64) -> Test {
        self.noise.null.test(&self.path.moments, curve, level)
    }
}
