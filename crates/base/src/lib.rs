//! What every stage of cropcurve shares.
//!
//! Whatever fails returns an [`Error`], which names the file, the place and the cure; [`message`] makes users' text
//! fit to stand in one. Readers refuse sizes past the [`limits`]. Long work runs through [`parallel`], and tells the
//! user of itself through [`progress`].
//!
//! ```
//! use std::path::Path;
//!
//! use cropcurve_base::message::excerpt;
//! use cropcurve_base::{Error, parallel};
//!
//! let years = parallel::each([(2, "1999"), (3, "n/a")], |(line, cell)| {
//!     let problem = format!("{} is not a year; correct it", excerpt(cell));
//!     cell.parse::<i32>().map_err(|_| Error::at_line(Path::new("corn.csv"), line, problem))
//! });
//! assert_eq!(years.unwrap_err().to_string(), r#"corn.csv, line 3: "n/a" is not a year; correct it"#);
//! ```
//!
//! This is a part of the `cropcurve` program. Its names may change in any release, apart from the error that
//! `cropcurve` exports.

mod error;
pub mod limits;
pub mod message;
pub mod parallel;
pub mod progress;

pub use error::{Error, Result};
