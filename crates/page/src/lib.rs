//! A report as one HTML page, and its tables as LaTeX and Markdown. It knows no crop and no estimator.
//!
//! A [`page::Page`] has cards for its first screen, and then [`page::Section`]s. A section holds paragraphs, figures
//! and [`exhibit::Exhibit`]s, which are the tables for readers. [`words`] turns numbers into parts of sentences.
//!
//! ```
//! use cropcurve_page::exhibit::{Entry, Exhibit, entries};
//!
//! let row = entries!["corn", Entry::with_error(0.25, Some(0.1), 2)];
//! let slopes = Exhibit::new("slopes", "The slopes.", 1, ["Crop", "Slope"]).with([row]);
//! assert!(slopes.markdown(false).contains("| corn | 0.25 (0.10) |"));
//! ```
//!
//! This is a part of the `cropcurve` program, and its names may change in any release.

pub mod exhibit;
pub mod page;
pub mod words;
