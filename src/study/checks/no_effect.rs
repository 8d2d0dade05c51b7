//! The test that temperature has no effect, with that null imposed on the noise.

use cropcurve_base::Result;
use cropcurve_exposure::TemperatureGrid;
use cropcurve_fpls::Test;
use cropcurve_fpls::estimate::group_sums::GroupSums;
use cropcurve_fpls::inference::test::ScoreVariance;
use cropcurve_fpls::linalg::{gram, matmul};
use ndarray::Array1;

use crate::study::fit::period::{Period, each_a_cluster, on_grid};

/// With fewer groups than this, the verdict rests on the years alone. By three or four groups the test never rejects.
pub const FEWEST_GROUPS: usize = 8;

/// The test under one clustering.
#[derive(Clone, Copy, Debug)]
pub struct ClusteredTest {
    /// `None` with one cluster.
    pub test: Option<Test>,
    pub clusters: usize,
}

impl ClusteredTest {
    fn new(period: &Period, sums: &GroupSums, grid: &TemperatureGrid) -> Result<Self> {
        let clusters = sums.count();
        if clusters < 2 {
            return Ok(Self { test: None, clusters });
        }
        let null_scores = sums.scores(&Array1::zeros(period.moments.r.len()));
        let products = gram(matmul(null_scores.view(), grid.pooling().view()).view());
        let null = ScoreVariance::new(products, period.span.len(), 0, &each_a_cluster(sums))?.null_distribution()?;
        let zero = Array1::zeros(grid.bins().len());
        let test = null.test(&on_grid(&period.moments, grid), zero.view(), period.sample.level());
        Ok(Self { test: Some(test), clusters })
    }
}

#[derive(Clone, Copy, Debug)]
pub struct NoEffect {
    pub by_group: ClusteredTest,
    pub by_year: ClusteredTest,
}

impl NoEffect {
    /// The paper's statistic on the bins of `grid`, against V from the null's own residuals.
    pub fn test(period: &Period, grid: &TemperatureGrid) -> Result<Self> {
        Ok(Self {
            by_group: ClusteredTest::new(period, &period.cells.by_group, grid)?,
            by_year: ClusteredTest::new(period, &period.cells.by_year, grid)?,
        })
    }

    /// The test with the larger p-value, or that by year where the groups are few. One year gives no verdict.
    pub fn verdict(&self) -> Option<Test> {
        let by_year = self.by_year.test?;
        match self.by_group.test {
            Some(by_group) if self.by_group.clusters >= FEWEST_GROUPS && by_group.p_value > by_year.p_value => {
                Some(by_group)
            }
            _ => Some(by_year),
        }
    }

    pub fn rejects(&self) -> bool {
        self.verdict().is_some_and(|test| test.rejects())
    }
}
