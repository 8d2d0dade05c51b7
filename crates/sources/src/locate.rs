//! Finds a study's inputs on disk.

use std::path::PathBuf;

use cropcurve_base::{Error, Result};
use cropcurve_formats::table::is_frame;
use cropcurve_formats::{member, patterns};

use crate::inputs::{Input, Role, distinct};
use crate::weather::{archive, ghcn};

/// More absent nClimGrid files than this are reported together.
const LISTED_SINGLY: usize = 3;

impl Input {
    /// The files on disk behind this input, which may be a folder.
    pub fn files(&self) -> Result<Vec<PathBuf>> {
        if is_frame(&self.path) {
            return Ok(vec![self.path.clone()]);
        }
        if let Role::Pattern { data, pattern } = &self.role {
            return Ok(patterns::matching(data, pattern)?
                .iter()
                .flat_map(|path| member::with_companions(path))
                .collect());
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
            _ => Ok(member::with_companions(&self.path)),
        }
    }
}

/// Every file behind the `inputs`, sorted, and a problem for each input that cannot be found.
pub fn find(inputs: Vec<Input>) -> (Vec<PathBuf>, Vec<String>) {
    let mut files = Vec::new();
    let mut problems = Vec::new();
    let mut absent_months = Vec::new();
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
