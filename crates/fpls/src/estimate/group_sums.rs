//! Sums of X'X, X'y and y'y by group. Periods, folds and bootstrap draws are all weighted totals of
//! these, so none of them reads the rows again.

use std::ops::Range;

use ndarray::{ArcArray2, Array1, Array2, ArrayView1, ArrayView2, Axis, s};

use super::moments::Moments;
use crate::linalg::matmul;
use crate::parallel;

/// One row per group: its count, then the lower triangle of `[X y]'[X y]`. The grid spacing is 1.
#[derive(Clone)]
pub struct GroupSums {
    points: usize,
    sums: ArcArray2<f64>,
}

impl GroupSums {
    /// Sums the rows of `data`, whose last column is the response, by `labels` in `0..groups`.
    pub fn new(data: ArrayView2<f64>, labels: &[u32], groups: usize) -> Self {
        let mut members = vec![Vec::new(); groups];
        for (row, &label) in labels.iter().enumerate() {
            members[label as usize].push(row);
        }
        let columns = data.ncols();
        let width = 1 + columns * (columns + 1) / 2;
        let mut sums = Array2::zeros((groups, width));
        let cells = sums.as_slice_mut().expect("a new array is contiguous");
        parallel::map(cells.chunks_mut(width).zip(members), |(packed, rows)| {
            let mut block = Array2::zeros((rows.len(), columns));
            for (mut target, &row) in block.rows_mut().into_iter().zip(&rows) {
                target.assign(&data.row(row));
            }
            let product = matmul(block.t(), block.view());
            packed[0] = rows.len() as f64;
            for (cell, index) in packed[1..].iter_mut().zip(triangle(columns)) {
                *cell = product[index];
            }
        });
        Self { points: columns - 1, sums: sums.into() }
    }

    /// From each group's rows and its `[X y]'[X y]`. There is at least one.
    pub fn of_products(groups: &[(usize, Array2<f64>)]) -> Self {
        let (columns, indices): (_, Vec<_>) = (groups[0].1.ncols(), triangle(groups[0].1.ncols()).collect());
        let entry = |(group, place): (usize, usize)| match place.checked_sub(1) {
            None => groups[group].0 as f64,
            Some(place) => groups[group].1[indices[place]],
        };
        Self { points: columns - 1, sums: ArcArray2::from_shape_fn((groups.len(), 1 + indices.len()), entry) }
    }

    /// Merges the groups into `groups` larger ones, leaving out those that `label` maps to `None`.
    pub fn regrouped(&self, groups: usize, label: impl Fn(usize) -> Option<usize>) -> Self {
        let mut sums = Array2::zeros((groups, self.sums.ncols()));
        for (group, row) in self.sums.rows().into_iter().enumerate() {
            if let Some(target) = label(group) {
                sums.row_mut(target).scaled_add(1.0, &row);
            }
        }
        Self { points: self.points, sums: sums.into() }
    }

    /// The moments of the groups that `keep` selects, or `None` if they hold no row.
    pub fn total(&self, keep: impl Fn(usize) -> bool) -> Option<Moments> {
        self.unpack(self.regrouped(1, |group| keep(group).then_some(0)).sums.row(0))
    }

    /// The moments under each row of `weights`, which has one column per group.
    pub fn weighted(&self, weights: ArrayView2<f64>) -> Vec<Option<Moments>> {
        matmul(weights, self.sums.view()).axis_iter(Axis(0)).map(|packed| self.unpack(packed)).collect()
    }

    /// A run of the groups, without a copy.
    pub fn part(&self, groups: Range<usize>) -> Self {
        Self { points: self.points, sums: self.sums.clone().slice_move(s![groups, ..]) }
    }

    /// What `work` makes of the moments without each group in turn; `None` where no row is left.
    pub fn leaving_each_out<T: Send>(&self, work: impl Fn(&Moments) -> T + Sync) -> Vec<Option<T>> {
        let total = self.regrouped(1, |_| Some(0)).sums;
        let without = |group| self.unpack((&total.row(0) - &self.sums.row(group)).view()).map(|rest| work(&rest));
        parallel::map(0..self.sums.nrows(), without)
    }

    /// The sums of the same curves `x` and `labels` with another response `y`.
    pub fn with_response(&self, x: ArrayView2<f64>, y: ArrayView1<f64>, labels: &[u32]) -> Self {
        let mut sums = self.sums.clone();
        let first = sums.ncols() - self.points - 1;
        sums.slice_mut(s![.., first..]).fill(0.0);
        for ((curve, &response), &label) in x.rows().into_iter().zip(y).zip(labels) {
            let mut packed = sums.row_mut(label as usize);
            packed.slice_mut(s![first..first + self.points]).scaled_add(response, &curve);
            packed[first + self.points] += response * response;
        }
        Self { points: self.points, sums }
    }

    /// For each group, the sum of residual times curve under `slope`: `X'y − X'X b`.
    pub fn scores(&self, slope: &Array1<f64>) -> Array2<f64> {
        let coefficients: Vec<f64> = slope.iter().map(|value| -value).chain([1.0]).collect();
        let mut scores = Array2::zeros((self.sums.nrows(), self.points + 1));
        for (packed, mut score) in self.sums.rows().into_iter().zip(scores.rows_mut()) {
            let score = score.as_slice_mut().expect("a new array is contiguous");
            for (row, sums) in triangle_rows(packed, self.points + 1).enumerate() {
                let below: f64 = sums.iter().zip(&coefficients).map(|(sum, coefficient)| sum * coefficient).sum();
                score.iter_mut().zip(&sums[..row]).for_each(|(score, sum)| *score += sum * coefficients[row]);
                score[row] += below;
            }
        }
        scores.slice_move(s![.., ..self.points])
    }

    fn unpack(&self, packed: ArrayView1<f64>) -> Option<Moments> {
        let (n, points) = (packed[0], self.points);
        if n <= 0.0 {
            return None;
        }
        let (mut k, mut rows) = (vec![0.0; points * points], triangle_rows(packed, points + 1));
        let per_row = n.recip();
        for (row, sums) in rows.by_ref().take(points).enumerate() {
            for (column, sum) in sums.iter().enumerate() {
                (k[row * points + column], k[column * points + row]) = (sum * per_row, sum * per_row);
            }
        }
        let (yy, r) = rows.next()?.split_last()?;
        let k = Array2::from_shape_vec((points, points), k).ok()?;
        Some(Moments { n, ds: 1.0, k, r: r.iter().map(|sum| sum * per_row).collect(), yy: yy * per_row })
    }
}

/// Each row of the lower triangle that follows the count in `packed`.
fn triangle_rows(packed: ArrayView1<'_, f64>, order: usize) -> impl Iterator<Item = &[f64]> {
    let packed = &packed.to_slice().expect("sums are stored by row")[1..];
    (0..order).map(move |row| &packed[row * (row + 1) / 2..][..=row])
}

fn triangle(order: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..order).flat_map(|row| (0..=row).map(move |column| (row, column)))
}

#[cfg(test)]
mod tests {
    use ndarray::array;

    use super::*;
    use crate::testing::{assert_close, gaussian};

    #[test]
    fn scores_sum_residual_times_curve() {
        let (data, slope) = (gaussian(4, 3, 1), array![0.5, -2.0]);
        let x = data.slice(s![.., ..2]);
        let terms = &x * &(&data.column(2) - x.dot(&slope)).insert_axis(Axis(1));
        let expected = array![[1.0, 0.0, 1.0, 1.0], [0.0, 1.0, 0.0, 0.0]].dot(&terms);
        assert_close(&GroupSums::new(data.view(), &[0, 1, 0, 0], 2).scores(&slope), &expected, 1e-13);
    }

    #[test]
    fn another_response_gives_the_sums_of_its_own_rows() {
        let (mut data, labels) = (gaussian(9, 4, 1), [0, 1, 2, 0, 1, 2, 0, 0, 1]);
        let sums = GroupSums::new(data.view(), &labels, 3);
        data.column_mut(3).assign(&gaussian(9, 1, 2).column(0));
        let found = sums.with_response(data.slice(s![.., ..3]), data.column(3), &labels);
        assert_close(&found.sums, &GroupSums::new(data.view(), &labels, 3).sums, 1e-13);
    }

    #[test]
    fn weighted_sums_equal_the_moments_of_repeated_rows() {
        let data = gaussian(6, 4, 1);
        let sums = GroupSums::new(data.view(), &[0, 1, 2, 0, 1, 2], 4);
        let found = sums.weighted(array![[2.0, 0.0, 1.0, 5.0], [0.0, 0.0, 0.0, 1.0]].view());
        let repeated = data.select(Axis(0), &[0, 0, 3, 3, 2, 5]);
        let expected = Moments::from_rows(repeated.slice(s![.., ..3]), repeated.column(3), 1.0);
        let first = found[0].as_ref().unwrap();
        assert_close(&first.k, &expected.k, 1e-14);
        assert_close(&first.r, &expected.r, 1e-14);
        assert_close(&[first.n, first.yy], &[6.0, expected.yy], 1e-14);
        assert!(found[1].is_none(), "the fourth group has no rows");
    }
}
