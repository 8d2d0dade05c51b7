//! Readers of outside formats, one file each, on one shared reader for text and one for tables.

pub mod archive;
pub mod curves;
pub mod daily;
#[cfg(test)]
mod damage_tests;
pub mod gazetteer;
pub mod geography;
pub mod ghcn;
pub mod harvests;
pub mod nass;
pub mod nclimgrid;
pub mod plausible;
pub mod ready_panel;
#[cfg(test)]
mod sample_tests;
pub mod stata;
pub mod synthetic;
pub mod table;
pub mod tally;
pub mod text;
pub mod unpack;
pub mod yields;
