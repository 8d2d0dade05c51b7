//! The residuals' sums by year and group, which every fit, fold, draw and left-out group is made from.

use std::ops::Range;

use cropcurve_exposure::season::Years;
use cropcurve_fpls::estimate::cross_validation::Fold;
use cropcurve_fpls::estimate::group_sums::GroupSums;
use cropcurve_fpls::inference::clusters::Partition;
use cropcurve_fpls::inference::two_way::CellKey;
use ndarray::ArrayView2;

use super::Residuals;

/// A year's fold is its remainder by this.
pub const FOLDS: usize = 10;

pub fn fold_of(year: i32) -> usize {
    year.rem_euclid(FOLDS as i32) as usize
}

/// The rows of each year, given each row's year in order.
pub fn runs(years: &[i32]) -> Vec<Range<usize>> {
    let lengths = years.chunk_by(|a, b| a == b).map(<[i32]>::len);
    lengths.scan(0, |end, length| Some(std::mem::replace(end, *end + length)..*end)).collect()
}

/// The folds that have rows both in and out, from the sums of each.
pub fn folds(sums: &GroupSums) -> Vec<Fold> {
    let fold = |fold| {
        Some(Fold { training: sums.total(|other| other != fold)?, held_out: sums.total(|other| other == fold)? })
    };
    (0..FOLDS).filter_map(fold).collect()
}

pub struct Cells {
    pub sums: GroupSums,
    /// Each row's cell, and each cell's year and group.
    pub partition: Partition<(i32, u32)>,
}

impl Cells {
    /// The sums of `data`, whose rows are those of `residuals` and whose last column is the response.
    pub fn new(data: ArrayView2<f64>, residuals: &Residuals) -> Self {
        let partition = Partition::new(residuals.years.iter().copied().zip(residuals.groups.iter().copied()));
        Self { sums: GroupSums::new(data, &partition.labels, partition.groups()), partition }
    }

    pub fn keys(&self) -> &[(i32, u32)] {
        &self.partition.keys
    }

    /// The cells of `years`, which are a run.
    pub fn within(&self, years: Years) -> Range<usize> {
        self.keys().partition_point(|key| key.0 < years.0)..self.keys().partition_point(|key| key.0 <= years.1)
    }

    /// The sums of the cells of `years`, merged into `units` by the `label` of each cell.
    pub fn merged(&self, years: Years, units: usize, label: impl Fn(usize) -> usize) -> GroupSums {
        let inside = self.within(years);
        self.sums.regrouped(units, |cell| inside.contains(&cell).then(|| label(cell)))
    }

    /// The cells of `years` for the jackknife, with the group as the first dimension.
    pub fn two_way(&self, years: Years) -> (GroupSums, Vec<CellKey>) {
        let inside = self.within(years);
        let keys = self.keys()[inside.clone()].iter().map(|&(year, group)| (group.into(), year.into())).collect();
        (self.sums.part(inside), keys)
    }

    pub fn folds(&self) -> Vec<Fold> {
        folds(&self.sums.regrouped(FOLDS, |cell| Some(fold_of(self.keys()[cell].0))))
    }
}
