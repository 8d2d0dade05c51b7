//! From daily weather to each season's days in each degree of temperature, by place. It knows no yield.
//!
//! This is a part of the `cropcurve` program, and its names may change in any release.

pub mod aggregate;
pub mod cells;
pub mod coverage;
pub mod day;
pub mod design;
pub mod interpolate;
pub mod location;
pub mod outline;
pub mod place;
pub mod season;
mod temperature_grid;
pub mod time_axis;
mod totals;
pub mod units;
pub mod variable;
pub mod weather;
pub mod weights;

pub use temperature_grid::TemperatureGrid;
pub use totals::{ByThreshold, Totals};
