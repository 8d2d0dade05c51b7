//! How sure an estimate is: variances, the test, the confidence set and the bootstrap.

pub mod bands;
pub mod bounded_set;
pub mod clusters;
pub mod confidence_set;
pub mod errors;
pub mod jackknife;
pub mod mixture;
pub mod resample;
pub mod sandwich;
pub mod test;
pub mod two_way;
