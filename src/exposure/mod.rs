//! From daily weather to each season's exposure curve.

pub mod day;
pub mod interpolate;
pub mod season;
pub mod totals;
pub mod weather;
