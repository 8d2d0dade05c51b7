//! Each place on its own: its heat, and what uniform warming does to its production.

use super::other_weather::Effect;
use crate::panel::{Row, mean_hot_days, rows_by_place};

pub struct PlaceResults {
    pub unit: u32,
    /// The days of heat in its mean season.
    pub hot_days: f64,
    /// The change in its production, by estimator and then by warming.
    pub percents: Vec<f64>,
}

/// The `effects` are those on these `rows`, which are in order of place.
pub fn by_place(rows: &[Row], effects: &[Effect]) -> Vec<PlaceResults> {
    let place = |(index, rows): (usize, &[Row])| PlaceResults {
        unit: rows[0].unit,
        hot_days: mean_hot_days(rows),
        percents: effects.iter().map(|effect| effect.percent_by_place[index]).collect(),
    };
    rows_by_place(rows).enumerate().map(place).collect()
}
