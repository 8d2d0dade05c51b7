//! Estimators: arrays in, results out.

pub mod basis;
pub mod cross_validation;
pub mod group_sums;
pub mod krylov;
pub mod least_squares;
pub mod leave_out;
pub mod moments;
pub mod path;
pub mod penalised;
pub mod principal;
pub mod random_folds;
pub mod reweighted;
pub mod smoother;
pub mod stopping;
