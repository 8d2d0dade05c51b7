//! The tables of the forecast and of its backtest.

use cropcurve_base::Result;
use cropcurve_exposure::place::Code;
use cropcurve_exposure::season::month_name;
use cropcurve_sources::places::fips;

use crate::panel::record::Stage;
use crate::results::Results;
use crate::results::columns::columns;
use crate::study::findings::CropResults;
use crate::study::fit::spread::Estimate;
use crate::study::forecast::totals::Total;
use crate::study::forecast::{Fate, Forecast};

/// The values of the column `level`.
pub const WHOLE: &str = "all";
pub const GROUP: &str = "group";
pub const UNIT: &str = "unit";

columns! {
    pub struct ForecastRow in "forecast" {
        crop: String,
        year: i32,
        through: String,
        level: String,
        /// The whole has none.
        code: Option<String>,
        places: usize,
        crop_yield: Estimate = "yield lower upper",
        normal: f64,
        /// Over normal.
        percent: f64,
    }
    for_report {
        /// What a reader knows it by, such as a state's postal code.
        name: String,
    }
}

columns! {
    pub struct BacktestRow in "backtest" {
        crop: String,
        year: i32,
        actual: f64,
        predicted: f64,
        normal: f64,
    }
}

columns! {
    /// A crop's rows sum to the places of its sample.
    pub struct ForecastSampleRow in "forecast_sample" {
        crop: String,
        reason: String,
        places: usize,
    }
    for_report {
        is_in_total: bool,
    }
}

columns! {
    /// What the report says of a crop's forecast as a whole.
    pub struct OutlookRow in "outlooks" {}
    for_report {
        crop: String,
        /// The last day of weather, in words.
        through: String,
        has_begun: bool,
        is_over: bool,
        /// The backtest's root mean squared log error, and that of the normal yield, in percent.
        error: Option<f64>,
        error_of_normal: Option<f64>,
        beats_normal: bool,
    }
}

fn forecast_rows(crop: &CropResults, forecast: &Forecast) -> Vec<ForecastRow> {
    let places = &crop.metadata.places;
    let row = |level: &str, code: Option<&Code>, total: &Total| ForecastRow {
        crop: crop.name.clone(),
        year: forecast.year,
        through: forecast.known.through.to_string(),
        level: level.to_owned(),
        code: code.map(Code::to_string),
        places: total.places,
        crop_yield: total.crop_yield,
        normal: total.normal,
        percent: 100.0 * (total.crop_yield.value / total.normal - 1.0),
        name: code.map_or_else(String::new, |code| {
            let postal =
                fips::postal_code(code).filter(|_| level == GROUP && crop.metadata.is_fips && !crop.metadata.synthetic);
            postal.map_or_else(|| code.to_string(), str::to_owned)
        }),
    };
    let mut rows = vec![row(WHOLE, None, &forecast.whole)];
    rows.extend(
        forecast.groups.iter().map(|(&group, total)| row(GROUP, Some(&places.groups()[group as usize]), total)),
    );
    rows.extend(forecast.units.iter().map(|(&unit, total)| row(UNIT, Some(places.code(unit)), total)));
    rows
}

fn outlook_row(crop: &CropResults, forecast: &Forecast) -> OutlookRow {
    let through = forecast.known.through;
    let [error, error_of_normal] = forecast.errors().map(|error| error.map(|error| 100.0 * error));
    OutlookRow {
        crop: crop.name.clone(),
        through: format!("{} {} {}", through.day, month_name(through.month.month), through.month.year),
        has_begun: forecast.known.stage != Stage::NotBegun,
        is_over: forecast.known.stage == Stage::Over,
        error,
        error_of_normal,
        beats_normal: forecast.beats_normal(),
    }
}

pub(super) fn add(results: &mut Results, crops: &[CropResults]) -> Result<()> {
    let forecasts = || crops.iter().filter_map(|crop| Some((crop, crop.forecast.as_ref()?)));
    results.add(forecasts().flat_map(|(crop, forecast)| forecast_rows(crop, forecast)))?;
    results.add(forecasts().map(|(crop, forecast)| outlook_row(crop, forecast)))?;
    results.add(forecasts().flat_map(|(crop, forecast)| {
        forecast.backtest.iter().map(|past| BacktestRow {
            crop: crop.name.clone(),
            year: past.year,
            actual: past.actual.exp(),
            predicted: past.predicted.exp(),
            normal: past.normal.exp(),
        })
    }))?;
    results.add(forecasts().flat_map(|(crop, forecast)| {
        forecast.fates.iter().map(|(&fate, &places)| ForecastSampleRow {
            crop: crop.name.clone(),
            reason: fate.label(),
            places,
            is_in_total: fate == Fate::Used,
        })
    }))
}
