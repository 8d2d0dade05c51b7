//! One file of days: its columns, their units, and the readings of a row.

use std::path::Path;

use cropcurve_base::Result;
use cropcurve_base::message::excerpt;
use cropcurve_exposure::units::Unit;
use cropcurve_exposure::variable::{AIR_TEMPERATURES, DAILY_PRECIPITATION, Dimension};
use cropcurve_formats::table::date::Date;
use cropcurve_formats::table::{Field, Header, ReadOptions, Table};

use super::dates::{self, Conventions, DateColumns};
use super::units::{Extremes, Units};
use crate::fields;
use crate::places::codes::CodeColumns;
use crate::weather::exposure_columns::precipitation_column;
use crate::weather::request::Request;

/// How publishers write an amount too small to measure.
const TRACES: [&str; 3] = ["t", "tr", "trace"];
/// All nines from here up, in mm, is a code and no day's rain.
const LEAST_RAIN_CODE: f64 = 999.0;
/// The columns by which each publisher's export for one point is known.
const PUBLISHERS: [(&str, [&str; 2]); 4] = [
    ("Daymet", ["yday", "tmax (deg c)"]),
    ("NASA POWER", ["year", "t2m_max"]),
    ("PRISM", ["date", "ppt"]),
    ("NOAA's Climate Data Online", ["station", "name"]),
];

pub struct DayFile<'a> {
    pub path: &'a Path,
    /// What each row is of: a unit or a station.
    pub subject: Field,
    pub request: &'a Request<'a>,
}

pub struct Columns {
    pub dates: DateColumns,
    extremes: [(usize, Units); 2],
    precipitation: Option<(usize, Unit)>,
}

/// The unit that the header gives `column`, or else the one `configured`.
fn unit<T>(table: &Table, column: usize, named: impl Fn(&str) -> Option<T>, configured: T) -> T {
    let Some(text) = table.unit_of(column) else { return configured };
    named(&text).unwrap_or_else(|| {
        let name = excerpt(&table.names()[column]);
        let text = excerpt(&text);
        table.warn(format_args!("gives {name} the unknown unit {text}, so `units` under [weather] is used for it"));
        configured
    })
}

impl<'a> DayFile<'a> {
    pub fn open<'r>(&'r self, read_options: &'r ReadOptions) -> Result<Table<'r>> {
        let fields = [self.subject, fields::DATE, fields::YEAR, fields::TMIN, fields::TMAX, fields::PREC];
        let names: Vec<_> =
            read_options.columns.of(&fields).into_iter().chain(dates::names().map(|name| name as &str)).collect();
        Table::open(self.path, read_options, Header::Naming(&names))
    }

    /// The columns of codes, or an error that says how to do without one.
    pub fn code_columns(&self, table: &Table) -> Result<CodeColumns> {
        if let Some(columns) = CodeColumns::find(table, self.subject)? {
            return Ok(columns);
        }
        if self.subject != fields::UNIT || table.read_options.columns.all_own(fields::UNIT).len() > 1 {
            return Err(table.lacks_field(self.subject));
        }
        let has = |name: &&str| table.optional(&[name]).is_ok_and(|column| column.is_some());
        let name = self.path.strip_prefix(self.request.data).unwrap_or(self.path).display().to_string();
        let cure = format!("say which place it is under [weather], as in `places = {{ 19153 = {name:?} }}`");
        Err(match PUBLISHERS.iter().find(|(_, columns)| columns.iter().all(has)) {
            Some((publisher, _)) => table.header_error(format!(
                "is one point's weather from {publisher}, and has no column with a county's or other place's code; \
                 {cure}"
            )),
            None => table.lacks(
                table.read_options.columns.own(fields::UNIT).unwrap_or("fips"),
                &format!("give its name as `unit` under [columns] or, if the file is one place's weather, {cure}"),
            ),
        })
    }

    pub fn columns(&self, table: &Table, units: Units) -> Result<Columns> {
        let extreme =
            |field| table.field(field).map(|column| (column, unit(table, column, Units::of_temperature, units)));
        let rain = precipitation_column(table, self.request.needs_precipitation)?;
        let columns = Columns {
            dates: DateColumns::find(table)?,
            extremes: [extreme(fields::TMIN)?, extreme(fields::TMAX)?],
            precipitation: rain
                .map(|column| (column, unit(table, column, |text| Dimension::Depth.unit(text), units.rain()))),
        };
        let rain = columns.precipitation.map(|(_, unit)| format!(" and {}", unit.name)).unwrap_or_default();
        table.explain(format_args!("units: {}{rain}", columns.temperature_units().temperature().name));
        Ok(columns)
    }

    pub fn date(&self, table: &Table, columns: &Columns, known: &mut Conventions) -> Result<Date> {
        let mut quiet = None;
        columns.dates.read(table, self.request.schedule.years, known, || {
            self.open(quiet.insert(self.request.read_options.quiet()))
        })
    }

    /// Every day's extremes, as far as the file can be read.
    fn extremes(&self, columns: &Columns) -> Vec<Extremes> {
        let read_options = self.request.read_options.quiet();
        let mut days = Vec::new();
        let Ok(mut table) = self.open(&read_options) else { return days };
        let mut known = Conventions::stated(read_options.dates);
        while let Ok(true) = table.advance() {
            let Ok(date) = self.date(&table, columns, &mut known) else { break };
            if let [Ok(Some(low)), Ok(Some(high))] = columns.extremes.map(|(column, _)| table.number(column)) {
                days.push(Extremes { values: [low, high], in_summer: (6..=8).contains(&date.month.month) });
            }
        }
        days
    }

    /// What to do about temperatures that cannot be true.
    pub fn advice(&self, table: &Table, columns: &Columns) -> String {
        let [_, (tmax, _)] = columns.extremes;
        match table.unit_of(tmax).as_deref().and_then(Units::of_temperature) {
            Some(_) => "correct it, or the unit in its header".to_owned(),
            None => columns.temperature_units().advice(&self.extremes(columns)),
        }
    }

    /// The row's minimum, maximum and precipitation in °C and mm, with NaN for a missing one.
    pub fn readings(&self, table: &Table, columns: &Columns) -> Result<[f64; 3]> {
        let temperature = |(column, units): (usize, Units)| match table
            .number_unless(column, |value| units.is_code(value))?
            .map(|value| units.celsius(value))
        {
            Some(value) if !AIR_TEMPERATURES.contains(&value) => Err(table.bad_cell(
                column,
                format!(
                    "cannot be an air temperature in {}; {}",
                    units.temperature().name,
                    self.advice(table, columns)
                ),
            )),
            value => Ok(value.unwrap_or(f64::NAN)),
        };
        let tmin = temperature(columns.extremes[0])?;
        let tmax = temperature(columns.extremes[1])?;
        if tmin > tmax {
            let [low, high] = columns.extremes.map(|(column, _)| table.text(column));
            return Err(table.error(format!("tmin {low} is above tmax {high}; correct them")));
        }
        let Some((column, unit)) = columns.precipitation else { return Ok([tmin, tmax, f64::NAN]) };
        let rain = match table.number_unless(column, |value| !(0.0..LEAST_RAIN_CODE).contains(&unit.of_day(value))) {
            Err(_) if TRACES.iter().any(|trace| table.text(column).eq_ignore_ascii_case(trace)) => Some(0.0),
            rain => rain?.map(|value| unit.of_day(value)),
        };
        if rain.is_some_and(|millimetres| !DAILY_PRECIPITATION.contains(&millimetres)) {
            let cure = "correct it or, if it is a code for a missing value, leave it empty";
            return Err(table.bad_cell(column, format!("cannot be a day's precipitation; {cure}")));
        }
        Ok([tmin, tmax, rain.unwrap_or(f64::NAN)])
    }
}

impl Columns {
    pub fn temperature_units(&self) -> Units {
        let [_, (_, of_tmax)] = self.extremes;
        of_tmax
    }
}
