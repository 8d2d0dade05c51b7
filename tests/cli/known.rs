//! A made-up panel whose yields follow a given curve, so that every answer is known.

use std::fmt::Write;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

pub const YEARS: &str = "years = [2001, 2020]\nperiods = [[2001, 2010], [2011, 2020]]\n";
pub const PANEL: &str = "crops.corn.panel = 'panel.csv'\n";

#[derive(Clone)]
pub struct Row {
    pub unit: usize,
    pub year: i32,
    pub area: f64,
    pub rain: f64,
    /// In each degree from −5 to 40 °C.
    pub days: Vec<f64>,
    pub crop_yield: f64,
}

/// Eight states of four counties, in the order of year and then county.
#[derive(Clone)]
pub struct Known(pub Vec<Row>);

/// Flat to 10 °C, a slow rise to the break and then `slope`, at the midpoint of the bin.
pub fn piecewise(break_at: f64, slope: f64) -> impl Fn(i32) -> f64 {
    move |bin| {
        let middle = f64::from(bin) + 0.5;
        0.0003 * (middle - 10.0).clamp(0.0, break_at - 10.0) + slope * (middle - break_at).max(0.0)
    }
}

impl Row {
    pub fn fips(&self) -> usize {
        (1 + self.unit / 4) * 1000 + 1 + self.unit % 4
    }

    /// The sum of `curve` over its days, each so many `degrees` warmer.
    pub fn effect(&self, curve: &dyn Fn(i32) -> f64, degrees: i32) -> f64 {
        (degrees - 5..).zip(&self.days).map(|(bin, days)| if bin < 0 { 0.0 } else { days * curve(bin.min(40)) }).sum()
    }
}

impl Known {
    /// The seasons last 150 days, all from `coldest` °C up. The second ten years repeat the first ten's weather.
    /// Log yield follows the `curve` of each year, with uniform noise of half-width `noise`.
    pub fn new(coldest: i32, noise: f64, curve: impl Fn(i32, i32) -> f64) -> Self {
        let mut shocks = Xoshiro256PlusPlus::seed_from_u64(1);
        let row = |(year, unit): (i32, usize)| {
            let mut random = Xoshiro256PlusPlus::seed_from_u64((year % 10) as u64 * 100 + unit as u64);
            let middle = random.random_range(16.0..24.0);
            let height = |bin: i32| f64::from(bin >= coldest) * (-((f64::from(bin) - middle) / 16.0).powi(2)).exp();
            let shares: Vec<f64> = (-5..=40).map(|bin| height(bin) * random.random_range(0.5..1.5)).collect();
            let days = shares.iter().map(|share| 150.0 * share / shares.iter().sum::<f64>()).collect();
            let (area, rain) = (100.0 + 10.0 * unit as f64, random.random_range(300.0..700.0));
            let row = Row { unit, year, area, rain, days, crop_yield: 0.0 };
            let own = 5.0 + unit as f64 / 50.0 + noise * shocks.random_range(-1.0..1.0);
            Row { crop_yield: (own + row.effect(&|bin| curve(year, bin), 0)).exp(), ..row }
        };
        Self((2001..=2020).flat_map(|year| (0..32).map(move |unit| (year, unit))).map(row).collect())
    }

    /// An ordinary season, a break at 29 °C and some noise.
    pub fn usual() -> Self {
        Self::new(-5, 0.1, |_, bin| piecewise(29.0, -0.005)(bin))
    }

    /// The change in total production, in percent, by its definition.
    pub fn warming(&self, curve: &dyn Fn(i32) -> f64, degrees: i32) -> f64 {
        let total = |degrees| {
            self.0
                .iter()
                .map(|row| row.area * row.crop_yield * (row.effect(curve, degrees) - row.effect(curve, 0)).exp())
                .sum::<f64>()
        };
        100.0 * (total(degrees) / total(0) - 1.0)
    }

    /// As a ready panel, with the columns `header` in front.
    pub fn with_columns(&self, header: &str, cells: impl Fn(&Row) -> String) -> String {
        let mut text = (-5..=40).fold(format!("{header},year,yield,area,prec"), |text, bin| format!("{text},bin{bin}"));
        for row in &self.0 {
            write!(text, "\n{},{},{},{},{}", cells(row), row.year, row.crop_yield, row.area, row.rain).unwrap();
            row.days.iter().for_each(|days| write!(text, ",{days}").unwrap());
        }
        text + "\n"
    }

    pub fn csv(&self) -> String {
        self.with_columns("fips", |row| row.fips().to_string())
    }
}

/// `A⁻¹b`, by Gauss and Jordan, for a positive definite A.
pub fn solve(
    a: &cropcurve::ndarray::Array2<f64>,
    b: &cropcurve::ndarray::Array1<f64>,
) -> cropcurve::ndarray::Array1<f64> {
    let mut system = a.clone();
    system.push_column(b.view()).unwrap();
    for pivot in 0..b.len() {
        let scaled = &system.row(pivot) / system[[pivot, pivot]];
        for (index, mut row) in system.rows_mut().into_iter().enumerate() {
            let multiple = row[pivot] - f64::from(index == pivot);
            row.scaled_add(-multiple, &scaled);
        }
    }
    system.column(b.len()).to_owned()
}
