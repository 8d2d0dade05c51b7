//! Each place on its own: its heat, and what uniform warming does to its production.

use cropcurve_exposure::TemperatureGrid;
use cropcurve_fpls::linalg::matmul;
use ndarray::{Array1, Array2};

use super::curves::Fit;
use super::warming::{DEGREES, has_areas, percent, production, ratios};
use crate::panel::Row;
use crate::parallel;

/// In °C. A place's heat is its days at or above this.
pub const HOT: usize = 29;
const PLACES_TOGETHER: usize = 32;

pub struct PlaceResults {
    pub unit: u32,
    /// In its mean season.
    pub hot_days: f64,
    /// The change in its production, by estimator and then by warming.
    pub percents: Vec<f64>,
}

/// `rows` are by place. One with no area at all counts each of its years as having the same.
pub fn estimate(rows: &[Row], fits: &[Fit]) -> Vec<PlaceResults> {
    let shift = |fit: &Fit| {
        DEGREES
            .map(|degrees| TemperatureGrid::warming_shift(fit.slope.view(), fit.last_bin(), degrees))
            .collect::<Vec<_>>()
    };
    let shifts = Array2::from(fits.iter().flat_map(shift).collect::<Vec<_>>());
    let of_place = |rows: &&[Row]| {
        let days = Array2::from(rows.iter().map(|row| row.weather.totals.by_degree()).collect::<Vec<_>>());
        let by_area = has_areas(rows);
        let actual = Array1::from_iter(rows.iter().map(|row| production(row, by_area))).insert_axis(ndarray::Axis(0));
        let (warmed, total) = (matmul(actual.view(), ratios(matmul(days.view(), shifts.t())).view()), actual.sum());
        PlaceResults {
            unit: rows[0].unit,
            hot_days: rows.iter().map(|row| row.weather.totals.days_from(HOT)).sum::<f64>() / rows.len() as f64,
            percents: warmed.iter().map(|warmed| percent((warmed / total).ln())).collect(),
        }
    };
    let places: Vec<&[Row]> = rows.chunk_by(|a, b| a.unit == b.unit).collect();
    parallel::map(places.chunks(PLACES_TOGETHER), |places| places.iter().map(of_place).collect::<Vec<_>>())
        .into_iter()
        .flatten()
        .collect()
}
