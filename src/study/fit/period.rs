//! The rows of one period, which are a slice of the residuals of all years, and how they are clustered.

use std::ops::Range;

use cropcurve_base::{Error, Result};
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

use super::sample::Sample;
use crate::config::{Cluster, YearEffects};
use crate::controls::cells::Cells;

pub struct Period<'a> {
    pub sample: &'a Sample<'a>,
    pub years: Years,
    /// Its rows among the sample's residuals.
    pub span: Range<usize>,
    pub cells: Cells,
    /// On all the bins.
    pub moments: Moments,
    /// The config's clusters: a division of [`Self::cluster_sums`] or, where there are none, of the rows.
    pub clusters: Clusters,
    /// The number of places that have a row.
    pub units: usize,
}

/// Each of so many sums as a cluster of its own.
pub fn each_a_cluster(sums: &GroupSums) -> Clusters {
    Clusters::OneWay(Partition::new(0..sums.count() as i64))
}

/// The moments of the time that a curve on `grid` explains, from those of all the bins.
pub fn on_grid(moments: &Moments, grid: &TemperatureGrid) -> Moments {
    moments.pooled(grid.bins(), grid.pooled_end())
}

impl<'a> Period<'a> {
    pub fn new(sample: &'a Sample<'a>, years: Years) -> Result<Self> {
        let residuals = &sample.residuals;
        let Some(cells) = sample.cells.within(years) else {
            let seen = Years::new(residuals.years[0], residuals.years[residuals.years.len() - 1]);
            let problem = format!("the period has no rows (the panel covers {seen}); change `periods`");
            return Err(Error::Degenerate(problem));
        };
        let start = residuals.years.partition_point(|&year| year < years.first);
        let end = residuals.years.partition_point(|&year| year <= years.last);
        let row_units = &residuals.units[start..end];
        let mut has_rows = vec![false; sample.panel.metadata.places.codes().len()];
        for &unit in row_units {
            has_rows[unit as usize] = true;
        }

        let cluster = sample.config.inference.cluster;
        let clusters = match cluster {
            Cluster::State => each_a_cluster(&cells.by_group),
            Cluster::Year => each_a_cluster(&cells.by_year),
            Cluster::StateAndYear => Clusters::two_way(
                Partition::new(cells.cells.iter().map(|cell| cell.group.into())),
                Partition::new(cells.cells.iter().map(|cell| cell.year.into())),
            ),
            Cluster::County => Clusters::OneWay(Partition::new(row_units.iter().map(|&unit| unit.into()))),
            Cluster::None => Clusters::Independent(row_units.len()),
        };
        let how = cluster.describe(sample.nouns());
        let cure = format!("the study is {how}: widen it, or set another `cluster` under [inference]");
        Ok(Self {
            sample,
            years,
            span: start..end,
            moments: cells.moments(),
            cells,
            clusters: clusters.checked(&cure)?,
            units: has_rows.iter().filter(|&&has_rows| has_rows).count(),
        })
    }

    pub fn is_all_years(&self) -> bool {
        self.years == self.sample.config.years
    }

    /// The sums that the config's clusters divide; `None` where those cut across the cells.
    pub fn cluster_sums(&self) -> Option<&GroupSums> {
        match self.sample.config.inference.cluster {
            Cluster::State => Some(&self.cells.by_group),
            Cluster::Year => Some(&self.cells.by_year),
            Cluster::StateAndYear => Some(&self.cells.by_cell),
            Cluster::County | Cluster::None => None,
        }
    }

    /// The controls that count toward K in fixest's small-sample factor.
    pub fn absorbed_parameters(&self) -> usize {
        let terms = &self.sample.residuals.terms;
        let cluster = self.sample.config.inference.cluster;
        // Effects that nest in the clusters count as one parameter between them.
        let unit_effects = if matches!(cluster, Cluster::Year | Cluster::None) { self.units } else { 1 };
        let trends: usize = self.cells.groups.iter().filter_map(|group| terms.trends.get(group)).sum();
        let others = unit_effects + trends + terms.shared;
        match (self.sample.config.controls.year_effects, cluster) {
            (YearEffects::Year, Cluster::State | Cluster::County | Cluster::None) => {
                others + terms.year_effects.min(self.cells.years.len() - 1)
            }
            // The years nest in the clusters and do not count, but they still absorb one group's trend.
            (YearEffects::Year, Cluster::Year | Cluster::StateAndYear) => {
                let absorbed_trends = (self.sample.cells.years.len() - 1).saturating_sub(terms.year_effects);
                others - absorbed_trends.min(trends)
            }
            // fixest counts every level but one, though each group's levels share a constant with its places' effects.
            (YearEffects::StateYear, Cluster::County | Cluster::None) => others + self.cells.cells.len() - 1,
            (YearEffects::StateYear | YearEffects::None, _) => others,
        }
    }

    pub fn rows(&self) -> Rows<'a> {
        let residuals = &self.sample.residuals;
        let x = residuals.exposure().slice_move(s![self.span.clone(), ..]);
        let y = residuals.log_yield().slice_move(s![self.span.clone()]);
        Rows { x, y, ds: 1.0, centred: false }
    }

    /// The rows that are left to measure the noise with, once the controls have had their share.
    pub fn free_rows(&self) -> f64 {
        let residuals = &self.sample.residuals;
        self.span.len() as f64 * (1.0 - residuals.terms.all as f64 / residuals.years.len() as f64)
    }

    /// `Σ_g S_g S_g'` for the residuals of `slope`. Both are on all the bins.
    pub fn score_products(&self, slope: &Array1<f64>) -> Array2<f64> {
        match self.cluster_sums() {
            Some(sums) => self.clusters.products_of_sums(sums.scores(slope).view()),
            None => self.clusters.score_products(self.rows(), slope),
        }
    }

    /// The period as FPLS sees it, on these `bins`.
    pub fn on_bins(&self, bins: Range<usize>) -> OnGrid<'_> {
        OnGrid { period: self, grid: self.sample.grid.covering(bins, self.sample.config.fpls.open_top) }
    }
}

/// A period on some of the bins.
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
        let pooled = |fold: &Fold| Fold {
            training: on_grid(&fold.training, &self.grid),
            held_out: on_grid(&fold.held_out, &self.grid),
        };
        let folds: Vec<_> = self.period.sample.folds.iter().map(pooled).collect();
        (!folds.is_empty()).then(|| cross_validation::on_folds(&folds))
    }
}
