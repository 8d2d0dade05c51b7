//! Functional partial least squares (FPLS): arrays in, results out.
//!
//! FPLS regresses a number on a curve: `y = a + ∫ X(s) β(s) ds + ε`. The estimator, its early-stopping
//! rule and its test are those of Babii, Carrasco and Tsafack (2025), "Functional Partial Least-Squares:
//! Adaptive Estimation and Inference", *JASA*.
//!
//! [`Fpls::params`] gives the [`FplsParams`], among which [`Components`] is the rule that stops the iterations. Fitting
//! them to curves and a response gives an [`Fpls`], which has the slope β, and makes a [`Test`], [`Bands`] and a
//! [`ConfidenceSet`].
//!
//! ```
//! use cropcurve_fpls::ndarray::{Array1, Array2};
//! use cropcurve_fpls::{Components, Fpls};
//!
//! // Each row is a curve on 20 points. The response is its integral against a rising slope, with a little noise.
//! let curves = Array2::from_shape_fn((200, 20), |(row, point)| ((row * (point + 1)) as f64 / 30.0).sin());
//! let slope = Array1::linspace(0.0, 2.0, 20);
//! let noise = Array1::from_shape_fn(200, |row| 0.01 * ((row * row) as f64).sin());
//! let response = curves.dot(&slope) / 20.0 + noise;
//!
//! let params = Fpls::params().spacing(1.0 / 20.0).components(Components::Calibrated);
//! let model = params.fit(curves.view(), response.view())?;
//!
//! assert!(model.r_squared() > 0.95);
//! assert!(model.test(Array1::zeros(20).view(), 0.95)?.rejects());
//! # Ok::<(), cropcurve_fpls::Error>(())
//! ```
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
