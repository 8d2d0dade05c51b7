//! Rasters with one layer of values.

pub mod bil;
pub mod geotiff;
