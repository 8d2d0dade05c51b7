//! Functional partial least squares (FPLS): arrays in, results out.
//!
//! FPLS regresses a number on a curve: `y = a + ∫ X(s) β(s) ds + ε`. The estimator, its early-stopping
//! rule and its test are those of Babii, Carrasco and Tsafack (2025), "Functional Partial Least-Squares:
//! Adaptive Estimation and Inference", *JASA*. Start from [`Fpls::params`].
//!
//! The names at the top level are stable. The modules are the parts that the `cropcurve` program builds
//! on, and may change in any release.
//!
//! The dense algebra runs on faer, or on the system's OpenBLAS with the feature `lapack`.

mod error;
pub mod estimate;
pub mod inference;
pub mod limits;
pub mod linalg;
pub mod model;
pub mod parallel;
pub mod random;
pub mod simulation;
pub mod solution;
#[doc(hidden)]
pub mod testing;

pub use error::{Error, Result};
pub use estimate::basis::Basis;
pub use estimate::path::Step;
pub use estimate::stopping::Components;
pub use inference::bands::Bands;
pub use inference::confidence_set::{ConfidenceSet, Envelope};
pub use inference::test::Test;
pub use model::{Fpls, FplsParams};
/// The version of ndarray whose arrays this crate takes and returns.
pub use ndarray;
