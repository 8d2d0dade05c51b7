//! Refits every curve on resampled clusters, from their moment sums.
//!
//! A draw gives each state or county the same weight in every period, so that periods can be compared.

use ndarray::{Array1, Array2, s};

use super::recipe::Recipe;
use super::sample::{Cells, Period};
use crate::config::{Cluster, InferenceConfig};
use crate::error::{Error, Result};
use crate::estimate::group_sums::GroupSums;
use crate::exposure::season::Years;
use crate::exposure::totals::BINS;
use crate::inference::clusters::Partition;
use crate::inference::resample::{counts, in_batches};
use crate::panel::controls::Residuals;
use crate::random::{Stream, deal, stream};

/// Independent rows may be grouped in any way without changing the variance. So that no draw reads
/// the rows, they are dealt at random into at most this many groups, and the groups are resampled.
const UNCLUSTERED_GROUPS: usize = 2000;

/// The units that get a weight, and how it is drawn.
enum Units {
    States(Partition<u32>),
    Years(Partition<i32>),
    /// The cells, each weighted by its state's count times its year's.
    Cells(Partition<u32>, Partition<i32>),
    /// Groups of rows that cut across the cells.
    Rows {
        labels: Vec<u32>,
        groups: usize,
    },
}

impl Units {
    fn new(config: &InferenceConfig, residuals: &Residuals, cells: &Cells) -> Self {
        let states = || Partition::new(cells.keys.iter().map(|key| key.1));
        let years = || Partition::new(cells.keys.iter().map(|key| key.0));
        match config.cluster {
            Cluster::State => Self::States(states()),
            Cluster::Year => Self::Years(years()),
            Cluster::StateAndYear => Self::Cells(states(), years()),
            Cluster::County => {
                let counties = Partition::new(residuals.fips.iter().copied());
                Self::Rows { groups: counties.groups(), labels: counties.labels }
            }
            Cluster::None => {
                let groups = UNCLUSTERED_GROUPS.min(residuals.fips.len());
                Self::Rows {
                    labels: deal(residuals.fips.len(), groups, &mut stream(config.seed, "groups", &[])),
                    groups,
                }
            }
        }
    }

    fn sums(&self, residuals: &Residuals, cells: &Cells, period: &Period) -> GroupSums {
        let merged = |groups, unit: &dyn Fn(usize) -> usize| {
            cells.sums.regrouped(groups, |cell| period.years.contains(cells.keys[cell].0).then(|| unit(cell)))
        };
        match self {
            Self::States(states) => merged(states.groups(), &|cell| states.labels[cell] as usize),
            Self::Years(years) => merged(years.groups(), &|cell| years.labels[cell] as usize),
            Self::Cells(..) => merged(cells.keys.len(), &|cell| cell),
            Self::Rows { labels, groups } => {
                GroupSums::new(residuals.data.slice(s![period.span.clone(), ..]), &labels[period.span.clone()], *groups)
            }
        }
    }

    /// Years are resampled within the stretches that `periods` cut, so that each period keeps its length.
    fn weights(&self, periods: &[Years], stream: &mut Stream) -> Vec<f64> {
        let by_year = |years: &Partition<i32>, stream: &mut Stream| -> Vec<f64> {
            let stretches =
                years.keys.chunk_by(|&a, &b| periods.iter().all(|period| period.contains(a) == period.contains(b)));
            stretches.flat_map(|stretch| counts(stretch.len(), stream)).collect()
        };
        match self {
            Self::States(states) => counts(states.groups(), stream),
            Self::Years(years) => by_year(years, stream),
            Self::Cells(states, years) => {
                let (state_counts, year_counts) = (counts(states.groups(), stream), by_year(years, stream));
                states
                    .labels
                    .iter()
                    .zip(&years.labels)
                    .map(|(&state, &year)| state_counts[state as usize] * year_counts[year as usize])
                    .collect()
            }
            Self::Rows { groups, .. } => counts(*groups, stream),
        }
    }
}

/// For each period and each of its recipes, a matrix with one refitted curve per row. The first
/// period is all years. A draw that leaves some period without rows is left out of all.
pub fn draw(
    config: &InferenceConfig,
    residuals: &Residuals,
    cells: &Cells,
    periods: &[Period],
    recipes: &[Vec<Recipe>],
) -> Result<Vec<Vec<Array2<f64>>>> {
    let units = Units::new(config, residuals, cells);
    let spans: Vec<Years> = periods[1..].iter().map(|period| period.years).collect();
    // Overlapping periods would cut stretches too short to resample, so theirs are drawn from all years.
    let disjoint = spans.windows(2).all(|pair| pair[0].1 < pair[1].0);
    let refit = |(index, period): (usize, &Period)| {
        let sums = units.sums(residuals, cells, period);
        let strata = if index > 0 && disjoint { &spans[..] } else { &[] };
        in_batches(config.draws, |batch| {
            let weights: Vec<_> = batch
                .map(|draw| units.weights(strata, &mut stream(config.seed, "bootstrap", &[draw as u64])))
                .collect();
            let weights = Array2::from_shape_fn((weights.len(), weights[0].len()), |(draw, unit)| weights[draw][unit]);
            let fit_all = |moments| recipes[index].iter().map(|recipe| recipe.fit(&moments)).collect::<Vec<_>>();
            sums.weighted(weights.view()).into_iter().map(|moments| moments.map(fit_all)).collect()
        })
    };
    let refits: Vec<Vec<Option<Vec<Array1<f64>>>>> = periods.iter().enumerate().map(refit).collect();

    let usable: Vec<Vec<_>> =
        (0..config.draws).filter_map(|draw| refits.iter().map(|period| period[draw].as_ref()).collect()).collect();
    if usable.len() * 2 < config.draws {
        return Err(Error::Degenerate(
            "most bootstrap draws leave some period without rows; use longer periods, or another `cluster`".into(),
        ));
    }
    let stacked = |period: usize, recipe: usize| {
        Array2::from_shape_fn((usable.len(), BINS), |(draw, bin)| usable[draw][period][recipe][bin])
    };
    Ok(recipes
        .iter()
        .enumerate()
        .map(|(period, recipes)| (0..recipes.len()).map(|recipe| stacked(period, recipe)).collect())
        .collect())
}
