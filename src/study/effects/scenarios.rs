//! What each place's own warming does to total production, under each climate model. Only temperature moves.

use std::collections::BTreeSet;

use cropcurve_base::message::{excerpt, shortlist};
use cropcurve_base::{Error, Result, parallel};
use cropcurve_exposure::season::month_name;
use cropcurve_exposure::{TemperatureGrid, Totals};
use cropcurve_sources::scenario::{Model, Scenario};
use ndarray::Array2;

use super::other_weather::{self, Case, Effect, OtherWeather};
use crate::panel::{PanelMetadata, Row, has_areas};
use crate::study::fit::fitted::Fit;
use crate::study::fit::spread::Estimate;

pub struct ModelResults {
    pub name: String,
    /// The season's warming in °C, averaged by production.
    pub degrees: f64,
    /// The change in production in percent, for each estimator.
    pub percents: Vec<Estimate>,
    /// Whether the warming moves a day or more of the mean season into bins that are thin today.
    pub extrapolated: bool,
}

pub struct ScenarioResults {
    pub name: String,
    pub models: Vec<ModelResults>,
    pub warnings: Vec<String>,
}

/// Each place's warming in each month of its season, in °C. It is empty where the model lacks some month.
struct PlaceWarming {
    by_month: Vec<Vec<f64>>,
    /// Its mean over the season.
    means: Vec<f64>,
}

impl PlaceWarming {
    fn new(model: &Model, metadata: &PanelMetadata) -> Self {
        let of_place = |code| {
            let Some(all_year) = model.find(code, metadata.is_fips) else { return Vec::new() };
            let months: Vec<f64> = match &metadata.months[..] {
                // Without a season, only a warming that is the same all year can be placed.
                [] if all_year.iter().all(|month| *month == all_year[0]) => vec![all_year[0]],
                months => months.iter().map(|&month| all_year[usize::from(month) - 1]).collect(),
            };
            if months.iter().all(|degrees| degrees.is_finite()) { months } else { Vec::new() }
        };
        let by_month: Vec<Vec<f64>> = metadata.places.codes().iter().map(of_place).collect();
        let of_season = |(unit, degrees): (u32, &Vec<f64>)| match metadata.seasons.of(unit) {
            // A month that is only partly in the season, or not at all, counts for its days there.
            Some(season) if season.whole_months().is_none() || metadata.seasons.common().is_none() => {
                let days = season.days_by_month();
                let weighted =
                    metadata.months.iter().zip(degrees).map(|(&month, degrees)| days[usize::from(month) - 1] * degrees);
                weighted.sum::<f64>() / season.length() as f64
            }
            _ => mean(degrees),
        };
        Self { means: (0..).zip(&by_month).map(of_season).collect(), by_month }
    }

    fn of(&self, row: &Row) -> &[f64] {
        &self.by_month[row.unit as usize]
    }
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The change in a row's days in each bin, when each month of its season is warmer by its own `degrees`.
/// A season that is not kept by month is warmer by their mean.
fn changed_days(row: &Row, degrees: &[f64], days: &mut [f64]) {
    let mut change = Totals::ZERO;
    let mut add = |actual: &Totals, degrees: f64| {
        let warmed = actual.warmed_times(degrees);
        for (index, change) in change.times.iter_mut().enumerate() {
            *change += warmed[index] - actual.times[index];
        }
    };
    let months = &row.weather.monthly_degrees;
    if months.is_empty() || degrees.iter().all(|month| *month == degrees[0]) {
        add(&row.weather.totals, mean(degrees));
    } else {
        for (month, &degrees) in months.iter().zip(degrees) {
            add(&Totals::from_degrees(month.map(f64::from), 0.0), degrees);
        }
    }
    days.copy_from_slice(&change.bins());
}

/// One model's results, and the places that it gives no warming.
struct Outcome {
    /// `None` if it warms none of the production.
    results: Option<ModelResults>,
    lacking: BTreeSet<u32>,
}

fn under_model(model: &Model, rows: &[Row], metadata: &PanelMetadata, fits: &[Fit], level: f64) -> Outcome {
    let warming = PlaceWarming::new(model, metadata);
    let (warmed, unwarmed): (Vec<Row>, Vec<Row>) = rows.iter().partition(|row| !warming.of(row).is_empty());
    let by_area = has_areas(rows);
    let production: f64 = warmed.iter().map(|row| row.production(by_area)).sum();
    if production <= 0.0 {
        return Outcome { results: None, lacking: BTreeSet::new() };
    }
    let bins = TemperatureGrid::BINS;
    let weather = OtherWeather { width: bins, describe: &|row, days| changed_days(row, warming.of(row), days) };
    let cases: Vec<_> = fits.iter().map(|fit| Case::of_curve(fit, &Array2::eye(bins))).collect();
    let effects = other_weather::effects(&warmed, &weather, &cases);
    let results = ModelResults {
        name: model.name.clone(),
        degrees: warmed.iter().map(|row| row.production(by_area) * warming.means[row.unit as usize]).sum::<f64>()
            / production,
        percents: effects.iter().map(|effect| effect.percent(level)).collect(),
        extrapolated: effects.iter().any(Effect::is_extrapolated),
    };
    Outcome { results: Some(results), lacking: unwarmed.iter().map(|row| row.unit).collect() }
}

fn warms_no_place(config: &Scenario, metadata: &PanelMetadata) -> Error {
    let unit = &metadata.places.nouns.unit;
    let problem = match (metadata.months.first(), metadata.months.last()) {
        (Some(&first), Some(&last)) => format!(
            "gives no {unit} of the sample a warming in every month from {} to {}; check its codes and months",
            month_name(first),
            month_name(last)
        ),
        _ => format!(
            "gives no {unit} of the sample one warming for all months, as a ready panel needs; check its codes, or \
             give one season"
        ),
    };
    Error::in_file(&config.file, problem)
}

/// The `rows` are in order of place.
pub fn estimate(
    config: &Scenario,
    models: &[Model],
    rows: &[Row],
    metadata: &PanelMetadata,
    fits: &[Fit],
    level: f64,
) -> Result<ScenarioResults> {
    let mut scenario = ScenarioResults { name: config.name.clone(), models: Vec::new(), warnings: Vec::new() };
    let mut lacking = BTreeSet::new();
    let mut empty_models = Vec::new();
    let outcomes = parallel::map(models, |model| under_model(model, rows, metadata, fits, level));
    for (model, outcome) in models.iter().zip(outcomes) {
        lacking.extend(outcome.lacking);
        match outcome.results {
            Some(results) => scenario.models.push(results),
            None => empty_models.push(excerpt(&model.name)),
        }
    }
    if scenario.models.is_empty() {
        return Err(warms_no_place(config, metadata));
    }
    let name = excerpt(&config.name);
    if !lacking.is_empty() {
        scenario.warnings.push(format!(
            "In the scenario {name}, places that a model gives no warming are left out of its total ({}): {}.",
            lacking.len(),
            shortlist(lacking.iter().map(|&unit| metadata.places.code(unit)))
        ));
    }
    if !empty_models.is_empty() {
        scenario.warnings.push(format!(
            "In the scenario {name}, these models give no place a warming, and are left out: {}.",
            shortlist(empty_models.iter())
        ));
    }
    Ok(scenario)
}
