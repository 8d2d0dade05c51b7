//! The steps of `run` and of `panel`.

use std::path::Path;

use cropcurve_base::Result;
use cropcurve_base::progress::warn;
use cropcurve_formats::write::folder::Kind;

use super::deliver::{self, Delivered, cache_files};
use crate::config::{Document, StudyConfig};
use crate::report::{self, Report};
use crate::results::{self, panel::Format};
use crate::study::prepare::{Prepared, prepare};
use crate::study::stages;

/// A study whose panels are ready.
pub struct Job<'a> {
    pub config: StudyConfig,
    pub prepared: Prepared,
    /// With no folder, nothing is written.
    out: Option<&'a Path>,
}

impl<'a> Job<'a> {
    /// Builds the panels from the inputs under `data`, or takes them from the cache under `out`.
    pub fn prepare(document: &Document, data: &Path, out: Option<&'a Path>) -> Result<Self> {
        let config = StudyConfig::parse(document)?;
        let prepared = prepare(&config, data, out)?;
        Ok(Self { config, prepared, out })
    }

    pub fn estimate(&self) -> Result<Report> {
        let Self { config, prepared, .. } = self;
        let crops = stages::estimate(config, prepared)?;
        let results = results::study::tabulate(config, prepared, &crops)?;
        report::study::report(config, results, prepared.geography.shapes.as_ref(), &prepared.inputs)
    }

    pub fn deliver(&self, report: Report) -> Result<Delivered> {
        deliver::deliver(report, self.out, cache_files(&self.prepared), &self.prepared.files)
    }

    /// Gives the warnings about the inputs, and writes the panels.
    pub fn deliver_panels(&self, format: Format) -> Result<()> {
        warn(&self.prepared.warnings);
        let Some(out) = self.out else { return Ok(()) };
        let is_beside_report = out.join("report.html").exists();
        let panels = results::panel::files(&self.config, &self.prepared.panels, format, is_beside_report)?;
        let files = cache_files(&self.prepared).into_iter().chain(panels).collect();
        deliver::write(out, Kind::Panel, files, &self.prepared.files)
    }
}
