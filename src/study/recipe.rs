//! Each estimator with its tuning settled, ready to be refitted on any moments: a period's, a
//! fold's or a bootstrap draw's.

use std::ops::{Range, RangeInclusive};

use ndarray::{Array1, Array2, s};

use super::results::Estimator;
use crate::config::StudyConfig;
use crate::estimate::basis;
use crate::estimate::least_squares::BasisFit;
use crate::estimate::moments::Moments;
use crate::estimate::path::Path;
use crate::exposure::totals::BINS;

/// The piecewise curve is zero up to here, in °C.
const GROWTH_STARTS: f64 = 10.0;
/// Where its break is searched for.
pub const BREAKS: RangeInclusive<usize> = 20..=35;
const CHEBYSHEV_DEGREE: usize = 8;

#[derive(Clone)]
pub enum Recipe {
    Fpls {
        bins: Range<usize>,
        components: usize,
    },
    /// `basis` has a row for every bin, which is zero outside `bins`.
    LeastSquares {
        bins: Range<usize>,
        basis: Array2<f64>,
    },
}

fn piecewise(kink: usize) -> Array2<f64> {
    basis::piecewise(BINS, GROWTH_STARTS, kink as f64)
}

/// The break with the least squared error.
pub fn best_break(moments: &Moments) -> usize {
    let error = |kink| moments.mean_squared_error(&BasisFit::new(moments, piecewise(kink).view()).slope);
    BREAKS.map(|kink| (error(kink), kink)).min_by(|a, b| a.0.total_cmp(&b.0)).map_or(*BREAKS.start(), |(_, kink)| kink)
}

impl Recipe {
    /// The recipes of [`Estimator::ALL`], given FPLS's components and the piecewise break.
    pub fn all(config: &StudyConfig, components: usize, kink: usize) -> [Self; 4] {
        Estimator::ALL.map(|estimator| match estimator {
            Estimator::Fpls => Self::Fpls { bins: config.fpls.range(), components },
            Estimator::Steps => Self::LeastSquares {
                bins: config.steps.bins(),
                basis: basis::steps(BINS, config.steps.bins(), config.steps.width),
            },
            Estimator::Piecewise => Self::LeastSquares { bins: 0..BINS, basis: piecewise(kink) },
            Estimator::Chebyshev => {
                Self::LeastSquares { bins: 0..BINS, basis: basis::chebyshev(BINS, CHEBYSHEV_DEGREE) }
            }
        })
    }

    /// The curve on all the bins, zero outside its own, from moments on all the bins.
    pub fn fit(&self, moments: &Moments) -> Array1<f64> {
        match self {
            Self::Fpls { bins, components } => {
                let mut slope = Array1::zeros(BINS);
                slope
                    .slice_mut(s![bins.clone()])
                    .assign(&Path::new(&moments.restricted(bins.clone())).at(*components).slope);
                slope
            }
            Self::LeastSquares { basis, .. } => BasisFit::new(moments, basis.view()).slope,
        }
    }
}
