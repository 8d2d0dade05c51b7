//! Schlenker's replication archive: Stata files in a zip or a folder, streamed.

mod members;
#[cfg(test)]
pub mod tests;

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use cropcurve_base::message::{excerpt, shortlist};
use cropcurve_base::{Error, Result, limits, parallel, progress};
use cropcurve_exposure::place::Code;
use cropcurve_exposure::season::{Month, Schedule};
use cropcurve_exposure::space::location::Location;
use cropcurve_exposure::weather::Weather;
use cropcurve_exposure::{TemperatureGrid, Totals};
use cropcurve_formats::table::stata::{Name, Row, StataFile};
use cropcurve_formats::table::{Position, repeated};

use super::request::{Opened, OwnYields, Request, Wanted, WeatherOrder, WeatherSource};
use crate::inputs::{Input, Role};
use crate::places::fips;
use crate::plausible;
use crate::tally::{Reason, Tally, WeatherCounts, used_and_unneeded};
use crate::yields::details::Details;
use crate::yields::entries::{Entries, Entry, Origin};

pub use members::{file_of, open_zip};

pub const YIELDS: &str = "yieldData.dta";
const DAYS_IN_A_MONTH: f64 = 31.0;

#[derive(Clone, Debug, PartialEq, Eq, Hash, serde::Serialize)]
pub struct Archive {
    pub archive: PathBuf,
}

fn weather_member(crop: &str) -> String {
    format!("weather_{crop}.dta")
}

impl WeatherSource for Archive {
    fn inputs(&self, order: &WeatherOrder, _: &[Month], data: &Path) -> Vec<Input> {
        let mut members = vec![weather_member(&order.crop)];
        if order.takes_own_yields {
            members.insert(0, YIELDS.to_owned());
        }
        vec![Input::new(data, &self.archive, Role::Archive { members })]
    }

    fn has_days(&self) -> bool {
        false
    }

    fn describe(&self, _: &str) -> String {
        "Weather is from an archive in the layout of Schlenker and Roberts's replication files.".to_owned()
    }

    fn own_yields(&self) -> OwnYields {
        OwnYields::Optional
    }

    fn open<'a>(&'a self, request: &'a Request) -> Result<Opened<'a>> {
        let path = request.data.join(&self.archive);
        let order = request.orders[0];
        let yields = if order.takes_own_yields { Some(read_yields(&path, &order.crop)?) } else { None };
        let weather = move |wanted: &Wanted| read_weather(&path, &order.crop, &request.schedule, wanted);
        Ok(Opened { yields: vec![yields; request.orders.len()], ..Opened::new(weather) })
    }
}

pub fn read_yields(archive: &Path, crop: &str) -> Result<Entries> {
    members::read(archive, YIELDS, |path, reader| {
        let mut file = StataFile::open(path, reader)?;
        let [name, fips, year, crop_yield] =
            [file.column("crop")?, file.column("fips")?, file.column("year")?, file.column("yield")?];
        let area = file.optional("areaHarv").or(file.optional("area"));
        let [latitude, longitude] = ["latitude", "longitude"].map(|name| file.optional(name));
        let mut by_name: HashMap<Name, Vec<Entry>> = HashMap::new();
        let mut centroids = BTreeMap::new();
        while let Some(row) = file.next_row()? {
            let optional = |column: Option<usize>| column.map_or(Ok(None), |column| row.number(column));
            let code = row.number(fips)?.map(|_| county(&row, fips)).transpose()?;
            let value = row.number(crop_yield)?;
            let area = optional(area)?;
            plausible::harvest(value, area).map_err(|objection| row.error(objection))?;
            if let (Some(code), Some(latitude), Some(longitude)) = (&code, optional(latitude)?, optional(longitude)?) {
                centroids.insert(fips::canonical(code), Location { latitude, longitude });
            }
            let year = row.whole(year, 0..=limits::LAST_YEAR, "year")?;
            let value = value.ok_or(Reason::MissingYield);
            let origin = Origin { file: 0, position: Position::Row(row.number) };
            let entry = Entry { area, ..Entry::new(code, year, value, origin) };
            by_name.entry(row.name(name)?).or_default().push(entry);
        }

        let labels = file.finish()?;
        let mut by_crop: BTreeMap<String, Vec<Entry>> = BTreeMap::new();
        for (cell, entries) in by_name {
            let text = match (labels.text(name, &cell), &cell) {
                (None, Name::Code(code)) => code.to_string(),
                (text, _) => text.unwrap_or_default().to_lowercase(),
            };
            by_crop.entry(text).or_default().extend(entries);
        }
        let Some(mut entries) = by_crop.remove(&crop.to_lowercase()) else {
            let crops = shortlist(by_crop.keys().map(|name| excerpt(name)));
            return Err(Error::in_file(
                path,
                format!("has no crop {}, only {crops}; name the crop, or its `item`, after one of them", excerpt(crop)),
            ));
        };
        let mut tally = Tally::default();
        tally.add(Reason::OtherSeries, by_crop.values().map(|rows| rows.len() as u64).sum());
        for entry in &mut entries {
            let location = entry.code.as_ref().and_then(|code| centroids.get(&fips::canonical(code))).copied();
            entry.details = Some(Box::new(Details { location, ..Details::default() }));
        }
        Ok(Entries::of_counties(entries, path, tally))
    })
}

fn county(row: &Row, column: usize) -> Result<Code> {
    Ok(fips::code(row.whole(column, fips::CODES, "fips")?.cast_unsigned()))
}

/// The weather of the `wanted` counties in the file for `crop`.
fn read_weather(archive: &Path, crop: &str, schedule: &Schedule, wanted: &Wanted) -> Result<(Weather, WeatherCounts)> {
    let member = weather_member(crop);
    members::read(archive, &member, |path, reader| {
        let mut file = StataFile::open(path, reader)?;
        let [fips, year, month, precipitation] =
            [file.column("fips")?, file.column("year")?, file.column("month")?, file.column("prec")?];
        let times = TemperatureGrid::time_columns().map(|name| file.column(&name)).collect::<Result<Vec<_>>>()?;
        let bar = progress::bar("rows of the archive", file.length());
        let mut rows_by_slot: BTreeMap<&Code, Vec<u64>> = BTreeMap::new();
        let mut weather = Weather::new(schedule);
        let mut used = 0;
        let mut unneeded = 0;
        while let Some(row) = file.next_row()? {
            parallel::checkpoint();
            let code = county(&row, fips)?;
            let fips = wanted.find(&code);
            if fips.is_none() {
                weather.others.insert(code);
            }
            let month = Month {
                year: row.whole(year, 0..=limits::LAST_YEAR, "year")?,
                month: row.whole(month, 1..=12, "month")? as u8,
            };
            let Some((fips, slot)) = fips.zip(schedule.slot(month)) else {
                unneeded += 1;
                continue;
            };
            let rows = rows_by_slot.entry(fips).or_insert_with(|| {
                bar.set_position(row.number);
                vec![0; schedule.months.len()]
            });
            if let earlier @ 1.. = std::mem::replace(&mut rows[slot], row.number) {
                return Err(repeated(
                    path,
                    Position::Row(row.number),
                    Position::Row(earlier),
                    format!("county {fips} in {month}"),
                ));
            }
            weather.add(fips, month, &month_totals(&row, &times, precipitation)?);
            used += 1;
        }
        file.finish()?;
        Ok((weather, used_and_unneeded(&format!("rows of {member}"), used, unneeded)))
    })
}

fn month_totals(row: &Row, times: &[usize], precipitation: usize) -> Result<Option<Totals>> {
    let Some(precipitation) = row.number(precipitation)? else { return Ok(None) };
    let mut totals = Totals { precipitation, ..Totals::ZERO };
    for (time, &column) in totals.times.iter_mut().zip(times) {
        let Some(days) = row.number(column)? else { return Ok(None) };
        *time = days;
    }
    plausible::totals(&totals, DAYS_IN_A_MONTH).map_err(|objection| row.error(objection))?;
    Ok(Some(totals))
}
