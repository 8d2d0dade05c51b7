//! The report of a crop study. Each section has one file, with its words, figures and tables.

mod adaptation;
mod components;
mod context;
mod curve_marks;
mod curves;
mod headline;
mod long_differences;
mod no_effect;
mod periods;
mod places;
pub mod sample;
mod scenarios;
mod timing;
mod validation;
mod variants;
mod warming;

use super::Report;
use super::manifest::Manifest;
use super::page::{Page, Section};
use crate::config::StudyConfig;
use crate::error::Result;
use crate::study::findings::CropResults;
use crate::study::prepare::Prepared;
use crate::study::warnings;
use context::Context;

pub fn report(config: &StudyConfig, prepared: &Prepared, crops: &[CropResults]) -> Result<Report> {
    let (context, panels) = (Context::new(config, crops), &prepared.panels);
    let manifest = Manifest::new("run", config, &prepared.inputs, panels.synthetic())?;
    let weather = config.weather.as_ref().map(|source| source.describe(&context.nouns.unit));
    let ready = config
        .crops
        .iter()
        .filter(|crop| crop.season().is_none())
        .map(|crop| format!("{}: from a ready panel.", crop.name));
    let sections = vec![
        curves::section(&context),
        warming::section(&context),
        places::section(&context, prepared.geography.shapes.as_ref()),
        scenarios::section(&context),
        validation::section(&context),
        periods::section(&context),
        adaptation::section(&context),
        long_differences::section(&context),
        variants::section(&context),
        timing::section(&context),
        no_effect::section(&context),
        components::section(&context),
        sample::section(&context, &panels.weather_counts()),
        Section::provenance(&manifest, weather.into_iter().chain(ready)),
    ];
    let page = Page {
        title: config.title.clone(),
        synthetic: panels.synthetic(),
        cards: context.stems().map(|(crop, stem)| headline::card(&context, crop, &stem)).collect(),
        caveat: headline::caveat(&context),
        warnings: panels
            .warnings()
            .iter()
            .chain(&prepared.geography.warnings)
            .cloned()
            .chain(crops.iter().flat_map(warnings::all))
            .collect(),
        sections,
    };
    Ok(Report { page, manifest })
}
