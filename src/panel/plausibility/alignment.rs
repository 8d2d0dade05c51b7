//! Whether each yield has met the right year's weather.
//!
//! Yields that are labelled by their year of sowing meet the season before their own. Then a season's heat does not fit
//! its own year's yield, and does fit that of the year before.

use std::collections::BTreeMap;

use cropcurve_exposure::TemperatureGrid;

use crate::panel::rows::{Row, rows_by_place};

/// Heat is the degree-days above the temperature that this share of the panel's time exceeds.
const HOT_SHARE: f64 = 0.15;
/// The errors are clustered by year, and take this many.
const FEWEST_YEARS: usize = 8;
/// A place's trend leaves nothing of fewer years.
const FEWEST_YEARS_OF_PLACE: usize = 4;
/// The years limit what the test can see, so a larger panel is thinned by whole places to about this many rows.
const ENOUGH_ROWS: usize = 20_000;
/// Another year's heat must hurt with a t statistic beyond this.
const CLEAR: f64 = 3.5;

/// One row's heat and log yield, each less its place's linear trend.
struct Anomaly {
    year: i32,
    heat: f64,
    log_yield: f64,
}

/// How log yield goes with the heat of some years later.
struct Association {
    correlation: f64,
    t: f64,
}

/// The threshold from which time counts as hot, by its index.
fn hot_from(rows: &[Row]) -> usize {
    // A sample is enough to place it to a degree.
    let sample = || rows.iter().step_by(rows.len() / 1000 + 1);
    let time_above = |index: usize| sample().map(|row| row.weather.totals.times[index]).sum::<f64>();
    let all = time_above(0);
    (0..TemperatureGrid::THRESHOLDS).rfind(|&index| time_above(index) >= HOT_SHARE * all).unwrap_or(0)
}

/// The `values` of some `years`, less their least-squares line.
fn detrended(years: &[f64], mut values: Vec<f64>) -> Vec<f64> {
    let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
    let mean_year = mean(years);
    let mean_value = mean(&values);
    let products: f64 = years.iter().zip(&values).map(|(year, value)| (year - mean_year) * value).sum();
    let squares: f64 = years.iter().map(|year| (year - mean_year).powi(2)).sum();
    for (value, year) in values.iter_mut().zip(years) {
        *value -= mean_value + products / squares * (year - mean_year);
    }
    values
}

fn anomalies(rows: &[Row], hot_from: usize) -> Vec<Anomaly> {
    let years: Vec<f64> = rows.iter().map(|row| row.year.into()).collect();
    // The days at or above each degree add up to the degree-days above the first of them.
    let heat = detrended(&years, rows.iter().map(|row| row.weather.totals.times[hot_from..].iter().sum()).collect());
    let log_yields = detrended(&years, rows.iter().map(Row::log_yield).collect());
    let anomaly = |index: usize| Anomaly { year: rows[index].year, heat: heat[index], log_yield: log_yields[index] };
    (0..rows.len()).map(anomaly).collect()
}

/// Regresses each year's log yield on the heat of `lead` years later. `None` if too few years have both.
fn association(places: &[Vec<Anomaly>], lead: isize) -> Option<Association> {
    // For each year: Σ heat², Σ heat · log yield, and Σ log yield².
    let mut by_year = BTreeMap::<i32, [f64; 3]>::new();
    for place in places {
        for (index, own) in place.iter().enumerate() {
            let other = index.checked_add_signed(lead).and_then(|index| place.get(index));
            let Some(other) = other.filter(|other| other.year == own.year + lead as i32) else { continue };
            let [heat_squares, products, yield_squares] = by_year.entry(own.year).or_default();
            *heat_squares += other.heat * other.heat;
            *products += other.heat * own.log_yield;
            *yield_squares += own.log_yield * own.log_yield;
        }
    }
    let [heat_squares, products, yield_squares] =
        [0, 1, 2].map(|sum| by_year.values().map(|sums| sums[sum]).sum::<f64>());
    let slope = products / heat_squares;
    let meat: f64 = by_year.values().map(|[squares, products, _]| (products - slope * squares).powi(2)).sum();
    let years = by_year.len() as f64;
    let association = Association {
        correlation: products / (heat_squares * yield_squares).sqrt(),
        t: products / (meat * years / (years - 1.0)).sqrt(),
    };
    (by_year.len() >= FEWEST_YEARS && association.correlation.is_finite()).then_some(association)
}

pub fn doubt(rows: &[Row]) -> Option<String> {
    let hot_from = hot_from(rows);
    let long_enough = rows_by_place(rows).filter(|rows| rows.len() >= FEWEST_YEARS_OF_PLACE);
    let long_enough = long_enough.step_by(rows.len().div_ceil(ENOUGH_ROWS));
    let places: Vec<_> = long_enough.map(|rows| anomalies(rows, hot_from)).collect();
    let own = association(&places, 0)?.correlation;
    let shifts = [
        (1, "next", "if they are labelled by the year of sowing, set `year_is = \"sowing\"` for the crop"),
        (-1, "previous", "if they are labelled a year late, relabel them, or remove the crop's `year_is`"),
    ];
    shifts.into_iter().find_map(|(lead, which, cure)| {
        let other = association(&places, lead)?;
        // Detrending alone makes neighbouring years' heat opposite, but never the stronger of the two.
        let is_better = other.t < -CLEAR && other.correlation.abs() > 1.5 * own.abs();
        is_better.then(|| {
            format!(
                "its yields fit the {which} year's heat (correlation {:.2}) better than their own year's ({own:.2}); \
                 {cure}",
                other.correlation
            )
        })
    })
}
