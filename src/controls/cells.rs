//! The residuals' sums by year and group, which every fit, fold, draw and left-out group is made from.

use std::ops::Range;

use cropcurve_base::Result;
use cropcurve_exposure::season::Years;
use cropcurve_fpls::estimate::cross_validation::Fold;
use cropcurve_fpls::estimate::group_sums::GroupSums;
use cropcurve_fpls::estimate::leave_out::{LeaveOut, Linear};
use cropcurve_fpls::estimate::moments::Moments;
use cropcurve_fpls::inference::clusters::Partition;
use cropcurve_fpls::inference::two_way::{Trends, TwoWayJackknife};
use ndarray::ArcArray2;

use super::Residuals;

/// A year's fold is its remainder by this.
pub const FOLDS: usize = 10;

pub fn fold_of(year: i32) -> usize {
    year.rem_euclid(FOLDS as i32) as usize
}

/// The rows of each year, given each row's year in order.
pub fn rows_by_year(years: &[i32]) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    for run in years.chunk_by(|a, b| a == b) {
        let start = runs.last().map_or(0, |last| last.end);
        runs.push(start..start + run.len());
    }
    runs
}

/// The folds that have rows both in and out, from the sums of each.
pub fn folds(sums: &GroupSums) -> Vec<Fold> {
    let fold = |fold| {
        Some(Fold { training: sums.total(|other| other != fold)?, held_out: sums.total(|other| other == fold)? })
    };
    (0..FOLDS).filter_map(fold).collect()
}

/// One group's rows in one year.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cell {
    pub year: i32,
    pub group: u32,
}

/// The sums of some rows, divided in three ways. Each list names its sums, in order, and none is empty.
#[derive(Clone)]
pub struct Cells {
    pub cells: Vec<Cell>,
    pub by_cell: GroupSums,
    pub years: Vec<i32>,
    pub by_year: GroupSums,
    pub groups: Vec<u32>,
    pub by_group: GroupSums,
}

impl Cells {
    /// The sums of `data`, whose rows are those of `residuals` and whose last column is the response.
    pub fn new(data: ArcArray2<f64>, residuals: &Residuals) -> Self {
        let keys = residuals.years.iter().zip(&residuals.groups).map(|(&year, &group)| Cell { year, group });
        let partition = Partition::new(keys);
        Self::merging(GroupSums::new(data, &partition.labels, partition.groups()), partition.keys)
    }

    fn merging(by_cell: GroupSums, cells: Vec<Cell>) -> Self {
        let years = Partition::new(cells.iter().map(|cell| cell.year));
        let groups = Partition::new(cells.iter().map(|cell| cell.group));
        Self {
            by_year: by_cell.regrouped(years.groups(), |cell| Some(years.labels[cell] as usize)),
            years: years.keys,
            by_group: by_cell.regrouped(groups.groups(), |cell| Some(groups.labels[cell] as usize)),
            groups: groups.keys,
            by_cell,
            cells,
        }
    }

    /// Those of some `years`; `None` if they have no rows.
    pub fn within(&self, years: Years) -> Option<Self> {
        let start = self.cells.partition_point(|cell| cell.year < years.first);
        let end = self.cells.partition_point(|cell| cell.year <= years.last);
        match end - start {
            0 => None,
            all if all == self.cells.len() => Some(self.clone()),
            _ => Some(Self::merging(self.by_cell.part(start..end), self.cells[start..end].to_vec())),
        }
    }

    /// The moments of all the rows.
    pub fn moments(&self) -> Moments {
        self.by_year.total(|_| true).expect("every cell has a row")
    }

    pub fn folds(&self) -> Vec<Fold> {
        folds(&self.by_year.regrouped(FOLDS, |year| Some(fold_of(self.years[year]))))
    }

    /// The two-way jackknife of `estimator`; `None` where the `trends` leave no year to measure the noise with.
    pub fn jackknife(&self, estimator: Linear, trends: Trends) -> Result<Option<TwoWayJackknife>> {
        if self.years.len() <= trends.parameters {
            return Ok(None);
        }
        let leave_out = LeaveOut::new(estimator, &self.by_year)?;
        Ok(Some(TwoWayJackknife {
            by_group: leave_out.covariance(&self.by_group)?,
            by_year: leave_out.covariance(&self.by_year)?,
            by_cell: leave_out.covariance(&self.by_cell)?,
            groups: self.groups.len(),
            years: self.years.len(),
            trends,
        }))
    }
}
