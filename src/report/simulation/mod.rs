//! The report of the Monte Carlo, one file per section.

mod claims;
mod confidence_set;
mod errors;
mod null;
mod power;
mod shared;
mod stopping;

use cropcurve_base::Result;
use cropcurve_fpls::simulation::LEVEL;
use cropcurve_page::page::Page;
use cropcurve_page::words::{counted, fixed};

use super::Report;
use super::manifest::Manifest;
use super::provenance::provenance;
use crate::config::experiment::ExperimentConfig;
use crate::results::Results;

pub fn report(config: &ExperimentConfig, results: Results) -> Result<Report> {
    let manifest = Manifest::new("simulate", config, &[], true)?;
    let sections = vec![
        errors::section(config, &results.rows()?),
        null::section(config, &results.rows()?, &results.rows()?, &results.rows()?),
        power::section(&results.rows()?),
        stopping::section(&results.rows()?, &results.rows()?),
        confidence_set::section(&results.rows()?, &results.rows()?),
        provenance(&manifest, [format!("Every sample is synthetic, from seed {}.", config.seed)]),
    ];
    let caveat = format!(
        "Each figure uses {}, so a rejection rate of 5% has a standard error of {}. The models and rules follow the \
         paper's text, and nothing is tuned to match its results.",
        counted(config.draws, "draw"),
        fixed(claims::rate_error(1.0 - LEVEL, config.draws), 3)
    );
    let cards = claims::cards(config, &results)?;
    let page = Page { title: config.title.clone(), synthetic: true, cards, caveat, warnings: Vec::new(), sections };
    Ok(Report { page, manifest, results })
}
