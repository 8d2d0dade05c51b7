//! The 1 °C bins that curves are defined on.

use std::ops::Range;

use ndarray::{Array1, Array2, ArrayView1};

/// The bins that a curve covers, and the time that a sample's mean season spends in each.
///
/// Bin j runs from j to j + 1 °C, and the hottest holds everything beyond. Time below 0 °C is the
/// reference, and is kept by the degree only so that warming can move it into the bins.
#[derive(Clone, Debug, PartialEq)]
pub struct TemperatureGrid {
    covered: Range<usize>,
    /// Whether hotter time joins the last covered bin. If not, it joins the reference.
    open_top: bool,
    mean_days: [f64; Self::BINS],
    frost_days: f64,
}

impl TemperatureGrid {
    /// Bins from 0 °C up.
    pub const BINS: usize = 41;
    /// Thresholds below 0 °C.
    pub const BELOW_ZERO: usize = 5;
    /// Whole degrees at which time is kept.
    pub const THRESHOLDS: usize = Self::BELOW_ZERO + Self::BINS;
    /// The lowest of them, in °C.
    pub const COLDEST: i32 = -(Self::BELOW_ZERO as i32);
    /// Fewer days than this in the mean season are too few to say much about.
    pub const THIN_DAYS: f64 = 0.5;

    /// The temperature of the threshold at `index`, in °C.
    pub fn threshold(index: usize) -> i32 {
        index as i32 + Self::COLDEST
    }

    /// The column names of the thresholds, as in Schlenker's archive.
    pub fn time_columns() -> impl Iterator<Item = String> {
        (0..Self::THRESHOLDS).map(|index| format!("time{}C", Self::threshold(index)).replace('-', "Minus"))
    }

    /// All the bins, for a mean season with `mean_days` in each and `frost_days` just below 0 °C.
    pub fn new(mean_days: [f64; Self::BINS], frost_days: f64) -> Self {
        Self { covered: 0..Self::BINS, open_top: true, mean_days, frost_days }
    }

    /// Some of the bins. The hottest bin of all is always open, and stands for any beyond it.
    pub fn covering(&self, bins: Range<usize>, open_top: bool) -> Self {
        let covered = bins.start..bins.end.min(Self::BINS);
        Self { open_top: open_top || covered.end == Self::BINS, covered, ..self.clone() }
    }

    pub fn bins(&self) -> Range<usize> {
        self.covered.clone()
    }

    pub fn open_top(&self) -> bool {
        self.open_top
    }

    /// One past the hottest bin whose time a curve on this grid explains.
    pub fn pooled_end(&self) -> usize {
        if self.open_top { Self::BINS } else { self.covered.end }
    }

    /// The covered bin that time in `bin` counts in; `None` if it joins the reference.
    fn home(&self, bin: usize) -> Option<usize> {
        (self.covered.start..self.pooled_end()).contains(&bin).then(|| bin.min(self.covered.end - 1))
    }

    /// One row for every bin and one column for each covered one. It takes a curve on the covered bins to
    /// all of them, and days in all bins to the covered ones.
    pub fn pooling(&self) -> Array2<f64> {
        let entry = |(bin, column)| f64::from(self.home(bin) == Some(self.covered.start + column));
        Array2::from_shape_fn((Self::BINS, self.covered.len()), entry)
    }

    /// A curve on the covered bins, as a curve on all of them.
    pub fn extended(&self, curve: ArrayView1<f64>) -> Array1<f64> {
        Array1::from_shape_fn(Self::BINS, |bin| self.home(bin).map_or(0.0, |home| curve[home - self.covered.start]))
    }

    pub fn mean_days(&self, bin: usize) -> f64 {
        self.mean_days[bin]
    }

    /// The mean season's days that are hotter than the covered bins.
    pub fn days_above(&self) -> f64 {
        self.mean_days[self.covered.end..].iter().sum()
    }

    pub fn is_thin(&self, bin: usize) -> bool {
        self.mean_days[bin] < Self::THIN_DAYS
    }

    /// The covered bins that are not thin.
    pub fn well_observed(&self) -> impl DoubleEndedIterator<Item = usize> {
        self.bins().filter(|&bin| !self.is_thin(bin))
    }

    /// Whether the season has frost to compare a day with.
    pub fn has_frost(&self) -> bool {
        self.frost_days >= Self::THIN_DAYS
    }

    /// The weights, on all bins, of the level that a curve is shown against. With frost they are zero.
    /// Without, they give the curve's mean over the time that it explains: the season's average day.
    pub fn reference_weights(&self) -> Array1<f64> {
        let counts = |bin| !self.has_frost() && self.home(bin).is_some();
        let days = Array1::from_shape_fn(Self::BINS, |bin| if counts(bin) { self.mean_days[bin] } else { 0.0 });
        &days / days.sum().max(f64::MIN_POSITIVE)
    }

    /// Takes the days in each degree, from the coldest, to the change in each bin's days when every hour is warmer by
    /// so many `degrees`.
    pub fn warming(degrees: usize) -> Array2<f64> {
        let bin_of = |index: usize| index.checked_sub(Self::BELOW_ZERO).map(|bin| bin.min(Self::BINS - 1));
        Array2::from_shape_fn((Self::BINS, Self::THRESHOLDS), |(bin, index)| {
            f64::from(bin_of(index + degrees) == Some(bin)) - f64::from(bin_of(index) == Some(bin))
        })
    }
}

#[cfg(test)]
mod tests {
    use cropcurve_fpls::testing::{assert_close, gaussian};

    use super::*;
    use crate::Totals;

    #[test]
    fn hotter_time_joins_the_last_bin_only_if_the_top_is_open() {
        let grid = TemperatureGrid::new([1.0; 41], 9.0);
        let days = Array1::ones(41);
        assert_eq!(days.dot(&grid.covering(34..37, true).pooling()).to_vec(), [1.0, 1.0, 5.0]);
        assert_eq!(days.dot(&grid.covering(34..37, false).pooling()).to_vec(), [1.0; 3]);
        assert_eq!(grid.covering(34..37, false).days_above(), 4.0);
    }

    #[test]
    fn only_a_season_without_frost_is_shown_against_its_average_day() {
        let days = std::array::from_fn(|bin| f64::from(bin >= 20));
        let line = Array1::linspace(0.0, 40.0, 41);
        assert_close(&[TemperatureGrid::new(days, 0.49).reference_weights().dot(&line)], &[30.0], 1e-12);
        assert_eq!(TemperatureGrid::new(days, 0.5).reference_weights().sum(), 0.0);
    }

    #[test]
    fn warming_moves_the_days_as_a_shift_of_the_thresholds_does() {
        let days = gaussian(46, 1, 2).column(0).to_owned();
        let actual = Totals::from_degrees(std::array::from_fn(|index| days[index]), 0.0);
        let warmed = Totals { times: std::array::from_fn(|index| actual.times[index.saturating_sub(3)]), ..actual };
        let expected = Array1::from(warmed.bins().to_vec()) - Array1::from(actual.bins().to_vec());
        assert_close(&TemperatureGrid::warming(3).dot(&days), &expected, 1e-12);
    }
}
