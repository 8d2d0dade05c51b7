//! The files that a study reads.

use std::path::{Path, PathBuf};

use super::{CropSource, StudyConfig, WeatherSource};
use crate::error::{Error, Result};
use crate::exposure::season::Month;
use crate::sources::{archive, ghcn, nclimgrid};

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
    Yields {
        crop: String,
        item: Option<String>,
    },
    /// A daily table or a ready panel, which only the user can supply.
    Own,
}

#[derive(Clone, Debug)]
pub struct Input {
    pub path: PathBuf,
    pub role: Role,
}

impl Input {
    /// The files on disk behind this input, which may be a folder.
    fn files(&self) -> Result<Vec<PathBuf>> {
        if !self.path.exists() {
            let cure = if self.role == Role::Own { "put it there" } else { "run `cropcurve fetch` on this config" };
            return Err(Error::in_file(&self.path, format!("not found; {cure}, or name its folder with --data")));
        }
        match &self.role {
            Role::StationWeather => ghcn::files(&self.path),
            Role::Archive { members } => members.iter().map(|member| archive::file_of(&self.path, member)).collect(),
            _ if self.path.is_dir() => Err(Error::in_file(&self.path, "is a folder; name a file")),
            _ => Ok(vec![self.path.clone()]),
        }
    }
}

/// What the study reads from the folder `data`.
pub fn list(config: &StudyConfig, data: &Path) -> Vec<Input> {
    let mut inputs: Vec<(PathBuf, Role)> =
        config.counties.file.iter().map(|file| (file.clone(), Role::Gazetteer)).collect();
    let mut members = Vec::new();
    for crop in &config.crops {
        match &crop.source {
            CropSource::Panel { panel } => inputs.push((panel.clone(), Role::Own)),
            CropSource::Joined { yields, item, .. } => {
                inputs.extend(
                    yields
                        .iter()
                        .map(|file| (file.clone(), Role::Yields { crop: crop.name.clone(), item: item.clone() })),
                );
                members.extend(yields.is_empty().then(|| archive::YIELDS.to_owned()));
                members.push(archive::weather_member(crop.archive_name()));
            }
        }
    }
    let mut monthly = Vec::new();
    match &config.weather {
        Some(WeatherSource::Ghcn { stations, daily, .. }) => {
            inputs.extend([(stations.clone(), Role::Stations), (daily.clone(), Role::StationWeather)])
        }
        Some(WeatherSource::Archive { archive }) => inputs.push((archive.clone(), Role::Archive { members })),
        Some(WeatherSource::Daily { daily, .. }) => inputs.push((daily.clone(), Role::Own)),
        Some(WeatherSource::Nclimgrid { daily }) => {
            for month in nclimgrid::months(&config.calendar()) {
                let input = |variable| Input {
                    path: nclimgrid::locate(&data.join(daily), variable, month),
                    role: Role::Nclimgrid { variable, month },
                };
                monthly.extend(nclimgrid::VARIABLES.map(input));
            }
        }
        Some(WeatherSource::Synthetic(_)) | None => {}
    }
    // A path is empty only where the config has a problem, which is reported as such.
    let named = inputs.into_iter().filter(|(path, _)| !path.as_os_str().is_empty());
    named.map(|(path, role)| Input { path: data.join(path), role }).chain(monthly).collect()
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
