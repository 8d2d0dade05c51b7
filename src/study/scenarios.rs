//! What each place's own warming does to total production, under each climate model. Only temperature moves.

use cropcurve_exposure::season::MONTH_NAMES;
use cropcurve_exposure::{TemperatureGrid, Totals};
use cropcurve_fpls::linalg::{gram, matmul};
use ndarray::{Array1, Array2, Axis, s};

use super::curves::Fit;
use super::spread::{Estimate, Spread};
use super::warming::{Change, has_areas, production, ratios};
use crate::config::ScenarioConfig;
use crate::error::{Error, Result};
use crate::panel::{About, Row};
use crate::parallel;
use crate::sources::scenario::Model;
use crate::sources::table::{excerpt, shortlist};

const BINS: usize = TemperatureGrid::BINS;
const BLOCK_ROWS: usize = 1024;

pub struct ModelResults {
    pub name: String,
    /// The season's warming in °C, averaged by production.
    pub degrees: f64,
    /// The change in production in percent, for each estimator.
    pub percents: Vec<Estimate>,
}

pub struct ScenarioResults {
    pub name: String,
    pub models: Vec<ModelResults>,
    pub warnings: Vec<String>,
}

/// The change in a row's days in each bin, when each month of its season is warmer by its own `degrees`.
/// A season that is not kept by month is warmer by their mean.
fn changed_days(row: &Row, degrees: &[f64]) -> [f64; BINS] {
    let (totals, months) = (&row.weather.totals, &row.weather.monthly_degrees);
    let mut change = Totals::ZERO;
    let mut add = |totals: &Totals, degrees: f64| {
        for ((change, warmed), actual) in change.times.iter_mut().zip(totals.warmed_times(degrees)).zip(totals.times) {
            *change += warmed - actual;
        }
    };
    if months.is_empty() || degrees.iter().all(|month| *month == degrees[0]) {
        add(totals, degrees.iter().sum::<f64>() / degrees.len() as f64);
    } else {
        months
            .iter()
            .zip(degrees)
            .for_each(|(days, &degrees)| add(&Totals::from_degrees(days.map(f64::from), 0.0), degrees));
    }
    change.bins()
}

/// Takes a curve as fitted to the same curve, flat from its last bin up.
fn flattening(fit: &Fit) -> Array2<f64> {
    Array2::from_shape_fn((BINS, BINS), |(bin, source)| f64::from(bin.min(fit.last_bin()) == source))
}

/// `rows` are those with a warming, each with its production. The intervals are made as for uniform warming.
fn changes(rows: &[(&Row, f64, &[f64])], fits: &[Fit]) -> Vec<Change> {
    // Row 0 is for no warming.
    let mut curves = Array2::zeros((fits.len() + 1, BINS));
    fits.iter().enumerate().for_each(|(index, fit)| curves.row_mut(index + 1).assign(&flattening(fit).dot(&fit.slope)));
    let (mut totals, mut means, mut products) =
        (Array1::<f64>::zeros(curves.nrows()), Array2::zeros(curves.dim()), Array2::zeros((BINS, BINS)));
    for block in rows.chunks(BLOCK_ROWS) {
        let mut days =
            Array2::from(block.iter().map(|(row, _, degrees)| changed_days(row, degrees)).collect::<Vec<_>>());
        let actual = Array1::from_iter(block.iter().map(|row| row.1)).insert_axis(Axis(1));
        let warmed = ratios(matmul(days.view(), curves.t())) * &actual;
        (totals, means) = (totals + warmed.sum_axis(Axis(0)), means + matmul(warmed.t(), days.view()));
        days *= &actual.sqrt();
        products += &gram(days.view());
    }
    means /= &totals.view().insert_axis(Axis(1));
    let covariance = products / totals[0] - gram(means.slice(s![..1, ..]));
    let change = |(index, fit): (usize, &Fit)| {
        let (log, days, flattening) = ((totals[index + 1] / totals[0]).ln(), means.row(index + 1), flattening(fit));
        let spread = match &fit.spread {
            Spread::Unknown => Spread::Unknown,
            Spread::Draws(draws, clusters) => {
                Spread::expanded(log, matmul((draws - &fit.slope).view(), flattening.t()), days, &covariance, *clusters)
            }
            Spread::LeftOut(jackknife) => {
                Spread::LeftOut(jackknife.combined(days.dot(&flattening).insert_axis(Axis(1)).view()))
            }
        };
        Change { log, spread }
    };
    fits.iter().enumerate().map(change).collect()
}

/// Each place's warming in each month of the season; `None` if the model lacks some.
fn seasonal(model: &Model, about: &About) -> Vec<Option<Vec<f64>>> {
    let of_place = |code| {
        let all = model.find(code, about.is_fips)?;
        let months: Vec<f64> = match &about.months[..] {
            // Without a season, only a warming that is the same all year can be placed.
            [] => all.iter().all(|month| *month == all[0]).then(|| vec![all[0]])?,
            months => months.iter().map(|&month| all[usize::from(month) - 1]).collect(),
        };
        months.iter().all(|degrees| degrees.is_finite()).then_some(months)
    };
    about.places.codes().iter().map(of_place).collect()
}

pub fn estimate(
    config: &ScenarioConfig,
    models: &[Model],
    rows: &[Row],
    about: &About,
    fits: &[Fit],
    level: f64,
) -> Result<ScenarioResults> {
    let by_area = has_areas(rows);
    let outcomes = parallel::map(models, |model| {
        let warming = seasonal(model, about);
        let warmed: Vec<_> = rows
            .iter()
            .filter_map(|row| Some((row, production(row, by_area), warming[row.unit as usize].as_deref()?)))
            .collect();
        let total = Some(warmed.iter().map(|row| row.1).sum::<f64>()).filter(|&total| total > 0.0)?;
        let mut lacking: Vec<u32> =
            rows.iter().map(|row| row.unit).filter(|&unit| warming[unit as usize].is_none()).collect();
        lacking.dedup();
        let degrees = warmed
            .iter()
            .map(|(_, weight, months)| weight * months.iter().sum::<f64>() / months.len() as f64)
            .sum::<f64>()
            / total;
        let percents = changes(&warmed, fits).iter().map(|change| change.percent(level)).collect();
        Some((ModelResults { name: model.name.clone(), degrees, percents }, lacking))
    });
    let (unit, scenario) = (&about.places.nouns.unit, excerpt(&config.name));
    let empty: Vec<_> = models
        .iter()
        .zip(&outcomes)
        .filter(|(_, outcome)| outcome.is_none())
        .map(|(model, _)| excerpt(&model.name))
        .collect();
    if empty.len() == models.len() {
        let problem = match (about.months.first(), about.months.last()) {
            (Some(&first), Some(&last)) => {
                let [first, last] = [first, last].map(|month| MONTH_NAMES[usize::from(month) - 1]);
                format!(
                    "gives no {unit} of the sample a warming in every month from {first} to {last}; check its codes and months"
                )
            }
            _ => format!(
                "gives no {unit} of the sample one warming for all months, as a ready panel needs; check its codes, or give one season"
            ),
        };
        return Err(Error::in_file(&config.file, problem));
    }
    let (models, lacking): (Vec<_>, Vec<_>) = outcomes.into_iter().flatten().unzip();
    let lacking: std::collections::BTreeSet<u32> = lacking.into_iter().flatten().collect();
    let mut warnings = Vec::new();
    if !lacking.is_empty() {
        let codes = shortlist(lacking.iter().map(|&unit| about.places.code(unit)));
        warnings.push(format!(
            "In the scenario {scenario}, places that a model gives no warming are left out of its total ({}): {codes}.",
            lacking.len()
        ));
    }
    if !empty.is_empty() {
        warnings.push(format!(
            "In the scenario {scenario}, these models give no place a warming, and are left out: {}.",
            shortlist(empty.iter())
        ));
    }
    Ok(ScenarioResults { name: config.name.clone(), models, warnings })
}
