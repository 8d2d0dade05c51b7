//! Functional partial least squares (FPLS), and the study of heat and crop yields that is built on it.
//!
//! FPLS regresses a number on a curve: `y = a + ∫ X(s) β(s) ds + ε`. The estimator, its
//! early-stopping rule and its test are those of Babii, Carrasco and Tsafack (2025), "Functional
//! Partial Least-Squares: Adaptive Estimation and Inference", *JASA*. Clustering, bootstrap bands,
//! two more stopping rules and the closed form of the confidence set go beyond that paper.
//!
//! - [`Fpls`] fits any response on any curves on an even grid.
//! - [`Study`] runs a crop study from its TOML config, as `cropcurve run` does.
//!
//! ```
//! use cropcurve::ndarray::{Array1, Array2};
//! use cropcurve::{Components, Fpls};
//!
//! // 200 curves on 50 points, and a response that weighs their later part more.
//! let curves = Array2::from_shape_fn((200, 50), |(i, j)| ((i * (j + 1)) as f64 / 90.0).sin());
//! let slope = Array1::linspace(0.0, 2.0, 50);
//! let noise = Array1::from_shape_fn(200, |i| 0.02 * ((i * i) as f64).sin());
//! let response = curves.dot(&slope) / 50.0 + noise;
//!
//! let model = Fpls::params()
//!     .spacing(1.0 / 50.0)
//!     .components(Components::Calibrated)
//!     .fit(curves.view(), response.view())?;
//!
//! assert!(model.r_squared() > 0.95);
//! assert!(model.test(Array1::zeros(50).view(), 0.95)?.rejects());
//! assert!(!model.test(slope.view(), 0.95)?.rejects());
//! let bands = model.bands(0.95, 199)?;
//! assert!(bands.lower[25] < model.slope()[25] && model.slope()[25] < bands.upper[25]);
//! # Ok::<(), cropcurve::Error>(())
//! ```
//!
//! The dense algebra runs on faer, or on the system's OpenBLAS with the `lapack` feature.

#![warn(missing_docs)]

#[doc(hidden)]
pub mod cli;
mod config;
mod controls;
mod job;
mod model;
mod panel;
mod report;
mod results;
mod study;

pub use cropcurve_fpls::{Bands, Basis, ConfidenceSet, Envelope, Step, Test};

pub use cropcurve_base::{Error, Result};
#[doc(hidden)]
pub use job::host;
pub use model::{Components, Fpls, FplsParams};
/// The version of ndarray whose arrays this crate takes and returns.
pub use ndarray;
pub use study::api::{Estimates, PanelResiduals, Study};
pub use study::checks::validation::Validation;
/// Public only so that `make coverage` can call it.
#[doc(hidden)]
pub use study::coverage;
pub use study::effects::adaptation::Adaptation;
pub use study::effects::warming::Warming;
pub use study::fit::curve::CurvePoint;
pub use study::fit::estimator::Estimator;
pub use study::fit::spread::Estimate;
