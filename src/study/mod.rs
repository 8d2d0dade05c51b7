//! A crop study: from its panels to what it finds for each crop.
//!
//! [`fit`] has the estimators, [`effects`] applies their curves to other weather, and [`checks`] has what a referee
//! asks of them. [`joint`] has the model of heat and water by phase. [`stages`] runs them in order.

pub mod api;
pub mod checks;
pub mod coverage;
mod crop;
pub mod doubts;
pub mod effects;
pub mod findings;
pub mod fit;
pub mod forecast;
pub mod geography;
pub mod joint;
pub mod prepare;
pub mod stages;
pub mod table_fit;
mod variants;
pub mod verdicts;
pub mod warnings;
