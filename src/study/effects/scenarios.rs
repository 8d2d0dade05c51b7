//! What each place's own warming does to total production, under each climate model. Only temperature moves.

use std::collections::BTreeSet;

use cropcurve_base::message::{excerpt, shortlist};
use cropcurve_base::{Error, Result, parallel};
use cropcurve_exposure::TemperatureGrid;
use cropcurve_exposure::season::month_name;
use cropcurve_exposure::weather::warming::changed_days;
use cropcurve_sources::scenario::{Model, Scenario};
use ndarray::Array2;

use super::other_weather::{self, Case, Effect, OtherWeather};
use crate::panel::{PanelMetadata, Row, has_areas, rows_by_place};
use crate::study::fit::fitted::Fit;
use crate::study::fit::spread::Estimate;

/// So many models share one pass over the rows. More would save little time, and take more memory.
const MODELS_TOGETHER: usize = 20;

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

    /// Whether the two give a warming to the same places.
    fn has_places_of(&self, other: &Self) -> bool {
        self.by_month.iter().map(Vec::is_empty).eq(other.by_month.iter().map(Vec::is_empty))
    }

    fn of(&self, row: &Row) -> &[f64] {
        &self.by_month[row.unit as usize]
    }
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// Each model's results on `rows`, to all of which the models give a warming. `by_area` is that of the whole sample.
fn under_models(
    models: &[(&Model, PlaceWarming)],
    rows: &[Row],
    by_area: bool,
    fits: &[Fit],
    level: f64,
) -> Vec<ModelResults> {
    let width = TemperatureGrid::BINS;
    let describers: Vec<_> = models
        .iter()
        .map(|(_, warming)| {
            |row: &Row, days: &mut [f64]| {
                changed_days(row.weather, warming.of(row), days.try_into().expect("a row has a number for each bin"))
            }
        })
        .collect();
    let weathers: Vec<_> = describers.iter().map(|describe| OtherWeather { width, describe }).collect();
    let cases: Vec<_> = fits.iter().map(|fit| Case::of_curve(fit, &Array2::eye(width))).collect();
    let effects = other_weather::effects_of_each(rows, &weathers.iter().collect::<Vec<_>>(), &cases);

    let production_of = |place: &[Row]| place.iter().map(|row| row.production(by_area)).sum::<f64>();
    let places: Vec<_> = rows_by_place(rows).map(|place| (place[0].unit as usize, production_of(place))).collect();
    let total = production_of(rows);
    let results = |((model, warming), effects): (&(&Model, PlaceWarming), Vec<Effect>)| ModelResults {
        name: model.name.clone(),
        degrees: places.iter().map(|&(unit, production)| production * warming.means[unit]).sum::<f64>() / total,
        percents: effects.iter().map(|effect| effect.percent(level)).collect(),
        extrapolated: effects.iter().any(Effect::is_extrapolated),
    };
    models.iter().zip(effects).map(results).collect()
}

fn warms_no_place(config: &Scenario, metadata: &PanelMetadata) -> Error {
    let unit = &metadata.places.nouns.unit;
    let problem = match (metadata.months.first(), metadata.months.last()) {
        (Some(&first), Some(&last)) => format!(
            "does not give any {unit} of the sample a warming in every month from {} to {}; check its codes and months",
            month_name(first),
            month_name(last)
        ),
        _ => format!(
            "does not give any {unit} of the sample one warming for all months, which a ready panel needs; check its \
             codes, or give one season"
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
    let by_area = has_areas(rows);
    for batch in models.chunks(MODELS_TOGETHER) {
        let warmings = parallel::map(batch, |model| (model, PlaceWarming::new(model, metadata)));
        for alike in warmings.chunk_by(|(_, a), (_, b)| a.has_places_of(b)) {
            let (_, warming) = &alike[0];
            let (warmed, unwarmed): (Vec<Row>, Vec<Row>) = rows.iter().partition(|row| !warming.of(row).is_empty());
            if warmed.iter().any(|row| row.production(by_area) > 0.0) {
                scenario.models.extend(under_models(alike, &warmed, by_area, fits, level));
                lacking.extend(unwarmed.iter().map(|row| row.unit));
            } else {
                empty_models.extend(alike.iter().map(|(model, _)| excerpt(&model.name)));
            }
        }
    }
    if scenario.models.is_empty() {
        return Err(warms_no_place(config, metadata));
    }
    let name = excerpt(&config.name);
    if !lacking.is_empty() {
        scenario.warnings.push(format!(
            "In the scenario {name}, a model has no warming for some places, which are left out of its total ({}): {}.",
            lacking.len(),
            shortlist(lacking.iter().map(|&unit| metadata.places.code(unit)))
        ));
    }
    if !empty_models.is_empty() {
        scenario.warnings.push(format!(
            "In the scenario {name}, these models have no warming for any place, and are left out: {}.",
            shortlist(empty_models.iter())
        ));
    }
    Ok(scenario)
}
