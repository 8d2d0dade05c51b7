//! FPLS for anyone's curves: arrays in, a fitted model out.

mod fitted;
mod params;
mod quadrature;
#[cfg(test)]
mod tests;

pub use fitted::Fpls;
pub use params::FplsParams;
