//! The crate's one error type.

use std::fmt::Display;

/// A result whose error is [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a fit could not be made. Each message gives the cause and the cure.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// A parameter is outside its range.
    #[error("{name} is {value}, but must be {allowed}")]
    Parameter { name: &'static str, value: String, allowed: String },
    /// Two arrays that must agree in size do not.
    #[error("expected {expected} {what}, but found {found}")]
    Shape { what: &'static str, expected: usize, found: usize },
    /// An array holds a NaN or an infinity.
    #[error("the {what} at row {row}, column {column} (from 0) is not a finite number; drop or fill that row")]
    NotFinite { what: &'static str, row: usize, column: usize },
    /// The data cannot support the estimate: too few rows, one cluster, no variation.
    #[error("{0}")]
    Degenerate(String),
}

impl Error {
    pub(crate) fn parameter(name: &'static str, value: impl Display, allowed: impl Display) -> Self {
        Self::Parameter { name, value: value.to_string(), allowed: allowed.to_string() }
    }
}
