//! One panel per crop, however its data came: the join, the filters, the accounting, the checks and the cache.
//!
//! A [`Plan`] turns a config into identities, [`load`] builds their panels, and [`Panels`] hands each crop of each
//! variant its own.

pub mod cache;
mod frame;
mod identity;
mod join;
mod load;
pub mod plausibility;
pub mod record;
mod rows;
mod sample;
mod seasons;
mod select;
mod sharing;
mod study_panels;

pub use identity::{Plan, study_downloads, study_inputs};
pub use load::load;
pub use rows::{HOT, Panel, PanelMetadata, Row, has_areas, mean_hot_days, rows_by_place};
pub use study_panels::Panels;
