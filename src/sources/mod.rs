//! Readers of outside formats, one file each, on one shared reader for text and one for tables.

pub mod archive;
pub mod bundle;
pub mod curves;
pub mod daily;
#[cfg(test)]
mod damage_tests;
pub mod entries;
mod exposure_columns;
pub mod exposure_table;
pub mod fips;
pub mod gazetteer;
pub mod ghcn;
pub mod grid;
pub mod harvests;
pub mod nass;
pub mod nclimgrid;
pub mod plausible;
pub mod ready_panel;
#[cfg(test)]
mod sample_tests;
pub mod scenario;
pub mod shapes;
pub mod stata;
mod stations;
pub mod synthetic;
pub mod table;
pub mod tally;
pub mod text;
pub mod unpack;
pub mod weather_source;
pub mod yields;

/// Each value of `source` under `[weather]`, and what reads its keys.
pub const WEATHER_SOURCES: &[(&str, weather_source::Configure)] = &[
    ("ghcn", ghcn::configure),
    ("schlenker-roberts", archive::configure),
    ("nclimgrid", nclimgrid::configure),
    ("daily", daily::configure),
    ("stations", stations::configure),
    ("grid", grid::source::configure),
    ("exposure", exposure_table::configure),
    ("synthetic", synthetic::configure),
];
