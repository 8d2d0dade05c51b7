//! The files that a study reads.

use std::path::{Path, PathBuf};

use cropcurve_exposure::season::Month;

use super::{CropSource, StudyConfig};
use crate::error::{Error, Result};
use crate::sources::shapes::ShapesFile;
use crate::sources::table::Field;
use crate::sources::{archive, bundle, ghcn, grid};

/// The name of the one file of shapes that `fetch` knows.
pub const COUNTY_SHAPES: &str = "cb_2018_us_county_20m.zip";
/// More absent nClimGrid files than this are reported together.
const LISTED_SINGLY: usize = 3;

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

impl Role {
    /// Whether the name that a config gives the file shows that it is the public one, and not the user's own.
    fn is_meant_by(&self, path: &Path) -> bool {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase().replace('-', "_");
        match self {
            Self::Gazetteer => name.contains("gaz"),
            Self::Stations => name.contains("ghcn"),
            Self::StationWeather => name.replace("ghcn", "").contains("hcn") && name.ends_with("gz"),
            Self::CountyShapes => name == COUNTY_SHAPES,
            Self::Yields { item, .. } => item.is_some() || path.to_string_lossy().to_lowercase().contains("nass"),
            _ => true,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Input {
    pub path: PathBuf,
    pub role: Role,
}

impl Input {
    /// The file `path` under the folder `data`. An empty path, which a config with problems has, stays empty.
    pub fn new(data: &Path, path: &Path, role: Role) -> Self {
        let role = if role.is_meant_by(path) || data.join(path).exists() { role } else { Role::Own };
        Self { path: if path.as_os_str().is_empty() { PathBuf::new() } else { data.join(path) }, role }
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
            let cure = if self.role == Role::Own { "put it there" } else { "run `cropcurve fetch` on this config" };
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

fn of_specification(config: &StudyConfig, data: &Path) -> Vec<Input> {
    // The US's public files are of no use to a study with its own codes, and must not be saved under its names.
    let public = |role| if config.columns.own(Field::Unit).is_some() { Role::Own } else { role };
    let mut inputs: Vec<_> =
        config.places.file.iter().map(|file| Input::new(data, file, public(Role::Gazetteer))).collect();
    if let Some(ShapesFile { shapes, .. }) = &config.places.shapes {
        inputs.push(Input::new(data, shapes, Role::CountyShapes));
    }
    inputs.extend(config.scenarios.iter().map(|scenario| Input::new(data, &scenario.file, Role::Own)));
    for crop in &config.crops {
        match &crop.source {
            CropSource::Panel { panel } => inputs.push(Input::new(data, panel, Role::Own)),
            CropSource::Joined { yields, item, .. } => {
                let role =
                    public(Role::Yields { crop: crop.name.clone(), item: item.clone(), alone: yields.len() == 1 });
                inputs.extend(yields.iter().map(|file| Input::new(data, file, role.clone())));
            }
        }
    }
    inputs.extend(config.weather.iter().flat_map(|weather| weather.source.inputs(config, data)));
    inputs
}

/// What the study and its variants read from the folder `data`.
pub fn list(config: &StudyConfig, data: &Path) -> Vec<Input> {
    let mut inputs = Vec::new();
    for input in config.specifications().flat_map(|config| of_specification(config, data)) {
        if !input.path.as_os_str().is_empty() && !inputs.contains(&input) {
            inputs.push(input);
        }
    }
    inputs
}

/// Every file that the study reads, sorted, and a problem for each input that cannot be found.
pub fn find(config: &StudyConfig, data: &Path) -> (Vec<PathBuf>, Vec<String>) {
    let (mut files, mut problems, mut absent_months) = (Vec::new(), Vec::new(), Vec::new());
    for input in list(config, data) {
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
