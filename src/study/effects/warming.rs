//! Uniform warming: every hour of every season is warmer by the same amount.

use std::ops::RangeInclusive;

use cropcurve_exposure::TemperatureGrid;

use super::other_weather::{self, Case, Effect, OtherWeather};
use crate::panel::Row;
use crate::study::fit::fitted::Fit;
use crate::study::fit::spread::Estimate;

/// The warming, in °C, of the headline and of the comparison between periods.
pub const HEADLINE_DEGREES: usize = 2;
/// The warmings that are reported, in °C.
pub const DEGREES: RangeInclusive<usize> = 1..=5;

/// The change in total production when every hour is warmer by the same amount.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Warming {
    /// The warming, in °C.
    pub degrees: usize,
    /// The change, in percent.
    pub percent: Estimate,
    /// Whether the warming moves a day or more of the mean season into bins that are thin today.
    pub extrapolated: bool,
}

impl Warming {
    pub(crate) fn new(degrees: usize, effect: &Effect, level: f64) -> Self {
        Self { degrees, percent: effect.percent(level), extrapolated: effect.is_extrapolated() }
    }
}

/// The effect in each case, which is a curve and a warming in °C. The `rows` are in order of place.
pub fn effects(rows: &[Row], cases: &[(&Fit, usize)]) -> Vec<Effect> {
    let days_by_degree = OtherWeather {
        width: TemperatureGrid::THRESHOLDS,
        describe: &|row, days| days.copy_from_slice(&row.weather.totals.by_degree()),
    };
    let case = |&(fit, degrees)| Case::of_curve(fit, &TemperatureGrid::warming(degrees));
    other_weather::effects(rows, &days_by_degree, &cases.iter().map(case).collect::<Vec<_>>())
}
