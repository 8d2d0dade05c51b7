//! The two-way jackknife: errors that hold when rows depend on each other along either of two dimensions.
//!
//! Each group of the first dimension, of the second, and of both together is left out in turn. The
//! variance is `max(V₁ + V₂ − V₁₂, V₁, V₂)`, with `V = (n − 1)/n Σ (θ₋g − θ)²` over the n groups.

use std::collections::BTreeMap;

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis};

use super::clusters::Partition;
use crate::error::Result;
use crate::estimate::group_sums::GroupSums;
use crate::estimate::moments::Moments;
use crate::linalg::matmul;

/// A cell's group in the first dimension and in the second.
pub type CellKey = (i64, i64);

/// How far the estimate moves without each group.
#[derive(Clone, Debug)]
struct Deviations {
    keys: Vec<CellKey>,
    /// One row per key.
    values: Array2<f64>,
}

impl Deviations {
    fn variances(&self) -> Array1<f64> {
        self.values.pow2().sum_axis(Axis(0)) * (1.0 - 1.0 / self.keys.len() as f64)
    }
}

/// The deviations by the first dimension, by the second, and by cell.
#[derive(Clone, Debug)]
pub struct TwoWayJackknife([Deviations; 3]);

impl TwoWayJackknife {
    /// Refits `estimate` with `fit` on `cells`, each of which has rows and one of `keys`.
    pub fn new(
        cells: &GroupSums,
        keys: &[CellKey],
        estimate: ArrayView1<f64>,
        fit: &(dyn Fn(&Moments) -> Result<Array1<f64>> + Sync),
    ) -> Result<Self> {
        let deviations = |sums: &GroupSums, keys: Vec<CellKey>| {
            let mut values = Array2::zeros((keys.len(), estimate.len()));
            for (refit, mut row) in sums.leaving_each_out(fit).into_iter().zip(values.rows_mut()) {
                if let Some(refit) = refit {
                    row.assign(&(refit? - estimate));
                }
            }
            Ok(Deviations { keys, values })
        };
        let merged = |key: fn(&CellKey) -> CellKey| {
            let groups = Partition::new(keys.iter().map(key));
            deviations(&cells.regrouped(groups.groups(), |cell| Some(groups.labels[cell] as usize)), groups.keys)
        };
        Ok(Self([merged(|key| (key.0, 0))?, merged(|key| (0, key.1))?, deviations(cells, keys.to_vec())?]))
    }

    /// The groups in the first dimension and in the second.
    pub fn groups(&self) -> [usize; 2] {
        [self.0[0].keys.len(), self.0[1].keys.len()]
    }

    /// The jackknife of linear combinations of the estimate, one per column of `combinations`.
    pub fn combined(&self, combinations: ArrayView2<f64>) -> Self {
        Self(self.0.each_ref().map(|Deviations { keys, values }| Deviations {
            keys: keys.clone(),
            values: matmul(values.view(), combinations),
        }))
    }

    /// The jackknife of this estimate plus an `other`. A group that both samples have leaves both at once.
    pub fn plus(&self, other: &Self) -> Self {
        Self([0, 1, 2].map(|way| {
            let width = self.0[way].values.ncols();
            let mut sums = BTreeMap::new();
            for part in [&self.0[way], &other.0[way]] {
                for (&key, row) in part.keys.iter().zip(part.values.rows()) {
                    *sums.entry(key).or_insert_with(|| Array1::<f64>::zeros(width)) += &row;
                }
            }
            let (keys, rows): (Vec<_>, Vec<_>) = sums.into_iter().unzip();
            Deviations { values: Array2::from_shape_fn((keys.len(), width), |(row, column)| rows[row][column]), keys }
        }))
    }

    /// The standard error of each value. Where the first dimension has one group, the second alone serves.
    pub fn std_errors(&self) -> Array1<f64> {
        let [first, second, both] = self.0.each_ref().map(Deviations::variances);
        if self.groups()[0] == 1 {
            return second.sqrt();
        }
        Array1::from_shape_fn(first.len(), |i| (first[i] + second[i] - both[i]).max(first[i]).max(second[i]).sqrt())
    }

    /// The number of groups that the errors rest on: the smaller of the two that serve.
    pub fn clusters(&self) -> usize {
        match self.groups() {
            [1, second] => second,
            [first, second] => first.min(second),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_close, gaussian};

    /// The jackknife of the mean of `values`, whose second dimension is numbered from `first_column`.
    fn of_mean(values: &Array2<f64>, first_column: i64) -> TwoWayJackknife {
        let flat: Vec<_> = values.indexed_iter().collect();
        let data = Array2::from(flat.iter().map(|(_, value)| [1.0, **value]).collect::<Vec<_>>());
        let keys: Vec<_> = flat.iter().map(|((i, j), _)| (*i as i64, first_column + *j as i64)).collect();
        let cells = GroupSums::new(data.view(), &(0..keys.len() as u32).collect::<Vec<_>>(), keys.len());
        let mean = ndarray::arr1(&[values.mean().unwrap()]);
        TwoWayJackknife::new(&cells, &keys, mean.view(), &|moments| Ok(moments.r.clone())).unwrap()
    }

    fn variance_of_mean(values: Array1<f64>) -> f64 {
        values.var(1.0) / values.len() as f64
    }

    #[test]
    fn the_variance_of_a_mean_comes_from_those_of_its_row_and_column_means() {
        for shared in [0.0, 3.0] {
            let values = gaussian(6, 9, 1) + (gaussian(6, 1, 2) + gaussian(1, 9, 3)) * shared;
            let [rows, columns] = [1, 0].map(|axis| variance_of_mean(values.mean_axis(Axis(axis)).unwrap()));
            let expected = (rows + columns - variance_of_mean(values.flatten().to_owned())).max(rows).max(columns);
            let found = of_mean(&values, 0);
            assert_close(&found.std_errors(), &[expected.sqrt()], 1e-12);
            assert_eq!(found.clusters(), 6);
        }
        let one_row = gaussian(1, 9, 4);
        assert_close(&of_mean(&one_row, 0).std_errors(), &[variance_of_mean(one_row.row(0).to_owned()).sqrt()], 1e-12);
        assert_eq!(of_mean(&one_row, 0).clusters(), 9);
    }

    #[test]
    fn what_two_samples_share_cancels_in_their_difference() {
        let by_row = gaussian(6, 1, 1) + Array2::<f64>::zeros((6, 4));
        let difference = of_mean(&by_row, 4).plus(&of_mean(&by_row, 0).combined(ndarray::arr2(&[[-1.0]]).view()));
        assert_close(&difference.std_errors(), &[0.0], 1e-7);
        assert_eq!(difference.groups(), [6, 8]);
    }
}
