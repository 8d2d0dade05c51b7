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
pub mod fingerprint;
pub mod fips;
pub mod gazetteer;
pub mod ghcn;
pub mod grid;
pub mod harvests;
pub mod inputs;
pub mod nass;
pub mod nclimgrid;
pub mod plausible;
pub mod ready_panel;
#[cfg(test)]
mod sample_tests;
pub mod scenario;
pub mod shapes;
pub mod stata;
mod stata_lengths;
pub mod stations;
pub mod synthetic;
pub mod table;
pub mod tally;
pub mod text;
pub mod unpack;
pub mod weather_source;
pub mod yields;
