//! One file for each section of the page, with its words, figures and exhibits.

pub mod adaptation;
pub mod climate;
pub mod components;
pub mod curves;
pub mod forecast;
pub mod headline;
pub mod joint;
pub mod long_differences;
pub mod no_effect;
pub mod periods;
pub mod places;
pub mod sample;
pub mod scenarios;
pub mod timing;
pub mod validation;
pub mod variants;
pub mod warming;
