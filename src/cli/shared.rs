//! The arguments and closing steps that several commands have.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use clap::Args;
use cropcurve_base::Result;
use cropcurve_base::progress::{say, stage};
use cropcurve_formats::write::folder::{self, Artifact, Kind};
use cropcurve_sources::weather::weights_cache::{self, WeightsCache};

use crate::config::{Document, StudyConfig};
use crate::panel::cache;
use crate::report::Report;
use crate::study::prepare::{Prepared, prepare};

#[derive(Debug, Args)]
pub struct StudyArgs {
    /// The study's config
    #[arg(value_name = "STUDY.toml")]
    pub study: PathBuf,
    /// The folder that the config's input paths are relative to
    #[arg(long, value_name = "DIR", default_value = "data")]
    pub data: PathBuf,
}

impl StudyArgs {
    pub fn config(&self) -> Result<StudyConfig> {
        StudyConfig::parse(&Document::open(&self.study)?)
    }

    /// The config and its panels, from the cache under `out` where that is up to date.
    pub fn prepare(&self, out: &Path) -> Result<(StudyConfig, Prepared)> {
        let config = self.config()?;
        let prepared = prepare(&config, &self.data, Some(out))?;
        Ok((config, prepared))
    }
}

#[derive(Debug, Args)]
pub struct OutArgs {
    /// The folder to write to; by default `output/NAME`, after the file given
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

impl OutArgs {
    pub fn folder(&self, file: &Path) -> PathBuf {
        let unpacked = if file.extension().is_some_and(|extension| extension == "gz") {
            file.with_extension("")
        } else {
            file.to_owned()
        };
        let name = unpacked.file_stem().filter(|stem| stem.as_encoded_bytes().iter().any(|&byte| byte != b'.'));
        self.out.clone().unwrap_or_else(|| Path::new("output").join(name.unwrap_or("unnamed".as_ref())))
    }
}

/// A parser of flags whose values lie in `range`.
pub fn within<T>(range: RangeInclusive<T>) -> impl Fn(&str) -> std::result::Result<T, String> + Clone
where
    T: FromStr + PartialOrd + Display + Clone,
{
    move |text| {
        text.parse()
            .ok()
            .filter(|value| range.contains(value))
            .ok_or_else(|| format!("must be from {} to the limit of {}", range.start(), range.end()))
    }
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

pub fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| say(format_args!("warning: {warning}")));
}

/// Draws and writes `report`, after any `caches`, and returns its summary.
pub fn deliver(report: Report, out: &Path, caches: Vec<Artifact>, inputs: &[PathBuf]) -> Result<String> {
    let summary = report.summary();
    let rendered = stage("report", "drawing the figures", || report.render())?;
    warn(&rendered.warnings);
    let files = caches.into_iter().chain(rendered.files).collect();
    warn(&stage("write", "putting the files in place", || folder::publish(out, Kind::Report, files, inputs))?);
    Ok(format!("{summary}Report: {}\n", out.join("report.html").display()))
}
