//! A change of climate: each row moves by its place's usual weather in one window of years, less that in another.

use std::collections::BTreeMap;

use cropcurve_base::message::{excerpt, shortlist};
use cropcurve_base::{Error, Result, parallel};
use cropcurve_exposure::TemperatureGrid;
use cropcurve_exposure::season::Calendar;
use cropcurve_exposure::variable::Binned;
use cropcurve_exposure::weather::SeasonWeather;
use ndarray::{Array1, Array2, s};

use super::model::{JointFit, Model};
use crate::config::ClimateChange;
use crate::panel::record::usual;
use crate::panel::{Panel, Row, has_areas, rows_by_place};
use crate::study::effects::other_weather::{self, Case, EXTRAPOLATED_DAYS, OtherWeather};
use crate::study::fit::spread::Estimate;

/// A climate model's early window is far from the observed weather where the typical place's season is off by this
/// many °C, or by this share of its rain.
const FAR_IN_DEGREES: f64 = 1.5;
const FAR_IN_RAIN: f64 = 0.25;

/// A season is described by its mean temperature, its rain, the model's columns, and its days in each thin bin.
const TEMPERATURE: usize = 0;
const RAIN: usize = 1;
const FIRST_COLUMN: usize = 2;

pub struct ClimateResults {
    pub change: ClimateChange,
    /// The change in production.
    pub percent: Estimate,
    /// The change in the season's mean temperature, and in its rain in percent, both averaged by production.
    pub degrees: f64,
    pub rain_percent: Option<f64>,
    pub extrapolated: bool,
    pub warnings: Vec<String>,
}

fn describe(model: &Model, weather: &SeasonWeather) -> Array1<f64> {
    let mut values = vec![0.0; FIRST_COLUMN + model.width()];
    model.fill(weather, &mut values[FIRST_COLUMN..]);
    let mut length = 0.0;
    for term in &model.terms {
        let mut days = [0.0; Binned::MOST_BINS];
        weather.phases[term.phase].days_by_bin(term.variable, false, &mut days[..term.variable.bins()]);
        for (bin, (days, &today)) in days.into_iter().zip(&term.mean_days).enumerate() {
            if today < TemperatureGrid::THIN_DAYS {
                values.push(days);
            }
            if term.variable != Binned::Moisture {
                values[TEMPERATURE] += days * term.variable.middle(bin);
                length += days;
            }
        }
    }
    values[TEMPERATURE] /= length;
    values[RAIN] = weather.totals.precipitation;
    values.into()
}

/// One place that has weather in both windows.
struct Place<'a> {
    rows: &'a [Row<'a>],
    production: f64,
    early: Array1<f64>,
    shift: Array1<f64>,
}

/// The mean of a `value` over some `places`, by their production.
fn mean(places: &[Place], value: impl Fn(&Place) -> f64) -> f64 {
    let production: f64 = places.iter().map(|place| place.production).sum();
    places.iter().map(|place| place.production * value(place)).sum::<f64>() / production
}

/// A warning if a climate model's early window is far from what the `places` really had.
fn bias(model: &Model, change: &ClimateChange, places: &[Place]) -> Option<String> {
    // A place with no row in the window is held against all its years.
    let observed_at = |place: &Place| {
        let has_window = place.rows.iter().any(|row| change.from.contains(row.year));
        let rows: Vec<_> = place.rows.iter().filter(|row| !has_window || change.from.contains(row.year)).collect();
        let sum = rows.iter().fold(Array1::zeros(place.early.len()), |sum, row| sum + describe(model, row.weather));
        (place.rows[0].unit, sum / rows.len() as f64)
    };
    let by_unit: BTreeMap<u32, Array1<f64>> = places.iter().map(observed_at).collect();
    let observed = |place: &Place, index: usize| by_unit[&place.rows[0].unit][index];
    let gap = |index| mean(places, |place| (place.early[index] - observed(place, index)).abs());
    let degrees = gap(TEMPERATURE);
    let rain = gap(RAIN) / mean(places, |place| observed(place, RAIN));
    let of_rain = if rain.is_finite() { format!(" and {:.0}% of its rain", 100.0 * rain) } else { String::new() };
    (degrees >= FAR_IN_DEGREES || rain >= FAR_IN_RAIN).then(|| {
        format!(
            "the climate model's {} is far from the observed weather: the typical place's season is off by \
             {degrees:.1} °C{of_rain}; use bias-corrected files, and check their units",
            change.from
        )
    })
}

/// The weather is that of a `climate_model`'s panel, or else the sample's own.
pub fn estimate(
    model: &Model,
    fit: &JointFit,
    change: &ClimateChange,
    climate_model: Option<&Panel>,
) -> Result<ClimateResults> {
    let sample = model.sample;
    let metadata = &sample.panel.metadata;
    let by_area = has_areas(&sample.rows);
    let of_place = |rows: &[Row]| {
        let unit = rows[0].unit;
        let season = metadata.seasons.of(unit)?;
        let description = |(year, weather): (i32, &SeasonWeather)| match climate_model {
            Some(_) => (year, describe(model, &weather.stretched_to(season.days(year, Calendar::Gregorian).count()))),
            None => (year, describe(model, weather)),
        };
        let seasons = climate_model.unwrap_or(sample.panel).record.of(unit);
        let within = seasons.filter(|&(year, _)| change.from.contains(year) || change.to.contains(year));
        let by_year: Vec<_> = within.map(description).collect();
        usual(&by_year, change.from).zip(usual(&by_year, change.to))
    };
    let mut places = Vec::new();
    let mut lacking = Vec::new();
    for (rows, windows) in rows_by_place(&sample.rows).zip(parallel::map(rows_by_place(&sample.rows), of_place)) {
        let production = rows.iter().map(|row| row.production(by_area)).sum();
        match windows {
            Some((early, late)) => places.push(Place { rows, production, shift: late - &early, early }),
            None => lacking.push(metadata.places.code(rows[0].unit)),
        }
    }
    let name = excerpt(&change.name);
    if places.iter().all(|place| place.production <= 0.0) {
        return Err(Error::Degenerate(format!(
            "in the scenario {name}, no place has whole seasons of weather in half the years of both {} and {}; change \
             `from` and `to`, or check the weather's years, codes and rain",
            change.from, change.to
        )));
    }

    let width = model.width();
    let first_thin_bin = FIRST_COLUMN + width;
    let shifts: BTreeMap<u32, Vec<f64>> = places
        .iter()
        .map(|place| (place.rows[0].unit, place.shift.slice(s![FIRST_COLUMN..first_thin_bin]).to_vec()))
        .collect();
    let rows: Vec<Row> = places.iter().flat_map(|place| place.rows).copied().collect();
    let weather = OtherWeather { width, describe: &|row, columns| columns.copy_from_slice(&shifts[&row.unit]) };
    let case = Case {
        coefficients: &fit.coefficients,
        spread: &fit.spread,
        to_design: Array2::eye(width),
        to_thin_bins: Array2::zeros((0, width)),
    };
    let thin_bins = first_thin_bin..places[0].shift.len();
    let days_into_thin_bins: f64 = thin_bins.map(|bin| mean(&places, |place| place.shift[bin]).max(0.0)).sum();
    let rain = mean(&places, |place| place.shift[RAIN]) / mean(&places, |place| place.early[RAIN]);
    let left_out = (!lacking.is_empty()).then(|| {
        format!(
            "places that lack the weather of a window are left out of the total ({}): {}",
            lacking.len(),
            shortlist(lacking.iter())
        )
    });
    let warnings = left_out.into_iter().chain(climate_model.and_then(|_| bias(model, change, &places)));
    Ok(ClimateResults {
        change: change.clone(),
        percent: other_weather::effects(&rows, &weather, &[case])[0].percent(sample.level()),
        degrees: mean(&places, |place| place.shift[TEMPERATURE]),
        rain_percent: rain.is_finite().then_some(100.0 * rain),
        extrapolated: days_into_thin_bins >= EXTRAPOLATED_DAYS,
        warnings: warnings.map(|warning| format!("in the scenario {name}, {warning}")).collect(),
    })
}
