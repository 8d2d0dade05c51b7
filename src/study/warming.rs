//! What uniform warming does to total production, under a given curve.
//!
//! The point estimate is exact, over every county-year. A bootstrap draw's curve differs little
//! from the estimate, so its total comes from a second-order expansion around the estimate's, and
//! needs no pass over the rows.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis};
use rayon::prelude::*;

use crate::exposure::totals::{BELOW_ZERO, THRESHOLDS};
use crate::linalg::{gram, matmul};
use crate::panel::Row;

const BLOCK_ROWS: usize = 2048;
/// Log changes are held within this, so that an absurd curve gives a large number and not infinity.
const LARGEST_CHANGE: f64 = 50.0;

/// A curve, its bootstrap draws, and the warming to apply.
pub struct Scenario<'a> {
    /// On bins 0 to 40.
    pub slope: Array1<f64>,
    pub draws: ArrayView2<'a, f64>,
    /// The curve is flat from this bin up.
    pub last_bin: usize,
    pub degrees: usize,
}

impl Scenario<'_> {
    /// For each bin from −5 °C, what warming does to log yield per day now spent there.
    fn shift(&self, slope: ArrayView1<f64>) -> [f64; THRESHOLDS] {
        let at = |index: usize| index.checked_sub(BELOW_ZERO).map_or(0.0, |bin| slope[bin.min(self.last_bin)]);
        std::array::from_fn(|index| at(index + self.degrees) - at(index))
    }
}

/// The log of warmed production over actual production.
pub struct Change {
    pub estimate: f64,
    pub draws: Array1<f64>,
}

pub fn percent(log_change: f64) -> f64 {
    100.0 * log_change.min(LARGEST_CHANGE).exp_m1()
}

/// Whether production can be yield times area. If not, every row counts as having the same area.
pub fn has_areas(rows: &[Row]) -> bool {
    rows.iter().any(|row| row.harvest.area.is_some_and(|area| area > 0.0))
}

/// Sums over rows, weighted by production; column 0 is for no warming, the rest for the scenarios.
struct Sums {
    production: Array1<f64>,
    /// Production times the bins.
    bins: Array2<f64>,
    /// Actual production times the bins' products.
    products: Array2<f64>,
}

fn sums(rows: &[Row], shifts: ArrayView2<f64>, by_area: bool) -> Sums {
    let mut bins = Array2::from(rows.iter().map(|row| row.weather.bins()).collect::<Vec<_>>());
    let actual: Array1<f64> = rows
        .iter()
        .map(|row| row.harvest.crop_yield * if by_area { row.harvest.area.unwrap_or(0.0) } else { 1.0 })
        .collect();
    let actual = actual.insert_axis(Axis(1));
    let warmed = matmul(bins.view(), shifts.t())
        .mapv_into(|change| change.clamp(-LARGEST_CHANGE, LARGEST_CHANGE).exp())
        * &actual;
    let weighted_bins = matmul(warmed.t(), bins.view());
    bins *= &actual.sqrt();
    Sums { production: warmed.sum_axis(Axis(0)), bins: weighted_bins, products: gram(bins.view()) }
}

pub fn changes(rows: &[Row], scenarios: &[Scenario]) -> Vec<Change> {
    let shifts = scenarios.iter().map(|scenario| scenario.shift(scenario.slope.view()));
    let shifts = Array2::from([[0.0; THRESHOLDS]].into_iter().chain(shifts).collect::<Vec<_>>());
    let by_area = has_areas(rows);
    let blocks: Vec<Sums> = rows.par_chunks(BLOCK_ROWS).map(|block| sums(block, shifts.view(), by_area)).collect();
    let add = |a: Sums, b: Sums| Sums {
        production: a.production + b.production,
        bins: a.bins + b.bins,
        products: a.products + b.products,
    };
    let Some(total) = blocks.into_iter().reduce(add) else { return Vec::new() };

    let means = &total.bins / &total.production.view().insert_axis(Axis(1));
    let covariance = total.products / total.production[0] - gram(means.row(0).insert_axis(Axis(0)));
    let change = |(index, scenario): (usize, &Scenario)| {
        let estimate = (total.production[index + 1] / total.production[0]).ln();
        let errors =
            Array2::from(scenario.draws.rows().into_iter().map(|draw| scenario.shift(draw)).collect::<Vec<_>>())
                - shifts.row(index + 1);
        let spread = (matmul(errors.view(), covariance.view()) * &errors).sum_axis(Axis(1));
        Change { estimate, draws: errors.dot(&means.row(index + 1)) + spread / 2.0 + estimate }
    };
    scenarios.par_iter().enumerate().map(change).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::exposure::season::{Calendar, Season, Years};
    use crate::exposure::totals::BINS;
    use crate::sources::synthetic::{Shocks, Synthetic, true_curve};
    use crate::testing::{assert_close, gaussian};

    /// Warms each row's bins one by one.
    fn by_definition(rows: &[Row], slope: ArrayView1<f64>, degrees: i32) -> f64 {
        let beta = |t: i32| if t < 0 { 0.0 } else { slope[t.min(36) as usize] };
        let production = |degrees: i32| -> f64 {
            let effect = |row: &Row| {
                (-5..).zip(row.weather.bins()).map(|(t, days)| days * (beta(t + degrees) - beta(t))).sum::<f64>()
            };
            rows.iter().map(|row| row.harvest.crop_yield * row.harvest.area.unwrap() * effect(row).exp()).sum()
        };
        percent((production(degrees) / production(0)).ln())
    }

    #[test]
    fn the_estimate_is_exact_and_the_draws_are_within_a_tenth_of_a_point() {
        let synthetic = Synthetic { seed: 1, states: 30, counties_per_state: 8, shocks: Shocks::State };
        let weather = synthetic.weather(&Calendar::new(Years(2001, 2010), [Season(3, 8)]));
        let harvests = synthetic.harvests(0, Season(3, 8), &weather).rows;
        let rows: Vec<_> = harvests
            .into_iter()
            .zip(weather.county_years(Season(3, 8)))
            .map(|(harvest, row)| Row { harvest, weather: *row.totals.unwrap() })
            .collect();
        let slope = Array1::from(true_curve(0).to_vec());
        let draws = gaussian(8, BINS, 2) * 0.003 + &slope;
        for degrees in [2, 5] {
            let change =
                &changes(&rows, &[Scenario { slope: slope.clone(), draws: draws.view(), last_bin: 36, degrees }])[0];
            assert_close(&[percent(change.estimate)], &[by_definition(&rows, slope.view(), degrees as i32)], 1e-10);
            assert_close(
                &change.draws.mapv(percent),
                &draws.map_axis(Axis(1), |draw| by_definition(&rows, draw, degrees as i32)),
                0.1,
            );
        }
    }
}
