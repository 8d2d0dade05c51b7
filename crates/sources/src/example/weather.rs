//! The invented country's daily weather. The whole country shares its warm years and its spells, as a real one does.

use std::f64::consts::TAU;

use cropcurve_exposure::season::{Calendar, Date, Month};
use cropcurve_fpls::random::{normal, stream};

use super::country::{District, HARVEST_YEARS, SEED, rounded};
use crate::weather::synthetic::persistent;

/// The weather goes on into the season after the last harvest, so that there is one to forecast.
const LAST_DAY: Date = Date { month: Month { year: HARVEST_YEARS.last + 1, month: 7 }, day: 15 };
/// The days that each year has, from 1 January. They hold every season, and the soil moisture's spin-up before it.
const DAYS_A_YEAR: usize = 274;
const HOTTEST_DAY: f64 = 200.0;
/// How much of a day's warm or cold spell carries into the next.
const CARRY: f64 = 0.75;

/// In °C and mm, rounded as the file has them.
pub struct Day {
    /// Its number in the Gregorian calendar.
    pub number: i64,
    pub tmin: f64,
    pub tmax: f64,
    pub precipitation: f64,
}

/// How far each day of one `year` is from the usual weather, for the country or the province that `indices` name.
struct Anomalies {
    /// In °C.
    temperatures: Vec<f64>,
    /// Standard normal, and high on a rainy day.
    wetness: Vec<f64>,
}

impl Anomalies {
    fn new(year: i32, indices: &[u64]) -> Self {
        let mut stream = stream(SEED, "anomalies", &[&[year as u64], indices].concat());
        let warm_year = 0.6 * normal(&mut stream);
        let wet_year = 0.1 * normal(&mut stream);
        Self {
            temperatures: persistent(DAYS_A_YEAR, CARRY, &mut stream).iter().map(|day| warm_year + 2.0 * day).collect(),
            wetness: persistent(DAYS_A_YEAR, 0.3, &mut stream).iter().map(|day| wet_year + day).collect(),
        }
    }
}

fn of_year(district: &District, year: i32) -> impl Iterator<Item = Day> {
    let country = Anomalies::new(year, &[]);
    let province = Anomalies::new(year, &[district.row as u64]);
    let mut own = stream(SEED, "days", &[&[year as u64], &district.indices()[..]].concat());
    let midsummer = 22.5 + 1.1 * district.row as f64 + 0.4 * district.column as f64;
    (0..DAYS_A_YEAR).map(move |day| {
        let usual = midsummer + 12.0 * (((day as f64 - HOTTEST_DAY) * TAU / 365.0).cos() - 1.0);
        let mean = usual + country.temperatures[day] + province.temperatures[day] + normal(&mut own);
        let wetness = 0.6 * (country.wetness[day] + province.wetness[day]) + 0.5 * normal(&mut own);
        // Clouds keep a day's minimum and maximum together.
        let range = (12.0 - 1.5 * wetness + 1.5 * normal(&mut own)).max(2.0);
        Day {
            number: Calendar::Gregorian.year_start(year) + day as i64,
            tmin: rounded(mean - range / 2.0, 1),
            tmax: rounded(mean + range / 2.0, 1),
            precipitation: rounded(16.0 * (wetness - 0.5).max(0.0), 1),
        }
    })
}

/// Each district's days, in order.
pub fn of_country(districts: &[District]) -> Vec<Vec<Day>> {
    let last = Calendar::Gregorian.number(LAST_DAY);
    let of_district = |district| {
        let days = (HARVEST_YEARS.first..=LAST_DAY.month.year).flat_map(|year| of_year(district, year));
        days.take_while(|day| day.number <= last).collect()
    };
    districts.iter().map(of_district).collect()
}
