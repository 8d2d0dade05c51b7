//! Tests of the real program, on small files that the tests write: each command, and then what cuts across them.

mod answers;
mod cache;
mod commands;
mod damage;
mod downloads;
mod fixtures;
mod grids;
mod inputs;
mod manual;
mod network;
mod outputs;
mod piecewise;
mod places;
mod published;
mod pyfixest;
mod referee;
mod seasons;
#[cfg(target_os = "linux")]
mod sizes;
#[path = "../support/mod.rs"]
mod support;

/// A synthetic study that runs in a moment. Top-level keys may be added before it, and tables after.
const SMALL: &str = r#"
years = [1991, 2010]
periods = [[1991, 2000], [2001, 2010]]
weather = { source = "synthetic", states = 24, counties_per_state = 3 }
crops.corn = { months = [3, 8] }
"#;
