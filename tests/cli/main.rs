//! Tests of the real program, one file per command, on small files that the tests write.

mod answers;
mod cache;
mod check;
mod damage;
mod exposure;
mod fetch;
mod fit;
mod gridded;
mod grids;
mod init;
mod inputs;
mod known;
#[cfg(unix)]
mod make;
mod network;
mod outputs;
mod panel;
mod places;
mod referee;
mod run;
mod server;
mod simulate;
#[cfg(target_os = "linux")]
mod sizes;
#[path = "../support/mod.rs"]
mod support;
mod world;

/// A synthetic study that runs in a moment. Top-level keys may be added before it, and tables after.
const SMALL: &str = r#"
years = [1991, 2010]
periods = [[1991, 2000], [2001, 2010]]
weather = { source = "synthetic", states = 24, counties_per_state = 3 }
crops.corn = { months = [3, 8] }
"#;
