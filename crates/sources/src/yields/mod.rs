//! Yields: from the rows of a plain table, or of one of NASS's, to each place's harvest in each year.
//!
//! [`files`] reads a crop's files into [`entries`], by way of [`plain`] or [`nass`], and [`harvests`] settles what their
//! codes mean.

mod columns;
pub mod details;
pub mod entries;
mod figures;
pub mod files;
pub mod harvests;
mod measures;
pub mod nass;
pub mod plain;
mod repeats;
pub mod settings;
mod years;
