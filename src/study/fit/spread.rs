//! How far a fitted curve might be off, and the intervals that follow for what is computed from it.

use cropcurve_fpls::inference::bands::Interval;
use cropcurve_fpls::inference::errors::Errors;
use cropcurve_fpls::inference::two_way::TwoWayJackknife;
use ndarray::{Array2, Axis};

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

    pub(crate) fn is_unclear(&self) -> bool {
        !self.is_clearly_positive() && !self.is_clearly_negative()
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
    /// The values in each bootstrap draw, one per row, and the number of clusters that were drawn.
    Draws {
        draws: Array2<f64>,
        clusters: usize,
    },
    Jackknife(TwoWayJackknife),
}

impl Spread {
    fn errors(&self) -> Option<Errors> {
        match self {
            Self::Unknown => None,
            Self::Draws { draws, clusters } => Some(Errors::of_clusters(draws.var_axis(Axis(0), 1.0), *clusters)),
            Self::Jackknife(jackknife) => Some(jackknife.errors()),
        }
    }

    /// The interval of the one `value` that this is the spread of.
    pub fn estimate(&self, value: f64, level: f64) -> Estimate {
        Estimate::new(value, self.errors().map(|errors| errors.interval(0, value, level)))
    }
}
