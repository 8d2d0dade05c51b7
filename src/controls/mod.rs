//! Partials the controls out of log yield and every bin, exactly and without iteration.
//!
//! Places nest in groups, so a handful of vectors span the places' effects and the groups' trends, and
//! can be made orthonormal piece by piece. Year effects take one small system, and precipitation and
//! covariates one vector each.

pub mod cells;
mod piecewise;
pub mod projection;
#[cfg(test)]
mod tests;
mod year_effects;

use std::collections::BTreeMap;
use std::sync::Arc;

use cropcurve_base::{Error, Result};
use cropcurve_exposure::design::Design;
use cropcurve_exposure::season::Phase;
use cropcurve_fpls::inference::clusters::Partition;
use ndarray::{ArcArray2, Array1, Array2, ArrayView1, ArrayView2, s};

use crate::config::{ControlsConfig, Weights, YearEffects};
use crate::panel::{Panel, Row};
use piecewise::{COLLINEAR, Control, standardised};
use projection::Projection;

/// What the controls leave, in order of year and then unit, so that a period is a run of rows.
pub struct Residuals {
    /// Every bin, then log yield.
    pub data: ArcArray2<f64>,
    pub units: Vec<u32>,
    pub groups: Vec<u32>,
    pub years: Vec<i32>,
    pub terms: Terms,
}

impl Residuals {
    pub fn exposure(&self) -> ArrayView2<'_, f64> {
        self.data.slice(s![.., ..-1])
    }

    pub fn log_yield(&self) -> ArrayView1<'_, f64> {
        self.data.slice(s![.., -1])
    }
}

/// The controls that were not collinear.
#[derive(Debug, Default, PartialEq)]
pub struct Terms {
    pub all: usize,
    /// By group.
    pub trends: BTreeMap<u32, usize>,
    pub year_effects: usize,
    /// Of precipitation and the covariates.
    pub shared: usize,
    /// The covariates that the other controls leave nothing of.
    pub absorbed_covariates: Vec<String>,
}

/// A sample's rows in order of year and then unit, and its controls.
pub struct Controls<'a> {
    pub rows: Vec<Row<'a>>,
    pub projection: Projection,
}

impl Controls<'_> {
    /// Writes the columns of `design` for the row with some number, followed by its log yield.
    pub fn filling<'a>(&'a self, design: &'a Design) -> impl Fn(usize, &mut [f64]) + Sync + 'a {
        move |index, values| {
            design.fill(self.rows[index].weather, values);
            values[design.width()] = self.rows[index].log_yield();
        }
    }

    /// What the controls leave of those columns.
    pub fn residuals(&self, design: &Design) -> Array2<f64> {
        self.projection.residuals(design.width() + 1, &self.filling(design))
    }
}

/// A column that has one coefficient for all rows, and the name of its covariate if it is one.
type SharedColumn<'a> = (Vec<f64>, Option<&'a String>);

fn shared_columns<'c>(panel: &Panel, rows: &[Row], config: &'c ControlsConfig) -> Result<Vec<SharedColumn<'c>>> {
    let everything = Partition::new(rows.iter().map(|_| 0));
    if config.has_monthly_precipitation() && panel.metadata.months.is_empty() {
        return Err(Error::Degenerate(
            "a ready panel has no months, so precipitation cannot be taken by month; give it columns such as `prec_6`, \
             or set `precipitation_by = \"season\"`"
                .into(),
        ));
    }
    let months: Vec<_> = if config.has_monthly_precipitation() {
        (0..panel.metadata.months.len()).map(Some).collect()
    } else {
        vec![None]
    };
    let mut columns = Vec::new();
    for month in months.into_iter().filter(|_| config.precipitation > 0) {
        let rain = |row: &Row| {
            month.map_or(row.weather.totals.precipitation, |month| row.weather.monthly_precipitation[month])
        };
        let base = standardised(&everything, rows.iter().map(rain).collect::<Vec<_>>().into_iter());
        columns.extend(
            (1..=config.precipitation as i32).map(|power| (base.iter().map(|value| value.powi(power)).collect(), None)),
        );
    }
    for name in &config.covariates {
        let values = panel.covariate(name)?;
        columns.push((
            standardised(&everything, rows.iter().map(|row| values[row.index as usize].unwrap_or_default())),
            Some(name),
        ));
    }
    Ok(columns)
}

/// Adds `columns` to the projection, each made orthogonal to all before it.
fn add_shared(projection: &mut Projection, columns: &[SharedColumn], terms: &mut Terms) {
    if columns.is_empty() {
        return;
    }
    let (width, sqrt_weights) = (columns.len(), &projection.sqrt_weights);
    let once = projection.residuals(width, &|row, values| {
        values.iter_mut().zip(columns).for_each(|(value, column)| *value = column.0[row])
    });
    // The second sweep removes the rounding error of the first.
    let twice = projection.residuals(width, &|row, values| {
        values.iter_mut().zip(once.row(row)).for_each(|(value, weighted)| *value = weighted / sqrt_weights[row]);
    });
    let mut kept: Vec<Array1<f64>> = Vec::new();
    for ((raw, covariate), column) in columns.iter().zip(twice.columns()) {
        let mut values = column.to_owned();
        for earlier in kept.iter().chain(&kept) {
            let overlap = values.dot(earlier);
            values.scaled_add(-overlap, earlier);
        }
        let before =
            raw.iter().zip(sqrt_weights).map(|(value, sqrt_weight)| (value * sqrt_weight).powi(2)).sum::<f64>().sqrt();
        match values.dot(&values).sqrt() {
            after if after > COLLINEAR * before => kept.push(values / after),
            _ => terms.absorbed_covariates.extend(covariate.cloned()),
        }
    }
    terms.shared = kept.len();
    let everything = Arc::new(Partition::new(sqrt_weights.iter().map(|_| 0)));
    projection.shared =
        kept.into_iter().map(|values| Control { groups: everything.clone(), values: values.to_vec() }).collect();
}

/// Every row of `panel` must have the covariates and, with area weights, a positive area.
pub fn partial_out<'a>(panel: &Panel, rows: &[Row<'a>], config: &ControlsConfig) -> Result<(Controls<'a>, Residuals)> {
    let places = &panel.metadata.places;
    let mut rows = rows.to_vec();
    rows.sort_by_key(|row| row.year);
    let (units, years): (Vec<u32>, Vec<i32>) = rows.iter().map(|row| (row.unit, row.year)).unzip();
    let groups: Vec<u32> = units.iter().map(|&unit| places.group(unit)).collect();
    let weight = |row: &Row| row.area.filter(|_| config.weights == Weights::Area).unwrap_or(1.0);
    let mean_weight = rows.iter().map(weight).sum::<f64>() / rows.len() as f64;
    let sqrt_weights: Vec<f64> = rows.iter().map(|row| (weight(row) / mean_weight).sqrt()).collect();

    let [by_unit, by_group] =
        [&units, &groups].map(|keys| Arc::new(Partition::new(keys.iter().map(|&key| key.into()))));
    let (mut nested, mut terms) = (vec![Control::new(&by_unit, sqrt_weights.clone(), &[])], Terms::default());
    let time = standardised(&by_group, years.iter().map(|&year| year.into()));
    for power in (1..=config.trend as i32).filter(|_| config.year_effects != YearEffects::StateYear) {
        let values =
            time.iter().zip(&sqrt_weights).map(|(value, sqrt_weight)| value.powi(power) * sqrt_weight).collect();
        let trend = Control::new(&by_group, values, &nested);
        for (&group, kept) in by_group.keys.iter().zip(trend.kept()) {
            *terms.trends.entry(group as u32).or_default() += usize::from(kept);
        }
        nested.push(trend);
    }
    let effects = (config.year_effects != YearEffects::None).then(|| {
        let block = |&group: &u32| if config.year_effects == YearEffects::StateYear { group } else { 0 };
        year_effects::YearEffects::new(
            &groups.iter().map(block).zip(years.iter().copied()).collect::<Vec<_>>(),
            &sqrt_weights,
            &nested,
        )
    });
    let mut projection = Projection { effects: effects.transpose()?, sqrt_weights, nested, shared: Vec::new() };
    add_shared(&mut projection, &shared_columns(panel, &rows, config)?, &mut terms);
    terms.year_effects = projection.effects.as_ref().map_or(0, |effects| effects.rank);
    terms.all = by_unit.groups() + terms.trends.values().sum::<usize>() + terms.year_effects + terms.shared;
    if rows.len() <= terms.all {
        return Err(Error::Degenerate(format!(
            "{} rows are too few for the {} parameters of the controls; add years or places",
            rows.len(),
            terms.all
        )));
    }

    let controls = Controls { rows, projection };
    let data = controls.residuals(&Design::of_temperature([Phase::Season], None)).into();
    let residuals = Residuals { data, units, groups, years, terms };
    let yields_vary = residuals.log_yield().iter().any(|&value| value != 0.0);
    if !yields_vary || residuals.exposure().iter().all(|&value| value == 0.0) {
        let what = if yields_vary { "exposure does" } else { "yields do" };
        return Err(Error::Degenerate(format!("{what} not vary once the controls are removed; check the inputs")));
    }
    Ok((controls, residuals))
}
