//! `manifest.json`: what was run, on what.

use cropcurve_base::{Error, Result};
use cropcurve_formats::fingerprint::Fingerprint;
use serde::Serialize;

/// Raised when a field changes its meaning or goes; adding one does not raise it.
const FORMAT_VERSION: u32 = 1;

#[derive(Serialize)]
pub struct Manifest {
    format_version: u32,
    pub program_version: &'static str,
    pub linear_algebra: &'static str,
    command: &'static str,
    synthetic: bool,
    pub config: serde_json::Value,
    pub inputs: Vec<Fingerprint>,
}

impl Manifest {
    pub fn new(
        command: &'static str,
        config: &impl Serialize,
        inputs: &[Fingerprint],
        synthetic: bool,
    ) -> Result<Self> {
        Ok(Self {
            format_version: FORMAT_VERSION,
            program_version: env!("CARGO_PKG_VERSION"),
            linear_algebra: cropcurve_fpls::linalg::BACKEND,
            command,
            synthetic,
            config: serde_json::to_value(config).map_err(Error::internal)?,
            inputs: inputs.to_vec(),
        })
    }

    pub fn json(&self) -> Result<String> {
        Ok(serde_json::to_string_pretty(self).map_err(Error::internal)? + "\n")
    }
}
