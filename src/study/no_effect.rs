//! The test that temperature has no effect, with that null imposed on the noise.

use cropcurve_exposure::TemperatureGrid;
use cropcurve_exposure::season::Years;
use cropcurve_fpls::Test;
use cropcurve_fpls::inference::test::ScoreVariance;
use cropcurve_fpls::linalg::{gram, matmul};
use ndarray::Array1;

use super::estimator::on_grid;
use super::period::clustered;
use crate::config::Cluster;
use crate::controls::cells::Cells;
use crate::error::Result;

/// The test under one clustering.
#[derive(Clone, Copy, Debug)]
pub struct ClusteredTest {
    /// `None` with one cluster.
    pub test: Option<Test>,
    pub clusters: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct NoEffect {
    pub by_group: ClusteredTest,
    pub by_year: ClusteredTest,
}

impl NoEffect {
    /// The paper's statistic on the bins of `grid`, against V from the null's own residuals.
    pub fn test(cells: &Cells, years: Years, grid: &TemperatureGrid, level: f64) -> Result<Self> {
        let by = |cluster| -> Result<ClusteredTest> {
            let (sums, clusters) = clustered(cells, years, cluster);
            let Some(moments) = sums.total(|_| true).filter(|_| clusters.count() > 1) else {
                return Ok(ClusteredTest { test: None, clusters: clusters.count() });
            };
            let scores = matmul(sums.scores(&Array1::zeros(moments.r.len())).view(), grid.pooling().view());
            let null =
                ScoreVariance::new(gram(scores.view()), moments.n as usize, 0, &clusters)?.null_distribution()?;
            let test = null.test(&on_grid(&moments, grid), Array1::zeros(grid.bins().len()).view(), level);
            Ok(ClusteredTest { test: Some(test), clusters: clusters.count() })
        };
        Ok(Self { by_group: by(Cluster::State)?, by_year: by(Cluster::Year)? })
    }

    /// The one with the larger p-value, which gives the verdict. One group leaves it to the years; one year
    /// leaves no verdict.
    pub fn verdict(&self) -> Option<Test> {
        let by_year = self.by_year.test?;
        Some(self.by_group.test.filter(|test| test.p_value > by_year.p_value).unwrap_or(by_year))
    }

    pub fn rejects(&self) -> bool {
        self.verdict().is_some_and(|test| test.rejects())
    }
}
