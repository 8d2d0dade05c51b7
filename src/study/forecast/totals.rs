//! From each place's log yields to those of a group or of the whole, with the backtest's interval.

use std::collections::{BTreeMap, BTreeSet};

use cropcurve_fpls::inference::bands::Confidence;

use crate::config::ForecastConfig;
use crate::study::fit::spread::Estimate;

/// Log yields are held within this, so that a fit on too few rows gives a large error and not infinity.
const LARGEST_LOG: f64 = 40.0;

/// One place in one harvest. Its yields are in logs.
pub struct PlaceYield {
    pub unit: u32,
    pub area: Option<f64>,
    pub predicted: f64,
    pub normal: f64,
    /// Only the backtest has it.
    pub actual: Option<f64>,
    /// Its prediction as each earlier year would complete the season.
    pub by_analogue: BTreeMap<i32, f64>,
}

/// The log of the mean yield of some `places`, by area; or equally, if none has one.
fn log_total(places: &[&PlaceYield], log_yield: impl Fn(&PlaceYield) -> f64) -> f64 {
    let is_by_area = places.iter().any(|place| place.area.is_some());
    let weight = |place: &PlaceYield| if is_by_area { place.area.unwrap_or(0.0) } else { 1.0 };
    let production: f64 =
        places.iter().map(|place| weight(place) * log_yield(place).clamp(-LARGEST_LOG, LARGEST_LOG).exp()).sum();
    (production / places.iter().map(|place| weight(place)).sum::<f64>()).ln()
}

/// One year of the backtest. Its yields are in logs.
pub struct PastYear {
    pub year: i32,
    pub actual: f64,
    pub predicted: f64,
    pub normal: f64,
}

impl PastYear {
    pub fn new(year: i32, places: &[&PlaceYield]) -> Self {
        Self {
            year,
            actual: log_total(places, |place| place.actual.unwrap_or(f64::NAN)),
            predicted: log_total(places, |place| place.predicted),
            normal: log_total(places, |place| place.normal),
        }
    }
}

/// The mean squared log error of a `guess` over a `backtest`; `None` if that has no year.
pub fn mean_squared_error(backtest: &[PastYear], guess: fn(&PastYear) -> f64) -> Option<f64> {
    let sum: f64 = backtest.iter().map(|year| (guess(year) - year.actual).powi(2)).sum();
    (!backtest.is_empty()).then(|| sum / backtest.len() as f64)
}

/// The variance of the log total over the years that complete the season. A place that lacks one takes its mean.
fn variance_of_weather(places: &[&PlaceYield]) -> f64 {
    let years: BTreeSet<i32> = places.iter().flat_map(|place| place.by_analogue.keys().copied()).collect();
    let total = |year| log_total(places, |place| place.by_analogue.get(year).copied().unwrap_or(place.predicted));
    let totals: Vec<f64> = years.iter().map(total).collect();
    let mean = totals.iter().sum::<f64>() / totals.len() as f64;
    totals.iter().map(|total| (total - mean).powi(2)).sum::<f64>() / (totals.len().max(2) - 1) as f64
}

/// The forecast of a place, a group or the whole.
pub struct Total {
    pub places: usize,
    pub crop_yield: Estimate,
    pub normal: f64,
}

impl Total {
    /// There is at least one of the `places`. The `backtest` is their own.
    pub fn new(places: &[&PlaceYield], backtest: &[PastYear], level: f64) -> Self {
        let predicted = log_total(places, |place| place.predicted);
        let error = mean_squared_error(backtest, |year| year.predicted);
        let interval = error.filter(|_| backtest.len() >= ForecastConfig::FEWEST_YEARS).map(|error| {
            let critical_value = Confidence { level, degrees_of_freedom: backtest.len() as f64 }.critical_value();
            let reach = critical_value * (error + variance_of_weather(places)).sqrt();
            [predicted - reach, predicted + reach].map(f64::exp)
        });
        Self {
            places: places.len(),
            crop_yield: Estimate { value: predicted.exp(), interval, p_value: None },
            normal: log_total(places, |place| place.normal).exp(),
        }
    }
}
