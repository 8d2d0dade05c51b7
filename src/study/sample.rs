//! A crop's residuals, arranged for fitting: sums by state and year, and each period's rows.

use std::collections::BTreeSet;
use std::ops::Range;

use ndarray::{Array1, Array2, s};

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
use crate::sources::geography::{FIPS_CODES, state_of};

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

    /// The cells of `years`, merged as far as clustering by state, year or both allows, and their clusters.
    fn clustered(&self, years: Years, cluster: Cluster) -> (Option<GroupSums>, Clusters) {
        let first = self.keys.partition_point(|key| key.0 < years.0);
        let inside = self.keys[first..].iter().take_while(|key| years.contains(key.0));
        let units = Partition::new(inside.map(|&(year, state)| match cluster {
            Cluster::State => (0, state),
            Cluster::Year => (year, 0),
            _ => (year, state),
        }));
        let sums = self
            .sums
            .regrouped(units.groups(), |cell| units.labels.get(cell.checked_sub(first)?).map(|&unit| unit as usize));
        let by_state = Partition::new(units.keys.iter().map(|key| key.1.into()));
        let by_year = Partition::new(units.keys.iter().map(|key| key.0.into()));
        let clusters = match cluster {
            Cluster::State => Clusters::OneWay(by_state),
            Cluster::Year => Clusters::OneWay(by_year),
            _ => Clusters::two_way(by_state, by_year),
        };
        (Some(sums), clusters)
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
    /// The sums that `clusters` divides; `None` where clusters cut across the cells, and it divides the rows.
    units: Option<GroupSums>,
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
        let mut seen = vec![false; *FIPS_CODES.end() as usize + 1];
        let counties = fips.iter().filter(|&&fips| !std::mem::replace(&mut seen[fips as usize], true)).count();
        let states: BTreeSet<u32> = cells.keys.iter().filter(|key| years.contains(key.0)).map(|key| key.1).collect();
        let trends: usize = states.iter().filter_map(|state| residuals.trend_terms.get(state)).sum();
        let slopes = trends + residuals.precipitation_terms;

        let (units, clusters) = match cluster {
            Cluster::County => (None, Clusters::OneWay(Partition::new(fips.iter().map(|&fips| fips.into())))),
            Cluster::None => (None, Clusters::Independent(span.len())),
            _ => cells.clustered(years, cluster),
        };
        let cure = format!("the study is {cluster}: widen it, or set another `cluster` under [inference]");
        // County effects count as one parameter where they nest in the clusters.
        let effects = if matches!(cluster, Cluster::Year | Cluster::None) { counties } else { 1 };
        let (clusters, absorbed, controls) = (clusters.checked(&cure)?, slopes + effects, slopes + counties);
        Ok(Self { residuals, years, span, moments, units, clusters, counties, absorbed, controls })
    }

    /// The moments without each cluster in turn, where the clusters are states or years.
    pub fn leaving_one_out(&self) -> Vec<Moments> {
        let Some(units) = &self.units else { return Vec::new() };
        units.weighted((1.0 - Array2::<f64>::eye(self.clusters.count())).view()).into_iter().flatten().collect()
    }

    /// `Σ_g S_g S_g'` on `bins`, for the residuals of a `slope` on those bins.
    pub fn score_products(&self, bins: Range<usize>, slope: &Array1<f64>) -> Array2<f64> {
        let Some(units) = &self.units else {
            let data = self.residuals.data.slice(s![self.span.clone(), ..]);
            let rows = Rows { x: data.slice(s![.., bins]), y: data.column(BINS), ds: 1.0, centred: false };
            return self.clusters.score_products(rows, slope);
        };
        let mut padded = Array1::zeros(BINS);
        padded.slice_mut(s![bins.clone()]).assign(slope);
        self.clusters.products_of_sums(units.scores(&padded).slice(s![.., bins]))
    }
}
