//! The two promises: what was written against a release, and what was stored with it, keeps working.
//!
//! `stored/` holds synthetic inputs, and under `stored/output/` what commit 142cdcd made of them. Never regenerate it.

mod api;
mod outputs;
#[path = "../support/mod.rs"]
mod support;
