//! What is kept of one place's weather before one harvest.

use std::ops::AddAssign;

use crate::day::DeepFrost;
use crate::season::{Monthly, Phase};
use crate::variable::Binned;
use crate::{TemperatureGrid, Totals, moisture};

/// The warming, in °C, under which the bucket is run a second time, and that a phase's days can be moved by.
pub const JOINT_WARMING: usize = DeepFrost::DEGREES;
const PHASE_DEGREES: usize = Binned::TemperatureWithFrost.bins() + JOINT_WARMING;

/// One phase's days in each bin. They are in single precision, since they are most of a study's memory.
#[derive(Clone, Debug, PartialEq)]
pub struct PhaseDays {
    /// The days below the lowest degree of the deep frost, and then in each degree up from there.
    pub degrees: [f32; PHASE_DEGREES],
    pub moisture: [f32; moisture::BINS],
    /// The same if every day had been warmer by [`JOINT_WARMING`], with the same rain.
    pub warmed_moisture: [f32; moisture::BINS],
}

impl PhaseDays {
    pub const ZERO: Self = Self { degrees: [0.0; _], moisture: [0.0; _], warmed_moisture: [0.0; _] };

    /// Adds so many `days`, which have these `totals` and this deep `frost`.
    pub(super) fn add_temperatures(&mut self, days: usize, totals: &Totals, DeepFrost(frost): DeepFrost) {
        let (coldest, rest) = self.degrees.split_at_mut(frost.len() + 1);
        // Rounding must not leave a trace of frost in a phase that has none.
        let below_thresholds = Some(days as f64 - totals.times[0]).filter(|&days| days > 1e-9).unwrap_or(0.0);
        let mut colder = 0.0;
        for (bin, below) in coldest.iter_mut().zip(frost.into_iter().chain([below_thresholds])) {
            *bin += (below - colder) as f32;
            colder = below;
        }
        rest.iter_mut().zip(totals.by_degree()).for_each(|(bin, days)| *bin += days as f32);
    }

    /// Writes its days in each bin of a `variable`, as they were or under [`JOINT_WARMING`].
    #[inline]
    pub fn days_by_bin(&self, variable: Binned, is_warmed: bool, days: &mut [f64]) {
        if variable == Binned::Moisture {
            let stored = if is_warmed { &self.warmed_moisture } else { &self.moisture };
            days.iter_mut().zip(stored).for_each(|(days, &stored)| *days = stored.into());
            return;
        }
        // The variable's bins are the hottest of those that are stored, and a warming moves them down among those.
        let first = PHASE_DEGREES - variable.bins() - if is_warmed { JOINT_WARMING } else { 0 };
        let (colder, rest) = self.degrees.split_at(first);
        let (own, hotter) = rest.split_at(days.len());
        let sum = |stored: &[f32]| stored.iter().copied().map(f64::from).sum::<f64>();
        days.iter_mut().zip(own).for_each(|(days, &stored)| *days = stored.into());
        days[own.len() - 1] += sum(hotter);
        if variable == Binned::TemperatureWithFrost {
            days[0] += sum(colder);
        }
    }
}

/// The months and the phases are in order of time, and absent unless asked for.
#[derive(Clone, Debug, PartialEq)]
pub struct SeasonWeather {
    pub totals: Totals,
    pub monthly_precipitation: Vec<f64>,
    /// Days in each degree from the coldest, in single precision.
    pub monthly_degrees: Vec<[f32; TemperatureGrid::THRESHOLDS]>,
    pub phases: Vec<PhaseDays>,
}

fn add_to<T: Copy + AddAssign>(sums: &mut [T], values: &[T]) {
    sums.iter_mut().zip(values).for_each(|(sum, &value)| *sum += value);
}

impl SeasonWeather {
    /// Adds the `totals` of some days of a `month`. `months` are those that its monthly values are of.
    #[inline]
    pub(super) fn add_totals(&mut self, month: u8, totals: &Totals, monthly: Monthly, months: &[u8]) {
        self.totals.add(totals);
        if monthly == Monthly::Nothing {
            return;
        }
        let position = months.iter().position(|&own| own == month).expect("a track lists its seasons' months");
        self.monthly_precipitation.resize(months.len(), 0.0);
        self.monthly_precipitation[position] += totals.precipitation;
        if monthly == Monthly::Everything {
            self.monthly_degrees.resize(months.len(), [0.0; _]);
            add_to(&mut self.monthly_degrees[position], &totals.by_degree().map(|days| days as f32));
        }
    }

    /// Adds the rain and the phases' temperatures of `other` days of the same season. It keeps no month's temperatures.
    pub(super) fn add(&mut self, other: &Self) {
        self.totals.add(&other.totals);
        self.monthly_degrees.clear();
        self.monthly_precipitation.resize(self.monthly_precipitation.len().max(other.monthly_precipitation.len()), 0.0);
        add_to(&mut self.monthly_precipitation, &other.monthly_precipitation);
        for (own, other) in self.phases.iter_mut().zip(&other.phases) {
            add_to(&mut own.degrees, &other.degrees);
        }
    }

    /// The same rain and phases in a season of so many `days`. A climate model's year may be shorter than a real one.
    pub fn stretched_to(&self, days: usize) -> Self {
        let own_days: f32 = self.phases.iter().flat_map(|phase| phase.degrees).sum();
        let factor = days as f64 / f64::from(own_days.round());
        let mut weather = self.clone();
        weather.totals.precipitation *= factor;
        weather.monthly_precipitation.iter_mut().for_each(|rain| *rain *= factor);
        for phase in &mut weather.phases {
            phase.degrees.iter_mut().chain(&mut phase.moisture).for_each(|days| *days *= factor as f32);
        }
        weather
    }

    /// Writes the days of `phase` that fell in each bin of `variable`. Only phases of growth have more than temperature.
    #[inline]
    pub fn days_by_bin(&self, variable: Binned, phase: Phase, days: &mut [f64]) {
        match phase {
            Phase::Season => days.copy_from_slice(&self.totals.bins()),
            Phase::Month(position) => {
                let from_zero = &self.monthly_degrees[position][TemperatureGrid::BELOW_ZERO..];
                days.iter_mut().zip(from_zero).for_each(|(days, &stored)| *days = stored.into());
            }
            Phase::Growth(position) => self.phases[position].days_by_bin(variable, false, days),
        }
    }
}

impl From<Totals> for SeasonWeather {
    fn from(totals: Totals) -> Self {
        Self { totals, monthly_precipitation: Vec::new(), monthly_degrees: Vec::new(), phases: Vec::new() }
    }
}
