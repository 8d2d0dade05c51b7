//! The files that a study reads.

use std::path::{Path, PathBuf};

use cropcurve_exposure::season::Month;

use super::{archive, bundle, ghcn, grid};
use crate::error::{Error, Result};

/// The name of the one file of shapes that `fetch` knows.
pub const COUNTY_SHAPES: &str = "cb_2018_us_county_20m.zip";
/// More absent nClimGrid files than this are reported together.
const LISTED_SINGLY: usize = 3;

/// What a file is to a study. That, and never its name, decides whether `fetch` may download it.
#[derive(Clone, Debug, PartialEq)]
pub enum Role {
    Gazetteer,
    Stations,
    StationWeather,
    Archive {
        members: Vec<String>,
    },
    Nclimgrid {
        variable: &'static str,
        month: Month,
    },
    NclimgridGrid {
        month: Month,
    },
    /// The Census Bureau's outlines of the counties.
    CountyShapes,
    /// The files that match a pattern under a folder.
    Pattern {
        data: PathBuf,
        pattern: PathBuf,
    },
    Yields {
        crop: String,
        item: Option<String>,
        /// Whether it is the crop's only file.
        alone: bool,
    },
    /// A file that only the user can supply.
    Own,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Input {
    pub path: PathBuf,
    pub role: Role,
}

impl Input {
    /// The file `path` under the folder `data`. An empty path, which a config with problems has, stays empty.
    pub fn new(data: &Path, path: &Path, role: Role) -> Self {
        Self { path: if path.as_os_str().is_empty() { PathBuf::new() } else { data.join(path) }, role }
    }

    /// Shapes come in many formats and for any places, so only the Census Bureau's own file name asks for its file.
    pub fn shapes(data: &Path, path: &Path) -> Self {
        let is_census = path.file_name().is_some_and(|name| name.eq_ignore_ascii_case(COUNTY_SHAPES));
        Self::new(data, path, if is_census { Role::CountyShapes } else { Role::Own })
    }

    pub fn pattern(data: &Path, pattern: &Path) -> Self {
        Self::new(data, pattern, Role::Pattern { data: data.to_owned(), pattern: pattern.to_owned() })
    }

    /// The files on disk behind this input, which may be a folder.
    pub fn files(&self) -> Result<Vec<PathBuf>> {
        if let Role::Pattern { data, pattern } = &self.role {
            return Ok(grid::matching(data, pattern)?.iter().flat_map(|path| bundle::with_companions(path)).collect());
        }
        if !self.path.exists() {
            let cure = if self.role == Role::Own {
                "put it there"
            } else {
                "put it there, run `cropcurve fetch` on this config"
            };
            return Err(Error::in_file(&self.path, format!("not found; {cure}, or name its folder with --data")));
        }
        match &self.role {
            Role::StationWeather => ghcn::files(&self.path),
            Role::Archive { members } => members.iter().map(|member| archive::file_of(&self.path, member)).collect(),
            _ if self.path.is_dir() => Err(Error::in_file(&self.path, "is a folder; name a file")),
            _ => Ok(bundle::with_companions(&self.path)),
        }
    }
}

/// The `inputs` that name a file, each once.
pub fn distinct(inputs: Vec<Input>) -> Vec<Input> {
    let mut distinct = Vec::new();
    for input in inputs {
        if !input.path.as_os_str().is_empty() && !distinct.contains(&input) {
            distinct.push(input);
        }
    }
    distinct
}

/// Every file behind the `inputs`, sorted, and a problem for each input that cannot be found.
pub fn find(inputs: Vec<Input>) -> (Vec<PathBuf>, Vec<String>) {
    let (mut files, mut problems, mut absent_months) = (Vec::new(), Vec::new(), Vec::new());
    for input in distinct(inputs) {
        match input.files() {
            Ok(found) => files.extend(found),
            Err(error) if matches!(input.role, Role::Nclimgrid { .. }) => absent_months.push(error.to_string()),
            Err(error) if problems.contains(&error.to_string()) => {}
            Err(error) => problems.push(error.to_string()),
        }
    }
    if absent_months.len() > LISTED_SINGLY {
        absent_months =
            vec![format!("{} ({} more nClimGrid files are absent too)", absent_months[0], absent_months.len() - 1)];
    }
    problems.extend(absent_months);
    files.sort();
    files.dedup();
    (files, problems)
}
