//! The TOML files that users edit: their schema, and their validation.

mod data;
mod document;
pub mod experiment;
pub mod inputs;
mod method;
pub mod shipped;
mod study;
#[cfg(test)]
mod tests;

pub use data::{Addresses, Counties, Crop, CropSource, WeatherSource};
pub use document::Document;
pub use method::{Cluster, ControlsConfig, InferenceConfig, Weights};
pub use study::StudyConfig;
