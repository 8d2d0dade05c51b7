//! Refits every curve on resampled clusters, from their moment sums.
//!
//! A draw gives each group or unit the same weight in every period, so that periods can be compared.

use std::cell::LazyCell;

use cropcurve_base::Result;
use cropcurve_exposure::season::Years;
use cropcurve_fpls::estimate::group_sums::GroupSums;
use cropcurve_fpls::inference::clusters::Partition;
use cropcurve_fpls::inference::resample::{counts, in_batches};
use cropcurve_fpls::random::{RandomStream, assign_groups, stream};
use ndarray::{Array1, Array2, s};

use super::fitted::Fit;
use super::period::Period;
use super::sample::Sample;
use super::spread::Spread;
use crate::config::Cluster;

/// Independent rows may be grouped in any way without changing the variance. So that no draw reads
/// the rows, they are dealt at random into at most this many groups, and the groups are resampled.
const UNCLUSTERED_GROUPS: usize = 2000;
/// Draws that share one matrix product.
const BATCH: usize = 64;
/// A batch has fewer draws where its weights would else be more than this many.
const MOST_WEIGHTS: usize = 1 << 23;

/// What gets a weight in a draw.
enum Resampled {
    Groups,
    Years,
    /// The cells, each weighted by its group's count times its year's.
    Cells {
        groups: Partition<u32>,
        years: Partition<i32>,
    },
    /// Sets of rows that cut across the cells.
    Rows {
        labels: Vec<u32>,
        sets: usize,
    },
}

/// Each year's count. Years are resampled within the stretches that `periods` cut, so that each keeps its length.
fn year_counts(years: &[i32], periods: &[Years], stream: &mut RandomStream) -> Vec<f64> {
    let stretches = years.chunk_by(|&a, &b| periods.iter().all(|period| period.contains(a) == period.contains(b)));
    stretches.flat_map(|stretch| counts(stretch.len(), stream)).collect()
}

impl Resampled {
    fn new(sample: &Sample) -> Self {
        let cells = &sample.cells.cells;
        match sample.config.inference.cluster {
            Cluster::State => Self::Groups,
            Cluster::Year => Self::Years,
            Cluster::StateAndYear => Self::Cells {
                groups: Partition::new(cells.iter().map(|cell| cell.group)),
                years: Partition::new(cells.iter().map(|cell| cell.year)),
            },
            Cluster::County => {
                let units = Partition::new(sample.residuals.units.iter().copied());
                Self::Rows { sets: units.groups(), labels: units.labels }
            }
            Cluster::None => {
                let rows = sample.residuals.units.len();
                let sets = UNCLUSTERED_GROUPS.min(rows);
                let mut stream = stream(sample.config.inference.seed, "groups", &[]);
                Self::Rows { labels: assign_groups(rows, sets, &mut stream), sets }
            }
        }
    }

    /// The sums of `period`, one for each weight that reaches some row of it, in order.
    fn sums(&self, period: &Period) -> GroupSums {
        match self {
            Self::Groups => period.cells.by_group.clone(),
            Self::Years => period.cells.by_year.clone(),
            Self::Cells { .. } => period.cells.by_cell.clone(),
            Self::Rows { labels, .. } => {
                let sets = Partition::new(labels[period.span.clone()].iter().copied());
                let rows = period.sample.residuals.data.clone().slice_move(s![period.span.clone(), ..]);
                GroupSums::new(rows, &sets.labels, sets.groups())
            }
        }
    }

    fn weights(&self, sample: &Sample, periods: &[Years], stream: &mut RandomStream) -> Vec<f64> {
        match self {
            Self::Groups => counts(sample.cells.groups.len(), stream),
            Self::Years => year_counts(&sample.cells.years, periods, stream),
            Self::Cells { groups, years } => {
                let group_counts = counts(groups.groups(), stream);
                let year_counts = year_counts(&years.keys, periods, stream);
                let cells = groups.labels.iter().zip(&years.labels);
                cells.map(|(&group, &year)| group_counts[group as usize] * year_counts[year as usize]).collect()
            }
            Self::Rows { sets, .. } => counts(*sets, stream),
        }
    }
}

/// A study's draws.
pub struct Bootstrap<'a> {
    sample: &'a Sample<'a>,
    resampled: Resampled,
    /// The numbers of the draws that leave no period without rows. The others are left out of all periods.
    usable: Vec<usize>,
}

impl<'a> Bootstrap<'a> {
    pub fn new(sample: &'a Sample<'a>) -> Self {
        let mut bootstrap = Self { sample, resampled: Resampled::new(sample), usable: Vec::new() };
        let config = sample.config;
        let spans = std::iter::once(config.years).chain(config.periods.iter().copied());
        let reached: Vec<(Years, Vec<usize>)> = spans.map(|years| (years, bootstrap.reached_in(years))).collect();
        let is_usable = |&draw: &usize| {
            let of_all_years = LazyCell::new(|| bootstrap.weights(true, draw));
            let of_periods = LazyCell::new(|| bootstrap.weights(false, draw));
            reached.iter().all(|(years, reached)| {
                let weights: &[f64] = if *years == config.years { &of_all_years } else { &of_periods };
                reached.is_empty() || reached.iter().any(|&index| weights[index] > 0.0)
            })
        };
        let usable = in_batches(config.inference.draws, BATCH, |batch| batch.filter(is_usable).collect());
        bootstrap.usable = usable;
        bootstrap
    }

    /// The weight of each cell, or row, in `years`. A variant counts its periods here, though it fits none of them.
    fn reached_in(&self, years: Years) -> Vec<usize> {
        let all = &self.sample.cells;
        let cells = all.cells.iter().enumerate().filter(|(_, cell)| years.contains(cell.year));
        match &self.resampled {
            Resampled::Groups => {
                cells.map(|(_, cell)| all.groups.partition_point(|&group| group < cell.group)).collect()
            }
            Resampled::Years => cells.map(|(_, cell)| all.years.partition_point(|&year| year < cell.year)).collect(),
            Resampled::Cells { .. } => cells.map(|(index, _)| index).collect(),
            Resampled::Rows { labels, .. } => {
                let rows = labels.iter().zip(&self.sample.residuals.years);
                rows.filter(|(_, year)| years.contains(**year)).map(|(&label, _)| label as usize).collect()
            }
        }
    }

    /// The draws that are used. With under half of those asked for, there is no spread to be had from them.
    pub fn draws(&self) -> usize {
        self.usable.len()
    }

    fn weights(&self, all_years: bool, draw: usize) -> Vec<f64> {
        let config = self.sample.config;
        // Overlapping periods would cut stretches too short to resample, so theirs are drawn from all years.
        let disjoint = config.periods.windows(2).all(|pair| pair[0].last < pair[1].first);
        let stretches = if disjoint && !all_years { &config.periods[..] } else { &[] };
        let mut stream = stream(config.inference.seed, "bootstrap", &[draw as u64]);
        self.resampled.weights(self.sample, stretches, &mut stream)
    }

    /// Gives each of the `fits` of `period` that takes its spread from the bootstrap that spread.
    pub fn add_spreads<'f>(&self, period: &Period, fits: impl Iterator<Item = &'f mut Fit>) -> Result<()> {
        if self.draws() * 2 < self.sample.config.inference.draws {
            return Ok(());
        }
        let mut fits: Vec<_> = fits.filter(|fit| fit.tuned.is_bootstrapped()).collect();
        let sums = self.resampled.sums(period);
        let occupied = Partition::new(self.reached_in(period.years).into_iter()).keys;
        let batch_size = (MOST_WEIGHTS / occupied.len()).clamp(1, BATCH);
        let refits = in_batches(self.draws(), batch_size, |batch| {
            let mut weights = Array2::zeros((batch.len(), occupied.len()));
            for (&draw, mut row) in self.usable[batch].iter().zip(weights.rows_mut()) {
                let drawn = self.weights(period.is_all_years(), draw);
                row.iter_mut().zip(&occupied).for_each(|(weight, &index)| *weight = drawn[index]);
            }
            let refit = |moments| fits.iter().map(|fit| fit.tuned.fit(&moments)).collect();
            sums.weighted(weights.view()).into_iter().flatten().map(refit).collect()
        });
        let refits: Vec<Vec<Array1<f64>>> = refits.into_iter().collect::<cropcurve_fpls::Result<_>>()?;
        for (index, fit) in fits.iter_mut().enumerate() {
            let draws = Array2::from_shape_fn((refits.len(), fit.slope.len()), |(draw, bin)| refits[draw][index][bin]);
            fit.spread = Spread::Draws { draws, clusters: period.clusters.count() };
        }
        Ok(())
    }
}
