//! The controls that have one coefficient for all rows: the powers of precipitation, and the covariates.

use std::sync::Arc;

use cropcurve_base::{Error, Result};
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

/// Each row's precipitation: one column for the season, or one for each month.
fn precipitation(panel: &Panel, rows: &[Row], config: &ControlsConfig) -> Result<Vec<Vec<f64>>> {
    if config.precipitation == 0 {
        return Ok(Vec::new());
    }
    if !config.has_monthly_precipitation() {
        return Ok(vec![rows.iter().map(|row| row.weather.totals.precipitation).collect()]);
    }
    if panel.metadata.months.is_empty() {
        return Err(Error::Degenerate(
            "a ready panel has no months, so precipitation cannot be taken by month; give it columns such as `prec_6`, \
             or set `precipitation_by = \"season\"`"
                .into(),
        ));
    }
    let of_month = |month: usize| rows.iter().map(|row| row.weather.monthly_precipitation[month]).collect();
    Ok((0..panel.metadata.months.len()).map(of_month).collect())
}

pub fn columns<'c>(panel: &Panel, rows: &[Row], config: &'c ControlsConfig) -> Result<Vec<SharedColumn<'c>>> {
    let all_rows = Partition::new(rows.iter().map(|_| 0));
    let mut columns = Vec::new();
    for millimetres in precipitation(panel, rows, config)? {
        let scaled = standardised(&all_rows, millimetres.into_iter());
        for power in 1..=config.precipitation as i32 {
            let values = scaled.iter().map(|value| value.powi(power)).collect();
            columns.push(SharedColumn { values, covariate: None });
        }
    }
    for name in &config.covariates {
        let of_panel = panel.covariate(name)?;
        let of_rows: Option<Vec<f64>> = rows.iter().map(|row| of_panel[row.index as usize]).collect();
        let of_rows = of_rows.ok_or_else(|| Error::internal("a row with no covariate is in the sample"))?;
        columns.push(SharedColumn { values: standardised(&all_rows, of_rows.into_iter()), covariate: Some(name) });
    }
    Ok(columns)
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
