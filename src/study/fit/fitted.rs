//! One estimator's curve in one period, as it was fitted: on all the bins, and against its own reference.

use cropcurve_base::Result;
use cropcurve_exposure::TemperatureGrid;
use cropcurve_fpls::estimate::least_squares::BasisFit;
use cropcurve_fpls::estimate::leave_out::Linear;
use cropcurve_fpls::linalg::congruence;
use ndarray::{Array1, Array2};

use super::estimator::{Estimator, Method, Tuned, Tuning};
use super::period::Period;
use super::spread::Spread;

pub struct Fit {
    pub estimator: Estimator,
    pub tuned: Tuned,
    /// On all the bins.
    pub slope: Array1<f64>,
    /// The covered bins in which it is defined.
    pub defined: Vec<usize>,
    pub spread: Spread,
}

/// The covered bins that have an estimate. One has none where only dropped columns reach it, as in a step with no
/// exposure. But without frost the steps sum to the season, and the one dropped for that is the others' reference.
fn defined_bins(period: &Period, grid: &TemperatureGrid, basis: &Array2<f64>) -> Vec<usize> {
    let mut kept = BasisFit::new(&period.moments, basis.view()).inverse.kept;
    let squares = congruence(period.moments.k.view(), basis.view()).into_diag();
    let collinear: Vec<usize> = (0..kept.len()).filter(|&column| !kept[column] && squares[column] > 0.0).collect();
    if let [reference] = collinear[..]
        && !grid.has_frost()
    {
        kept[reference] = true;
    }
    let is_defined = |&bin: &usize| {
        let reaching: Vec<usize> = (0..kept.len()).filter(|&column| basis[[bin, column]] != 0.0).collect();
        reaching.is_empty() || reaching.iter().any(|&column| kept[column])
    };
    grid.bins().filter(is_defined).collect()
}

impl Fit {
    /// Tunes `estimator` on `period`, and fits it. A spread that comes from the bootstrap is left unknown.
    pub fn new(period: &Period, estimator: Estimator, tuning: Tuning) -> Result<Self> {
        Self::with_tuning(period, estimator, estimator.tune(tuning, &period.moments)?)
    }

    pub fn with_tuning(period: &Period, estimator: Estimator, tuned: Tuned) -> Result<Self> {
        let slope = tuned.fit(&period.moments)?;
        let jackknife = match &tuned.method {
            Method::Penalised(penalty) if period.free_rows() >= penalty.degrees_of_freedom.round() + 1.0 => {
                period.cells.jackknife(Linear::Penalised(penalty), period.sample.trends())?
            }
            _ => None,
        };
        let defined = match &tuned.method {
            Method::LeastSquares(design) => defined_bins(period, &tuned.grid, design.basis()),
            _ => tuned.grid.bins().collect(),
        };
        Ok(Self { estimator, tuned, slope, defined, spread: jackknife.map_or(Spread::Unknown, Spread::Jackknife) })
    }

    /// Takes the curve as fitted to the one that meets other weather, which is flat from its last defined bin up.
    pub fn flattening(&self) -> Array2<f64> {
        let last_bin = self.defined.last().copied().unwrap_or(0);
        let bins = self.slope.len();
        Array2::from_shape_fn((bins, bins), |(bin, source)| f64::from(bin.min(last_bin) == source))
    }
}
