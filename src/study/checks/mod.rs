//! What a referee asks of the curves.

pub mod long_differences;
pub mod no_effect;
pub mod timing;
pub mod validation;
