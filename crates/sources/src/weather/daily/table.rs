//! The days that a study needs, gathered from daily tables by place and month.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use cropcurve_base::message::excerpt;
use cropcurve_base::{Error, Result, progress};
use cropcurve_exposure::day::{Days, SLOTS};
use cropcurve_exposure::place::Code;
use cropcurve_exposure::season::Month;
use cropcurve_formats::table::date::Date;
use cropcurve_formats::table::{Field, Position, repeated};

use super::columns::DayFile;
use super::dates::Conventions;
use super::units::{Climate, Units};
use crate::places::codes::CodeColumns;
use crate::tally::WeatherCounts;
use crate::weather::request::Request;

/// A file, and the place that all its rows are of if they do not say.
pub type Part = (PathBuf, Option<Code>);

/// The file and position of each day of a month that has been seen.
type Origins = [Option<(u32, Position)>; SLOTS];
type PlaceMonth<'a> = (&'a Code, Month);

#[derive(Default)]
pub struct DailyTable<'a> {
    months: BTreeMap<PlaceMonth<'a>, (Box<Days>, Box<Origins>)>,
    /// The codes that it has and that were not wanted.
    pub others: BTreeSet<Code>,
    pub used: u64,
    pub unneeded: u64,
    filled: u64,
}

/// Where a file's rows get their place or station.
enum Subject<'a> {
    Given(&'a Code),
    In(CodeColumns),
}

fn is_leap_december(month: Month) -> bool {
    month.month == 12 && Month { month: 2, ..month }.length() == 29
}

impl<'a> DailyTable<'a> {
    /// Reads the days of the codes that `find` knows. Every row is checked, needed or not.
    pub fn read(
        parts: &[Part],
        subject: Field,
        units: Units,
        request: &Request,
        find: &dyn Fn(&Code) -> Option<&'a Code>,
    ) -> Result<Self> {
        let mut found = Self::default();
        for (index, (path, _)) in parts.iter().enumerate() {
            found.add(&DayFile { path, subject, request }, parts, index as u32, units, find)?;
        }
        Ok(found)
    }

    fn add(
        &mut self,
        file: &DayFile,
        parts: &[Part],
        number: u32,
        units: Units,
        find: &dyn Fn(&Code) -> Option<&'a Code>,
    ) -> Result<()> {
        let Request { read_options, schedule, .. } = file.request;
        let (_, place) = &parts[number as usize];
        let mut table = file.open(read_options)?;
        let subject = match place {
            Some(place) => Subject::Given(place),
            None => Subject::In(file.code_columns(&table)?),
        };
        let columns = file.columns(&table, units)?;
        let mut known = Conventions::stated(read_options.dates);
        let mut climate = Climate::default();
        let mut span = None::<[(Month, u8); 2]>;
        let mut has_day_366 = false;
        let bar = progress::counter("daily rows read");
        while table.advance()? {
            let code = match &subject {
                Subject::Given(place) => (*place).clone(),
                Subject::In(columns) => columns.required_code(&table)?,
            };
            let Date { month, day } = file.date(&table, &columns, &mut known)?;
            let [tmin, tmax, precipitation] = file.readings(&table, &columns)?;
            climate.add([tmin, tmax], (6..=8).contains(&month.month));
            span =
                Some(span.map_or([(month, day); 2], |[first, last]| [first.min((month, day)), last.max((month, day))]));
            has_day_366 |= day == 31 && is_leap_december(month);
            let wanted = find(&code);
            if wanted.is_none() {
                self.others.insert(code);
            }
            let (Some(code), Some(_)) = (wanted, schedule.slot(month)) else {
                self.unneeded += 1;
                continue;
            };
            let (days, origins) =
                self.months.entry((code, month)).or_insert_with(|| (Box::new(Days::MISSING), Box::default()));
            let index = usize::from(day) - 1;
            if let Some((other, position)) = origins[index].replace((number, table.position())) {
                let (other_path, _) = &parts[other as usize];
                let of = if other == number { String::new() } else { format!(" of {}", other_path.display()) };
                let subject = format!("{} on {month}-{day:02}", excerpt(&code.to_string()));
                return Err(repeated(file.path, table.position(), format!("{position}{of}"), subject));
            }
            days.tmin[index] = tmin;
            days.tmax[index] = tmax;
            days.precipitation[index] = precipitation;
            self.used += 1;
            if day == 1 {
                bar.set_position(self.used + self.unneeded);
            }
        }
        let [first, last] = span.ok_or_else(|| table.empty())?.map(|(month, day)| format!("{month}-{day:02}"));
        table.explain(format_args!("days: {first} to {last}"));
        if let Some(place) = place {
            table.explain(format_args!("place: {place}, as the config says"));
        }
        if let Some(objection) = climate.objection(columns.temperature_units()) {
            return Err(Error::at(
                file.path,
                "column \"tmax\"",
                format!("{objection}; {}", file.advice(&table, &columns)),
            ));
        }
        if !has_day_366 && self.fill_leap_years(number) {
            table.warn(
                "has no 31 December in leap years, as in Daymet's 365-day calendar; that day is given the temperatures \
                 of the day before, and no precipitation",
            );
        }
        Ok(())
    }

    /// Adds 31 December to each leap year whose 30 December is in the file `number`, and says if there was any.
    fn fill_leap_years(&mut self, number: u32) -> bool {
        let before = self.filled;
        for (_, (days, origins)) in self.months.iter_mut().filter(|((_, month), _)| is_leap_december(*month)) {
            if origins[29].is_some_and(|(file, _)| file == number) && origins[30].is_none() {
                days.tmin[30] = days.tmin[29];
                days.tmax[30] = days.tmax[29];
                // Multiplying keeps the day missing where the day before is.
                days.precipitation[30] = days.precipitation[29] * 0.0;
                self.filled += 1;
            }
        }
        self.filled > before
    }

    pub fn months(&self) -> impl Iterator<Item = (&'a Code, Month, &Days)> {
        self.months.iter().map(|(&(code, month), (days, _))| (code, month, &**days))
    }

    /// The count of the days that were filled in, if any were.
    pub fn filled(&self) -> WeatherCounts {
        let what = "days filled in, where a 365-day calendar has no 31 December";
        if self.filled > 0 { vec![(what.to_owned(), self.filled)] } else { Vec::new() }
    }
}
