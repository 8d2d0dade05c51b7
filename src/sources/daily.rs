//! A daily table: a place's or a station's code, `date`, `tmin`, `tmax` and `prec`, with rows in any order.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use cropcurve_exposure::day::{Days, SLOTS};
use cropcurve_exposure::place::Code;
use cropcurve_exposure::season::Month;
use cropcurve_exposure::weather::Weather;
use serde::{Deserialize, Serialize};

use super::exposure_columns::precipitation_column;
use super::plausible::{AIR_TEMPERATURES, DAILY_PRECIPITATION};
use super::table::date::{self, Date, DateOrder};
use super::table::{Field, Header, Position, Table, excerpt, repeated};
use super::tally::used_and_unneeded;
use super::weather_source::{Opened, Request, WeatherSource};
use crate::config::inputs::{Input, Role};
use crate::config::{Section, StudyConfig};
use crate::error::{Error, Result};
use crate::progress;

const ORDERS: [DateOrder; 2] = [DateOrder::MonthFirst, DateOrder::DayFirst];
const DOUBT: &str =
    "may have the month or the day first; set `dates = \"month-first\"` or `\"day-first\"` under [files]";
/// Readings from here up are taken for kelvin in an error's advice.
const LIKELY_KELVIN: f64 = 170.0;
/// No place's summer maxima average less than this, in °C; Celsius read as Fahrenheit does.
const COLDEST_SUMMER: f64 = 5.0;

/// The units of a daily table.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Units {
    /// °C and mm.
    #[default]
    Metric,
    /// °F and inches.
    Imperial,
    /// Kelvin and mm.
    Kelvin,
}

impl Units {
    pub fn configure(section: &mut Section) -> Self {
        section.word("units", &["metric", "imperial", "kelvin"]).unwrap_or_default()
    }

    fn celsius(self, value: f64) -> f64 {
        match self {
            Self::Metric => value,
            Self::Imperial => (value - 32.0) * 5.0 / 9.0,
            Self::Kelvin => value - 273.15,
        }
    }

    fn millimetres(self, value: f64) -> f64 {
        if self == Self::Imperial { value * 25.4 } else { value }
    }

    fn advice(self, value: f64) -> &'static str {
        match self {
            Self::Metric | Self::Imperial if value >= LIKELY_KELVIN => {
                "it looks like Kelvin: set `units = \"kelvin\"` under [weather], or divide by 10 if it is tenths of a \
                 degree"
            }
            Self::Metric if value > 0.0 => "it looks like Fahrenheit: set `units = \"imperial\"` under [weather]",
            Self::Kelvin => "it is not Kelvin: set `units = \"metric\"` or `\"imperial\"` under [weather]",
            _ => "correct it, or leave it empty",
        }
    }
}

struct Columns {
    code: usize,
    date: usize,
    tmin: usize,
    tmax: usize,
    precipitation: Option<usize>,
}

impl Columns {
    /// Opens a table whose rows are each of one `subject`: a unit or a station.
    fn open<'a>(path: &'a Path, subject: Field, request: &'a Request) -> Result<(Table<'a>, Self)> {
        let names = request.reading.columns.of(&[subject, Field::Date, Field::Tmin, Field::Tmax, Field::Prec]);
        let table = Table::open(path, request.reading, Header::Naming(&names))?;
        let columns = Self {
            code: table.field(subject)?,
            date: table.field(Field::Date)?,
            tmin: table.field(Field::Tmin)?,
            tmax: table.field(Field::Tmax)?,
            precipitation: precipitation_column(&table, request.needs_precipitation)?,
        };
        Ok((table, columns))
    }

    /// The row's minimum, maximum and precipitation in °C and mm, with NaN for a missing one.
    fn readings(&self, table: &Table, units: Units) -> Result<[f64; 3]> {
        let temperature = |column| match table.number(column)? {
            Some(value) if !AIR_TEMPERATURES.contains(&units.celsius(value)) => {
                Err(table.bad_cell(column, format!("cannot be an air temperature; {}", units.advice(value))))
            }
            value => Ok(value.map_or(f64::NAN, |value| units.celsius(value))),
        };
        let (tmin, tmax) = (temperature(self.tmin)?, temperature(self.tmax)?);
        if tmin > tmax {
            return Err(table.error(format!(
                "tmin {} is above tmax {}; correct them",
                table.text(self.tmin),
                table.text(self.tmax)
            )));
        }
        let Some(column) = self.precipitation else { return Ok([tmin, tmax, f64::NAN]) };
        let precipitation = table.number(column)?.map(|value| units.millimetres(value));
        if precipitation.is_some_and(|millimetres| !DAILY_PRECIPITATION.contains(&millimetres)) {
            return Err(table.bad_cell(column, "cannot be a day's precipitation; correct it, or leave it empty"));
        }
        Ok([tmin, tmax, precipitation.unwrap_or(f64::NAN)])
    }
}

/// What a study needs of a daily table.
pub struct DailyTable<'a> {
    pub months: BTreeMap<(&'a Code, Month), Box<Days>>,
    /// The codes that it has and that were not wanted.
    pub others: BTreeSet<Code>,
    pub used: u64,
    pub unneeded: u64,
}

/// Reads the days of the codes that `find` knows. Every row is checked, needed or not.
pub fn read<'a>(
    path: &Path,
    subject: Field,
    units: Units,
    request: &Request,
    find: &dyn Fn(&Code) -> Option<&'a Code>,
) -> Result<DailyTable<'a>> {
    let (calendar, mut order) = (&request.calendar, request.reading.dates);
    let (mut table, columns) = Columns::open(path, subject, request)?;
    // Each month's days, and the position of those seen so far.
    let mut months: BTreeMap<_, (Box<Days>, Box<[Option<Position>; SLOTS]>)> = BTreeMap::new();
    let (mut others, mut used, mut unneeded, mut summer_days, mut summer_heat) = (BTreeSet::new(), 0, 0, 0.0, 0.0);
    let bar = progress::counter("daily rows read");
    while table.advance()? {
        let code = if subject == Field::Unit { table.unit(columns.code) } else { table.code(columns.code) };
        let code = table.required(columns.code, code)?;
        let cell = table.text(columns.date);
        let in_order = |order| date::read(&cell, order, calendar.years);
        let date = match order {
            Some(order) => in_order(order),
            None => match ORDERS.map(in_order) {
                [a, b] if a == b => a,
                _ => {
                    let proven = proven_order(path, subject, request)?;
                    in_order(*order.insert(proven.ok_or_else(|| table.bad_cell(columns.date, DOUBT))?))
                }
            },
        };
        let Some(Date { month, day }) = date else {
            return Err(table.bad_cell(
                columns.date,
                "is not a date, or not in the order of the file's other dates; write it as 2012-07-31",
            ));
        };
        let [tmin, tmax, precipitation] = columns.readings(&table, units)?;
        if (6..=8).contains(&month.month) && !tmax.is_nan() {
            (summer_days, summer_heat) = (summer_days + 1.0, summer_heat + tmax);
        }
        let wanted = find(&code);
        if wanted.is_none() {
            others.insert(code);
        }
        let (Some(code), Some(_)) = (wanted, calendar.slot(month)) else {
            unneeded += 1;
            continue;
        };
        let (days, positions) =
            months.entry((code, month)).or_insert_with(|| (Box::new(Days::MISSING), Box::default()));
        let index = usize::from(day) - 1;
        if let Some(earlier) = positions[index].replace(table.position()) {
            let subject = format!("{} on {month}-{day:02}", excerpt(&code.to_string()));
            return Err(repeated(path, table.position(), earlier, subject));
        }
        (days.tmin[index], days.tmax[index], days.precipitation[index]) = (tmin, tmax, precipitation);
        used += 1;
        if day == 1 {
            bar.set_position(used + unneeded);
        }
    }
    if used + unneeded == 0 {
        return Err(table.empty());
    }
    if units == Units::Imperial && summer_heat < COLDEST_SUMMER * summer_days {
        return Err(Error::at(
            path,
            "column \"tmax\"",
            "as °F its summers are near freezing, so it looks like Celsius; set `units = \"metric\"` under [weather]",
        ));
    }
    let months = months.into_iter().map(|(key, (days, _))| (key, days)).collect();
    Ok(DailyTable { months, others, used, unneeded })
}

/// The order of the file's first date that reads only one way, if any does.
fn proven_order(path: &Path, subject: Field, request: &Request) -> Result<Option<DateOrder>> {
    let ((mut table, Columns { date: column, .. }), years) =
        (Columns::open(path, subject, request)?, request.calendar.years);
    while table.advance()? {
        let cell = table.text(column);
        let mut possible = ORDERS.into_iter().filter(|&order| date::read(&cell, order, years).is_some());
        if let (Some(only), None) = (possible.next(), possible.next()) {
            return Ok(Some(only));
        }
    }
    Ok(None)
}

#[derive(Debug, Serialize)]
struct Daily {
    daily: PathBuf,
    units: Units,
}

pub fn configure(section: &mut Section) -> Arc<dyn WeatherSource> {
    Arc::new(Daily { daily: section.required_path("daily", "weather.csv"), units: Units::configure(section) })
}

impl WeatherSource for Daily {
    fn settings(&self) -> serde_json::Value {
        serde_json::json!(self)
    }

    fn inputs(&self, _: &StudyConfig, data: &Path) -> Vec<Input> {
        vec![Input::new(data, &self.daily, Role::Own)]
    }

    fn describe(&self, unit: &str) -> String {
        format!("Weather is from a table of each {unit}'s days.")
    }

    fn open<'a>(&'a self, request: &'a Request) -> Result<Opened<'a>> {
        Ok(Opened::new(move |wanted| {
            let path = request.data.join(&self.daily);
            let table = read(&path, Field::Unit, self.units, request, &|code| wanted.find(code))?;
            let mut weather = Weather { others: table.others, ..Weather::new(&request.calendar) };
            for ((code, month), days) in table.months {
                weather.add(code, month, days.totals(month.length()).as_ref());
            }
            Ok((weather, used_and_unneeded("daily rows", table.used, table.unneeded)))
        }))
    }
}

#[cfg(test)]
pub mod tests {
    use cropcurve_exposure::Totals;
    use cropcurve_exposure::season::{Season, Years};

    use super::*;
    use crate::sources::table::Reading;
    use crate::sources::weather_source::Wanted;
    use crate::testing::{assert_close, assert_refused, file};

    pub fn july(row: impl Fn(u8) -> String) -> String {
        (1..=31).fold("fips,date,tmin,tmax,prec\n".to_owned(), |text, day| text + &row(day) + "\n")
    }

    pub fn metric(day: u8) -> String {
        format!("1001,2012-07-{day:02},15,25,25.4")
    }

    pub fn load(content: impl AsRef<[u8]>, units: Units) -> Result<Vec<Option<Totals>>> {
        let ((folder, _), reading) = (file("daily.csv", content), Reading::default());
        let request = Request::of(folder.path(), Years(2012, 2012), Season(7, 7), &reading);
        let source = Daily { daily: "daily.csv".into(), units };
        let (weather, _) = (source.open(&request)?.weather)(&Wanted::counties(&[1001]))?;
        Ok(weather.into_seasons(true).totals(Season(7, 7)).into_iter().map(|row| row.2).collect())
    }

    #[test]
    fn units_and_date_orders_give_the_same_season() {
        for (text, units) in [
            (july(metric), Units::Metric),
            (july(|day| format!("01001,7/{}/2012,59,77,1", 32 - day)), Units::Imperial),
            (july(|day| format!("1001.0,{day:02}.07.2012,288.15,298.15,25.4")), Units::Kelvin),
        ] {
            let totals = load(text, units).unwrap()[0].unwrap();
            assert_close(
                &[totals.times[20], totals.times[25], totals.times[30], totals.precipitation],
                &[31.0, 15.5, 0.0, 31.0 * 25.4],
                1e-5,
            );
        }
    }

    #[test]
    fn a_missing_day_or_value_drops_the_season() {
        for gap in [
            "",
            "1001,2012-07-09,-9999,25,0",
            "1001,2012-07-09,15,NA,0",
            "1001,2012-07-09,15,25,.",
            "1001,2012-07-09,15,25,",
        ] {
            assert_eq!(
                load(july(|day| if day == 9 { gap.to_owned() } else { metric(day) }), Units::Metric).unwrap(),
                [None],
                "{gap}"
            );
        }
    }

    #[test]
    fn wrong_units_and_rows_are_refused_with_their_cure() {
        let with = |values: &str, units| load(july(|day| format!("1001,2012-07-{day:02},{values},0")), units);
        assert_refused(with("25,20", Units::Metric), &["line 2", "tmin 25 is above tmax 20"]);
        assert_refused(with("290,303", Units::Metric), &["line 2", "Kelvin", "units = \"kelvin\""]);
        assert_refused(with("75,95", Units::Metric), &["line 2", "Fahrenheit", "units = \"imperial\""]);
        assert_refused(with("20,32", Units::Imperial), &["Celsius", "units = \"metric\""]);
        assert_refused(load(july(metric) + &metric(4), Units::Metric), &["line 33", "line 5"]);
        assert_refused(
            load("fips,date,tmin,tmax,prec\n1001,07/01/2012,1,2,0\n", Units::Metric),
            &["line 2", "dates ="],
        );
    }
}
