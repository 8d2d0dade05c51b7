//! From where the weather is measured to the places that a study has.
//!
//! Stations reach a place's [`location`] through [`interpolate`]. A grid's [`cells`] reach its [`outline`] through their
//! [`coverage`] of it, which gives the [`weights`] that [`aggregate`] averages with.

pub mod aggregate;
pub mod cells;
pub mod coverage;
pub mod interpolate;
pub mod location;
pub mod outline;
pub mod weights;
