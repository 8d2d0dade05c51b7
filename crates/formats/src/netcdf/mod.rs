//! Grids in NetCDF files.

pub mod cf;
pub mod dataset;
pub mod packing;
pub mod plane;
