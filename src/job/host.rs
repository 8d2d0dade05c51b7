//! `run` and `panel` for a program that hosts them, with frames in and frames out. It is public only so that the Python
//! binding can call it.

#![allow(missing_docs, reason = "it is no part of the public API")]

use std::path::PathBuf;

use cropcurve_base::Result;
use cropcurve_formats::table::InputFrames;
use cropcurve_formats::unpack::blame_damage;
use polars_core::frame::DataFrame;

use super::study::Job;
use crate::config::Document;
use crate::panel::cache;
use crate::results::panel::{self, Format};

pub enum Config {
    File(PathBuf),
    /// The keys and values of a TOML file, as JSON.
    Json(String),
}

pub struct Request {
    pub config: Config,
    /// The frames that the config names.
    pub frames: InputFrames,
    pub data: PathBuf,
    pub out: Option<PathBuf>,
}

/// What a study has found.
pub struct Findings {
    pub tables: Vec<(String, DataFrame)>,
    pub summary: String,
    pub html: String,
}

/// Names the file that holds this code, so that the cache can tell one build of it from another.
pub fn set_library(file: PathBuf) {
    cache::LIBRARY.get_or_init(|| file);
}

impl Request {
    fn prepare(&self) -> Result<Job<'_>> {
        let document = match &self.config {
            Config::File(path) => Document::open(path)?,
            Config::Json(json) => Document::of_program(json, self.frames.clone())?,
        };
        Job::prepare(&document, &self.data, self.out.as_deref()).map_err(blame_damage)
    }

    pub fn run(&self) -> Result<Findings> {
        let job = self.prepare()?;
        let report = job.estimate()?;
        let tables = report.results().frames()?;
        let delivered = job.deliver(report)?;
        Ok(Findings { tables, summary: delivered.summary, html: delivered.html })
    }

    /// Each crop's panel.
    pub fn panel(&self) -> Result<Vec<(String, DataFrame)>> {
        let job = self.prepare()?;
        job.deliver_panels(Format::Csv)?;
        panel::frames(&job.config, &job.prepared.panels)
    }
}
