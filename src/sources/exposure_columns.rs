//! The columns in which a table gives exposure: days at or above each degree, or days in each.

use cropcurve_exposure::{ByThreshold, TemperatureGrid, Totals};

use super::plausible;
use super::table::{Field, Table};
use crate::error::Result;

/// Those below 0 °C may be absent, and then count as empty.
pub struct ExposureColumns {
    thresholds: Vec<Option<usize>>,
    per_bin: bool,
    precipitation: Option<usize>,
}

/// The column of precipitation, which only a study that controls for it needs.
pub fn precipitation_column(table: &Table, needed: bool) -> Result<Option<usize>> {
    match table.optional_field(Field::Prec)? {
        None if needed => Err(table.lacks(
            table.reading.columns.own(Field::Prec).unwrap_or(Field::Prec.key()),
            "give its name as `prec` under [columns], or set `precipitation = 0` under [controls]",
        )),
        column => Ok(column),
    }
}

impl ExposureColumns {
    pub fn find(table: &Table, needs_precipitation: bool) -> Result<Self> {
        let per_bin = table.optional(&["time0C"])?.is_none() && table.optional(&["bin0"])?.is_some();
        let column = |(index, time_column): (usize, String)| {
            let degrees = TemperatureGrid::threshold(index);
            let name = if per_bin { format!("bin{degrees}") } else { time_column };
            if degrees < 0 { table.optional(&[&name]) } else { table.column(&[&name]).map(Some) }
        };
        let thresholds = TemperatureGrid::time_columns().enumerate().map(column).collect::<Result<_>>()?;
        Ok(Self { thresholds, per_bin, precipitation: precipitation_column(table, needs_precipitation)? })
    }

    pub fn records_frost(&self) -> bool {
        !self.thresholds.contains(&None)
    }

    /// The current row's totals over at most so many `days`; `None` if some exposure is missing.
    pub fn totals(&self, table: &Table, days: f64) -> Result<Option<Totals>> {
        let (mut values, mut whole): (ByThreshold, _) = ([0.0; _], true);
        for (index, column) in self.thresholds.iter().enumerate().rev() {
            values[index] = match *column {
                Some(column) => {
                    let value = table.number(column)?;
                    if self.per_bin && value.is_some_and(|days| days < -1e-6) {
                        return Err(table.bad_cell(column, "cannot be a number of days; correct it, or leave it empty"));
                    }
                    whole &= value.is_some();
                    value.unwrap_or_default()
                }
                None if self.per_bin => 0.0,
                None => values[index + 1],
            };
        }
        let precipitation = self.precipitation.map(|column| table.number(column)).transpose()?.flatten();
        let precipitation = precipitation.unwrap_or(f64::NAN);
        if !whole {
            return Ok(None);
        }
        let totals = if self.per_bin {
            Totals::from_degrees(values, precipitation)
        } else {
            Totals { times: values, precipitation }
        };
        plausible::totals(&totals, days).map_err(|objection| table.error(objection))?;
        Ok(Some(totals))
    }
}
