//! From the days of cells to the months of places. Time in each bin is taken in each cell, before any mean.
//!
//! Days pass through a few at a time. A cell that lacks one of them is left out of that mean, and what it lacked is
//! noted: at the year's end a mean stands only if the cells that it left out had no value all year, as the sea has not.

use std::ops::Range;

use super::weights::{Part, Weights};
use crate::day::{DeepFrost, TimeAbove};
use crate::variable::{ByVariable, Variable};
use crate::{ByThreshold, TemperatureGrid};

/// The most days in a [`Block`].
pub const BLOCK_DAYS: usize = 8;

/// What is averaged over a place's cells, as one bit each.
pub mod measure {
    use crate::variable::Variable;

    /// The bit of the time above each threshold, which needs both of a day's extremes.
    pub const TIMES: u8 = 1 << Variable::DAILY.len();

    pub const fn of(variable: Variable) -> u8 {
        1 << variable as u8
    }
}

/// For each cell, the measures that it has had on some day, and those that it has had on every day.
#[derive(Clone)]
pub struct Presence {
    pub some: Vec<u8>,
    pub every: Vec<u8>,
}

impl Presence {
    /// Starts from no days, on every one of which each cell has had everything.
    pub fn new(cells: usize) -> Self {
        Self { some: vec![0; cells], every: vec![u8::MAX; cells] }
    }

    pub fn add(&mut self, other: &Self) {
        self.some.iter_mut().zip(&other.some).for_each(|(own, other)| *own |= other);
        self.every.iter_mut().zip(&other.every).for_each(|(own, other)| *own &= other);
    }
}

/// Some days of the minimum, the maximum and precipitation, by day and cell. A variable has all the days or none.
pub struct Block {
    values: ByVariable<Vec<Vec<f64>>>,
    pub presence: Presence,
    /// The cells' days whose minimum was above their maximum, and was swapped with it.
    pub swapped: u64,
}

/// A place's means over its cells, summed over some days.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sums {
    pub values: ByVariable<f64>,
    pub times: ByThreshold,
    pub deep_frost: DeepFrost,
}

impl Sums {
    pub const ZERO: Self = Self {
        values: ByVariable::all(0.0),
        times: [0.0; TemperatureGrid::THRESHOLDS],
        deep_frost: DeepFrost([0.0; _]),
    };

    pub fn add(&mut self, other: &Self) {
        for (variable, value) in other.values.iter() {
            self.values[variable] += value;
        }
        for (sum, time) in self.times.iter_mut().zip(&other.times) {
            *sum += time;
        }
        self.deep_frost.add(other.deep_frost);
    }
}

impl Block {
    /// NaN marks a missing value.
    pub fn new(mut values: ByVariable<Vec<Vec<f64>>>, cells: usize) -> Self {
        let mut presence = Presence { some: vec![0; cells], every: vec![0; cells] };
        let mut swapped = 0;
        let [tmin, tmax] = values.extremes_mut();
        for (lows, highs) in tmin.iter_mut().zip(tmax) {
            let crossed: u64 = lows.iter().zip(&*highs).map(|(low, high)| u64::from(low > high)).sum();
            if crossed > 0 {
                swapped += crossed;
                lows.iter_mut()
                    .zip(highs)
                    .filter(|(low, high)| low > high)
                    .for_each(|(low, high)| std::mem::swap(low, high));
            }
        }
        for (variable, days) in values.iter().filter(|(_, days)| !days.is_empty()) {
            let bit = measure::of(variable);
            let mut counts = vec![0u8; cells];
            for day in days {
                counts.iter_mut().zip(day).for_each(|(count, value)| *count += u8::from(!value.is_nan()));
            }
            for ((some, every), count) in presence.some.iter_mut().zip(&mut presence.every).zip(counts) {
                *some |= bit * u8::from(count > 0);
                *every |= bit * u8::from(usize::from(count) == days.len());
            }
        }
        const BOTH: u8 = measure::of(Variable::Tmin) | measure::of(Variable::Tmax);
        for bits in presence.some.iter_mut().chain(&mut presence.every) {
            *bits |= measure::TIMES * u8::from(*bits & BOTH == BOTH);
        }
        Self { values, presence, swapped }
    }

    /// The weight of each of the `parts` that has `measure` on all the days, such that they sum to one.
    fn weighted<'a>(
        &'a self,
        weights: &'a Weights,
        parts: &'a [Part],
        measure: u8,
    ) -> impl Iterator<Item = (usize, f64)> {
        let has = move |part: &Part| self.presence.every[part.cell as usize] & measure != 0;
        let by_cropland = weights.has_cropland(parts, has);
        let raw = parts
            .iter()
            .filter(move |part| has(part))
            .map(move |part| (part.cell as usize, weights.weight(part, by_cropland)));
        let scale = 1.0 / raw.clone().map(|(_, weight)| weight).sum::<f64>();
        raw.filter(|(_, weight)| *weight > 0.0).map(move |(cell, weight)| (cell, weight * scale))
    }

    /// A `variable`'s mean on each day, over the place that has these `parts`; NaN if no cell of it has a value.
    pub fn daily_means(&self, weights: &Weights, parts: &[Part], variable: Variable) -> Vec<f64> {
        let shares: Vec<_> = self.weighted(weights, parts, measure::of(variable)).collect();
        let mean = |day: &Vec<f64>| shares.iter().map(|&(cell, share)| share * day[cell]).reduce(|a, b| a + b);
        self.values[variable].iter().map(|day| mean(day).unwrap_or(f64::NAN)).collect()
    }

    /// The sums over some of its `days`, for the place that has these `parts`. Few studies need the deep frost.
    pub fn sums(&self, weights: &Weights, parts: &[Part], days: Range<usize>, needs_deep_frost: bool) -> Sums {
        let chosen = |measure: u8| {
            let (cells, shares): (Vec<usize>, Vec<f64>) = self.weighted(weights, parts, measure).unzip();
            (cells, shares.repeat(days.len()))
        };
        // The values go day after day, since neighbouring cells on one day are more alike than one cell's days.
        let gathered = |variable: Variable, cells: &[usize]| {
            let mut values = Vec::with_capacity(BLOCK_DAYS * cells.len());
            for day in self.values[variable].get(days.clone()).unwrap_or_default() {
                values.extend(cells.iter().map(|&cell| day[cell]));
            }
            values
        };
        let (cells, shares) = chosen(measure::TIMES);
        let common = ByVariable::from_fn(|variable| gathered(variable, &cells));
        let mut times = TimeAbove::ZERO;
        times.add(&common[Variable::Tmin], &common[Variable::Tmax], &shares);
        let mean = |variable: Variable| {
            let both = measure::TIMES | measure::of(variable);
            if parts.iter().all(|part| [0, both].contains(&(self.presence.every[part.cell as usize] & both))) {
                return dot(&common[variable], &shares);
            }
            let (cells, shares) = chosen(measure::of(variable));
            dot(&gathered(variable, &cells), &shares)
        };
        let deep_frost =
            needs_deep_frost.then(|| DeepFrost::of(&common[Variable::Tmin], &common[Variable::Tmax], &shares));
        Sums { values: ByVariable::from_fn(mean), times: times.total(), deep_frost: deep_frost.unwrap_or_default() }
    }
}

/// Adds in four running sums, which need not wait for each other.
fn dot(values: &[f64], shares: &[f64]) -> f64 {
    let (blocks, rest) = values.as_chunks::<4>();
    let mut sums = [0.0; 4];
    for (values, shares) in blocks.iter().zip(shares.as_chunks::<4>().0) {
        (0..4).for_each(|lane| sums[lane] += values[lane] * shares[lane]);
    }
    sums.iter().sum::<f64>()
        + rest.iter().zip(&shares[4 * blocks.len()..]).map(|(value, share)| value * share).sum::<f64>()
}

/// The measures whose means stand for the place with these `parts`, in a `month` of a `year`.
pub fn standing(weights: &Weights, parts: &[Part], year: &Presence, month: &Presence) -> u8 {
    let stands = |&measure: &u8| {
        let is_land = |part: &Part| year.some[part.cell as usize] & measure != 0;
        let by_cropland = weights.has_cropland(parts, is_land);
        let mut counted =
            parts.iter().filter(|part| is_land(part) && weights.weight(part, by_cropland) > 0.0).peekable();
        counted.peek().is_some() && counted.all(|part| month.every[part.cell as usize] & measure != 0)
    };
    let measures = Variable::DAILY.map(measure::of).into_iter().chain([measure::TIMES]);
    measures.filter(stands).sum()
}

#[cfg(test)]
mod tests {
    use cropcurve_fpls::testing::assert_close;

    use super::*;
    use crate::place::Code;
    use crate::space::axis::CellAxis;
    use crate::space::cells::CellGrid;
    use crate::space::coverage::Coverage;

    const NONE: f64 = f64::NAN;

    /// A place's mean maximum and its days from 30 °C, from two days of three cells; and whether they stand.
    fn outcome(days: [[f64; 3]; 2], cropland: &[f64]) -> ([f64; 2], bool) {
        let grid = CellGrid::in_degrees(CellAxis::even(0.0, 1.0, 3), CellAxis::even(0.0, 1.0, 1));
        let shares = vec![([0, 0], 1.0), ([0, 1], 0.5), ([0, 2], 0.5)];
        let coverages = vec![(Code::new("a"), Coverage { shares, on_grid: 1.0 })];
        let weights = Weights { cropland: cropland.to_vec(), ..Weights::new(&grid, coverages) };
        let days = days.map(Vec::from).to_vec();
        let block = Block::new(
            ByVariable::from_fn(|variable| if variable == Variable::Precipitation { Vec::new() } else { days.clone() }),
            3,
        );
        let sums = block.sums(&weights, &weights.parts, 0..2, false);
        let standing = standing(&weights, &weights.parts, &block.presence, &block.presence);
        (
            [sums.values[Variable::Tmax] / 2.0, sums.times[35]],
            standing == measure::of(Variable::Tmin) | measure::of(Variable::Tmax) | measure::TIMES,
        )
    }

    #[test]
    fn the_hot_cell_keeps_its_heat_the_sea_has_no_weight_and_a_gap_is_never_zero() {
        for (days, cropland, expected) in [
            ([[20.0, 20.0, 40.0]; 2], &[][..], [25.0, 0.5]),
            ([[NONE, 20.0, 40.0]; 2], &[], [30.0, 1.0]),
            ([[20.0, 20.0, 40.0], [NONE, 20.0, 40.0]], &[0.0, 1.0, 3.0], [35.0, 1.5]),
            ([[NONE, 20.0, 40.0]; 2], &[9.0, 0.0, 0.0], [30.0, 1.0]),
        ] {
            let (found, stands) = outcome(days, cropland);
            assert_close(&found, &expected, 1e-12);
            assert!(stands);
        }
        assert!(!outcome([[20.0, 20.0, 40.0], [NONE, 20.0, 40.0]], &[]).1);
        assert!(!outcome([[NONE; 3]; 2], &[]).1);
    }
}
