//! Gridded weather: from files in any order, through each cell's days, to each place's months.
//!
//! The [`Catalogue`] reads the files' headers, and puts each variable's steps on one timeline. [`frames`] weights the cells
//! of each grid in each place, by area or by [`cropland`]. [`months`] then streams the days through those weights.

mod account;
mod catalogue;
pub mod cropland;
mod day_terms;
mod days;
pub mod export;
pub mod frames;
mod month_sums;
pub mod months;
mod place_month;
mod rain;
pub mod source;
mod step_reader;

use std::path::PathBuf;

use cropcurve_exposure::variable::Variable;
use ordered_float::OrderedFloat;
use serde::{Deserialize, Serialize};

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

/// What a raster of cropland has in each pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum CroplandIs {
    /// The share of the pixel that is cropland, on any scale
    Share,
    /// The hectares of cropland in the pixel
    Area,
}

/// What the user has said about the grids.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize)]
pub struct GridSettings {
    pub cropland: Option<PathBuf>,
    /// Where the raster holds codes of land cover, those that are cropland.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub cropland_classes: Vec<i64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cropland_is: Option<CroplandIs>,
    /// In hours east of Greenwich.
    pub utc_offset: OrderedFloat<f64>,
    pub variables: VariableNames,
    pub rain: Option<Rain>,
}

impl GridSettings {
    /// The seconds by which the places' clocks are ahead of UTC.
    fn offset_seconds(&self) -> i64 {
        (self.utc_offset.into_inner() * 3600.0).round() as i64
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize)]
pub struct VariableNames {
    pub tmin: Option<String>,
    pub tmax: Option<String>,
    pub prec: Option<String>,
}

impl VariableNames {
    /// One name for both extremes is that of a temperature, whose hours or whose files must tell them apart.
    fn of(&self, variable: Variable) -> Option<&str> {
        let is_one_name = self.tmin == self.tmax;
        match variable {
            Variable::Tmin => self.tmin.as_deref().filter(|_| !is_one_name),
            Variable::Tmax => self.tmax.as_deref().filter(|_| !is_one_name),
            Variable::Precipitation => self.prec.as_deref(),
            Variable::Temperature => self.tmin.as_deref().filter(|_| is_one_name),
        }
    }

    fn given(&self) -> impl Iterator<Item = &str> {
        Variable::all().filter_map(|variable| self.of(variable))
    }
}

/// The hours by which a time zone can differ from UTC.
pub const UTC_OFFSETS: std::ops::RangeInclusive<f64> = -12.0..=14.0;
