//! The stated limits, each well above real use.

/// Points on the grid of a curve.
pub const GRID_POINTS: usize = 20_000;
/// The smaller of rows and grid points, which is the order of the matrices to be decomposed.
pub const MATRIX_ORDER: usize = 5_000;
/// Bootstrap or Monte Carlo draws.
pub const DRAWS: usize = 100_000;
