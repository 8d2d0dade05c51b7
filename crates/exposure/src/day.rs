//! The sine-wave day: how long it spends at or above each temperature.

use std::ops::Range;

use multiversion::multiversion;
use multiversion::target::target_cfg_f;

use crate::variable::Variable;
use crate::{ByThreshold, TemperatureGrid, Totals};

const COLDEST: i32 = TemperatureGrid::COLDEST;
const THRESHOLDS: usize = TemperatureGrid::THRESHOLDS;

/// Room for a month's days, rounded up to whole vectors.
pub const SLOTS: usize = 32;
/// Days that are worked on side by side.
const LANES: usize = 8;

/// One month of daily weather, in °C and mm. NaN marks a missing value.
#[derive(Clone, Debug)]
pub struct Days {
    pub tmin: [f64; SLOTS],
    pub tmax: [f64; SLOTS],
    pub precipitation: [f64; SLOTS],
}

impl Days {
    pub const MISSING: Self =
        Self { tmin: [f64::NAN; SLOTS], tmax: [f64::NAN; SLOTS], precipitation: [f64::NAN; SLOTS] };

    /// The days of one of [`Variable::DAILY`].
    pub fn of(&self, variable: Variable) -> &[f64; SLOTS] {
        [&self.tmin, &self.tmax, &self.precipitation][variable as usize]
    }

    pub fn of_mut(&mut self, variable: Variable) -> &mut [f64; SLOTS] {
        match variable {
            Variable::Tmin => &mut self.tmin,
            Variable::Tmax | Variable::Temperature => &mut self.tmax,
            Variable::Precipitation => &mut self.precipitation,
        }
    }

    /// Swaps each minimum that is above its maximum, and returns how many there were.
    pub fn order(&mut self) -> u64 {
        let mut swapped = 0;
        for (low, high) in self.tmin.iter_mut().zip(&mut self.tmax).filter(|(low, high)| **low > **high) {
            std::mem::swap(low, high);
            swapped += 1;
        }
        swapped
    }
}

/// One place's weather in one month, as a source has it. Days are counted from 0.
pub trait MonthWeather {
    /// The totals of some `days`, or `None` if any of them lacks a temperature.
    fn totals(&self, days: Range<usize>) -> Option<Totals>;

    /// Their [`DeepFrost`]. It is asked only of a source that has days.
    fn deep_frost(&self, _days: Range<usize>) -> DeepFrost {
        DeepFrost::default()
    }

    /// Each day's own weather, if the source has that.
    fn days(&self) -> Option<&Days> {
        None
    }
}

impl MonthWeather for Days {
    fn totals(&self, days: Range<usize>) -> Option<Totals> {
        let [tmin, tmax] = [&self.tmin[days.clone()], &self.tmax[days.clone()]];
        let has_gaps = |values: &[f64]| values.iter().fold(false, |found, value| found | value.is_nan());
        if has_gaps(tmin) || has_gaps(tmax) {
            return None;
        }
        Some(Totals { times: time_above(tmin, tmax), precipitation: self.precipitation[days].iter().sum() })
    }

    fn deep_frost(&self, days: Range<usize>) -> DeepFrost {
        DeepFrost::of(&self.tmin[days.clone()], &self.tmax[days], &[1.0; SLOTS])
    }

    fn days(&self) -> Option<&Days> {
        Some(self)
    }
}

/// A source that has only whole months gives their totals, or `None` for a month with gaps.
impl MonthWeather for Option<Totals> {
    fn totals(&self, _whole_month: Range<usize>) -> Option<Totals> {
        *self
    }
}

/// The days below each of the degrees that lie under the coldest threshold, the lowest first. They tell how much of
/// the time below that threshold a warming lifts over it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct DeepFrost(pub [f64; Self::DEGREES]);

impl DeepFrost {
    /// The warming, in °C, that it allows for.
    pub const DEGREES: usize = 2;

    /// That of some days, each with a weight.
    pub fn of(tmin: &[f64], tmax: &[f64], weights: &[f64]) -> Self {
        let mut frost = Self::default();
        for (time, threshold) in frost.0.iter_mut().zip(COLDEST - Self::DEGREES as i32..) {
            let threshold = f64::from(threshold);
            for ((low, high), weight) in tmin.iter().zip(tmax).zip(weights).filter(|((low, _), _)| **low < threshold) {
                let cosine = if *high > threshold { (high + low - 2.0 * threshold) / (high - low) } else { -1.0 };
                *time += weight * cosine.clamp(-1.0, 1.0).acos() / std::f64::consts::PI;
            }
        }
        frost
    }

    pub fn add(&mut self, other: Self) {
        self.0.iter_mut().zip(other.0).for_each(|(time, other)| *time += other);
    }
}

/// `acos(a) / π = sqrt(1 − a) · (1/2 + a · Q(a))` on [0, 1]. These are the coefficients of Q's
/// Chebyshev interpolant, lowest power first, which is good to 3e-15.
const Q: [f64; 16] = [
    -0.06830988618378843,
    0.02834505690695403,
    -0.016167854917557716,
    0.010721083350204127,
    -0.007758532963638658,
    0.0059429627344641375,
    -0.004734021574653964,
    0.00386659057177647,
    -0.0031751212404503857,
    0.00253150643841821,
    -0.0018567583534707596,
    0.0011704611758723243,
    -0.0005873606685952667,
    0.00021426433798848622,
    -4.966581921582817e-5,
    5.434284247440462e-6,
];

/// `acos(1 − depth) / π` for a depth in [0, 1], in a form that vectorises. `fused` says whether the processor has
/// a fused multiply-add.
#[inline(always)]
fn acos_over_pi(depth: f64, fused: bool) -> f64 {
    let step = |low: f64, high: f64, power: f64| if fused { high.mul_add(power, low) } else { high * power + low };
    let a = 1.0 - depth;
    let a2 = a * a;
    let a4 = a * a * (a * a);
    let cubic = |i: usize| step(step(Q[i], Q[i + 1], a), step(Q[i + 2], Q[i + 3], a), a2);
    let q = step(step(cubic(0), cubic(4), a4), step(cubic(8), cubic(12), a4), a4 * a4);
    depth.sqrt() * step(0.5, q, a)
}

/// A weighted sum of days' time at or above each threshold.
pub struct TimeAbove {
    shares: [[f64; LANES]; THRESHOLDS],
    /// Days that lie wholly above all the thresholds before each index.
    whole_days: [f64; THRESHOLDS + 1],
}

impl TimeAbove {
    pub const ZERO: Self = Self { shares: [[0.0; _]; _], whole_days: [0.0; _] };

    /// Adds some days, none of them missing, with each minimum at most its maximum. It is quickest where days that
    /// are alike lie side by side.
    pub fn add(&mut self, tmin: &[f64], tmax: &[f64], weights: &[f64]) {
        add_days(self, tmin, tmax, weights);
    }

    pub fn total(&self) -> ByThreshold {
        let mut times = [0.0; THRESHOLDS];
        let mut whole = 0.0;
        for index in (0..THRESHOLDS).rev() {
            whole += self.whole_days[index + 1];
            let [a, b, c, d]: [f64; 4] =
                std::array::from_fn(|lane| self.shares[index][lane] + self.shares[index][lane + 4]);
            times[index] = whole + ((a + c) + (b + d));
        }
        times
    }
}

#[inline(always)]
fn padded(values: &[f64], filler: f64) -> [f64; LANES] {
    values.try_into().unwrap_or_else(|_| std::array::from_fn(|lane| values.get(lane).copied().unwrap_or(filler)))
}

/// Only the thresholds inside a run of days' range cost an `acos`.
#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq+fma", "x86_64+avx2+fma"))]
fn add_days(sums: &mut TimeAbove, tmin: &[f64], tmax: &[f64], weights: &[f64]) {
    let fused = target_cfg_f!(any(target_feature = "fma", target_arch = "aarch64"));
    for ((lows, highs), weights) in tmin.chunks(LANES).zip(tmax.chunks(LANES)).zip(weights.chunks(LANES)) {
        // Unused lanes repeat a day, with no weight.
        let low = padded(lows, lows[0]);
        let high = padded(highs, highs[0]);
        let weight = padded(weights, 0.0);
        // A flat day gets any finite number, since no threshold lies inside it.
        let per_degree: [f64; LANES] = std::array::from_fn(|lane| 2.0 / (high[lane] - low[lane] + 1e-300));
        let thresholds_up_to = |t: f64| ((t.floor() - f64::from(COLDEST) + 1.0) as usize).min(THRESHOLDS);
        let first = thresholds_up_to(low.iter().fold(f64::INFINITY, |least, &t| if t < least { t } else { least }));
        let end = thresholds_up_to(high.iter().fold(f64::NEG_INFINITY, |most, &t| if t > most { t } else { most }));
        sums.whole_days[first] += weights.iter().sum::<f64>();
        let mut t = first as f64 + f64::from(COLDEST);
        for sums in &mut sums.shares[first..end.max(first)] {
            for lane in 0..LANES {
                let from_low = t - low[lane];
                let to_high = high[lane] - t;
                let nearer = if from_low < to_high { from_low } else { to_high };
                let beyond = acos_over_pi(if nearer > 0.0 { nearer } else { 0.0 } * per_degree[lane], fused);
                sums[lane] += weight[lane] * if from_low <= to_high { 1.0 - beyond } else { beyond };
            }
            t += 1.0;
        }
    }
}

/// Days at or above each threshold, of a month at most.
fn time_above(tmin: &[f64], tmax: &[f64]) -> ByThreshold {
    let mut sums = TimeAbove::ZERO;
    sums.add(tmin, tmax, &[1.0; SLOTS][..tmin.len()]);
    sums.total()
}

#[cfg(test)]
mod tests {
    use cropcurve_fpls::testing::assert_close;
    use proptest::prelude::*;

    use super::*;

    fn at(degrees: i32) -> usize {
        (degrees - COLDEST) as usize
    }

    #[test]
    fn a_day_from_12_to_24_is_exact_at_its_ends_and_middle() {
        let times = time_above(&[12.0], &[24.0]);
        assert_eq!([times[at(12)], times[at(18)], times[at(24)]], [1.0, 0.5, 0.0]);
    }

    #[test]
    fn a_flat_day_falls_in_one_bin() {
        let bins = Totals { times: time_above(&[20.0, 3.5], &[20.0, 3.5]), precipitation: 0.0 }.by_degree();
        assert_eq!([bins[at(20)], bins[at(3)], bins.iter().sum()], [1.0, 1.0, 2.0]);
    }

    #[test]
    fn one_missing_day_voids_the_month_or_its_rain() {
        let mut days = Days { tmin: [10.0; SLOTS], tmax: [20.0; SLOTS], precipitation: [1.0; SLOTS] };
        days.precipitation[30] = f64::NAN;
        assert_eq!(days.totals(0..30).map(|totals| totals.precipitation), Some(30.0));
        assert!(days.totals(0..31).unwrap().precipitation.is_nan());
        days.tmax[30] = f64::NAN;
        assert!(days.totals(0..31).is_none());
    }

    proptest! {
        #![proptest_config(cropcurve_fpls::seeded!(200))]

        #[test]
        fn times_equal_the_formula_with_the_library_acos(
            days in prop::collection::vec((-30.0..45.0, 0.0..25.0), 1..32)
        ) {
            let (tmin, tmax): (Vec<f64>, Vec<f64>) =
                days.iter().map(|&(low, range): &(f64, f64)| (low, low + range)).unzip();
            let expected: Vec<f64> = (0..THRESHOLDS)
                .map(|index| {
                    let t = f64::from(TemperatureGrid::threshold(index));
                    let share =
                        |(low, high): (&f64, &f64)| ((2.0 * t - high - low) / (high - low)).clamp(-1.0, 1.0).acos();
                    tmin.iter().zip(&tmax).map(share).sum::<f64>() / std::f64::consts::PI
                })
                .collect();
            assert_close(&time_above(&tmin, &tmax), &expected, 1e-12);
        }
    }
}
