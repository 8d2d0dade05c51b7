//! The rows of one period, which are a slice of the residuals of all years, and how they are clustered.

use std::collections::BTreeSet;
use std::ops::Range;

use cropcurve_exposure::TemperatureGrid;
use cropcurve_exposure::season::Years;
use cropcurve_fpls::estimate::cross_validation::{self, Fold};
use cropcurve_fpls::estimate::group_sums::GroupSums;
use cropcurve_fpls::estimate::moments::Moments;
use cropcurve_fpls::estimate::principal::PrincipalFit;
use cropcurve_fpls::estimate::reweighted::Rows;
use cropcurve_fpls::inference::clusters::{Clusters, Partition};
use cropcurve_fpls::inference::test::ScoreVariance;
use cropcurve_fpls::linalg::congruence;
use cropcurve_fpls::solution::Observations;
use ndarray::{Array1, Array2, s};

use super::estimator::on_grid;
use super::sample::Sample;
use crate::config::{Cluster, YearEffects};
use crate::controls::cells::Cells;
use crate::error::{Error, Result};

pub struct Period<'a> {
    pub sample: &'a Sample<'a>,
    pub years: Years,
    pub span: Range<usize>,
    /// On all the bins.
    pub moments: Moments,
    /// The sums that `clusters` divides; `None` where clusters cut across the cells, and it divides the rows.
    pub cluster_sums: Option<GroupSums>,
    pub clusters: Clusters,
    pub units: usize,
    /// The controls that count toward K in the small-sample factor.
    pub absorbed: usize,
}

/// The cells of `years`, merged as far as clustering by group, year or both allows, and their clusters.
pub fn clustered(cells: &Cells, years: Years, cluster: Cluster) -> (GroupSums, Clusters) {
    let inside = cells.within(years);
    let merged = Partition::new(cells.keys()[inside.clone()].iter().map(|&(year, group)| match cluster {
        Cluster::State => (0, group),
        Cluster::Year => (year, 0),
        _ => (year, group),
    }));
    let sums = cells.merged(years, merged.groups(), |cell| merged.labels[cell - inside.start] as usize);
    let by_group = Partition::new(merged.keys.iter().map(|key| key.1.into()));
    let by_year = Partition::new(merged.keys.iter().map(|key| key.0.into()));
    let clusters = match cluster {
        Cluster::State => Clusters::OneWay(by_group),
        Cluster::Year => Clusters::OneWay(by_year),
        _ => Clusters::two_way(by_group, by_year),
    };
    (sums, clusters)
}

impl<'a> Period<'a> {
    pub fn new(sample: &'a Sample<'a>, years: Years) -> Result<Self> {
        let (Sample { residuals, cells, config, .. }, cluster) = (sample, sample.config.inference.cluster);
        let inside = cells.within(years);
        let Some(moments) = cells.sums.total(|cell| inside.contains(&cell)) else {
            let seen = Years(residuals.years[0], residuals.years[residuals.years.len() - 1]);
            return Err(Error::Degenerate(format!(
                "the period has no rows (the panel covers {seen}); change `periods`"
            )));
        };
        let span = residuals.years.partition_point(|&year| year < years.0)
            ..residuals.years.partition_point(|&year| year <= years.1);
        let of_rows = &residuals.units[span.clone()];
        let mut seen = vec![false; sample.panel.about.places.codes().len()];
        let units = of_rows.iter().filter(|&&unit| !std::mem::replace(&mut seen[unit as usize], true)).count();

        let (cluster_sums, clusters) = match cluster {
            Cluster::County => (None, Clusters::OneWay(Partition::new(of_rows.iter().map(|&unit| unit.into())))),
            Cluster::None => (None, Clusters::Independent(span.len())),
            _ => {
                let (sums, clusters) = clustered(cells, years, cluster);
                (Some(sums), clusters)
            }
        };
        let how = cluster.describe(sample.nouns());
        let clusters =
            clusters.checked(&format!("the study is {how}: widen it, or set another `cluster` under [inference]"))?;

        let (period_years, groups): (BTreeSet<i32>, BTreeSet<u32>) =
            cells.keys()[inside.clone()].iter().copied().unzip();
        let trends: usize = groups.iter().filter_map(|group| residuals.terms.trends.get(group)).sum();
        // Effects that nest in the clusters count as one parameter between them.
        let unit_effects = if matches!(cluster, Cluster::Year | Cluster::None) { units } else { 1 };
        let year_levels = match (config.controls.year_effects, cluster) {
            (YearEffects::Year, Cluster::State | Cluster::County | Cluster::None) => period_years.len() - 1,
            (YearEffects::StateYear, Cluster::County | Cluster::None) => inside.len() - groups.len(),
            _ => 0,
        };
        let absorbed = unit_effects + trends + residuals.terms.shared + year_levels.min(residuals.terms.year_effects);
        Ok(Self { sample, years, span, moments, cluster_sums, clusters, units, absorbed })
    }

    pub fn rows(&self) -> Rows<'a> {
        let (residuals, span) = (&self.sample.residuals, self.span.clone());
        let (x, y) =
            (residuals.exposure().slice_move(s![span.clone(), ..]), residuals.log_yield().slice_move(s![span]));
        Rows { x, y, ds: 1.0, centred: false }
    }

    /// The rows that are left to measure the noise with, once the controls have had their share.
    pub fn free_rows(&self) -> f64 {
        let residuals = &self.sample.residuals;
        self.span.len() as f64 * (1.0 - residuals.terms.all as f64 / residuals.years.len() as f64)
    }

    /// `Σ_g S_g S_g'` for the residuals of `slope`. Both are on all the bins.
    pub fn score_products(&self, slope: &Array1<f64>) -> Array2<f64> {
        match &self.cluster_sums {
            Some(sums) => self.clusters.products_of_sums(sums.scores(slope).view()),
            None => self.clusters.score_products(self.rows(), slope),
        }
    }
}

/// A period as FPLS sees it: on some of the bins.
pub struct OnGrid<'a> {
    pub period: &'a Period<'a>,
    pub grid: TemperatureGrid,
}

impl Observations for OnGrid<'_> {
    fn moments(&self) -> Moments {
        on_grid(&self.period.moments, &self.grid)
    }

    fn grid_points(&self) -> usize {
        self.grid.bins().len()
    }

    fn score_variance(&self, pilot: &PrincipalFit) -> cropcurve_fpls::Result<ScoreVariance> {
        let products = self.period.score_products(&self.grid.extended(pilot.slope.view()));
        let products = congruence(products.view(), self.grid.pooling().view());
        ScoreVariance::new(products, self.period.span.len(), pilot.components, &self.period.clusters)
    }

    fn cross_validate(&self) -> Option<usize> {
        let pooled = |Fold { training, held_out }: &Fold| Fold {
            training: on_grid(training, &self.grid),
            held_out: on_grid(held_out, &self.grid),
        };
        let folds: Vec<_> = self.period.sample.folds.iter().map(pooled).collect();
        (!folds.is_empty()).then(|| cross_validation::on_folds(&folds))
    }
}
