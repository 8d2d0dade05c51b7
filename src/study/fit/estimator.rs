//! The estimators. All that sets one apart from the others is in this file.

use std::fmt;

use cropcurve_exposure::TemperatureGrid;
use cropcurve_exposure::design::Design;
use cropcurve_exposure::season::Phase;
use cropcurve_fpls::estimate::basis;
use cropcurve_fpls::estimate::least_squares::BasisFit;
use cropcurve_fpls::estimate::moments::Moments;
use cropcurve_fpls::estimate::path::KrylovPath;
use cropcurve_fpls::estimate::penalised::Penalty;
use cropcurve_fpls::linalg::matmul;
use ndarray::{Array1, Array2};

use super::period::on_grid;
use crate::config::{PiecewiseConfig, StudyConfig};

const CHEBYSHEV_DEGREE: usize = 8;

/// One of the ways in which a study fits its curve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Estimator {
    /// Functional partial least squares: the paper's estimate. Its bands are the sampling spread of a
    /// shrunken curve, and no interval for the true one.
    Fpls,
    /// One level for each few degrees.
    Steps,
    /// Two straight lines. Unless the config says otherwise, they start at 10 °C and their break is searched for.
    Piecewise,
    /// A polynomial of degree 8.
    Chebyshev,
    /// A level for every degree, barely smoothed. Its intervals allow for shocks shared within a state and
    /// within a year, and are the ones to quote.
    Flexible,
}

impl fmt::Display for Estimator {
    /// The name that the output tables use.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

/// What a crop's estimators are tuned by, in every period and fold.
#[derive(Clone, Copy)]
pub struct Tuning<'a> {
    pub config: &'a StudyConfig,
    /// All the bins, with the full sample's exposure.
    pub grid: &'a TemperatureGrid,
    /// FPLS's, as chosen on all years.
    pub components: usize,
}

/// An estimator with its tuning settled, ready to be refitted on any moments.
#[derive(Clone)]
pub struct Tuned {
    pub grid: TemperatureGrid,
    pub method: Method,
}

/// How a curve is fitted, which also decides where its errors come from.
#[derive(Clone)]
pub enum Method {
    /// With bands from the bootstrap.
    Fpls { components: usize },
    /// With clustered errors, and the bootstrap for warming.
    LeastSquares(Design),
    /// With all errors from the two-way jackknife.
    Penalised(Penalty),
}

/// The degree-days below the break and above it, as columns over the bins.
pub fn piecewise_basis(config: PiecewiseConfig, break_at: usize) -> Array2<f64> {
    let mut lines = basis::piecewise(TemperatureGrid::BINS, config.from as f64, break_at as f64);
    if let Some(cap) = config.cap {
        lines.column_mut(1).mapv_inplace(|degrees| degrees.min((cap - break_at) as f64));
    }
    lines
}

/// Of the breaks that the `config` allows, the coolest with the least squared error.
pub fn best_break(config: PiecewiseConfig, moments: &Moments) -> usize {
    let error = |at| moments.mean_squared_error(&BasisFit::new(moments, piecewise_basis(config, at).view()).slope);
    let best = config.breaks().map(|at| (at, error(at))).min_by(|(_, a), (_, b)| a.total_cmp(b));
    let (break_at, _) = best.expect("a valid config allows some break");
    break_at
}

impl Estimator {
    /// Those that a study fits, in the order of its tables.
    pub(crate) const ALL: [Self; 5] = [Self::Fpls, Self::Steps, Self::Piecewise, Self::Chebyshev, Self::Flexible];

    /// Its place in [`Self::ALL`], and so in every list of fits or answers.
    pub(crate) fn position(self) -> usize {
        self as usize
    }

    /// Its name for a reader.
    pub(crate) fn title(self) -> String {
        if self == Self::Fpls { "FPLS".to_owned() } else { format!("{self:?}") }
    }

    /// Whether validation tunes it anew in each fold. If not, the tuning of all years holds.
    pub(crate) fn is_tuned_by_fold(self) -> bool {
        self == Self::Piecewise
    }

    /// Settles the tuning on `moments`, which are on all the bins.
    pub(crate) fn tune(self, tuning: Tuning, moments: &Moments) -> cropcurve_fpls::Result<Tuned> {
        let Tuning { config, grid, components } = tuning;
        let on_all_bins = |method| Tuned { grid: grid.clone(), method };
        let least_squares = |basis| Method::LeastSquares(Design::of_temperature([Phase::Season], Some(&basis)));
        Ok(match self {
            Self::Fpls => Tuned {
                grid: grid.covering(config.fpls.range(), config.fpls.open_top),
                method: Method::Fpls { components },
            },
            Self::Steps => {
                let grid = grid.covering(config.steps.bins(), config.steps.open_top);
                let steps = basis::steps(grid.bins().len(), 0..grid.bins().len(), config.steps.width);
                Tuned { method: least_squares(matmul(grid.pooling().view(), steps.view())), grid }
            }
            Self::Piecewise => {
                let break_at = best_break(config.piecewise, moments);
                on_all_bins(least_squares(piecewise_basis(config.piecewise, break_at)))
            }
            Self::Chebyshev => on_all_bins(least_squares(basis::chebyshev(grid.bins().len(), CHEBYSHEV_DEGREE))),
            Self::Flexible => {
                // Five sixths of the bins that are not thin, with halves rounded up.
                let degrees_of_freedom = (5 * grid.well_observed().count() + 3) / 6;
                on_all_bins(Method::Penalised(Penalty::with_degrees_of_freedom(moments, degrees_of_freedom as f64)?))
            }
        })
    }
}

impl Tuned {
    /// The curve on all the bins, zero where time joins its reference, from moments on all the bins.
    pub fn fit(&self, moments: &Moments) -> cropcurve_fpls::Result<Array1<f64>> {
        Ok(match &self.method {
            Method::Fpls { components } => {
                self.grid.extended(KrylovPath::new(&on_grid(moments, &self.grid)).at(*components).slope())
            }
            Method::LeastSquares(design) => BasisFit::new(moments, design.basis().view()).slope,
            Method::Penalised(penalty) => penalty.fit(moments)?,
        })
    }

    /// Whether its warming and bands need bootstrap draws. FPLS with no component is zero in every draw.
    pub fn is_bootstrapped(&self) -> bool {
        matches!(self.method, Method::Fpls { components: 1.. } | Method::LeastSquares(_))
    }
}
