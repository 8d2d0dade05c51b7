//! The synthetic files of `cropcurve init --example`: an invented country, in the layouts that researchers' own files have.

mod country;
mod harvests;
mod weather;

use std::io;

use cropcurve_base::{Error, Result};
use cropcurve_exposure::TemperatureGrid;
use cropcurve_exposure::season::Calendar;
use cropcurve_formats::write::csv::{self, Cell, cells};

use self::country::{District, PROVINCES};
use self::harvests::Harvest;
use self::weather::Day;

fn table<const COLUMNS: usize>(
    columns: [&str; COLUMNS],
    rows: impl Iterator<Item = Vec<Cell>>,
    is_marked: bool,
) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    csv::write(&mut bytes, columns.into_iter(), rows, is_marked)?;
    Ok(bytes)
}

fn yields(harvests: &[Harvest]) -> io::Result<Vec<u8>> {
    let row = |Harvest { district, year, crop_yield, area, .. }: &Harvest| {
        cells![district.code.as_str(), district.province.name, *year, *crop_yield, *area]
    };
    table(["district", "province", "year", "yield", "area"], harvests.iter().map(row), true)
}

/// Only its name calls it synthetic. A column that said so would make the file two fifths larger.
fn daily_weather(districts: &[District], weather: &[Vec<Day>]) -> io::Result<Vec<u8>> {
    let days = districts.iter().zip(weather).flat_map(|(district, days)| days.iter().map(move |day| (district, day)));
    let rows = days.map(|(district, day)| {
        let date = Calendar::Gregorian.date(day.number).to_string();
        cells![district.code.as_str(), date, day.tmin, day.tmax, day.precipitation]
    });
    table(["district", "date", "tmin", "tmax", "prec"], rows, false)
}

fn calendar() -> io::Result<Vec<u8>> {
    let rows = PROVINCES.iter().map(|province| cells![province.name, province.sown, province.flowering, province.ripe]);
    table(["province", "sown", "flowering", "ripe"], rows, true)
}

fn planted_curve() -> io::Result<Vec<u8>> {
    let rows = (0..TemperatureGrid::BINS).zip(harvests::planted_curve()).map(|(bin, effect)| cells![bin, effect]);
    table(["temperature", "log_yield_per_day"], rows, true)
}

fn planted_loss(harvests: &[Harvest]) -> io::Result<Vec<u8>> {
    let rows = harvests::WARMINGS.map(|degrees| cells![degrees, harvests::planted_change(harvests, degrees)]);
    table(["degrees", "percent"], rows, true)
}

/// The name and the content of each file. They are the same on every call.
pub fn files() -> Result<Vec<(&'static str, Vec<u8>)>> {
    let districts = country::districts();
    let weather = weather::of_country(&districts);
    let harvests = harvests::of_country(&districts, &weather);
    let write = || -> io::Result<_> {
        Ok(vec![
            ("synthetic_yields.csv", yields(&harvests)?),
            ("synthetic_weather.csv", daily_weather(&districts, &weather)?),
            ("synthetic_districts.geojson", country::outlines(&districts).into_bytes()),
            ("synthetic_calendar.csv", calendar()?),
            ("planted_curve.csv", planted_curve()?),
            ("planted_loss.csv", planted_loss(&harvests)?),
        ])
    };
    write().map_err(Error::internal)
}
