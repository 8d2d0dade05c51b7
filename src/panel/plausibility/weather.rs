//! Seasons that no crop could have had.

use std::ops::RangeInclusive;

use cropcurve_base::message::excerpt;
use cropcurve_exposure::TemperatureGrid;

use super::median;
use crate::panel::rows::{PanelMetadata, Row, rows_by_place};

/// A season has at least a month, so a total under this is in some other unit than days.
const FEWEST_DAYS: f64 = 27.0;
/// In mm a day, for the median season. Iowa's summer has 3.5, which is 0.14 in inches and 35 in tenths of a mm.
const USUAL_RAIN: RangeInclusive<f64> = 0.2..=20.0;
/// A place is named where more than this share of its seasons' time is in an end bin.
const MOST_IN_END_BIN: f64 = 0.5;

/// The days that a row's bins hold, which are all but those below the coldest threshold.
fn recorded_days(row: &Row) -> f64 {
    row.weather.totals.times[0]
}

/// For exposures that came in a table, which may be in any unit. `longest` is the most that any row's come to.
fn of_length(rows: &[Row], metadata: &PanelMetadata, longest: f64) -> Option<String> {
    // A ready panel's shares come to one, and a table of months has one for each month.
    let is_ready_panel = metadata.seasons.all.is_empty();
    if longest < 1.05 * if is_ready_panel { 1.0 } else { metadata.months.len() as f64 } {
        return Some(format!(
            "no row's exposures add up to more than {longest:.2} days, so they look like shares of the season or of \
             its months; multiply them by the number of days, so that the curves show the effect of one day"
        ));
    }
    if !is_ready_panel {
        return None;
    }
    if longest < FEWEST_DAYS {
        return Some(format!(
            "no row's exposures add up to more than {longest:.1} days, which is under a month; if they are weeks or \
             months, turn them into days"
        ));
    }
    let are_percentages = rows.iter().all(|row| (recorded_days(row) - 100.0).abs() < 0.5);
    are_percentages.then(|| {
        "every row's exposures add up to 100; if they are percentage shares of the season, turn them into days"
            .to_owned()
    })
}

fn of_rain(rows: &[Row], season_days: f64) -> Option<String> {
    let millimetres = median(rows.iter().map(|row| row.weather.totals.precipitation).filter(|rain| !rain.is_nan()))?;
    let (amount, units) = match millimetres / season_days {
        rain if rain < *USUAL_RAIN.start() => ("too little for a crop that is not irrigated", "inches or metres"),
        rain if rain > *USUAL_RAIN.end() => ("more than falls on almost any crop", "tenths of a mm"),
        _ => return None,
    };
    Some(format!(
        "the median season has {millimetres:.1} mm of precipitation in {season_days:.0} days, {amount}; if it is in \
         {units}, put that unit in its column's header or in `units` under [weather]"
    ))
}

/// Says how many of the `rows` are `is_extreme`, and names the first; `None` if they are too few to be a rule.
fn extreme_rows(
    rows: &[Row],
    metadata: &PanelMetadata,
    is_extreme: impl Fn(&Row) -> bool,
    fewest: usize,
) -> Option<String> {
    let first = rows.iter().find(|row| is_extreme(row))?;
    let count = rows.iter().filter(|row| is_extreme(row)).count();
    let place = excerpt(&metadata.places.code(first.unit).to_string());
    (count >= fewest).then(|| format!("{count} of {} seasons, such as that of {place} in {}", rows.len(), first.year))
}

fn of_end_bins(rows: &[Row], metadata: &PanelMetadata, season_days: f64) -> Vec<String> {
    let hottest = TemperatureGrid::BINS - 1;
    let is_hot = |row: &Row| row.weather.totals.days_from(hottest) > MOST_IN_END_BIN * season_days;
    let is_frozen = |row: &Row| row.weather.totals.days_from(0) < (1.0 - MOST_IN_END_BIN) * season_days;
    let mut doubts = Vec::new();
    if let Some(seasons) = extreme_rows(rows, metadata, is_hot, 1) {
        doubts.push(format!(
            "most of the time is at {hottest} °C or above in {seasons}; if the temperatures or the bins are in °F or \
             kelvin, give them in °C"
        ));
    }
    // A winter crop does spend most of some seasons frozen, but not most of its seasons.
    if let Some(seasons) = extreme_rows(rows, metadata, is_frozen, rows.len() / 2 + 1) {
        doubts.push(format!(
            "most of the time is below 0 °C in {seasons}; check that `months` are those of the growing season, and \
             that the temperatures are in °C"
        ));
    }
    doubts
}

pub fn doubts(rows: &[Row], metadata: &PanelMetadata, uses_rain: bool) -> Vec<String> {
    let longest = rows.iter().map(recorded_days).fold(0.0, f64::max);
    // The rest is judged by the day, which it cannot be where the days are in doubt.
    if let Some(doubt) = of_length(rows, metadata, longest) {
        return vec![doubt];
    }
    let lengths =
        rows_by_place(rows).filter_map(|rows| metadata.seasons.of(rows[0].unit)).map(|season| season.length() as f64);
    let season_days = median(lengths).unwrap_or(longest);
    let mut doubts = of_end_bins(rows, metadata, season_days);
    if uses_rain {
        doubts.extend(of_rain(rows, season_days));
    }
    doubts
}
