//! The experiments behind `make coverage`: how often the intervals hold a curve that is known to be the true one.
//!
//! A study's exposures stay as they are. Its yields are simulated, and every sample goes through the controls and
//! the estimators as in a run.

mod noise;
mod phases;
mod planted;
mod shapes;
mod windows;

pub use noise::Noise;
pub use phases::joint_warming;
pub use shapes::{Held, MEASURED, Outcome, TRUTHS, run, true_percent};
pub use windows::{HeldInWindows, Planted, Windows};
