//! One place's weather in one month, as the grids give it.

use std::ops::Range;

use cropcurve_exposure::day::{Days, DeepFrost, MonthWeather};
use cropcurve_exposure::place::Code;
use cropcurve_exposure::season::Month;
use cropcurve_exposure::variable::{ByVariable, OverDay, Variable};
use cropcurve_exposure::{ByThreshold, Totals};

/// What is wanted of each month beyond its sums. The cells' days are gone once they are summed, so it is asked beforehand.
pub struct Detail<'a> {
    /// The days, from 0 and as one bit each, on which a place's month is cut into stretches.
    pub breaks: &'a (dyn Fn(&Code, Month) -> u32 + Sync),
    pub needs_deep_frost: bool,
    /// Whether the place's mean of each day is wanted.
    pub needs_days: bool,
}

impl Detail<'_> {
    pub const WHOLE_MONTHS: Self = Self { breaks: &|_, _| 0, needs_deep_frost: false, needs_days: false };
}

/// The sums over the days from one break to the next.
pub struct Stretch {
    /// The break's day, from 0; and the number of days that the grids have from there.
    pub start: usize,
    pub days: usize,
    /// NaN where the grids cannot give one.
    pub values: ByVariable<f64>,
    pub times: Option<(ByThreshold, DeepFrost)>,
}

pub struct PlaceMonth<'a> {
    pub code: &'a Code,
    pub month: Month,
    /// The days that the month has in the grids' calendar.
    pub month_days: usize,
    pub stretches: Vec<Stretch>,
    pub means: Option<Days>,
    /// The shares of the place that have weather in that year, and a value of cropland.
    pub weather_coverage: f64,
    pub cropland_coverage: Option<f64>,
}

impl PlaceMonth<'_> {
    /// The days that the grids have of it.
    pub fn day_count(&self) -> usize {
        self.stretches.iter().map(|stretch| stretch.days).sum()
    }

    /// The mean of a temperature, or the sum of the precipitation; `None` if the grids cannot give it.
    pub fn value(&self, variable: Variable) -> Option<f64> {
        let sum: f64 = self.stretches.iter().map(|stretch| stretch.values[variable]).sum();
        let divisor = if variable.definition().over_day == OverDay::Sum { 1.0 } else { self.day_count() as f64 };
        (!sum.is_nan()).then_some(sum / divisor)
    }

    fn within(&self, days: Range<usize>) -> impl Iterator<Item = &Stretch> {
        self.stretches.iter().filter(move |stretch| days.contains(&stretch.start))
    }

    /// The totals of those of some `days` that the grids have.
    pub fn partial_totals(&self, days: Range<usize>) -> Option<Totals> {
        let mut totals = Totals::ZERO;
        for Stretch { values, times, .. } in self.within(days) {
            let (times, _) = (*times)?;
            totals.add(&Totals { times, precipitation: values[Variable::Precipitation] });
        }
        Some(totals)
    }
}

impl MonthWeather for PlaceMonth<'_> {
    fn totals(&self, days: Range<usize>) -> Option<Totals> {
        let is_whole = self.within(days.clone()).map(|stretch| stretch.days).sum::<usize>() == days.len();
        self.partial_totals(days).filter(|_| is_whole)
    }

    fn deep_frost(&self, days: Range<usize>) -> DeepFrost {
        let mut total = DeepFrost::default();
        self.within(days).filter_map(|stretch| stretch.times).for_each(|(_, frost)| total.add(frost));
        total
    }

    fn days(&self) -> Option<&Days> {
        self.means.as_ref()
    }
}
