//! The estimators: from a crop's residuals to each period's curves and their errors.

pub mod bootstrap;
pub mod conley;
pub mod curve;
pub mod estimator;
pub mod fitted;
pub mod period;
pub mod sample;
pub mod slopes;
pub mod spread;
pub mod thresholds;
