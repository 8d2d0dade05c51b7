//! The report of a crop study.

mod curve_figures;
mod data_tables;
mod exhibits;
mod findings;
mod panel_files;
mod sections;
mod summary_figures;

use super::Report;
use super::manifest::Manifest;
use super::page::Page;
use super::words::{self, count};
use crate::config::{Cluster, StudyConfig};
use crate::error::Result;
use crate::study::Prepared;
use crate::study::results::{CropResults, Estimator};
pub use panel_files::{panel_files, panel_summary};

/// What every part of the report is made from.
#[derive(Clone, Copy)]
struct Source<'a> {
    config: &'a StudyConfig,
    crops: &'a [CropResults],
}

impl Source<'_> {
    /// Such as "95%".
    fn level(&self) -> String {
        words::level(self.config.inference.level)
    }
}

/// An estimator's name for a reader.
fn title(estimator: Estimator) -> &'static str {
    ["FPLS", "Steps", "Piecewise", "Chebyshev"][estimator as usize]
}

pub fn report(config: &StudyConfig, prepared: &Prepared, crops: &[CropResults]) -> Result<Report> {
    let (source, panels) = (Source { config, crops }, &prepared.panels);
    let manifest = Manifest::new("run", config, &prepared.inputs, panels.synthetic())?;
    let unallowed = match config.inference.cluster {
        Cluster::State => " Nor do they allow for shocks that states share within a year.",
        Cluster::Year => " Nor do they allow for shocks that last from one year to the next.",
        _ => "",
    };
    let caveat = format!(
        "These numbers are those of functional partial least squares (FPLS). Their {} intervals are {}, from {} \
         bootstrap draws. They cover sampling noise, but not the smoothing that FPLS does or errors in the weather \
         data.{unallowed} Warming here is the same on every day, with rainfall, crop areas and farming unchanged: it \
         is not a forecast.",
        source.level(),
        config.inference.cluster,
        count(config.inference.draws)
    );
    let page = Page {
        title: config.title.clone(),
        synthetic: panels.synthetic(),
        cards: crops.iter().map(|crop| findings::card(source, crop)).collect(),
        caveat,
        warnings: panels.warnings.iter().chain(crops.iter().flat_map(|crop| &crop.warnings)).cloned().collect(),
        sections: sections::all(source, &panels.weather, &manifest),
    };
    Ok(Report { page, tables: data_tables::all(source, &panels.weather), manifest })
}
