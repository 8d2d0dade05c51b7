//! Each place's warming under each of a scenario's models, from a table or a grid.

mod grid;
mod table;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use cropcurve_base::Result;
use cropcurve_exposure::place::Code;
use cropcurve_exposure::space::outline::Outline;
use cropcurve_formats::raster::netcdf::is_netcdf;
use cropcurve_formats::table::{ReadOptions, is_frame};
use cropcurve_formats::unpack;

use crate::places::fips;

/// In °C. More than this is a temperature, and no change in one.
const MOST_WARMING: f64 = 20.0;
const TOO_MUCH: &str = "cannot be a change in temperature; give each place's warming in °C, and check `scale`";

/// In °C, from January; NaN for a month that is not given.
pub type MonthlyWarming = [f64; 12];

/// A file of each place's own warming, by one or more climate models.
#[derive(Clone, Debug, serde::Serialize)]
pub struct Scenario {
    pub name: String,
    pub file: PathBuf,
    /// In a grid, the variable that holds the warming.
    pub variable: Option<String>,
    /// It multiplies the file's values.
    pub scale: f64,
}

impl Scenario {
    /// Whether its settings show it to be a grid, which needs the places' outlines or centroids.
    pub fn is_grid(&self) -> bool {
        self.variable.is_some() || self.file.extension().is_some_and(|ending| ending == "nc" || ending == "nc4")
    }
}

pub struct Model {
    pub name: String,
    warming: BTreeMap<Code, MonthlyWarming>,
}

impl Model {
    /// A US county is found under either of its codes.
    pub fn find(&self, code: &Code, is_fips: bool) -> Option<&MonthlyWarming> {
        fips::look_up(&self.warming, code, is_fips)
    }
}

/// The models, in the file's order. A grid is averaged over the outlines of the `places`.
pub fn read(
    config: &Scenario,
    data: &Path,
    places: &BTreeMap<Code, Outline>,
    read_options: &ReadOptions,
) -> Result<Vec<Model>> {
    let path = data.join(&config.file);
    if !is_frame(&path) && is_netcdf(&unpack::head(&path)?) {
        grid::read(&path, config, places)
    } else {
        if config.variable.is_some() {
            read_options
                .warn(&path, "is a table and not a grid, so the scenario's `variable` changed nothing; remove it");
        }
        table::read(&path, config, read_options)
    }
}

/// What the one model of a file without names is called.
fn unnamed(path: &Path) -> String {
    path.file_stem().unwrap_or_default().display().to_string()
}
