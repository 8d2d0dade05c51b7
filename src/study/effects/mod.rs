//! What other weather would do to production, under the fitted curves.

pub mod adaptation;
pub mod other_weather;
pub mod places;
pub mod scenarios;
pub mod warming;
