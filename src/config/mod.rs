//! The TOML files that users edit: their schema, and their validation.

mod addresses;
mod data;
mod document;
pub mod experiment;
pub mod inputs;
mod method;
pub mod shipped;
mod study;
#[cfg(test)]
mod tests;

pub use addresses::Addresses;
pub use data::{Counties, Crop, CropSource, WeatherSource};
pub use document::Document;
pub use method::{Cluster, ControlsConfig, Correction, InferenceConfig, Weights};
pub use study::StudyConfig;
