//! The report of the Monte Carlo, one file per section.

mod claims;
mod confidence_set;
mod errors;
mod null;
mod power;
mod shared;
mod stopping;

use cropcurve_fpls::simulation::{LEVEL, Results};

use super::Report;
use super::manifest::Manifest;
use super::page::{Page, Section};
use super::words::{counted, fixed};
use crate::config::experiment::ExperimentConfig;
use crate::error::Result;

pub fn report(config: &ExperimentConfig, results: &Results) -> Result<Report> {
    let manifest = Manifest::new("simulate", config, &[], true)?;
    let sections = vec![
        errors::section(config, results),
        null::section(config, results),
        power::section(results),
        stopping::section(results),
        confidence_set::section(results),
        Section::provenance(&manifest, [format!("Every sample is synthetic, from seed {}.", config.seed)]),
    ];
    let caveat = format!(
        "Each figure rests on {}, which gives a rejection rate of 5% a standard error of {}. The models and rules \
         follow the paper's text, and nothing is tuned to match its results.",
        counted(config.draws, "draw"),
        fixed(claims::rate_error(1.0 - LEVEL, config.draws), 3)
    );
    let cards = claims::cards(config, results);
    let page = Page { title: config.title.clone(), synthetic: true, cards, caveat, warnings: Vec::new(), sections };
    Ok(Report { page, manifest })
}
