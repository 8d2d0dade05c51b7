//! The variables of the weather.

use crate::TemperatureGrid;

/// A variable whose days are counted by bin, so that a curve can be fitted over it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binned {
    /// By the degree, from 0 °C up.
    Temperature,
}

impl Binned {
    /// No variable has more bins than this.
    pub const MOST_BINS: usize = 64;

    pub fn bins(self) -> usize {
        match self {
            Self::Temperature => TemperatureGrid::BINS,
        }
    }
}
