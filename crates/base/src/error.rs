//! The library's one error type.

use std::fmt::Display;
use std::path::{Path, PathBuf};

/// A result whose error is [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// Why a fit or a study could not be made. Each message gives the cause and the cure.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A parameter is outside its range.
    #[error("{name} is {value}, but must be {allowed}")]
    Parameter {
        /// The parameter.
        name: &'static str,
        /// What was given.
        value: String,
        /// What is allowed.
        allowed: String,
    },
    /// Two arrays that must agree in size do not.
    #[error("expected {expected} {what}, but found {found}")]
    Shape {
        /// What was counted.
        what: &'static str,
        /// The count that the other array implies.
        expected: usize,
        /// The count found.
        found: usize,
    },
    /// An array holds a NaN or an infinity.
    #[error("the {what} at row {row}, column {column} (from 0) is not a finite number; drop or fill that row")]
    NotFinite {
        /// Which array.
        what: &'static str,
        /// The row, from 0.
        row: usize,
        /// The column, from 0.
        column: usize,
    },
    /// The data cannot support the estimate: too few rows, one cluster, no variation.
    #[error("{0}")]
    Degenerate(String),
    /// A file is missing, damaged or not what it should be.
    #[error("{}{}{place}: {problem}", .path.display(), if .place.is_empty() { "" } else { ", " })]
    File {
        /// The file.
        path: PathBuf,
        /// Where in it, such as `line 12`; empty for the file as a whole.
        place: String,
        /// What is wrong, and the cure.
        problem: String,
    },
    /// Every problem found in a config, or in the inputs that it names.
    #[error("{}", list(.0))]
    Config(Vec<String>),
    /// A download failed.
    #[error("{0}")]
    Download(String),
    /// A dependency failed where it should not: a defect to report.
    #[error("internal error, please report it: {0}")]
    Internal(String),
}

fn list(problems: &[String]) -> String {
    match problems {
        [one] => one.clone(),
        many => format!("{} problems:\n- {}", many.len(), many.join("\n- ")),
    }
}

impl From<cropcurve_fpls::Error> for Error {
    fn from(error: cropcurve_fpls::Error) -> Self {
        use cropcurve_fpls::Error as Fit;
        match error {
            Fit::Parameter { name, value, allowed } => Self::Parameter { name, value, allowed },
            Fit::Shape { what, expected, found } => Self::Shape { what, expected, found },
            Fit::NotFinite { what, row, column } => Self::NotFinite { what, row, column },
            Fit::Degenerate(problem) => Self::Degenerate(problem),
        }
    }
}

impl Error {
    #[doc(hidden)]
    pub fn parameter(name: &'static str, value: impl Display, allowed: impl Display) -> Self {
        Self::Parameter { name, value: value.to_string(), allowed: allowed.to_string() }
    }

    #[doc(hidden)]
    pub fn at(path: &Path, place: impl Display, problem: impl Display) -> Self {
        Self::File { path: path.to_owned(), place: place.to_string(), problem: problem.to_string() }
    }

    #[doc(hidden)]
    pub fn at_line(path: &Path, line: u64, problem: impl Display) -> Self {
        Self::at(path, format!("line {line}"), problem)
    }

    #[doc(hidden)]
    pub fn in_file(path: &Path, problem: impl Display) -> Self {
        Self::at(path, "", problem)
    }

    #[doc(hidden)]
    pub fn internal(cause: impl Display) -> Self {
        Self::Internal(cause.to_string())
    }

    /// Says whose data were too thin, where that is the error.
    #[doc(hidden)]
    pub fn about(self, subject: impl Display) -> Self {
        match self {
            Self::Degenerate(problem) => Self::Degenerate(format!("{subject}: {problem}")),
            other => other,
        }
    }
}
