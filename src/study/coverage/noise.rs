//! The noise of a simulated sample, made from a study's real residuals.

use std::collections::HashMap;
use std::hash::Hash;

use cropcurve_fpls::random::{RandomStream, normal};
use ndarray::Array1;
use rand::RngExt;
use rand::seq::SliceRandom;

use crate::controls::Residuals;

/// How much of a correlated shock carries into the next year.
const PERSISTENCE: f64 = 0.5;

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
    /// Normal shocks to all places, to each state and to each county, as large as the real ones. Half of each shared
    /// shock carries into the next year.
    Correlated,
}

/// The real residuals, arranged for drawing from.
pub struct Pool {
    years: Vec<i32>,
    by_unit: HashMap<(u32, i32), f64>,
    group_means: HashMap<(u32, i32), f64>,
    /// The standard deviations of the years' means, of the groups' means around those, and of the rest.
    year_shock: f64,
    group_shock: f64,
    own_shock: f64,
}

fn means<K: Eq + Hash>(values: &Array1<f64>, key: impl Fn(usize) -> K) -> HashMap<K, f64> {
    let mut sums: HashMap<K, [f64; 2]> = HashMap::new();
    for (row, value) in values.iter().enumerate() {
        let [sum, count] = sums.entry(key(row)).or_default();
        *sum += value;
        *count += 1.0;
    }
    sums.into_iter().map(|(key, [sum, count])| (key, sum / count)).collect()
}

/// A stationary first-order autoregression with unit variance.
fn persistent(length: usize, stream: &mut RandomStream) -> Vec<f64> {
    let mut series = vec![normal(stream)];
    for year in 1..length {
        series.push(PERSISTENCE * series[year - 1] + (1.0 - PERSISTENCE.powi(2)).sqrt() * normal(stream));
    }
    series
}

impl Pool {
    /// `values` are the residuals of some fit to the `rows`.
    pub fn new(rows: &Residuals, values: &Array1<f64>) -> Self {
        let year_means = means(values, |row| rows.years[row]);
        let group_means = means(values, |row| (rows.groups[row], rows.years[row]));
        let of_year = Array1::from_iter(rows.years.iter().map(|year| year_means[year]));
        let of_group = Array1::from_shape_fn(values.len(), |row| group_means[&(rows.groups[row], rows.years[row])]);
        let mut years = rows.years.clone();
        years.dedup();
        Self {
            years,
            by_unit: means(values, |row| (rows.units[row], rows.years[row])),
            group_means,
            year_shock: of_year.std(0.0),
            group_shock: (&of_group - &of_year).std(0.0),
            own_shock: (values - &of_group).std(0.0),
        }
    }

    /// Noise for some of the pool's `rows`.
    pub fn draw(&self, noise: Noise, rows: &Residuals, stream: &mut RandomStream) -> Array1<f64> {
        let count = rows.years.len();
        let year_of = |row: usize| self.years.partition_point(|&year| year < rows.years[row]);
        match noise {
            Noise::Independent => {
                let size = self.year_shock.hypot(self.group_shock).hypot(self.own_shock);
                Array1::from_shape_simple_fn(count, || size * normal(stream))
            }
            Noise::FlippedByState => self.flipped(rows, |row| rows.groups[row] as usize, stream),
            Noise::FlippedByYear => self.flipped(rows, year_of, stream),
            Noise::YearsShuffled => {
                let mut others = self.years.clone();
                others.shuffle(stream);
                Array1::from_shape_fn(count, |row| {
                    let year = others[year_of(row)];
                    let own = self.by_unit.get(&(rows.units[row], year));
                    own.or_else(|| self.group_means.get(&(rows.groups[row], year))).copied().unwrap_or(0.0)
                })
            }
            Noise::Correlated => {
                let shared = persistent(self.years.len(), stream);
                let mut by_group = HashMap::new();
                Array1::from_shape_fn(count, |row| {
                    let year = year_of(row);
                    let group = by_group.entry(rows.groups[row]).or_insert_with(|| persistent(shared.len(), stream));
                    self.year_shock * shared[year] + self.group_shock * group[year] + self.own_shock * normal(stream)
                })
            }
        }
    }

    /// The real residuals, with one random sign for each `cluster`.
    fn flipped(&self, rows: &Residuals, cluster: impl Fn(usize) -> usize, stream: &mut RandomStream) -> Array1<f64> {
        let mut signs = HashMap::new();
        Array1::from_shape_fn(rows.years.len(), |row| {
            let sign = signs.entry(cluster(row)).or_insert_with(|| if stream.random() { 1.0 } else { -1.0 });
            *sign * self.by_unit[&(rows.units[row], rows.years[row])]
        })
    }
}
