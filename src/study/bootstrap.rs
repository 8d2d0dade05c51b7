//! Refits every curve on resampled clusters, from their moment sums.
//!
//! A draw gives each group or unit the same weight in every period, so that periods can be compared.

use cropcurve_exposure::season::Years;
use cropcurve_fpls::estimate::group_sums::GroupSums;
use cropcurve_fpls::inference::clusters::Partition;
use cropcurve_fpls::inference::resample::{counts, in_batches};
use cropcurve_fpls::random::{RandomStream, assign_groups, stream};
use ndarray::{Array1, Array2, s};

use super::curves::Fit;
use super::period::Period;
use super::sample::Sample;
use super::spread::Spread;
use crate::config::Cluster;
use crate::error::Result;

/// Independent rows may be grouped in any way without changing the variance. So that no draw reads
/// the rows, they are dealt at random into at most this many groups, and the groups are resampled.
const UNCLUSTERED_GROUPS: usize = 2000;
/// Draws that share one matrix product.
const BATCH: usize = 64;

/// What gets a weight, and how it is drawn.
enum Resampled {
    Groups(Partition<u32>),
    Years(Partition<i32>),
    /// The cells, each weighted by its group's count times its year's.
    Cells(Partition<u32>, Partition<i32>),
    /// Sets of rows that cut across the cells.
    Rows {
        labels: Vec<u32>,
        sets: usize,
    },
}

impl Resampled {
    fn new(Sample { config, residuals, cells, .. }: &Sample) -> Self {
        let groups = || Partition::new(cells.keys().iter().map(|key| key.1));
        let years = || Partition::new(cells.keys().iter().map(|key| key.0));
        match config.inference.cluster {
            Cluster::State => Self::Groups(groups()),
            Cluster::Year => Self::Years(years()),
            Cluster::StateAndYear => Self::Cells(groups(), years()),
            Cluster::County => {
                let units = Partition::new(residuals.units.iter().copied());
                Self::Rows { sets: units.groups(), labels: units.labels }
            }
            Cluster::None => {
                let (rows, sets) = (residuals.units.len(), UNCLUSTERED_GROUPS.min(residuals.units.len()));
                Self::Rows {
                    labels: assign_groups(rows, sets, &mut stream(config.inference.seed, "groups", &[])),
                    sets,
                }
            }
        }
    }

    fn sums(&self, period: &Period) -> GroupSums {
        let (Sample { residuals, cells, .. }, span) = (period.sample, period.span.clone());
        match self {
            Self::Groups(groups) => cells.merged(period.years, groups.groups(), |cell| groups.labels[cell] as usize),
            Self::Years(years) => cells.merged(period.years, years.groups(), |cell| years.labels[cell] as usize),
            Self::Cells(..) => cells.merged(period.years, cells.keys().len(), |cell| cell),
            Self::Rows { labels, sets } => {
                GroupSums::new(residuals.data.slice(s![span.clone(), ..]), &labels[span], *sets)
            }
        }
    }

    /// The weights that reach some row of `years`.
    fn occupied(&self, sample: &Sample, years: Years) -> Vec<usize> {
        let cells = sample.cells.within(years);
        match self {
            Self::Groups(Partition { labels, .. }) | Self::Years(Partition { labels, .. }) => {
                cells.map(|cell| labels[cell] as usize).collect()
            }
            Self::Cells(..) => cells.collect(),
            Self::Rows { labels, .. } => {
                let inside = labels.iter().zip(&sample.residuals.years).filter(|(_, year)| years.contains(**year));
                inside.map(|(&label, _)| label as usize).collect()
            }
        }
    }

    /// Years are resampled within the stretches that `periods` cut, so that each period keeps its length.
    fn weights(&self, periods: &[Years], stream: &mut RandomStream) -> Vec<f64> {
        let by_year = |years: &Partition<i32>, stream: &mut RandomStream| -> Vec<f64> {
            let stretches =
                years.keys.chunk_by(|&a, &b| periods.iter().all(|period| period.contains(a) == period.contains(b)));
            stretches.flat_map(|stretch| counts(stretch.len(), stream)).collect()
        };
        match self {
            Self::Groups(groups) => counts(groups.groups(), stream),
            Self::Years(years) => by_year(years, stream),
            Self::Cells(groups, years) => {
                let (group_counts, year_counts) = (counts(groups.groups(), stream), by_year(years, stream));
                groups
                    .labels
                    .iter()
                    .zip(&years.labels)
                    .map(|(&group, &year)| group_counts[group as usize] * year_counts[year as usize])
                    .collect()
            }
            Self::Rows { sets, .. } => counts(*sets, stream),
        }
    }
}

/// A study's draws.
pub struct Bootstrap<'a> {
    sample: &'a Sample<'a>,
    resampled: Resampled,
    /// The numbers of those that leave no period without rows. The others are left out of all periods.
    usable: Vec<usize>,
}

impl<'a> Bootstrap<'a> {
    pub fn new(sample: &'a Sample<'a>) -> Self {
        let (config, mut bootstrap) =
            (sample.config, Self { sample, resampled: Resampled::new(sample), usable: Vec::new() });
        let spans = std::iter::once(config.years).chain(config.periods.iter().copied());
        let occupied: Vec<_> = spans.map(|years| (years, bootstrap.resampled.occupied(sample, years))).collect();
        let is_usable = |&draw: &usize| {
            let [of_all, of_period] = [true, false].map(|all_years| {
                std::cell::LazyCell::new({
                    let bootstrap = &bootstrap;
                    move || bootstrap.weights(all_years, draw)
                })
            });
            occupied.iter().all(|(years, occupied)| {
                let weights = if *years == config.years { &of_all } else { &of_period };
                occupied.is_empty() || occupied.iter().any(|&index| weights[index] > 0.0)
            })
        };
        bootstrap.usable = in_batches(config.inference.draws, BATCH, |batch| batch.filter(is_usable).collect());
        bootstrap
    }

    /// The draws that are used. With under half of those asked for, there is no spread to be had from them.
    pub fn draws(&self) -> usize {
        self.usable.len()
    }

    fn weights(&self, all_years: bool, draw: usize) -> Vec<f64> {
        let config = self.sample.config;
        // Overlapping periods would cut stretches too short to resample, so theirs are drawn from all years.
        let disjoint = config.periods.windows(2).all(|pair| pair[0].1 < pair[1].0);
        let stretches = if disjoint && !all_years { &config.periods[..] } else { &[] };
        self.resampled.weights(stretches, &mut stream(config.inference.seed, "bootstrap", &[draw as u64]))
    }

    /// Gives each of the `fits` of `period` that takes its spread from the bootstrap that spread.
    pub fn add_spreads<'f>(&self, period: &Period, fits: impl Iterator<Item = &'f mut Fit>) -> Result<()> {
        if self.draws() * 2 < self.sample.config.inference.draws {
            return Ok(());
        }
        let (mut fits, sums): (Vec<_>, _) =
            (fits.filter(|fit| fit.tuned.is_bootstrapped()).collect(), self.resampled.sums(period));
        let refits = in_batches(self.draws(), BATCH, |batch| {
            let all_years = period.years == self.sample.config.years;
            let weights: Vec<_> = self.usable[batch].iter().map(|&draw| self.weights(all_years, draw)).collect();
            let weights = Array2::from_shape_fn((weights.len(), weights[0].len()), |(draw, unit)| weights[draw][unit]);
            let refit = |moments| fits.iter().map(|fit| fit.tuned.fit(&moments)).collect();
            sums.weighted(weights.view()).into_iter().flatten().map(refit).collect()
        });
        let refits: Vec<Vec<Array1<f64>>> = refits.into_iter().collect::<cropcurve_fpls::Result<_>>()?;
        for (index, fit) in fits.iter_mut().enumerate() {
            let draws = Array2::from_shape_fn((refits.len(), fit.slope.len()), |(draw, bin)| refits[draw][index][bin]);
            fit.spread = Spread::Draws(draws, period.clusters.count());
        }
        Ok(())
    }
}
