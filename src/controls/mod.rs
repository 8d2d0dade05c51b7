//! Partials the controls out of log yield and every bin, exactly and without iteration.
//!
//! Places nest in groups, so a handful of vectors span the places' effects and the groups' trends, and
//! can be made orthonormal piece by piece. Year effects take one small system, and precipitation and
//! covariates one vector each.

pub mod cells;
mod piecewise;
pub mod projection;
mod shared;
#[cfg(test)]
mod tests;
mod year_effects;

use std::collections::BTreeMap;
use std::sync::Arc;

use cropcurve_base::{Error, Result};
use cropcurve_exposure::design::Design;
use cropcurve_exposure::season::Phase;
use cropcurve_fpls::inference::clusters::Partition;
use ndarray::{ArcArray2, Array2, ArrayView1, ArrayView2, s};

use crate::config::{ControlsConfig, Weights, YearEffects};
use crate::panel::{Panel, Row};
use piecewise::{Control, standardised};
use projection::Projection;
pub use shared::RainColumns;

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
    /// The number of each group's terms of trend.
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
    /// The columns of precipitation that are among the projection's controls.
    pub rain: RainColumns,
}

impl Controls<'_> {
    /// Writes the columns of `design` for the row with some number, followed by its log yield.
    pub fn filling<'a>(&'a self, design: &'a Design) -> impl Fn(usize, &mut [f64]) + Sync + 'a {
        move |index, values| {
            design.fill(self.rows[index].weather, values);
            values[design.width()] = self.rows[index].log_yield();
        }
    }

    /// The same controls but for precipitation, for a model that estimates its effect too.
    pub fn without_rain(&self, panel: &Panel, config: &ControlsConfig) -> Result<Projection> {
        let Projection { sqrt_weights, nested, effects, .. } = &self.projection;
        let mut projection = Projection {
            sqrt_weights: sqrt_weights.clone(),
            nested: nested.clone(),
            effects: effects.clone(),
            shared: Vec::new(),
        };
        shared::add(&mut projection, &shared::covariates(panel, &self.rows, config)?);
        Ok(projection)
    }

    /// What the controls leave of those columns.
    pub fn residuals(&self, design: &Design) -> Array2<f64> {
        self.projection.residuals(design.width() + 1, &self.filling(design))
    }
}

/// The square root of each row's weight, scaled so that the weights have a mean of one.
fn sqrt_weights(rows: &[Row], weights: Weights) -> Result<Vec<f64>> {
    let weight = |row: &Row| match weights {
        Weights::None => Ok(1.0),
        Weights::Area => row.area.ok_or_else(|| Error::internal("a row with no area is in a weighted sample")),
    };
    let weights: Vec<f64> = rows.iter().map(weight).collect::<Result<_>>()?;
    let mean = weights.iter().sum::<f64>() / rows.len() as f64;
    Ok(weights.iter().map(|weight| (weight / mean).sqrt()).collect())
}

/// Every row of `panel` must have the covariates and, with area weights, a positive area.
pub fn partial_out<'a>(panel: &Panel, rows: &[Row<'a>], config: &ControlsConfig) -> Result<(Controls<'a>, Residuals)> {
    let places = &panel.metadata.places;
    let mut rows = rows.to_vec();
    rows.sort_by_key(|row| row.year);
    let units: Vec<u32> = rows.iter().map(|row| row.unit).collect();
    let years: Vec<i32> = rows.iter().map(|row| row.year).collect();
    let groups: Vec<u32> = units.iter().map(|&unit| places.group(unit)).collect();
    let sqrt_weights = sqrt_weights(&rows, config.weights)?;
    let by_unit = Arc::new(Partition::new(units.iter().map(|&unit| unit.into())));
    let by_group = Arc::new(Partition::new(groups.iter().map(|&group| group.into())));

    let mut terms = Terms::default();
    let mut nested = vec![Control::new(&by_unit, sqrt_weights.clone(), &[])];
    // An effect for each group and year absorbs the groups' trends.
    let trend_degree = if config.year_effects == YearEffects::StateYear { 0 } else { config.trend as i32 };
    let time = standardised(&by_group, years.iter().map(|&year| year.into()));
    for power in 1..=trend_degree {
        let values = time.iter().zip(&sqrt_weights).map(|(value, sqrt_weight)| value.powi(power) * sqrt_weight);
        let trend = Control::new(&by_group, values.collect(), &nested);
        for (&group, kept) in by_group.keys.iter().zip(trend.kept()) {
            *terms.trends.entry(group as u32).or_default() += usize::from(kept);
        }
        nested.push(trend);
    }

    let effects_within = |blocks: &[u32]| year_effects::YearEffects::new(blocks, &years, &sqrt_weights, &nested);
    let effects = match config.year_effects {
        YearEffects::None => None,
        YearEffects::Year => Some(effects_within(&vec![0; rows.len()])?),
        YearEffects::StateYear => Some(effects_within(&groups)?),
    };
    let mut projection = Projection { effects, sqrt_weights, nested, shared: Vec::new() };
    let rain = RainColumns::new(panel, &rows, config)?;
    let mut columns = rain.of(&rows);
    columns.extend(shared::covariates(panel, &rows, config)?);
    terms.absorbed_covariates = shared::add(&mut projection, &columns);
    drop(columns);
    terms.shared = projection.shared.len();
    terms.year_effects = projection.effects.as_ref().map_or(0, |effects| effects.rank);
    terms.all = by_unit.groups() + terms.trends.values().sum::<usize>() + terms.year_effects + terms.shared;
    if rows.len() <= terms.all {
        return Err(Error::Degenerate(format!(
            "{} rows are too few for the {} parameters of the controls; add years or places",
            rows.len(),
            terms.all
        )));
    }

    let controls = Controls { rows, projection, rain };
    let data = controls.residuals(&Design::of_temperature([Phase::Season], None)).into();
    let residuals = Residuals { data, units, groups, years, terms };
    let yields_vary = residuals.log_yield().iter().any(|&value| value != 0.0);
    if !yields_vary || residuals.exposure().iter().all(|&value| value == 0.0) {
        let what = if yields_vary { "exposure does" } else { "yields do" };
        return Err(Error::Degenerate(format!("{what} not vary once the controls are removed; check the inputs")));
    }
    Ok((controls, residuals))
}
