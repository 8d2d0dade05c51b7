//! The experiment behind `make coverage`: how often the intervals hold a curve that is known to be the true one.
//!
//! A study's exposures stay as they are. Each of its fitted curves serves as the truth in turn, under several
//! kinds of noise, and every sample goes through the controls and the estimators as in a run.

use std::collections::HashMap;
use std::path::Path;

use cropcurve_fpls::random::{RandomStream, normal, stream};
use cropcurve_fpls::solution::Solution;
use ndarray::{Array1, s};
use rand::RngExt;
use rand::seq::SliceRandom;

use super::bootstrap::Bootstrap;
use super::curves::{CurvePoint, Fit, showing};
use super::estimator::{Estimator, Tuning};
use super::no_effect::NoEffect;
use super::period::{OnGrid, Period};
use super::sample::Sample;
use super::warming::{HEADLINE_DEGREES, changes, percent};
use crate::config::{Document, StudyConfig};
use crate::controls::Residuals;
use crate::error::{Error, Result};

/// The estimators whose fits serve as true curves.
pub const TRUTHS: [Estimator; 4] = [Estimator::Piecewise, Estimator::Steps, Estimator::Chebyshev, Estimator::Fpls];
/// The estimators whose intervals are measured.
pub const MEASURED: [Estimator; 2] = [Estimator::Flexible, Estimator::Fpls];

/// How a sample's noise is made from the real residuals.
#[derive(Clone, Copy, Debug)]
pub enum Noise {
    /// Normal and independent, with their variance.
    Independent,
    /// Each state's, with one random sign.
    FlippedByState,
    /// Each year's, with one random sign.
    FlippedByYear,
    /// Each year has another's. A county that lacks that one gets its state's mean there, or else nothing.
    YearsShuffled,
}

/// The shares of samples in which the 95% intervals held the truth, by measured estimator: the mean over bins
/// that are not thin, all those bins at once, and the change at +2 °C.
pub type Held = [[f64; 3]; MEASURED.len()];

/// What one kind of noise gave.
pub struct Outcome {
    /// The kind.
    pub noise: Noise,
    /// For each of the true curves.
    pub held: Vec<Held>,
    /// With no effect of temperature, the rejections by the report's test and by the paper's under `cluster`.
    pub size: [f64; 2],
}

/// The real residuals, arranged for drawing from.
struct Pool<'a> {
    rows: &'a Residuals,
    values: Array1<f64>,
    years: Vec<i32>,
    by_unit: HashMap<(u32, i32), f64>,
    by_group: HashMap<(u32, i32), (f64, f64)>,
}

impl<'a> Pool<'a> {
    fn new(rows: &'a Residuals, values: Array1<f64>) -> Self {
        let mut pool =
            Self { rows, values, years: rows.years.clone(), by_unit: HashMap::new(), by_group: HashMap::new() };
        pool.years.dedup();
        for (row, &value) in pool.values.iter().enumerate() {
            pool.by_unit.insert((rows.units[row], rows.years[row]), value);
            let (sum, count) = pool.by_group.entry((rows.groups[row], rows.years[row])).or_default();
            (*sum, *count) = (*sum + value, *count + 1.0);
        }
        pool
    }

    fn draw(&self, noise: Noise, stream: &mut RandomStream) -> Array1<f64> {
        let Residuals { units, groups, years, .. } = self.rows;
        let mut flipped = |key: &dyn Fn(usize) -> i64| {
            let mut signs = HashMap::new();
            let mut sign = |row| *signs.entry(key(row)).or_insert_with(|| if stream.random() { 1.0 } else { -1.0 });
            self.values.iter().enumerate().map(|(row, value)| value * sign(row)).collect()
        };
        match noise {
            Noise::FlippedByState => flipped(&|row| groups[row].into()),
            Noise::FlippedByYear => flipped(&|row| years[row].into()),
            Noise::Independent => Array1::from_shape_simple_fn(years.len(), || normal(stream)) * self.values.std(0.0),
            Noise::YearsShuffled => {
                let mut others = self.years.clone();
                others.shuffle(stream);
                Array1::from_shape_fn(years.len(), |row| {
                    let year = others[self.years.partition_point(|&year| year < years[row])];
                    let of_group = || self.by_group.get(&(groups[row], year)).map_or(0.0, |(sum, count)| sum / count);
                    self.by_unit.get(&(units[row], year)).copied().unwrap_or_else(of_group)
                })
            }
        }
    }
}

/// Gives `sample` another log yield, which is already free of the controls.
fn respond(sample: &mut Sample, log_yield: &Array1<f64>) {
    sample.residuals.data.slice_mut(s![.., -1]).assign(log_yield);
    let cells = &mut sample.cells;
    cells.sums = cells.sums.with_response(sample.residuals.exposure(), log_yield.view(), &cells.partition.labels);
}

fn fit(period: &Period, estimator: Estimator, components: usize) -> Result<Fit> {
    let tuning = Tuning { config: period.sample.config, grid: &period.sample.grid, components };
    Fit::new(period, estimator, estimator.tune(tuning, &period.moments)?)
}

/// Whether each measured estimator's intervals hold the `truth`, whose change at +2 °C is `true_percent`.
fn measure(sample: &Sample, components: usize, truth: &Array1<f64>, true_percent: f64) -> Result<Held> {
    let period = Period::new(sample, sample.config.years)?;
    let mut fits = MEASURED.iter().map(|&estimator| fit(&period, estimator, components)).collect::<Result<Vec<_>>>()?;
    Bootstrap::new(sample).add_spreads(&period, fits.iter_mut())?;
    let changes = changes(&sample.panel.rows()?, &fits.iter().map(|fit| (fit, HEADLINE_DEGREES)).collect::<Vec<_>>());
    let holds = |band: Option<[f64; 2]>, value: f64| {
        f64::from(band.is_some_and(|[lower, upper]| (lower..=upper).contains(&value)))
    };
    let mut held = Held::default();
    for ((fit, change), held) in fits.iter().zip(changes).zip(&mut held) {
        let (curve, shown) = (fit.curve(&period, None)?, truth.dot(&showing(&fit.tuned.grid)));
        let observed: Vec<_> = curve
            .points
            .iter()
            .zip(shown)
            .filter(|(point, _)| !curve.grid.is_thin(point.temperature as usize))
            .collect();
        let share = |band: fn(&CurvePoint) -> Option<[f64; 2]>| {
            observed.iter().map(|(point, value)| holds(band(point), *value)).sum::<f64>() / observed.len() as f64
        };
        let warming = holds(change.percent(sample.level()).interval, true_percent);
        *held = [share(|point| point.pointwise), share(|point| point.simultaneous).floor(), warming];
    }
    Ok(held)
}

/// Runs `draws` samples of each kind of noise on the first crop of the unweighted study in the text `config`.
pub fn run(config: &str, data: &Path, draws: usize) -> Result<Vec<Outcome>> {
    let config = StudyConfig::parse(&Document::new(Path::new("config"), config.to_owned()))?;
    let panel = super::prepare(&config, data, None)?.panels.of(0)[0].sample(&config)?;
    let real = Sample::new(&config, &panel)?;
    let (period, grid) =
        (Period::new(&real, config.years)?, real.grid.covering(config.fpls.range(), config.fpls.open_top));
    let components =
        Solution::new(&OnGrid { period: &period, grid: grid.clone() }, config.fpls.components)?.stop.components;
    let mut truths = Vec::new();
    for estimator in TRUTHS {
        let mut truth = fit(&period, estimator, components)?;
        // A true curve is flat beyond its last bin, as warming takes it to be.
        let (last, flat) = (truth.last_bin(), truth.slope[truth.last_bin()]);
        truth.slope.slice_mut(s![last..]).fill(flat);
        let change = percent(changes(&real.controls.rows, &[(&truth, HEADLINE_DEGREES)])[0].log);
        truths.push((real.residuals.exposure().dot(&truth.slope), truth.slope, change));
    }
    let explained = real.residuals.exposure().dot(&fit(&period, Estimator::Flexible, components)?.slope);
    let pool = Pool::new(&real.residuals, &real.residuals.log_yield() - explained);

    let kinds = vec![Noise::Independent, Noise::FlippedByState, Noise::FlippedByYear, Noise::YearsShuffled];
    super::each(kinds, |noise| {
        let mut sample = Sample::new(&config, &panel)?;
        let mut outcome = Outcome { noise, held: vec![Held::default(); truths.len()], size: [0.0; 2] };
        for draw in 0..draws {
            let drawn = pool.draw(noise, &mut stream(config.inference.seed, "coverage", &[noise as u64, draw as u64]));
            let errors =
                sample.controls.projection.residuals(1, &|row, values| values[0] = drawn[row]).column(0).to_owned();
            for ((signal, truth, change), total) in truths.iter().zip(&mut outcome.held) {
                respond(&mut sample, &(signal + &errors));
                let held = measure(&sample, components, truth, *change)?;
                total
                    .as_flattened_mut()
                    .iter_mut()
                    .zip(held.as_flattened())
                    .for_each(|(total, held)| *total += held / draws as f64);
            }
            respond(&mut sample, &errors);
            let (period, zero) = (Period::new(&sample, config.years)?, Array1::zeros(grid.bins().len()));
            let papers =
                Solution::new(&OnGrid { period: &period, grid: grid.clone() }, cropcurve_fpls::Components::Fixed(1))?;
            let reports = NoEffect::test(&sample.cells, config.years, &grid, sample.level())?;
            for (size, rejects) in
                outcome.size.iter_mut().zip([reports.rejects(), papers.test(zero.view(), sample.level()).rejects()])
            {
                *size += f64::from(rejects) / draws as f64;
            }
        }
        Ok(outcome)
    })
}

/// The change in production at +2 °C under the true curve of the first crop of a synthetic study.
pub fn true_percent(config: &str) -> Result<f64> {
    let config = StudyConfig::parse(&Document::new(Path::new("config"), config.to_owned()))?;
    let panel = super::prepare(&config, Path::new(""), None)?.panels.of(0)[0].sample(&config)?;
    let sample = Sample::new(&config, &panel)?;
    let slope = config.true_curve(0).ok_or_else(|| Error::parameter("the study", "real", "synthetic"))?.into();
    let truth = Fit { slope, ..fit(&Period::new(&sample, config.years)?, Estimator::Piecewise, 0)? };
    Ok(percent(changes(&sample.controls.rows, &[(&truth, HEADLINE_DEGREES)])[0].log))
}
