//! The arguments that several commands have.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use clap::Args;
use cropcurve_base::Result;

use crate::config::{Document, StudyConfig};
use crate::job::Job;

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

    pub fn prepare<'a>(&self, out: &'a Path) -> Result<Job<'a>> {
        Job::prepare(&Document::open(&self.study)?, &self.data, Some(out))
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
