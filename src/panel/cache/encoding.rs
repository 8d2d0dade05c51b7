//! Seasons, frames and records as the cache's bytes. A decoder gives `None` where those run out.

use cropcurve_exposure::weather::{PhaseDays, SeasonWeather};
use cropcurve_exposure::{TemperatureGrid, Totals};

use crate::panel::frame::Columns;
use crate::panel::record::Entry;

/// The next `count` values of `N` bytes each.
fn take<const N: usize, T>(bytes: &mut &[u8], count: usize, decode: impl Fn([u8; N]) -> T) -> Option<Vec<T>> {
    let values = bytes.split_off(..count.checked_mul(N)?)?.as_chunks().0;
    Some(values.iter().map(|&value| decode(value)).collect())
}

pub fn encode_season(season: &SeasonWeather, bytes: &mut Vec<u8>) {
    bytes.extend([
        season.monthly_precipitation.len() as u8,
        season.monthly_degrees.len() as u8,
        season.phases.len() as u8,
    ]);
    bytes.extend_from_slice(season.totals.times.map(f64::to_le_bytes).as_flattened());
    bytes.extend(season.totals.precipitation.to_le_bytes());
    bytes.extend(season.monthly_precipitation.iter().flat_map(|rain| rain.to_le_bytes()));
    for days in &season.monthly_degrees {
        bytes.extend_from_slice(days.map(f32::to_le_bytes).as_flattened());
    }
    for PhaseDays { degrees, moisture, warmed_moisture } in &season.phases {
        bytes.extend_from_slice(degrees.map(f32::to_le_bytes).as_flattened());
        bytes.extend_from_slice(moisture.map(f32::to_le_bytes).as_flattened());
        bytes.extend_from_slice(warmed_moisture.map(f32::to_le_bytes).as_flattened());
    }
}

/// The next `N` numbers of days.
fn take_days<const N: usize>(bytes: &mut &[u8]) -> Option<[f32; N]> {
    take(bytes, N, f32::from_le_bytes)?.try_into().ok()
}

fn decode_phase(bytes: &mut &[u8]) -> Option<PhaseDays> {
    Some(PhaseDays { degrees: take_days(bytes)?, moisture: take_days(bytes)?, warmed_moisture: take_days(bytes)? })
}

pub fn decode_season(bytes: &mut &[u8]) -> Option<SeasonWeather> {
    let months_of_rain = usize::from(*bytes.split_off_first()?);
    let months_of_days = usize::from(*bytes.split_off_first()?);
    let phases = *bytes.split_off_first()?;
    let totals = take(bytes, TemperatureGrid::THRESHOLDS + 1, f64::from_le_bytes)?;
    Some(SeasonWeather {
        totals: Totals { times: *totals.first_chunk()?, precipitation: *totals.last()? },
        monthly_precipitation: take(bytes, months_of_rain, f64::from_le_bytes)?,
        monthly_degrees: (0..months_of_days).map(|_| take_days(bytes)).collect::<Option<_>>()?,
        phases: (0..phases).map(|_| decode_phase(bytes)).collect::<Option<_>>()?,
    })
}

/// A missing number is stored as NaN, which no value of a panel is.
pub fn encode_columns(columns: &Columns, bytes: &mut Vec<u8>) {
    bytes.extend(columns.units.iter().flat_map(|unit| unit.to_le_bytes()));
    bytes.extend(columns.years.iter().flat_map(|year| year.to_le_bytes()));
    bytes.extend(columns.seasons.iter().flat_map(|season| season.to_le_bytes()));
    bytes.extend(columns.yields.iter().flat_map(|value| value.to_le_bytes()));
    for column in std::iter::once(&columns.areas).chain(&columns.covariates) {
        bytes.extend(column.iter().flat_map(|value| value.unwrap_or(f64::NAN).to_le_bytes()));
    }
}

pub fn decode_columns(mut bytes: &[u8], rows: usize, covariates: usize) -> Option<Columns> {
    let bytes = &mut bytes;
    let optional = |value: [u8; 8]| Some(f64::from_le_bytes(value)).filter(|value| !value.is_nan());
    Some(Columns {
        units: take(bytes, rows, u32::from_le_bytes)?,
        years: take(bytes, rows, i32::from_le_bytes)?,
        seasons: take(bytes, rows, u32::from_le_bytes)?,
        yields: take(bytes, rows, f64::from_le_bytes)?,
        areas: take(bytes, rows, optional)?,
        covariates: (0..covariates).map(|_| take(bytes, rows, optional)).collect::<Option<_>>()?,
    })
}

pub fn encode_entry(entry: Entry, bytes: &mut Vec<u8>) {
    bytes.extend([entry.unit.to_le_bytes(), entry.year.to_le_bytes(), entry.row.to_le_bytes()].as_flattened());
}

pub fn decode_entries(bytes: &[u8]) -> impl Iterator<Item = Entry> {
    bytes.as_chunks().0.as_chunks().0.iter().map(|&[unit, year, row]| Entry {
        unit: u32::from_le_bytes(unit),
        year: i32::from_le_bytes(year),
        row: u32::from_le_bytes(row),
    })
}
