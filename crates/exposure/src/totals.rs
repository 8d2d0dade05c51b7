//! What a stretch of weather adds up to.

use crate::TemperatureGrid;

/// One value for each threshold, from the coldest.
pub type ByThreshold = [f64; TemperatureGrid::THRESHOLDS];

/// Days at or above each threshold, and precipitation in mm, which is NaN if some day lacks it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Totals {
    pub times: ByThreshold,
    pub precipitation: f64,
}

impl Totals {
    pub const ZERO: Self = Self { times: [0.0; _], precipitation: 0.0 };

    #[inline]
    pub fn add(&mut self, other: &Self) {
        self.times.iter_mut().zip(&other.times).for_each(|(sum, time)| *sum += time);
        self.precipitation += other.precipitation;
    }

    /// Days at or above `degrees` °C, from 0 to the last threshold.
    pub fn days_from(&self, degrees: usize) -> f64 {
        self.times[TemperatureGrid::BELOW_ZERO + degrees]
    }

    /// Days in each degree, from the coldest threshold up.
    #[inline]
    pub fn by_degree(&self) -> ByThreshold {
        let mut days = self.times;
        days.iter_mut().zip(&self.times[1..]).for_each(|(days, above)| *days -= above);
        days
    }

    /// Days in each bin, from 0 °C up.
    #[inline]
    pub fn bins(&self) -> [f64; TemperatureGrid::BINS] {
        *self.by_degree().last_chunk().expect("the bins are among the thresholds")
    }

    /// The totals that have these `days` in each degree.
    pub fn from_degrees(mut days: ByThreshold, precipitation: f64) -> Self {
        for index in (1..days.len()).rev() {
            days[index - 1] += days[index];
        }
        Self { times: days, precipitation }
    }
}
