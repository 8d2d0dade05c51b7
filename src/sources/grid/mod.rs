//! Gridded weather: from files in any order, through each cell's days, to each place's months.

mod bil;
mod catalogue;
pub mod cf;
mod cropland;
mod days;
pub mod months;
pub mod netcdf;
pub mod plane;
mod rain;
mod series;
pub mod source;
pub mod variables;
pub mod weights;

use std::path::{Path, PathBuf};

use ordered_float::OrderedFloat;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
pub use catalogue::Catalogue;

/// How precipitation is given in steps shorter than a day.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum Rain {
    /// What fell in each step, as in ERA5
    PerStep,
    /// All that has fallen since midnight UTC, as in ERA5-Land
    SinceMidnight,
}

/// What the user has said about the grids.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize)]
pub struct GridSettings {
    pub cropland: Option<PathBuf>,
    /// In hours east of Greenwich.
    pub utc_offset: OrderedFloat<f64>,
    pub variables: VariableNames,
    pub rain: Option<Rain>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize)]
pub struct VariableNames {
    pub tmin: Option<String>,
    pub tmax: Option<String>,
    pub prec: Option<String>,
}

/// The hours by which a time zone can differ from UTC.
pub const UTC_OFFSETS: std::ops::RangeInclusive<f64> = -12.0..=14.0;

/// The files that `pattern` names under the folder `data`, in order. It may have `*`, `?` and `**`, or name a folder.
pub fn matching(data: &Path, pattern: &Path) -> Result<Vec<PathBuf>> {
    let whole = data.join(pattern);
    if whole.is_file() {
        return Ok(vec![whole]);
    }
    let found = if whole.is_dir() {
        let endings = [".nc", ".nc4", ".bil", ".zip", ".csv", ".csv.gz", ".parquet"];
        super::unpack::files_under(&whole, |name| endings.iter().any(|ending| name.ends_with(ending)))?
    } else {
        let text = Path::new(&glob::Pattern::escape(&data.to_string_lossy())).join(pattern);
        let options = glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
        let paths = glob::glob_with(&text.to_string_lossy(), options)
            .map_err(|error| Error::in_file(&whole, format!("is no pattern of files ({}); correct it", error.msg)))?;
        paths.filter_map(|path| path.ok()).filter(|path| path.is_file()).collect()
    };
    if found.is_empty() {
        return Err(Error::in_file(
            &whole,
            "not found: no file matches it; fetch or put the files there, or correct the path",
        ));
    }
    Ok(found)
}

/// The same for several patterns, with each file once.
pub fn all_matching(data: &Path, patterns: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut files = patterns.iter().map(|pattern| matching(data, pattern)).collect::<Result<Vec<_>>>()?.concat();
    files.sort();
    files.dedup();
    Ok(files)
}
