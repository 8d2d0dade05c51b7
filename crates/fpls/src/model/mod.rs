//! FPLS for anyone's curves: arrays in, a fitted model out.

mod dialect;
mod fitted;
mod params;
mod quadrature;
#[cfg(test)]
mod tests;

pub use dialect::{Dialect, Native};
pub use fitted::Model;
pub use params::Params;

/// Functional partial least squares, fitted to the model `y = a + Σ X(s) β(s) ds + ε`. [`Model`] has its methods.
pub type Fpls = Model<Native>;
/// The settings of a fit. Start from `Fpls::params()`; [`Params`] has their methods.
pub type FplsParams = Params<Native>;
