//! The report of a crop study.

mod context;
mod crop;
mod curve;
mod curve_marks;
mod maps;
mod sections;

use cropcurve_base::Result;
use cropcurve_formats::fingerprint::Fingerprint;
use cropcurve_page::page::Page;
use cropcurve_sources::places::shapes::Shapes;

use super::Report;
use super::manifest::Manifest;
use super::provenance::provenance;
use crate::config::StudyConfig;
use crate::results::Results;
use context::Context;
use sections::{
    adaptation, climate, components, curves, forecast, headline, joint, long_differences, no_effect, periods, places,
    sample, scenarios, timing, validation, variants, warming,
};

/// Where each crop's weather comes from.
fn sources(context: &Context) -> Vec<String> {
    let config = context.config;
    let weather = config.weather.as_ref().map(|source| source.describe(&context.nouns.unit));
    let ready = config.crops.iter().filter(|crop| crop.season().is_none());
    weather.into_iter().chain(ready.map(|crop| format!("{}: from a ready panel.", crop.name))).collect()
}

/// The maps need the places' `shapes`, and the last section names the `inputs`.
pub fn report(
    config: &StudyConfig,
    results: Results,
    shapes: Option<&Shapes>,
    inputs: &[Fingerprint],
) -> Result<Report> {
    let context = Context::new(config, &results)?;
    let manifest = Manifest::new("run", config, inputs, results.synthetic)?;
    let sections = [
        Some(curves::section(&context)),
        Some(warming::section(&context)),
        shapes.map(|shapes| places::section(&context, shapes)),
        scenarios::section(&context),
        Some(validation::section(&context)),
        joint::section(&context),
        forecast::section(&context, shapes),
        climate::section(&context),
        periods::section(&context),
        adaptation::section(&context),
        long_differences::section(&context),
        variants::section(&context),
        timing::section(&context),
        Some(no_effect::section(&context)),
        Some(components::section(&context)),
        Some(sample::section(&context, &results.rows()?)),
        Some(provenance(&manifest, sources(&context))),
    ];
    let page = Page {
        title: config.title.clone(),
        synthetic: results.synthetic,
        cards: context.crops.iter().map(|crop| headline::card(&context, crop)).collect(),
        caveat: headline::caveat(&context),
        warnings: results.warnings.clone(),
        sections: sections.into_iter().flatten().collect(),
    };
    Ok(Report { page, manifest, results })
}
