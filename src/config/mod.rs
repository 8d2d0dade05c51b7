//! The TOML files that users edit: their schema, and their validation.

mod addresses;
mod crops;
mod data;
mod document;
pub mod experiment;
#[cfg(test)]
mod manual_tests;
mod method;
mod paths;
mod piecewise;
mod questions;
mod season;
pub mod shipped;
mod study;
#[cfg(test)]
mod tests;
mod values;
mod variants;
mod weather;

pub use crops::CropSource;
pub use data::{Files, PlacesConfig};
pub use document::Document;
pub use method::{Cluster, ConleyYears, ControlsConfig, Correction, Weights, YearEffects};
pub use piecewise::PiecewiseConfig;
pub use questions::{ClimateChange, ForecastConfig, LongDifferencesConfig, Third};
pub use study::StudyConfig;
pub use variants::{BASELINE, Variant};
