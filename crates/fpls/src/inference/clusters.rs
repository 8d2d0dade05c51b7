//! Which rows may share their shocks, and the covariance of the scores that follows.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis};

use crate::error::{Error, Result};
use crate::estimate::reweighted::Rows;
use crate::linalg::{eigen, gram};

/// With fewer clusters than this, intervals and tests are only a rough guide.
pub const FEW_CLUSTERS: usize = 20;

/// A division of rows into groups, numbered from 0 in the order of their keys.
#[derive(Clone, Debug)]
pub struct Partition<K = i64> {
    /// The group of each row.
    pub labels: Vec<u32>,
    /// The key of each group.
    pub keys: Vec<K>,
}

impl<K: Ord + Copy> Partition<K> {
    pub fn new(row_keys: impl Iterator<Item = K> + Clone) -> Self {
        let mut keys: Vec<K> = row_keys.clone().collect();
        keys.dedup();
        keys.sort_unstable();
        keys.dedup();
        // Rows mostly come in runs, or in the keys' order, so the last group and the next are tried first.
        let mut last = 0;
        let label = |key: K| {
            let near = (last..keys.len().min(last + 2)).find(|&group| keys[group] == key);
            last = near.unwrap_or_else(|| keys.partition_point(|other| *other < key));
            last as u32
        };
        let labels = row_keys.map(label).collect();
        Self { labels, keys }
    }

    pub fn groups(&self) -> usize {
        self.keys.len()
    }

    /// `Σ_g S_g S_g'`, where `S_g` sums residual times curve over group g.
    fn score_products(&self, x: ArrayView2<f64>, residuals: ArrayView1<f64>) -> Array2<f64> {
        let mut scores = Array2::zeros((self.groups(), x.ncols()));
        for ((row, &residual), &label) in x.rows().into_iter().zip(residuals).zip(&self.labels) {
            scores.row_mut(label as usize).scaled_add(residual, &row);
        }
        gram(scores.view())
    }
}

/// The dependence between rows that inference allows for.
#[derive(Clone, Debug)]
pub enum Clusters {
    /// Each of this many rows is on its own.
    Independent(usize),
    OneWay(Partition),
    /// Rows that share a group in either partition; `both` is their intersection.
    TwoWay {
        first: Partition,
        second: Partition,
        both: Partition,
    },
}

impl Clusters {
    pub fn two_way(first: Partition, second: Partition) -> Self {
        let pairs = first.labels.iter().zip(&second.labels).map(|(&a, &b)| (i64::from(b) << 32) | i64::from(a));
        let both = Partition::new(pairs);
        Self::TwoWay { first, second, both }
    }

    /// G: the number of clusters, or the smaller of the two numbers.
    pub fn count(&self) -> usize {
        match self {
            Self::Independent(rows) => *rows,
            Self::OneWay(partition) => partition.groups(),
            Self::TwoWay { first, second, .. } => first.groups().min(second.groups()),
        }
    }

    /// Refuses a single cluster, whose scores sum to zero and say nothing of the noise.
    pub fn checked(self, cure: &str) -> Result<Self> {
        if self.count() < 2 {
            return Err(Error::Degenerate(format!(
                "all rows fall in one cluster, so no standard error can be estimated; {cure}"
            )));
        }
        Ok(self)
    }

    /// `Σ_g S_g S_g'` for the residuals of `slope`. Two-way, it is by one plus by the other less by
    /// both, and need not be positive semi-definite.
    pub fn score_products(&self, rows: Rows, slope: &Array1<f64>) -> Array2<f64> {
        let residual = |(curve, response): (ArrayView1<f64>, &f64)| response - curve.dot(slope) * rows.ds;
        self.products(rows.x, rows.x.rows().into_iter().zip(rows.y).map(residual).collect())
    }

    /// The same where each row of `scores` is already a sum of residual times curve.
    pub fn products_of_sums(&self, scores: ArrayView2<f64>) -> Array2<f64> {
        self.products(scores, Array1::ones(scores.nrows()))
    }

    fn products(&self, x: ArrayView2<f64>, residuals: Array1<f64>) -> Array2<f64> {
        let by = |partition: &Partition| partition.score_products(x, residuals.view());
        match self {
            Self::Independent(_) => gram((&x * &residuals.view().insert_axis(Axis(1))).view()),
            Self::OneWay(partition) => by(partition),
            Self::TwoWay { first, second, both } => by(first) + by(second) - by(both),
        }
    }

    /// Sets to zero the negative eigenvalues that two-way clustering can leave in a covariance.
    /// Returns whether there were any.
    pub fn repair(&self, covariance: &mut Array2<f64>) -> Result<bool> {
        if !matches!(self, Self::TwoWay { .. }) {
            return Ok(false);
        }
        let spectrum = eigen(covariance.view())?;
        let rounding = 1e-12 * spectrum.values[0].abs();
        let negative = spectrum.values.iter().any(|&value| value < -rounding);
        if negative {
            *covariance = gram((spectrum.vectors * spectrum.values.mapv(|value| value.max(0.0).sqrt())).t());
        }
        Ok(negative)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_close, regression};

    #[test]
    fn score_products_sum_over_the_pairs_of_rows_that_share_a_cluster() {
        let (x, y) = regression(24, 3, 1);
        let slope = Array1::from_elem(3, 0.3);
        let residuals = &y - x.dot(&slope) * 0.5;
        let rows = Rows { x: x.view(), y: y.view(), ds: 0.5, centred: false };
        let by = |key: fn(i64) -> i64| Partition::new((0..24).map(key));
        type Related = fn(usize, usize) -> bool;
        let cases: [(Clusters, Related); 3] = [
            (Clusters::Independent(24), |i, j| i == j),
            (Clusters::OneWay(by(|i| i % 4)), |i, j| i % 4 == j % 4),
            (Clusters::two_way(by(|i| i % 4), by(|i| i / 8)), |i, j| i % 4 == j % 4 || i / 8 == j / 8),
        ];
        for (clusters, related) in cases {
            let pairs =
                Array2::from_shape_fn((24, 24), |(i, j)| f64::from(related(i, j)) * residuals[i] * residuals[j]);
            assert_close(&clusters.score_products(rows, &slope), &x.t().dot(&pairs).dot(&x), 1e-11);
        }
    }

    #[test]
    fn negative_eigenvalues_become_zero() {
        let clusters = Clusters::two_way(Partition::new(0..2), Partition::new(0..2));
        let mut covariance = ndarray::array![[1.0, 2.0], [2.0, 1.0]];
        assert!(clusters.repair(&mut covariance).unwrap());
        assert_close(&covariance, &[1.5; 4], 1e-14);
    }
}
