//! The controls that have one coefficient for all rows: the powers of precipitation, and the covariates.

use std::sync::Arc;

use cropcurve_base::{Error, Result};
use cropcurve_exposure::weather::SeasonWeather;
use cropcurve_fpls::inference::clusters::Partition;
use ndarray::Array1;

use super::piecewise::{COLLINEAR, Control, standardised};
use super::projection::Projection;
use crate::config::ControlsConfig;
use crate::panel::{Panel, Row};

pub struct SharedColumn<'a> {
    values: Vec<f64>,
    /// Its name, if it is a covariate.
    covariate: Option<&'a String>,
}

/// The powers of precipitation: those of the season's, or those of each month's.
pub struct RainColumns {
    /// For each sum of rain, its month's position, and the least and the most that the sample has of it.
    sums: Vec<(Option<usize>, [f64; 2])>,
    degree: usize,
}

fn rain_in(weather: &SeasonWeather, month: Option<usize>) -> f64 {
    month.map_or(weather.totals.precipitation, |position| weather.monthly_precipitation[position])
}

impl RainColumns {
    pub fn new(panel: &Panel, rows: &[Row], config: &ControlsConfig) -> Result<Self> {
        let months: Vec<Option<usize>> = match panel.metadata.months.len() {
            _ if config.precipitation == 0 => Vec::new(),
            _ if !config.has_monthly_precipitation() => vec![None],
            0 => {
                return Err(Error::Degenerate(
                    "a ready panel has no months, so precipitation cannot be taken by month; give it columns such as \
                     `prec_6`, or set `precipitation_by = \"season\"`"
                        .into(),
                ));
            }
            count => (0..count).map(Some).collect(),
        };
        let range = |month| {
            let values = rows.iter().map(|row| rain_in(row.weather, month));
            values.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| [low.min(value), high.max(value)])
        };
        Ok(Self { sums: months.into_iter().map(|month| (month, range(month))).collect(), degree: config.precipitation })
    }

    pub fn width(&self) -> usize {
        self.sums.len() * self.degree
    }

    /// One season's value in the column at `index`. The sample's rain is scaled to run from −1 to 1.
    #[inline]
    pub fn value(&self, weather: &SeasonWeather, index: usize) -> f64 {
        let (month, [low, high]) = self.sums[index / self.degree];
        let scaled = if high > low { (2.0 * rain_in(weather, month) - low - high) / (high - low) } else { 0.0 };
        scaled.powi(1 + (index % self.degree) as i32)
    }

    pub fn of(&self, rows: &[Row]) -> Vec<SharedColumn<'static>> {
        let values = |index| rows.iter().map(|row| self.value(row.weather, index)).collect();
        (0..self.width()).map(|index| SharedColumn { values: values(index), covariate: None }).collect()
    }
}

pub fn covariates<'c>(panel: &Panel, rows: &[Row], config: &'c ControlsConfig) -> Result<Vec<SharedColumn<'c>>> {
    let all_rows = Partition::new(rows.iter().map(|_| 0));
    let column = |name: &'c String| {
        let of_panel = panel.covariate(name)?;
        let of_rows: Option<Vec<f64>> = rows.iter().map(|row| of_panel[row.index as usize]).collect();
        let of_rows = of_rows.ok_or_else(|| Error::internal("a row with no covariate is in the sample"))?;
        Ok(SharedColumn { values: standardised(&all_rows, of_rows.into_iter()), covariate: Some(name) })
    };
    config.covariates.iter().map(column).collect()
}

/// Adds `columns` to the projection, each made orthogonal to all before it. Returns the covariates that were collinear.
pub fn add(projection: &mut Projection, columns: &[SharedColumn]) -> Vec<String> {
    if columns.is_empty() {
        return Vec::new();
    }
    let sqrt_weights = &projection.sqrt_weights;
    let once = projection.residuals(columns.len(), &|row, values| {
        for (value, column) in values.iter_mut().zip(columns) {
            *value = column.values[row];
        }
    });
    // The second sweep removes the rounding error of the first.
    let twice = projection.residuals(columns.len(), &|row, values| {
        for (value, weighted) in values.iter_mut().zip(once.row(row)) {
            *value = weighted / sqrt_weights[row];
        }
    });
    let mut kept: Vec<Array1<f64>> = Vec::new();
    let mut absorbed = Vec::new();
    for (column, residuals) in columns.iter().zip(twice.columns()) {
        let mut values = residuals.to_owned();
        for earlier in kept.iter().chain(&kept) {
            let overlap = values.dot(earlier);
            values.scaled_add(-overlap, earlier);
        }
        let squares = column.values.iter().zip(sqrt_weights).map(|(value, sqrt_weight)| (value * sqrt_weight).powi(2));
        let length_before = squares.sum::<f64>().sqrt();
        let length_after = values.dot(&values).sqrt();
        if length_after > COLLINEAR * length_before {
            kept.push(values / length_after);
        } else {
            absorbed.extend(column.covariate.cloned());
        }
    }
    let all_rows = Arc::new(Partition::new(sqrt_weights.iter().map(|_| 0)));
    let control = |values: Array1<f64>| Control { groups: all_rows.clone(), values: values.to_vec() };
    projection.shared = kept.into_iter().map(control).collect();
    absorbed
}
