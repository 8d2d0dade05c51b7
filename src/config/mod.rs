//! The TOML files that users edit: their schema, and their validation.

mod addresses;
mod data;
mod document;
pub mod experiment;
pub mod inputs;
mod method;
mod questions;
pub mod shipped;
mod study;
#[cfg(test)]
mod tests;
mod variants;

pub use addresses::{Addresses, NASS};
pub use data::{Crop, CropSource, PlacesConfig};
pub use document::{Document, OneOrMany, Section, has_repeats, written_path};
pub use method::{Cluster, ControlsConfig, Correction, Weights, YearEffects};
pub use questions::{LongDifferencesConfig, ScenarioConfig, Third};
pub use study::StudyConfig;
pub use variants::{BASELINE, Variant};

/// Options that a study does not use stay out of its manifest.
fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
