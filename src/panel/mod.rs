//! One panel per crop, however its data came: the join, the accounting, the cache and the controls.

pub mod cache;
pub mod controls;
pub mod fingerprint;
mod join;
mod load;
mod region;

use serde::{Deserialize, Serialize};

use crate::exposure::totals::Totals;
use crate::sources::harvests::Harvest;
use crate::sources::tally::{Tally, WeatherCounts};
pub use load::load;

/// One county and year.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Row {
    pub harvest: Harvest,
    pub weather: Totals,
}

/// A crop's usable rows, by county and then year, and where the rest of its input went.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Panel {
    /// The cache stores these in binary.
    #[serde(skip)]
    pub rows: Vec<Row>,
    pub tally: Tally,
    /// Counties with yields in the study's years that are not in the gazetteer or have no weather.
    pub unmatched: Vec<u32>,
    pub synthetic: bool,
}

/// The panels of a study's crops, in the config's order.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Panels {
    pub crops: Vec<Panel>,
    pub weather: WeatherCounts,
    pub warnings: Vec<String>,
}

impl Panels {
    /// Whether any crop's data are made up, so that every output must say so.
    pub fn synthetic(&self) -> bool {
        self.crops.iter().any(|panel| panel.synthetic)
    }
}
