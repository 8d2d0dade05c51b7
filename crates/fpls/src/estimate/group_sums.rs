//! Sums of X'X, X'y and y'y by group. Periods, folds and bootstrap draws are all weighted totals of these.
//!
//! A group of few rows is kept as a list of them, since its matrix of sums would be larger than the rows are.
//! So the sums never take more memory than the data, however many groups there are.

use std::ops::Range;
use std::sync::Arc;

use ndarray::{ArcArray2, Array1, Array2, ArrayView1, ArrayView2, Axis, s};

use super::moments::Moments;
use crate::linalg::matmul;
use crate::parallel;

/// Rows, or groups' sums, that go into one matrix product.
const BLOCK: usize = 1024;

#[derive(Clone)]
enum Group {
    /// Its rows of the data are this part of [`GroupSums::members`].
    Listed(Range<u32>),
    /// Its sums are this row of [`GroupSums::sums`].
    Summed(u32),
}

/// The sums of `[X y]'[X y]` over each of some groups of rows. The grid spacing is 1.
#[derive(Clone)]
pub struct GroupSums {
    groups: Vec<Group>,
    /// The rows `[X y]`, which are shared with their owner.
    data: ArcArray2<f64>,
    members: Arc<Vec<u32>>,
    /// Each row is a group's count, followed by the lower triangle of its products.
    sums: ArcArray2<f64>,
}

/// What a new group is made of: rows of the data, and sums that exist already.
#[derive(Clone, Default)]
struct Parts {
    rows: Vec<u32>,
    sums: Vec<u32>,
}

fn packed_length(columns: usize) -> usize {
    1 + columns * (columns + 1) / 2
}

/// Adds the count and the `products` of so many `rows` to a group's `packed` sums.
fn add_products(packed: &mut [f64], rows: usize, products: &Array2<f64>) {
    packed[0] += rows as f64;
    let mut rest = &mut packed[1..];
    for (index, row) in products.rows().into_iter().enumerate() {
        let (sums, later) = rest.split_at_mut(index + 1);
        for (sum, product) in sums.iter_mut().zip(row) {
            *sum += product;
        }
        rest = later;
    }
}

/// Each row of the lower triangle that follows the count in `packed`.
fn triangle_rows(packed: &[f64], order: usize) -> impl Iterator<Item = &[f64]> {
    (0..order).map(move |row| &packed[1 + row * (row + 1) / 2..][..=row])
}

impl GroupSums {
    /// Sums the rows of `data`, whose last column is the response, by `labels` in `0..groups`.
    pub fn new(data: ArcArray2<f64>, labels: &[u32], groups: usize) -> Self {
        let mut parts = vec![Parts::default(); groups];
        for (row, &label) in (0..).zip(labels) {
            parts[label as usize].rows.push(row);
        }
        let ungrouped = Self { groups: Vec::new(), data, members: Arc::default(), sums: ArcArray2::zeros((0, 0)) };
        ungrouped.assembled(parts)
    }

    /// From each group's count of rows and its `[X y]'[X y]`. There is at least one group.
    pub fn of_products(groups: &[(usize, Array2<f64>)]) -> Self {
        let (_, first_rows) = &groups[0];
        let columns = first_rows.ncols();
        let mut sums = Array2::zeros((groups.len(), packed_length(columns)));
        for ((rows, products), mut packed) in groups.iter().zip(sums.rows_mut()) {
            add_products(packed.as_slice_mut().expect("a new array is contiguous"), *rows, products);
        }
        Self {
            groups: (0..groups.len() as u32).map(Group::Summed).collect(),
            data: ArcArray2::zeros((0, columns)),
            members: Arc::default(),
            sums: sums.into(),
        }
    }

    /// New groups, each made of some of these rows and sums.
    fn assembled(&self, parts: Vec<Parts>) -> Self {
        let length = packed_length(self.data.ncols());
        let mut groups = Vec::with_capacity(parts.len());
        let mut members = Vec::new();
        let mut large = Vec::new();
        for part in parts {
            if part.sums.is_empty() && part.rows.len() * self.data.ncols() < length {
                let start = members.len() as u32;
                members.extend(part.rows);
                groups.push(Group::Listed(start..members.len() as u32));
            } else {
                groups.push(Group::Summed(large.len() as u32));
                large.push(part);
            }
        }
        let mut sums = Array2::zeros((large.len(), length));
        let targets = sums.as_slice_mut().expect("a new array is contiguous").chunks_mut(length);
        parallel::map(targets.zip(large), |(packed, part)| {
            for &row in &part.sums {
                self.add_sums(packed, row);
            }
            self.add_rows(packed, &part.rows);
        });
        Self { groups, data: self.data.clone(), members: Arc::new(members), sums: sums.into() }
    }

    fn stored(&self, row: u32) -> &[f64] {
        self.sums.row(row as usize).to_slice().expect("sums are stored by row")
    }

    fn add_sums(&self, packed: &mut [f64], row: u32) {
        for (sum, value) in packed.iter_mut().zip(self.stored(row)) {
            *sum += value;
        }
    }

    fn add_rows(&self, packed: &mut [f64], rows: &[u32]) {
        for block in rows.chunks(BLOCK) {
            let values = self.gathered(block);
            add_products(packed, block.len(), &matmul(values.t(), values.view()));
        }
    }

    fn add_group(&self, packed: &mut [f64], group: usize) {
        match &self.groups[group] {
            Group::Listed(part) => self.add_rows(packed, self.members_in(part)),
            Group::Summed(row) => self.add_sums(packed, *row),
        }
    }

    fn members_in(&self, part: &Range<u32>) -> &[u32] {
        &self.members[part.start as usize..part.end as usize]
    }

    /// The number of groups.
    pub fn count(&self) -> usize {
        self.groups.len()
    }

    /// The rows of the data that make up `group`, if it is small enough to be kept as a list of them.
    pub(super) fn listed(&self, group: usize) -> Option<&[u32]> {
        match &self.groups[group] {
            Group::Listed(part) => Some(self.members_in(part)),
            Group::Summed(_) => None,
        }
    }

    /// These `rows` of the data, as a matrix of their own.
    pub(super) fn gathered(&self, rows: &[u32]) -> Array2<f64> {
        let mut values = Array2::zeros((rows.len(), self.data.ncols()));
        for (mut target, &row) in values.rows_mut().into_iter().zip(rows) {
            target.assign(&self.data.row(row as usize));
        }
        values
    }

    /// Merges the groups into `groups` larger ones, leaving out those that `label` maps to `None`.
    pub fn regrouped(&self, groups: usize, label: impl Fn(usize) -> Option<usize>) -> Self {
        let mut parts = vec![Parts::default(); groups];
        for (index, group) in self.groups.iter().enumerate() {
            let Some(target) = label(index) else { continue };
            match group {
                Group::Listed(part) => parts[target].rows.extend(self.members_in(part)),
                Group::Summed(row) => parts[target].sums.push(*row),
            }
        }
        self.assembled(parts)
    }

    /// A run of the groups. Their sums are not copied.
    pub fn part(&self, groups: Range<usize>) -> Self {
        Self {
            groups: self.groups[groups].to_vec(),
            data: self.data.clone(),
            members: self.members.clone(),
            sums: self.sums.clone(),
        }
    }

    /// The packed sums of all the groups that `keep` selects.
    pub(super) fn packed_total(&self, keep: impl Fn(usize) -> bool) -> Vec<f64> {
        let mut packed = vec![0.0; packed_length(self.data.ncols())];
        self.regrouped(1, |group| keep(group).then_some(0)).add_group(&mut packed, 0);
        packed
    }

    /// The moments of the groups that `keep` selects, or `None` if they hold no row.
    pub fn total(&self, keep: impl Fn(usize) -> bool) -> Option<Moments> {
        self.unpack(&self.packed_total(keep))
    }

    /// The moments that the packed `total` leaves without `group`, or `None` if no row is left.
    pub(super) fn without(&self, total: &[f64], group: usize) -> Option<Moments> {
        let mut rest = vec![0.0; total.len()];
        self.add_group(&mut rest, group);
        for (rest, total) in rest.iter_mut().zip(total) {
            *rest = total - *rest;
        }
        self.unpack(&rest)
    }

    /// What `work` makes of the moments without each group in turn; `None` where no row is left.
    pub fn leaving_each_out<T: Send>(&self, work: impl Fn(&Moments) -> T + Sync) -> Vec<Option<T>> {
        let total = self.packed_total(|_| true);
        parallel::map(0..self.count(), |group| self.without(&total, group).map(|rest| work(&rest)))
    }

    /// The moments under each row of `weights`, which has one column per group.
    pub fn weighted(&self, weights: ArrayView2<f64>) -> Vec<Option<Moments>> {
        let length = packed_length(self.data.ncols());
        let mut totals = Array2::<f64>::zeros((weights.nrows(), length));
        for (block, weights) in weights.axis_chunks_iter(Axis(1), BLOCK).enumerate() {
            let mut sums = Array2::zeros((weights.ncols(), length));
            let rows = sums.as_slice_mut().expect("a new array is contiguous").chunks_mut(length);
            for (group, packed) in (block * BLOCK..).zip(rows) {
                self.add_group(packed, group);
            }
            totals += &matmul(weights, sums.view());
        }
        let unpack = |packed: ArrayView1<f64>| self.unpack(packed.as_slice().expect("a new array is contiguous"));
        totals.rows().into_iter().map(unpack).collect()
    }

    /// For each group, the sum of residual times curve under `slope`: `X'y − X'X b`.
    pub fn scores(&self, slope: &Array1<f64>) -> Array2<f64> {
        let columns = self.data.ncols();
        // A row of the data times these coefficients is its residual.
        let coefficients: Vec<f64> = slope.iter().map(|value| -value).chain([1.0]).collect();
        let mut scores = Array2::zeros((self.count(), columns));
        for (group, mut score) in self.groups.iter().zip(scores.rows_mut()) {
            match group {
                Group::Listed(part) => {
                    for &row in self.members_in(part) {
                        let values = self.data.row(row as usize);
                        score.scaled_add(values.dot(&ndarray::aview1(&coefficients)), &values);
                    }
                }
                Group::Summed(row) => {
                    let score = score.as_slice_mut().expect("a new array is contiguous");
                    add_symmetric_product(score, self.stored(*row), &coefficients);
                }
            }
        }
        scores.slice_move(s![.., ..columns - 1])
    }

    pub(super) fn unpack(&self, packed: &[f64]) -> Option<Moments> {
        let n = packed[0];
        if n <= 0.0 {
            return None;
        }
        let points = self.data.ncols() - 1;
        let per_row = n.recip();
        let mut k = vec![0.0; points * points];
        let mut rows = triangle_rows(packed, points + 1);
        for (row, sums) in rows.by_ref().take(points).enumerate() {
            for (column, sum) in sums.iter().enumerate() {
                k[row * points + column] = sum * per_row;
                k[column * points + row] = sum * per_row;
            }
        }
        let (yy, r) = rows.next()?.split_last()?;
        let k = Array2::from_shape_vec((points, points), k).ok()?;
        Some(Moments { n, ds: 1.0, k, r: r.iter().map(|sum| sum * per_row).collect(), yy: yy * per_row })
    }
}

/// Adds to `target` the product of the `packed` symmetric matrix and `vector`.
fn add_symmetric_product(target: &mut [f64], packed: &[f64], vector: &[f64]) {
    for (row, sums) in triangle_rows(packed, vector.len()).enumerate() {
        for (target, sum) in target.iter_mut().zip(&sums[..row]) {
            *target += sum * vector[row];
        }
        target[row] += sums.iter().zip(vector).map(|(sum, value)| sum * value).sum::<f64>();
    }
}

#[cfg(test)]
mod tests {
    use ndarray::array;

    use super::*;
    use crate::testing::{assert_close, gaussian};

    /// With four columns, groups of one or two rows are listed, and larger ones summed.
    const LABELS: [u32; 9] = [0, 1, 2, 0, 0, 2, 0, 4, 4];

    fn assert_moments_of(found: &Moments, data: &Array2<f64>, rows: &[usize]) {
        let rows = data.select(Axis(0), rows);
        let expected = Moments::from_rows(rows.slice(s![.., ..3]), rows.column(3), 1.0);
        assert_close(&found.k, &expected.k, 1e-14);
        assert_close(&found.r, &expected.r, 1e-14);
        assert_close(&[found.n, found.yy], &[expected.n, expected.yy], 1e-14);
    }

    #[test]
    fn scores_sum_residual_times_curve() {
        let data = gaussian(9, 4, 1);
        let slope = array![0.5, -2.0, 1.0];
        let x = data.slice(s![.., ..3]);
        let terms = &x * &(&data.column(3) - x.dot(&slope)).insert_axis(Axis(1));
        let dummies = Array2::from_shape_fn((5, 9), |(group, row)| f64::from(LABELS[row] as usize == group));
        assert_close(&GroupSums::new(data.to_shared(), &LABELS, 5).scores(&slope), &dummies.dot(&terms), 1e-13);
    }

    #[test]
    fn weighted_sums_equal_the_moments_of_repeated_rows() {
        let data = gaussian(9, 4, 1);
        let sums = GroupSums::new(data.to_shared(), &LABELS, 5);
        let found = sums.weighted(array![[1.0, 0.0, 2.0, 5.0, 0.0], [0.0, 0.0, 0.0, 1.0, 0.0]].view());
        assert_moments_of(found[0].as_ref().unwrap(), &data, &[0, 3, 4, 6, 2, 2, 5, 5]);
        assert!(found[1].is_none(), "the fourth group has no rows");
    }

    #[test]
    fn listed_and_summed_groups_merge_into_the_moments_of_their_rows() {
        let data = gaussian(9, 4, 2);
        let merged = GroupSums::new(data.to_shared(), &LABELS, 5).regrouped(2, |group| Some(usize::from(group > 1)));
        assert_moments_of(&merged.total(|group| group == 0).unwrap(), &data, &[0, 1, 3, 4, 6]);
        assert_moments_of(&merged.part(1..2).total(|_| true).unwrap(), &data, &[2, 5, 7, 8]);
    }

    #[test]
    fn groups_of_one_row_take_no_matrix() {
        let labels: Vec<u32> = (0..500).collect();
        let sums = GroupSums::new(gaussian(500, 42, 1).into(), &labels, 500);
        assert_eq!((sums.count(), sums.sums.len()), (500, 0));
    }
}
