//! What a warming by any number of degrees does to a season's days in each bin.

use multiversion::multiversion;

use super::season_weather::SeasonWeather;
use crate::temperature_grid::TemperatureGrid;

const THRESHOLDS: usize = TemperatureGrid::THRESHOLDS;
const BINS: usize = TemperatureGrid::BINS;
const HOTTEST: usize = THRESHOLDS - 1;

/// The days in each degree below the hottest, between two runs of zeros, so that a shift is one slice of it.
struct Padded([f64; 3 * THRESHOLDS]);

impl Padded {
    #[inline(always)]
    fn days(&mut self) -> &mut [f64] {
        &mut self.0[THRESHOLDS..][..HOTTEST]
    }

    /// Adds the `change` in each bin when its days are warmer by so many `degrees`. Time is taken as spread evenly within
    /// a degree. Nothing is known of how the open degree's time is spread, so that stays where it is, even under a cooling.
    #[inline(always)]
    fn add_change(&self, change: &mut [f64; BINS], degrees: f64) {
        let fraction = degrees - degrees.floor();
        let whole = (degrees.floor() as isize).clamp(-(BINS as isize), HOTTEST as isize);
        let [freezing, top] = [THRESHOLDS + TemperatureGrid::BELOW_ZERO, THRESHOLDS + HOTTEST];
        let actual = &self.0[freezing..][..BINS - 1];
        let sources = &self.0[freezing.saturating_add_signed(-whole - 1)..][..BINS];
        for bin in 0..BINS - 1 {
            change[bin] += (1.0 - fraction) * sources[bin + 1] + fraction * sources[bin] - actual[bin];
        }
        let reaching_the_top = &self.0[top - whole.max(0) as usize..top];
        change[BINS - 1] += reaching_the_top.iter().sum::<f64>() + fraction * sources[BINS - 1];
    }
}

/// Writes the `change` in a season's days in each bin, when each of its months is warmer by its own `degrees`. A season
/// that is not kept by month is warmer by their mean.
#[multiversion(targets("x86_64+avx2"))]
pub fn changed_days(weather: &SeasonWeather, degrees: &[f64], change: &mut [f64; BINS]) {
    *change = [0.0; BINS];
    let mut padded = Padded([0.0; _]);
    if weather.monthly_degrees.is_empty() || degrees.iter().all(|month| *month == degrees[0]) {
        padded.days().copy_from_slice(&weather.totals.by_degree()[..HOTTEST]);
        return padded.add_change(change, degrees.iter().sum::<f64>() / degrees.len() as f64);
    }
    // Climate models often give one warming for three months, whose days are then moved together.
    let mut months = weather.monthly_degrees.iter();
    for alike in degrees.chunk_by(|a, b| a == b) {
        let mut days = [0.0; HOTTEST];
        for month in months.by_ref().take(alike.len()) {
            for degree in 0..HOTTEST {
                days[degree] += f64::from(month[degree]);
            }
        }
        padded.days().copy_from_slice(&days);
        padded.add_change(change, alike[0]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::totals::{ByThreshold, Totals};

    /// The method as it is stated: the time above each threshold is interpolated, and constant beyond the two ends.
    fn by_interpolation(days: ByThreshold, degrees: f64) -> [f64; BINS] {
        let actual = Totals::from_degrees(days, 0.0);
        let time_above = |position: f64| {
            let position = position.clamp(0.0, HOTTEST as f64);
            let [below, above] = [position.floor(), position.ceil()].map(|index| actual.times[index as usize]);
            below + position.fract() * (above - below)
        };
        let warmed = Totals { times: std::array::from_fn(|index| time_above(index as f64 - degrees)), ..actual };
        std::array::from_fn(|bin| warmed.bins()[bin] - actual.bins()[bin])
    }

    #[test]
    fn moving_days_is_interpolating_the_time_above_each_threshold() {
        let month = |month: usize| std::array::from_fn(|degree| ((degree * 7 + month * 3) % 11) as f32 / 8.0);
        let months: Vec<[f32; THRESHOLDS]> = (0..3).map(month).collect();
        let total = std::array::from_fn(|degree| months.iter().map(|month| f64::from(month[degree])).sum());
        let weather = SeasonWeather { monthly_degrees: months.clone(), ..Totals::from_degrees(total, 0.0).into() };
        for degrees in [[2.0; 3], [0.0; 3], [1.3, 1.3, 4.75], [-0.4, 6.5, -7.0], [20.0, -20.0, 50.5], [-60.0; 3]] {
            let mut found = [1.0; BINS];
            changed_days(&weather, &degrees, &mut found);
            for (bin, found) in found.iter().enumerate() {
                let of_month = |index: usize| by_interpolation(months[index].map(f64::from), degrees[index])[bin];
                assert!((found - (0..3).map(of_month).sum::<f64>()).abs() < 1e-12, "{degrees:?}, bin {bin}");
            }
        }
    }
}
