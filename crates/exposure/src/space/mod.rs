//! From where the weather is measured to the places that a study has.
//!
//! Stations reach a place's [`location`] through [`interpolate`]. A grid's [`cells`] lie along two of [`axis`], in a
//! coordinate [`system`]. A place's [`outline`] is brought into those coordinates by [`projection`]. The cells' [`coverage`]
//! of it gives the [`weights`] that [`aggregate`] averages with.

pub mod aggregate;
pub mod axis;
pub mod cells;
pub mod coverage;
pub mod interpolate;
pub mod location;
pub mod mend;
pub mod outline;
pub mod projection;
pub mod system;
pub mod weights;
