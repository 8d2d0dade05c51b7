//! A daily county table: `fips`, `date`, `tmin`, `tmax` and `prec`, with rows in any order.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::geography::canonical;
use super::harvests::{FIPS, PRECIPITATION, repeated};
use super::plausible::{AIR_TEMPERATURES, DAILY_PRECIPITATION};
use super::table::date::{self, Date, DateOrder};
use super::table::{Header, Reading, Table};
use super::tally::{WeatherCounts, used_and_unneeded};
use crate::error::{Error, Result};
use crate::exposure::day::{Days, SLOTS};
use crate::exposure::season::{Calendar, Month, Years};
use crate::exposure::weather::Weather;
use crate::progress;

const HEADER: Header = Header::Naming(&["fips", "date", "tmin", "tmax", "prec"]);
const ORDERS: [DateOrder; 2] = [DateOrder::MonthFirst, DateOrder::DayFirst];
const DOUBT: &str =
    "may have the month or the day first; set `dates = \"month-first\"` or `\"day-first\"` under [files]";
/// Readings from here up are taken for kelvin in an error's advice.
const LIKELY_KELVIN: f64 = 170.0;
/// No county's summer maxima average less than this, in °C; Celsius read as Fahrenheit does.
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

/// A county's month, and the line of each day; 0 for a day not yet seen.
type MonthRows = (Days, [u64; SLOTS]);

struct Columns {
    fips: usize,
    date: usize,
    tmin: usize,
    tmax: usize,
    precipitation: usize,
}

impl Columns {
    fn find(table: &Table) -> Result<Self> {
        Ok(Self {
            fips: table.column(&FIPS)?,
            date: table.column(&["date"])?,
            tmin: table.column(&["tmin"])?,
            tmax: table.column(&["tmax"])?,
            precipitation: table.column(&PRECIPITATION)?,
        })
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
        let precipitation = table.number(self.precipitation)?.map(|value| units.millimetres(value));
        if precipitation.is_some_and(|millimetres| !DAILY_PRECIPITATION.contains(&millimetres)) {
            return Err(
                table.bad_cell(self.precipitation, "cannot be a day's precipitation; correct it, or leave it empty")
            );
        }
        Ok([tmin, tmax, precipitation.unwrap_or(f64::NAN)])
    }
}

/// Reads the weather of `counties`. Every row is checked, needed or not.
pub fn read(
    path: &Path,
    units: Units,
    calendar: &Calendar,
    counties: &BTreeSet<u32>,
    reading: &Reading,
) -> Result<(Weather, WeatherCounts)> {
    let mut order = reading.dates;
    let mut table = Table::open(path, reading, HEADER)?;
    let columns = Columns::find(&table)?;
    let mut months: BTreeMap<(u32, Month), Box<MonthRows>> = BTreeMap::new();
    let (mut used, mut unneeded, mut summer_days, mut summer_heat) = (0, 0, 0.0, 0.0);
    let bar = progress::counter("daily rows read");
    while table.advance()? {
        let fips = canonical(table.required(columns.fips, table.fips(columns.fips)?)?);
        let cell = table.text(columns.date);
        let in_order = |order| date::read(&cell, order, calendar.years);
        let date = match order {
            Some(order) => in_order(order),
            None => match ORDERS.map(in_order) {
                [a, b] if a == b => a,
                _ => {
                    let proven = proven_order(path, calendar.years, reading)?;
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
        if calendar.slot(month).is_none() || !counties.contains(&fips) {
            unneeded += 1;
            continue;
        }
        let (days, lines) = &mut **months.entry((fips, month)).or_insert_with(|| Box::new((Days::MISSING, [0; SLOTS])));
        let index = usize::from(day) - 1;
        if lines[index] > 0 {
            return Err(repeated(
                path,
                "line",
                table.line(),
                lines[index],
                format!("county {fips:05} on {month}-{day:02}"),
            ));
        }
        (days.tmin[index], days.tmax[index], days.precipitation[index], lines[index]) =
            (tmin, tmax, precipitation, table.line());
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
    let mut weather = Weather::new(calendar);
    for ((fips, month), days) in months {
        weather.add(fips, month, days.0.totals(month.length()).as_ref());
    }
    Ok((weather, used_and_unneeded("daily rows", used, unneeded)))
}

/// The order of the file's first date that reads only one way, if any does.
fn proven_order(path: &Path, years: Years, reading: &Reading) -> Result<Option<DateOrder>> {
    let mut table = Table::open(path, reading, HEADER)?;
    let column = Columns::find(&table)?.date;
    while table.advance()? {
        let cell = table.text(column);
        let mut possible = ORDERS.into_iter().filter(|&order| date::read(&cell, order, years).is_some());
        if let (Some(only), None) = (possible.next(), possible.next()) {
            return Ok(Some(only));
        }
    }
    Ok(None)
}

#[cfg(test)]
pub mod tests {
    use super::*;
    use crate::exposure::season::Season;
    use crate::exposure::totals::Totals;
    use crate::testing::{assert_close, assert_refused, file};

    pub fn july(row: impl Fn(u8) -> String) -> String {
        (1..=31).fold("fips,date,tmin,tmax,prec\n".to_owned(), |text, day| text + &row(day) + "\n")
    }

    pub fn metric(day: u8) -> String {
        format!("1001,2012-07-{day:02},15,25,25.4")
    }

    pub fn load(content: impl AsRef<[u8]>, units: Units) -> Result<Vec<Option<Totals>>> {
        let (_folder, path) = file("daily.csv", content);
        let (weather, _) =
            read(&path, units, &Calendar::new(Years(2012, 2012), [Season(7, 7)]), &[1001].into(), &Reading::default())?;
        Ok(weather.county_years(Season(7, 7)).map(|row| row.totals.copied()).collect())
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
