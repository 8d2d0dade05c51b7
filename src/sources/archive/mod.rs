//! Schlenker's replication archive: Stata files in a zip or a folder, streamed.

mod members;
#[cfg(test)]
pub mod tests;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::Path;

use super::gazetteer::Centroids;
use super::geography::{FIPS_CODES, canonical};
use super::harvests::{Entry, Harvests, Origins, repeated};
use super::plausible;
use super::stata::{Name, Row, StataFile};
use super::table::{excerpt, shortlist};
use super::tally::{Reason, Tally, WeatherCounts, used_and_unneeded};
use crate::error::{Error, Result};
use crate::exposure::interpolate::Place;
use crate::exposure::season::{Calendar, Month};
use crate::exposure::totals::{THRESHOLDS, Totals, time_column};
use crate::exposure::weather::Weather;
use crate::{limits, progress};
pub use members::{file_of, open_zip};

pub const YIELDS: &str = "yieldData.dta";
const DAYS_IN_A_MONTH: f64 = 31.0;

pub fn weather_member(crop: &str) -> String {
    format!("weather_{crop}.dta")
}

/// The yields of `crop`, and the centroids that its rows give.
pub fn read_yields(archive: &Path, crop: &str) -> Result<(Harvests, Centroids)> {
    members::read(archive, YIELDS, |path, reader| {
        let mut file = StataFile::open(path, reader)?;
        let [name, fips, year, crop_yield] =
            [file.column("crop")?, file.column("fips")?, file.column("year")?, file.column("yield")?];
        let [area, latitude, longitude] = ["area", "latitude", "longitude"].map(|name| file.optional(name));
        let mut by_name: HashMap<Name, Vec<Entry>> = HashMap::new();
        let mut centroids = Centroids::new();
        while let Some(row) = file.next_row()? {
            let optional = |column: Option<usize>| column.map_or(Ok(None), |column| row.number(column));
            let fips = row.number(fips)?.map(|_| county(&row, fips)).transpose()?;
            let (value, area) = (row.number(crop_yield)?, optional(area)?);
            plausible::harvest(value, area).map_err(|objection| row.error(objection))?;
            if let (Some(fips), Some(latitude), Some(longitude)) = (fips, optional(latitude)?, optional(longitude)?) {
                centroids.insert(canonical(fips), Place { latitude, longitude });
            }
            let year = row.whole(year, 0..=limits::LAST_YEAR, "year")?;
            let entry = Entry { fips, year, value: value.ok_or(Reason::MissingYield), area, origin: (0, row.number) };
            by_name.entry(row.name(name)?).or_default().push(entry);
        }

        let labels = file.finish(Some(name))?;
        let mut by_crop: BTreeMap<String, Vec<Entry>> = BTreeMap::new();
        for (name, entries) in by_name {
            let text = match (labels.get(&name), &name) {
                (Some(text), _) | (_, Name::Text(text)) => text.to_lowercase(),
                (None, Name::Code(code)) => code.to_string(),
                (None, Name::LongString(..)) => String::new(),
            };
            by_crop.entry(text).or_default().extend(entries);
        }
        let Some(entries) = by_crop.remove(&crop.to_lowercase()) else {
            let crops = shortlist(by_crop.keys().map(|name| excerpt(name)));
            return Err(Error::in_file(
                path,
                format!("has no crop {}, only {crops}; name the crop, or its `item`, after one of them", excerpt(crop)),
            ));
        };
        let mut tally = Tally::default();
        tally.add(Reason::OtherSeries, by_crop.values().map(|rows| rows.len() as u64).sum());
        Ok((Origins { files: &[path.to_owned()], unit: "row" }.harvests(entries, tally)?, centroids))
    })
}

fn county(row: &Row, column: usize) -> Result<u32> {
    row.whole(column, FIPS_CODES, "fips").map(i32::cast_unsigned)
}

/// The weather of `counties` in the file for `crop`.
pub fn read_weather(
    archive: &Path,
    crop: &str,
    calendar: &Calendar,
    counties: &BTreeSet<u32>,
) -> Result<(Weather, WeatherCounts)> {
    let member = weather_member(crop);
    members::read(archive, &member, |path, reader| {
        let mut file = StataFile::open(path, reader)?;
        let [fips, year, month, precipitation] =
            [file.column("fips")?, file.column("year")?, file.column("month")?, file.column("prec")?];
        let times = (0..THRESHOLDS).map(|index| file.column(&time_column(index))).collect::<Result<Vec<_>>>()?;
        let bar = progress::bar("rows of the archive", file.length());
        let mut rows_by_slot: HashMap<u32, Vec<u64>> = HashMap::new();
        let (mut weather, mut used, mut unneeded) = (Weather::new(calendar), 0, 0);
        while let Some(row) = file.next_row()? {
            // The archive joins on its own codes; the renamed ones matter beside NASS's yields.
            let code = county(&row, fips)?;
            let fips = [code, canonical(code)].into_iter().find(|fips| counties.contains(fips));
            let month = Month {
                year: row.whole(year, 0..=limits::LAST_YEAR, "year")?,
                month: row.whole(month, 1..=12, "month")? as u8,
            };
            let Some((fips, slot)) = fips.zip(calendar.slot(month)) else {
                unneeded += 1;
                continue;
            };
            let rows = rows_by_slot.entry(fips).or_insert_with(|| {
                bar.set_position(row.number);
                vec![0; calendar.months.len()]
            });
            if let earlier @ 1.. = std::mem::replace(&mut rows[slot], row.number) {
                return Err(repeated(path, "row", row.number, earlier, format!("county {fips:05} in {month}")));
            }
            weather.add(fips, month, month_totals(&row, &times, precipitation)?.as_ref());
            used += 1;
        }
        file.finish(None)?;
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
