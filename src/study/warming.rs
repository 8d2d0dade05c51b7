//! What uniform warming does to total production, under a given curve.
//!
//! The estimate is exact, over every row. A bootstrap draw's total comes from a second-order expansion around
//! it, and a left-out group's from the first-order one, so neither needs a pass over the rows.

use cropcurve_exposure::{ByThreshold, TemperatureGrid};
use cropcurve_fpls::linalg::vector::exponentiate;
use cropcurve_fpls::linalg::{gram, matmul};
use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis};

use super::curves::Fit;
use super::spread::{Estimate, Spread};
use crate::panel::Row;
use crate::parallel;

/// The warming, in °C, of the headline and of the comparison between periods.
pub const HEADLINE_DEGREES: usize = 2;
/// The warmings that are reported, in °C.
pub const DEGREES: std::ops::RangeInclusive<usize> = 1..=5;
const BLOCK_ROWS: usize = 2048;
/// Log changes are held within this, so that an absurd curve gives a large number and not infinity.
const LARGEST_CHANGE: f64 = 50.0;

/// The change in total production when every hour is warmer by the same amount.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Warming {
    /// The warming, in °C.
    pub degrees: usize,
    /// The change, in percent.
    pub percent: Estimate,
}

/// The log of warmed production over actual production.
pub struct Change {
    pub log: f64,
    pub spread: Spread,
}

impl Change {
    pub fn percent(&self, level: f64) -> Estimate {
        self.spread.estimate(self.log, level).map(percent)
    }
}

pub fn percent(log_change: f64) -> f64 {
    100.0 * log_change.min(LARGEST_CHANGE).exp_m1()
}

/// Changes in log yield as ratios of yields.
pub fn ratios(mut log_changes: Array2<f64>) -> Array2<f64> {
    log_changes.mapv_inplace(|change| change.clamp(-LARGEST_CHANGE, LARGEST_CHANGE));
    exponentiate(log_changes.as_slice_mut().expect("a product is contiguous"));
    log_changes
}

/// Whether production can be yield times area. If not, every row counts as having the same area.
pub fn has_areas(rows: &[Row]) -> bool {
    rows.iter().any(|row| row.area.is_some_and(|area| area > 0.0))
}

pub fn production(row: &Row, by_area: bool) -> f64 {
    row.crop_yield * if by_area { row.area.unwrap_or(0.0) } else { 1.0 }
}

/// Sums over rows, weighted by production; row 0 is for no warming, the rest for the cases.
struct Sums {
    production: Array1<f64>,
    /// Production times the days in each degree.
    days: Array2<f64>,
    /// Actual production times those days' products.
    products: Array2<f64>,
}

fn sums(rows: &[Row], shifts: ArrayView2<f64>, by_area: bool) -> Sums {
    let mut days = Array2::from(rows.iter().map(|row| row.weather.totals.by_degree()).collect::<Vec<_>>());
    let actual = Array1::from_iter(rows.iter().map(|row| production(row, by_area))).insert_axis(Axis(1));
    let warmed = ratios(matmul(days.view(), shifts.t())) * &actual;
    let weighted_days = matmul(warmed.t(), days.view());
    days *= &actual.sqrt();
    Sums { production: warmed.sum_axis(Axis(0)), days: weighted_days, products: gram(days.view()) }
}

/// The change over all `rows` in each case, which is a curve and a warming in °C.
pub fn changes(rows: &[Row], cases: &[(&Fit, usize)]) -> Vec<Change> {
    let shift = |curve: ArrayView1<f64>, (fit, degrees): (&Fit, usize)| -> ByThreshold {
        TemperatureGrid::warming_shift(curve, fit.last_bin(), degrees)
    };
    let shifts = cases.iter().map(|&case| shift(case.0.slope.view(), case));
    let shifts = Array2::from([[0.0; _]].into_iter().chain(shifts).collect::<Vec<_>>());
    let by_area = has_areas(rows);
    let blocks: Vec<Sums> = parallel::map(rows.chunks(BLOCK_ROWS), |block| sums(block, shifts.view(), by_area));
    let add = |a: Sums, b: Sums| Sums {
        production: a.production + b.production,
        days: a.days + b.days,
        products: a.products + b.products,
    };
    let Some(total) = blocks.into_iter().reduce(add) else { return Vec::new() };

    let means = &total.days / &total.production.view().insert_axis(Axis(1));
    let covariance = total.products / total.production[0] - gram(means.row(0).insert_axis(Axis(0)));
    let change = |(index, &case @ (fit, degrees)): (usize, &(&Fit, usize))| {
        let (log, days) = ((total.production[index + 1] / total.production[0]).ln(), means.row(index + 1));
        let spread = match &fit.spread {
            Spread::Unknown => Spread::Unknown,
            Spread::Draws(curves, clusters) => {
                let drawn: Vec<_> = curves.rows().into_iter().map(|curve| shift(curve, case)).collect();
                Spread::expanded(log, Array2::from(drawn) - shifts.row(index + 1), days, &covariance, *clusters)
            }
            Spread::LeftOut(jackknife) => {
                let gradient = TemperatureGrid::warmed_days(days, fit.last_bin(), degrees);
                Spread::LeftOut(jackknife.combined(gradient.insert_axis(Axis(1)).view()))
            }
        };
        Change { log, spread }
    };
    parallel::map(cases.iter().enumerate(), change)
}
