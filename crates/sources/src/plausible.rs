//! Values that cannot be true. Each check returns the objection, and its reader adds the place.

use std::ops::RangeInclusive;

use cropcurve_exposure::{TemperatureGrid, Totals};

/// A little beyond the world's record for one year, in mm.
const SEASON_PRECIPITATION: RangeInclusive<f64> = 0.0..=30_000.0;
/// Above any crop's yield in any usual unit, grams per hectare aside.
const MOST_YIELD: f64 = 1e7;
/// Above the area of the United States in square metres.
const MOST_AREA: f64 = 1e13;
/// Rounding that a column of days may carry.
const DAYS_SLACK: f64 = 0.02;

pub type Objection = Result<(), String>;

pub fn harvest(crop_yield: Option<f64>, area: Option<f64>) -> Objection {
    if let Some(value) = crop_yield.filter(|&value| value > MOST_YIELD) {
        return Err(format!("a yield of {value:e} cannot be true; correct it, or leave it empty"));
    }
    match area.filter(|area| !(0.0..=MOST_AREA).contains(area)) {
        Some(area) => Err(format!("an area of {area} cannot be true; correct it, or leave it empty")),
        None => Ok(()),
    }
}

/// Checks the totals of a stretch of at most `days` days.
pub fn totals(totals: &Totals, days: f64) -> Objection {
    let time_column = |index| TemperatureGrid::time_columns().nth(index).expect("each time has a column");
    if !totals.precipitation.is_nan() && !SEASON_PRECIPITATION.contains(&totals.precipitation) {
        return Err(format!(
            "precipitation of {} mm cannot be true; correct it, or leave it empty",
            totals.precipitation
        ));
    }
    if let Some(index) = totals.times.iter().rposition(|time| !(-DAYS_SLACK..=days + DAYS_SLACK).contains(time)) {
        let column = time_column(index);
        let time = totals.times[index];
        return Err(format!(
            "{column} is {time}, which is outside 0 to {days} days; exposure must be in days, not hours or degree days"
        ));
    }
    match totals.by_degree().iter().position(|&bin| bin < -DAYS_SLACK) {
        Some(index) => Err(format!(
            "{} exceeds {}, which cannot be true of days at or above a temperature; if the columns hold days per bin, \
             name them bin0 to bin40",
            time_column(index + 1),
            time_column(index)
        )),
        None => Ok(()),
    }
}
