//! Gridded weather: from files in any order, through each cell's days, to each place's months.

mod catalogue;
mod days;
pub mod export;
pub mod months;
mod rain;
mod series;
pub mod source;
pub mod variables;
pub mod weights;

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

impl VariableNames {
    fn of(&self, variable: Variable) -> Option<&str> {
        match variable {
            Variable::Tmin => self.tmin.as_deref(),
            Variable::Tmax => self.tmax.as_deref(),
            Variable::Precipitation => self.prec.as_deref(),
            Variable::Temperature => None,
        }
    }

    fn given(&self) -> impl Iterator<Item = &str> {
        Variable::DAILY.into_iter().filter_map(|variable| self.of(variable))
    }
}

/// The hours by which a time zone can differ from UTC.
pub const UTC_OFFSETS: std::ops::RangeInclusive<f64> = -12.0..=14.0;
