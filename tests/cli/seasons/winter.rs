//! A winter crop on 24 cells, whose yields follow lines in temperature and moisture by the definitions written out here.

use std::f64::consts::PI;
use std::fmt::Write;
use std::sync::LazyLock;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::fixtures::gridded::{self, Cells, Rectangle, time_above};
use crate::support::Scratch;

/// All of its study but the weather.
pub const STUDY: &str = "years = [2001, 2012]\nplaces = { shapes = 'places.json', id = 'GEOID' }\ninference.draws = 50\n\
                 moisture = { capacity_mm = 40, spin_up_days = 30 }\ncrops.wheat = { yields = 'yields.csv', phases = 2, \
                 calendar = { file = 'dates.csv', start = 'sown', end = 'ripe' } }\n";
pub const GRID: &str = "weather = { source = 'grid', files = ['weather.nc'] }\n";
pub const CELLS: Cells = Cells { columns: 4, rows: 6 };
/// The weather runs from 1 January 2000 to the end of 2012.
pub const DAYS: usize = 13 * 365 + 4;
const SPIN_UP: usize = 30;
/// The change in log yield from a day that is a degree warmer in the first phase, and from a full bucket in the second.
pub const PER_DEGREE: f64 = -0.0004;
pub const PER_BUCKET: f64 = 0.003;

/// A year, and a cell's column and row.
pub type Harvest = (usize, usize, usize);

pub fn new_year(year: usize) -> usize {
    (2000..year).map(|earlier| 365 + usize::from(earlier % 4 == 0)).sum()
}

pub fn weather(day: usize, column: usize, row: usize) -> [f64; 3] {
    let seeded = |time: usize| Xoshiro256PlusPlus::seed_from_u64(((time * 4 + column) * 6 + row) as u64);
    let wetness = seeded(DAYS + day / 20).random_range(0.2..9.0);
    let mut random = seeded(day);
    let low = random.random_range(-12.0..28.0);
    [low, low + random.random_range(4.0..16.0), random.random_range(0.0..wetness)]
}

/// Hargreaves's evapotranspiration, on a day of the year from 1.
fn evaporation([low, high, _]: [f64; 3], latitude: f64, day_of_year: usize) -> f64 {
    let latitude = latitude.to_radians();
    let angle = 2.0 * PI * day_of_year as f64 / 365.0;
    let declination = 0.409 * (angle - 1.39).sin();
    let sunset = (-latitude.tan() * declination.tan()).acos();
    let height = sunset * latitude.sin() * declination.sin() + latitude.cos() * declination.cos() * sunset.sin();
    let radiation = 1440.0 / PI * 0.082 * (1.0 + 0.033 * angle.cos()) * height;
    0.0023 * 0.408 * radiation * ((low + high) / 2.0 + 17.8) * (high - low).sqrt()
}

/// What each day of a cell's season would add to its log yield in a `year`, by phase, if it were so much `warmer`. The
/// season starts `row` days after 1 November, and ends on 20 March.
fn daily_effects((year, column, row): Harvest, warmer: f64) -> [Vec<f64>; 2] {
    let first = new_year(year) - 61 + row;
    let last = new_year(year + 1) - 287;
    let mut share = 1.0;
    let mut effects = [Vec::new(), Vec::new()];
    for day in first - SPIN_UP..=last {
        let [low, high, rain] = weather(day, column, row);
        let today = [low + warmer, high + warmer, rain];
        let day_of_year = 1 + day - new_year(if day < new_year(year) { year - 1 } else { year });
        share = (share + (rain - evaporation(today, 40.5 + row as f64, day_of_year) * share) / 40.0).clamp(0.0, 1.0);
        let degrees: f64 = (-5..=40).map(|degrees| time_above(today, degrees.into())).sum();
        match day.checked_sub(first).map(|index| 2 * index / (1 + last - first)) {
            Some(0) => effects[0].push(PER_DEGREE * degrees),
            Some(_) => effects[1].push(PER_BUCKET * share.clamp(0.025, 0.975)),
            None => {}
        }
    }
    effects
}

pub fn harvests() -> impl Iterator<Item = Harvest> {
    cells().flat_map(|(_, column, row)| (2001..=2012).map(move |year| (year, column, row)))
}

/// The whole season's effect. Each day counts against its phase's average day, so that a leap day adds nothing.
pub fn effect(harvest: Harvest, warmer: f64) -> f64 {
    static AVERAGE_DAYS: LazyLock<[f64; 2]> = LazyLock::new(|| {
        [0, 1].map(|phase| {
            let days: Vec<f64> = harvests().flat_map(|harvest| daily_effects(harvest, 0.0)[phase].clone()).collect();
            days.iter().sum::<f64>() / days.len() as f64
        })
    });
    let phases = daily_effects(harvest, warmer).into_iter().zip(*AVERAGE_DAYS);
    phases.map(|(days, average)| days.iter().map(|day| day - average).sum::<f64>()).sum()
}

fn cells() -> impl Iterator<Item = (u32, usize, usize)> {
    (0..24).map(|index| ((17 + index / 4) * 1000 + 1 + index % 4, index as usize % 4, index as usize / 4))
}

pub fn winter_crop() -> Scratch {
    let scratch = Scratch::new();
    let mut yields = "fips,year,yield\n".to_owned();
    let mut daily = "fips,date,tmin,tmax,prec\n".to_owned();
    let mut calendar = "fips,sown,ripe\n".to_owned();
    for (code, column, row) in cells() {
        writeln!(calendar, "{code},{},79", 305 + row).unwrap();
        for year in 2001..=2012 {
            let noise = (code as usize * year % 17) as f64 * 1e-8;
            writeln!(yields, "{code},{year},{}", (2.0 + effect((year, column, row), 0.0) + noise).exp()).unwrap();
        }
        for day in 0..DAYS {
            let [low, high, rain] = weather(day, column, row);
            // A spreadsheet's number for 1 January 2000.
            writeln!(daily, "{code},{},{low},{high},{rain}", 36526 + day).unwrap();
        }
    }
    let square = |(code, column, row)| (code, [column, row, column + 1, row + 1].map(|edge: usize| edge as f64));
    scratch.write("data/places.json", gridded::geojson(&cells().map(square).collect::<Vec<Rectangle>>()));
    scratch.write("data/weather.nc", CELLS.days("2000-01-01", DAYS, weather).bytes());
    scratch.write("data/yields.csv", yields);
    scratch.write("data/daily.csv", daily);
    scratch.write("data/dates.csv", calendar);
    scratch
}
