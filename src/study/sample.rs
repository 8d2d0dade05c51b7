//! A crop's residuals, arranged for fitting: sums by state and year, and each period's rows.

use std::ops::Range;

use ndarray::s;

use crate::config::Cluster;
use crate::error::{Error, Result};
use crate::estimate::cross_validation::Fold;
use crate::estimate::group_sums::GroupSums;
use crate::estimate::moments::Moments;
use crate::estimate::reweighted::Rows;
use crate::exposure::season::Years;
use crate::exposure::totals::BINS;
use crate::inference::clusters::{Clusters, Partition};
use crate::panel::controls::Residuals;
use crate::sources::geography::state_of;

const FOLDS: i32 = 10;

/// The moment sums of each year and state.
pub struct Cells {
    pub sums: GroupSums,
    /// Each cell's year and state.
    pub keys: Vec<(i32, u32)>,
}

impl Cells {
    pub fn new(residuals: &Residuals) -> Self {
        let cells =
            Partition::new(residuals.years.iter().zip(&residuals.fips).map(|(&year, &fips)| (year, state_of(fips))));
        Self { sums: GroupSums::new(residuals.data.view(), &cells.labels, cells.groups()), keys: cells.keys }
    }

    /// The folds by `year mod 10` that have rows both in and out.
    pub fn folds(&self) -> Vec<Fold> {
        let sums = self.sums.regrouped(FOLDS as usize, |cell| Some(self.keys[cell].0.rem_euclid(FOLDS) as usize));
        let fold = |fold| {
            Some(Fold { training: sums.total(|other| other != fold)?, held_out: sums.total(|other| other == fold)? })
        };
        (0..FOLDS as usize).filter_map(fold).collect()
    }
}

/// The rows of one period: a slice of the residuals of all years.
pub struct Period<'a> {
    residuals: &'a Residuals,
    pub years: Years,
    pub span: Range<usize>,
    /// On all the bins.
    pub moments: Moments,
    pub clusters: Clusters,
    pub counties: usize,
    /// The controls that count toward K in the small-sample factor.
    pub absorbed: usize,
    /// All the controls that these rows have.
    pub controls: usize,
}

impl<'a> Period<'a> {
    pub fn new(residuals: &'a Residuals, cells: &Cells, years: Years, cluster: Cluster) -> Result<Self> {
        let Some(moments) = cells.sums.total(|cell| years.contains(cells.keys[cell].0)) else {
            let seen = Years(residuals.years[0], residuals.years[residuals.years.len() - 1]);
            return Err(Error::Degenerate(format!(
                "the period has no rows (the panel covers {seen}); change `periods`"
            )));
        };
        let span = residuals.years.partition_point(|&year| year < years.0)
            ..residuals.years.partition_point(|&year| year <= years.1);
        let fips = &residuals.fips[span.clone()];
        let counties = Partition::new(fips.iter().map(|&fips| fips.into()));
        let states = Partition::new(fips.iter().map(|&fips| state_of(fips).into()));
        let by_year = || Partition::new(residuals.years[span.clone()].iter().map(|&year| year.into()));

        let trends: usize = states.keys.iter().filter_map(|&state| residuals.trend_terms.get(&(state as u32))).sum();
        let (slopes, county_count) = (trends + residuals.precipitation_terms, counties.groups());
        // County effects count as one parameter where they nest in the clusters.
        let (clusters, effects) = match cluster {
            Cluster::State => (Clusters::OneWay(states), 1),
            Cluster::County => (Clusters::OneWay(counties), 1),
            Cluster::StateAndYear => (Clusters::two_way(states, by_year()), 1),
            Cluster::Year => (Clusters::OneWay(by_year()), county_count),
            Cluster::None => (Clusters::Independent(span.len()), county_count),
        };
        let clusters = clusters
            .checked(&format!("the study is {cluster}: widen it, or set another `cluster` under [inference]"))?;
        Ok(Self {
            residuals,
            years,
            span,
            moments,
            clusters,
            counties: county_count,
            absorbed: slopes + effects,
            controls: slopes + county_count,
        })
    }

    pub fn rows(&self, bins: Range<usize>) -> Rows<'a> {
        let data = &self.residuals.data;
        Rows {
            x: data.slice(s![self.span.clone(), bins]),
            y: data.slice(s![self.span.clone(), BINS]),
            ds: 1.0,
            centred: false,
        }
    }
}
