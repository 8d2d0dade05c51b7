//! The invented country's yields, which follow a planted curve.

use std::ops::RangeInclusive;

use cropcurve_exposure::Totals;
use cropcurve_exposure::day::TimeAbove;
use cropcurve_exposure::season::Calendar;
use cropcurve_fpls::random::{normal, stream};

use super::country::{District, HARVEST_YEARS, SEED, rounded};
use super::weather::Day;
use crate::weather::synthetic::{Plant, Truth};

/// The warmings, in °C, whose true effect is written down.
pub const WARMINGS: RangeInclusive<i32> = 1..=5;
/// Standard deviations of log yield: the shock that a year shares, that of a province in that year, and a district's own.
const SHOCKS: [f64; 3] = [0.015, 0.02, 0.04];

pub struct Harvest<'a> {
    pub district: &'a District,
    pub year: i32,
    /// In tonnes a hectare.
    pub crop_yield: f64,
    /// In hectares.
    pub area: u32,
    season: &'a [Day],
}

/// The change in log yield from one day in each bin.
pub fn planted_curve() -> Vec<f64> {
    Truth { crop: 0, plant: Plant::Season }.of_season().expect("one curve serves the whole season")
}

/// What the temperatures of a `season` add to log yield, were every day warmer by so many `degrees`.
fn effect_of_temperature(season: &[Day], degrees: f64) -> f64 {
    let warmed = |extreme: fn(&Day) -> f64| season.iter().map(|day| extreme(day) + degrees).collect::<Vec<_>>();
    let mut times = TimeAbove::ZERO;
    times.add(&warmed(|day| day.tmin), &warmed(|day| day.tmax), &vec![1.0; season.len()]);
    let days = Totals { times: times.total(), precipitation: 0.0 }.bins();
    days.iter().zip(planted_curve()).map(|(days, effect)| days * effect).sum()
}

fn harvest<'a>(district: &'a District, days: &'a [Day], year: i32) -> Harvest<'a> {
    let numbers = district.province.season().days(year, Calendar::Gregorian);
    let [first, end] = [numbers.start, numbers.end].map(|number| days.partition_point(|day| day.number < number));
    let season = &days[first..end];

    let soil = 0.08 * normal(&mut stream(SEED, "soil", &district.indices()));
    let trend = (0.010 + 0.001 * district.row as f64) * f64::from(year - HARVEST_YEARS.first);
    let rain = season.iter().map(|day| day.precipitation).sum::<f64>() / 550.0;
    let [row, column] = district.indices();
    let sharing = [year as u64, row, column];
    let shocks = (0..SHOCKS.len()).map(|level| SHOCKS[level] * normal(&mut stream(SEED, "shocks", &sharing[..=level])));
    let log_yield =
        1.0 + soil + trend - 0.3 * (rain - 1.0).powi(2) + effect_of_temperature(season, 0.0) + shocks.sum::<f64>();

    let area = 10_000 + 4_000 * ((3 * row + 2 * column) % 7) as u32;
    Harvest { district, year, crop_yield: rounded(log_yield.exp(), 2), area, season }
}

/// `weather` has the days of each of the `districts`.
pub fn of_country<'a>(districts: &'a [District], weather: &'a [Vec<Day>]) -> Vec<Harvest<'a>> {
    let of_district =
        |(district, days): (_, &'a Vec<Day>)| HARVEST_YEARS.all().map(move |year| harvest(district, days, year));
    districts.iter().zip(weather).flat_map(of_district).collect()
}

/// The true change in total production, in percent, were every day warmer by so many `degrees`.
pub fn planted_change(harvests: &[Harvest], degrees: i32) -> f64 {
    let mut actual = 0.0;
    let mut warmed = 0.0;
    for Harvest { crop_yield, area, season, .. } in harvests {
        let production = crop_yield * f64::from(*area);
        let log_change = effect_of_temperature(season, degrees.into()) - effect_of_temperature(season, 0.0);
        actual += production;
        warmed += production * log_change.exp();
    }
    100.0 * (warmed / actual - 1.0)
}
