//! The tables of what other weather would do to production.

use cropcurve_base::Result;
use cropcurve_exposure::season::Years;

use super::joint::{self, Model};
use crate::config::StudyConfig;
use crate::results::Results;
use crate::results::columns::columns;
use crate::study::effects::warming::{DEGREES, HEADLINE_DEGREES};
use crate::study::findings::CropResults;
use crate::study::fit::estimator::Estimator;
use crate::study::fit::spread::Estimate;
use crate::study::joint::Through;

columns! {
    pub struct WarmingRow in "warming" {
        crop: String,
        estimator: Model,
        degrees: usize,
        percent: Estimate = "percent lower upper",
    }
    for_report {
        is_extrapolated: bool,
    }
}

columns! {
    /// An estimator has a row for each period, and then one for the last period less the first.
    pub struct AdaptationRow in "adaptation" {
        crop: String,
        estimator: Estimator,
        period: String,
        degrees: usize,
        percent: Estimate = "percent lower upper",
        p_value: Option<f64>,
    }
}

columns! {
    pub struct PlaceRow in "places" {
        crop: String,
        unit: String,
        estimator: Estimator,
        degrees: usize,
        percent: f64,
    }
}

columns! {
    /// What the maps show of a place.
    pub struct MapRow in "maps" {}
    for_report {
        crop: String,
        unit: String,
        hot_days: f64,
        /// The change in its production at the headline's warming, by the flexible curve.
        percent: f64,
    }
}

columns! {
    pub struct ScenarioRow in "scenarios" {
        crop: String,
        scenario: String,
        model: String,
        estimator: Model,
        percent: Estimate = "percent lower upper",
        mean_degrees: f64,
    }
    for_report {
        is_extrapolated: bool,
    }
}

columns! {
    /// What the report says of a change of climate.
    pub struct ClimateRow in "climates" {}
    for_report {
        crop: String,
        scenario: String,
        from: Years,
        to: Years,
        degrees: f64,
        rain_percent: Option<f64>,
        percent: Estimate = "percent lower upper",
        is_extrapolated: bool,
    }
}

pub(super) fn warming_rows(crop: &CropResults) -> impl Iterator<Item = WarmingRow> {
    let of_curves = crop
        .answers
        .iter()
        .flat_map(|answers| answers.warming.iter().map(|warming| (Model::Curve(answers.estimator), warming)));
    let of_joint = joint::of(crop)
        .into_iter()
        .flat_map(|joint| &joint.warming)
        .map(|(through, warming)| (Model::Joint(*through), warming));
    of_curves.chain(of_joint).map(move |(estimator, warming)| WarmingRow {
        crop: crop.name.clone(),
        estimator,
        degrees: warming.degrees,
        percent: warming.percent,
        is_extrapolated: warming.extrapolated,
    })
}

fn adaptation_rows(crop: &CropResults) -> Vec<AdaptationRow> {
    let mut rows = Vec::new();
    for answers in &crop.answers {
        let Some(adaptation) = &answers.adaptation else { continue };
        let row = |period: String, percent: Estimate, p_value: Option<f64>| AdaptationRow {
            crop: crop.name.clone(),
            estimator: answers.estimator,
            period,
            degrees: HEADLINE_DEGREES,
            percent,
            p_value,
        };
        for &([first, last], change) in &adaptation.by_period {
            rows.push(row(Years::new(first, last).to_string(), change, None));
        }
        rows.push(row("difference".to_owned(), adaptation.difference, adaptation.difference.p_value));
    }
    rows
}

/// The estimator and the warming that each of a place's percents is of.
fn cases() -> impl Iterator<Item = (Estimator, usize)> {
    Estimator::ALL.into_iter().flat_map(|estimator| DEGREES.map(move |degrees| (estimator, degrees)))
}

fn place_rows(crop: &CropResults) -> impl Iterator<Item = PlaceRow> {
    crop.places.iter().flat_map(move |place| {
        let unit = crop.metadata.places.code(place.unit).to_string();
        cases().zip(&place.percents).map(move |((estimator, degrees), &percent)| PlaceRow {
            crop: crop.name.clone(),
            unit: unit.clone(),
            estimator,
            degrees,
            percent,
        })
    })
}

fn map_rows(crop: &CropResults) -> impl Iterator<Item = MapRow> {
    let headline = cases().take_while(|&case| case != (Estimator::Flexible, HEADLINE_DEGREES)).count();
    crop.places.iter().map(move |place| MapRow {
        crop: crop.name.clone(),
        unit: crop.metadata.places.code(place.unit).to_string(),
        hot_days: place.hot_days,
        percent: place.percents[headline],
    })
}

fn scenario_rows(crop: &CropResults) -> Vec<ScenarioRow> {
    let mut rows = Vec::new();
    for scenario in &crop.scenarios {
        for model in &scenario.models {
            rows.extend(Estimator::ALL.into_iter().zip(&model.percents).map(|(estimator, &percent)| ScenarioRow {
                crop: crop.name.clone(),
                scenario: scenario.name.clone(),
                model: model.name.clone(),
                estimator: Model::Curve(estimator),
                percent,
                mean_degrees: model.degrees,
                is_extrapolated: model.extrapolated,
            }));
        }
    }
    rows.extend(crop.climates.iter().map(|climate| ScenarioRow {
        crop: crop.name.clone(),
        scenario: climate.change.name.clone(),
        // A climate model's files are named by nothing but their scenario.
        model: if climate.change.weather.is_some() { climate.change.name.clone() } else { "observed".to_owned() },
        estimator: Model::Joint(Through::All),
        percent: climate.percent,
        mean_degrees: climate.degrees,
        is_extrapolated: climate.extrapolated,
    }));
    rows
}

fn climate_rows(crop: &CropResults) -> impl Iterator<Item = ClimateRow> {
    crop.climates.iter().map(|climate| ClimateRow {
        crop: crop.name.clone(),
        scenario: climate.change.name.clone(),
        from: climate.change.from,
        to: climate.change.to,
        degrees: climate.degrees,
        rain_percent: climate.rain_percent,
        percent: climate.percent,
        is_extrapolated: climate.extrapolated,
    })
}

pub(super) fn add(results: &mut Results, config: &StudyConfig, crops: &[CropResults]) -> Result<()> {
    results.add(crops.iter().flat_map(warming_rows))?;
    results.add(crops.iter().flat_map(adaptation_rows))?;
    results.add(crops.iter().flat_map(place_rows))?;
    if config.places.shapes.is_some() {
        results.add(crops.iter().flat_map(map_rows))?;
    }
    if !config.scenarios.is_empty() || !config.climate_changes.is_empty() {
        results.add(crops.iter().flat_map(climate_rows))?;
        results.add(crops.iter().flat_map(scenario_rows))?;
    }
    Ok(())
}
