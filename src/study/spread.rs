//! How far a fitted curve might be off, and the intervals that follow for what is computed from it.

use cropcurve_exposure::season::Years;
use cropcurve_fpls::estimate::moments::Moments;
use cropcurve_fpls::inference::bands::{Confidence, Interval};
use cropcurve_fpls::inference::two_way::TwoWayJackknife;
use cropcurve_fpls::linalg::matmul;
use ndarray::{Array1, Array2, ArrayView1, Axis};

use crate::controls::cells::Cells;
use crate::error::Result;

/// A number, and how sure it is.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The number.
    pub value: f64,
    /// Its lower and upper end at the study's level; `None` where the data are too thin for one.
    pub interval: Option<[f64; 2]>,
    /// The p-value of the number's being zero, where there is an interval.
    pub p_value: Option<f64>,
}

impl Estimate {
    pub(crate) fn new(value: f64, interval: Option<Interval>) -> Self {
        let p_value = interval.map(|interval| interval.p_value);
        Self { value, interval: interval.map(|interval| [interval.lower, interval.upper]), p_value }
    }

    /// The same on another scale, which `transform` must keep in order.
    pub(crate) fn map(self, transform: impl Fn(f64) -> f64) -> Self {
        Self { value: transform(self.value), interval: self.interval.map(|ends| ends.map(transform)), ..self }
    }

    pub(crate) fn is_clearly_positive(&self) -> bool {
        self.interval.is_some_and(|[lower, _]| lower > 0.0)
    }

    pub(crate) fn is_clearly_negative(&self) -> bool {
        self.interval.is_some_and(|[_, upper]| upper < 0.0)
    }
}

/// The sampling spread of some values: a curve's, or a number's that is computed from it.
#[derive(Clone)]
pub enum Spread {
    /// The data are too thin to tell.
    Unknown,
    /// The values in each bootstrap draw, one per row, and the clusters that were drawn.
    Draws(Array2<f64>, usize),
    LeftOut(TwoWayJackknife),
}

impl Spread {
    /// The jackknife of `estimate`, by group and by year, where there are two clusters to rest it on.
    pub fn left_out(
        cells: &Cells,
        years: Years,
        estimate: &Array1<f64>,
        fit: &(dyn Fn(&Moments) -> cropcurve_fpls::Result<Array1<f64>> + Sync),
    ) -> Result<Self> {
        let (sums, keys) = cells.two_way(years);
        let jackknife = TwoWayJackknife::new(&sums, &keys, estimate.view(), fit)?;
        Ok(if jackknife.clusters() < 2 { Self::Unknown } else { Self::LeftOut(jackknife) })
    }

    /// The draws of the `log` of a weighted mean of exponentials, to second order. Each row of `errors` is a draw's
    /// coefficients less the estimate's, and `means` and `covariance` are of what those multiply.
    pub fn expanded(
        log: f64,
        errors: Array2<f64>,
        means: ArrayView1<f64>,
        covariance: &Array2<f64>,
        clusters: usize,
    ) -> Self {
        let second_order = (matmul(errors.view(), covariance.view()) * &errors).sum_axis(Axis(1)) / 2.0;
        Self::Draws((errors.dot(&means) + second_order + log).insert_axis(Axis(1)), clusters)
    }

    /// Each value's standard error, and the confidence that they are used at.
    pub fn std_errors(&self, level: f64) -> Option<(Array1<f64>, Confidence)> {
        let (errors, clusters) = match self {
            Self::Unknown => return None,
            Self::Draws(draws, clusters) => (draws.std_axis(Axis(0), 1.0), *clusters),
            Self::LeftOut(jackknife) => (jackknife.std_errors(), jackknife.clusters()),
        };
        Some((errors, Confidence::of_clusters(level, clusters)))
    }

    /// The interval of the one `value` that this is the spread of.
    pub fn estimate(&self, value: f64, level: f64) -> Estimate {
        Estimate::new(value, self.std_errors(level).map(|(errors, confidence)| confidence.interval(value, errors[0])))
    }
}
