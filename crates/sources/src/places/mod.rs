//! Places: their codes, their groups, their centroids and their outlines.

pub mod calendar;
pub mod codes;
pub mod fips;
pub mod gazetteer;
pub mod shapes;
