//! The closing steps of a command: drawing its report, and putting its files in place.

use std::path::{Path, PathBuf};

use cropcurve_base::Result;
use cropcurve_base::progress::{stage, warn};
use cropcurve_formats::write::folder::{self, Artifact, Kind};
use cropcurve_sources::weather::weights_cache::{self, WeightsCache};

use crate::panel::cache;
use crate::report::Report;
use crate::study::prepare::Prepared;

/// A report that has been drawn.
pub struct Delivered {
    /// The findings in a few lines, and where the page is if it was written.
    pub summary: String,
    pub html: String,
}

/// The caches of what was built in this run.
pub fn cache_files(prepared: &Prepared) -> Vec<Artifact<'_>> {
    let panels = prepared
        .cache_key
        .as_ref()
        .map(|key| Artifact::new(cache::FILE, |file| cache::write(&prepared.panels.loaded, key, file)));
    panels.into_iter().chain(weights_file(&prepared.weights_cache)).collect()
}

pub fn weights_file(cache: &WeightsCache) -> Option<Artifact<'static>> {
    cache.take_fresh().map(|bytes| Artifact::bytes(weights_cache::FILE, bytes))
}

/// Writes the `files` under `out`, and never over one of the `inputs`.
pub fn write(out: &Path, kind: Kind, files: Vec<Artifact>, inputs: &[PathBuf]) -> Result<()> {
    warn(&stage("write", "putting the files in place", || folder::publish(out, kind, files, inputs))?);
    Ok(())
}

/// Draws `report`. If there is a folder `out`, it is written there, with any `caches`.
pub fn deliver(report: Report, out: Option<&Path>, caches: Vec<Artifact>, inputs: &[PathBuf]) -> Result<Delivered> {
    let mut summary = report.summary();
    let rendered = stage("report", "drawing the figures", || report.render())?;
    warn(&rendered.warnings);
    if let Some(out) = out {
        write(out, Kind::Report, caches.into_iter().chain(rendered.files).collect(), inputs)?;
        summary += &format!("Report: {}\n", out.join("report.html").display());
    }
    Ok(Delivered { summary, html: rendered.html })
}
