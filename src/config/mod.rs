//! The TOML files that users edit: their schema, and their validation.

mod addresses;
mod data;
mod document;
pub mod experiment;
mod method;
mod questions;
pub mod shipped;
mod study;
#[cfg(test)]
mod tests;
mod variants;
mod weather;

pub use data::{CropSource, Files, PlacesConfig};
pub use document::Document;
pub use method::{Cluster, ControlsConfig, Correction, Weights, YearEffects};
pub use questions::{LongDifferencesConfig, Third};
pub use study::StudyConfig;
pub use variants::{BASELINE, Variant};

/// Options that a study does not use stay out of its manifest.
fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
