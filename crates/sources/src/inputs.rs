//! The files that a study reads.

use std::path::{Path, PathBuf};

use cropcurve_exposure::season::Month;

/// The name of the one file of shapes that `fetch` knows.
pub const COUNTY_SHAPES: &str = "cb_2018_us_county_20m.zip";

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
