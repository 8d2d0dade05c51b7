//! A crop calendar: a table with each place's or each group's own season.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use cropcurve_base::message::{excerpt, shortlist};
use cropcurve_base::{Error, Result};
use cropcurve_exposure::place::Code;
use cropcurve_exposure::season::{MonthDay, Season, Timetable, Years};
use cropcurve_formats::table::date::{self, DateOrder, LEAST_SURE_SERIAL};
use cropcurve_formats::table::options::Setting;
use cropcurve_formats::table::{Header, Position, ReadOptions, Table};
use serde::Serialize;

use super::codes::CodeColumns;
use super::fips;
use super::gazetteer::Gazetteer;
use crate::fields;
use crate::filter::{RowFilter, Selector};

/// What a column of groups may be called, beside the study's own name for it and `state`.
const GROUP_NAMES: [&str; 5] = ["group", "state_fips", "statefp", "state_alpha", "state_code"];
const ORDERS: [DateOrder; 2] = [DateOrder::MonthFirst, DateOrder::DayFirst];
const NO_DAY: &str =
    "is not a day of the year; write a number from 1 to 365, a month and a day such as 04-15, or a whole date";

/// How a season is cut into phases.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(untagged)]
pub enum Phases {
    Equal(usize),
    /// The first day of each later phase: a day such as `06-15`, or the name of a calendar's column.
    From(Vec<String>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct CalendarFile {
    pub file: PathBuf,
    /// The columns of the season's first day and of its last.
    pub start: String,
    pub end: String,
    #[serde(rename = "where", skip_serializing_if = "Option::is_none")]
    pub rows: Option<RowFilter>,
}

/// What a cell's day is if dates have the month first, and if they have the day first.
type Readings = [Option<MonthDay>; 2];

/// One row, before it is known which way round the table writes its dates.
struct Entry {
    position: Position,
    /// The season's first day, its last, and then the first of each later phase.
    days: Vec<Readings>,
}

/// Where a day of each row comes from.
enum DaySource {
    Column(usize),
    Everywhere(MonthDay),
}

/// The day in a cell that is no plain number.
fn day_in(text: &str, order: DateOrder, is_stated: bool) -> Option<MonthDay> {
    // Two numbers around a hyphen are a month and a day, as in a config, unless the user has said otherwise.
    let is_month_and_day =
        text.split_once('-').is_some_and(|(month, day)| [month, day].iter().all(|part| part.parse::<u8>().is_ok()));
    if is_month_and_day && !is_stated {
        return MonthDay::parse(text);
    }
    // The year is of no account, so one that has every day is added where there is none.
    let years = Years::new(2000, 2000);
    let date = date::read(text, order, years).or_else(|| date::read(&format!("{text} 2000"), order, years))?;
    MonthDay::new(date.month.month, date.day)
}

/// The day in a `column` of the `table`'s current row; `None` if the cell is empty.
fn read_day(table: &Table, column: usize) -> Result<Option<Readings>> {
    let stated = table.read_options.dates;
    let text = table.text(column);
    let has_one_mark = text.matches(['.', ',']).count() <= 1 && !text.contains(['-', '/']);
    let readings = match table.number(column) {
        Ok(None) => return Ok(None),
        Ok(Some(number)) if has_one_mark && number < 1000.0 => {
            [MonthDay::of_day_of_year((number + 0.5).floor() as i64); 2]
        }
        _ if date::serial(&text).is_some() => {
            let is_sure = date::serial(&text).is_some_and(|days| days >= LEAST_SURE_SERIAL);
            let epoch = stated.filter(|order| !ORDERS.contains(order)).or(is_sure.then_some(DateOrder::Spreadsheet));
            [epoch.and_then(|epoch| day_in(&text, epoch, true)); 2]
        }
        _ => {
            table.read_options.mark_used(Setting::Dates);
            let stated = stated.filter(|order| ORDERS.contains(order));
            ORDERS.map(|order| day_in(&text, stated.unwrap_or(order), stated.is_some()))
        }
    };
    if readings == [None; 2] { Err(table.bad_cell(column, NO_DAY)) } else { Ok(Some(readings)) }
}

/// The index, among [`ORDERS`], of the one way in which all the `entries` of the table at `path` can be read.
fn settle_order<'a>(path: &Path, entries: impl Iterator<Item = &'a Entry> + Clone) -> Result<usize> {
    let first_with = |test: &dyn Fn(&Readings) -> bool| entries.clone().find(|entry| entry.days.iter().any(test));
    let cure = "set `dates` under [files] to \"month-first\" or \"day-first\"";
    match [0, 1].map(|order| first_with(&|readings| readings[order].is_none())) {
        [Some(entry), Some(_)] => Err(Error::at(
            path,
            entry.position,
            "has the day first, and other rows have the month first; write all one way",
        )),
        [Some(_), None] => Ok(1),
        [None, Some(_)] => Ok(0),
        [None, None] => match first_with(&|[month_first, day_first]| month_first != day_first) {
            Some(entry) => Err(Error::at(
                path,
                entry.position,
                format!("has a date that may have the month or the day first; {cure}"),
            )),
            None => Ok(0),
        },
    }
}

/// The columns that name a row's place, or else the one that names its group.
enum Subject {
    Place(CodeColumns),
    Group(usize),
}

impl Subject {
    fn find(table: &Table) -> Result<Self> {
        if let Some(columns) = CodeColumns::find(table, fields::UNIT)? {
            return Ok(Self::Place(columns));
        }
        let usual =
            || GROUP_NAMES.iter().chain(fields::GROUP.usual_names).find_map(|name| table.optional(&[name]).ok()?);
        let column = fields::group_column(table)?.or_else(usual);
        let problem =
            "has no column of places or of groups; give it the same one as the yields have, or a column `state`";
        column.map(Self::Group).ok_or_else(|| table.header_error(problem))
    }

    fn code(&self, table: &Table) -> Result<Code> {
        match self {
            Self::Place(columns) => columns.required_code(table),
            Self::Group(column) => table.required(*column, table.code(*column)),
        }
    }
}

/// A US state by its FIPS code, whether it is written as that or as its postal code. Any other code stays as it is.
fn as_state(code: &Code) -> Code {
    code.as_text().and_then(fips::state_named).unwrap_or_else(|| code.clone())
}

impl CalendarFile {
    fn day_sources(&self, table: &Table, phases: &Phases) -> Result<Vec<DaySource>> {
        let column = |name: &str, key: &str| -> Result<DaySource> {
            let column = table.named(name)?.ok_or_else(|| table.lacks(name, &format!("correct the crop's `{key}`")))?;
            Ok(DaySource::Column(column))
        };
        let mut sources = vec![column(&self.start, "calendar.start")?, column(&self.end, "calendar.end")?];
        if let Phases::From(starts) = phases {
            for start in starts {
                sources.push(
                    MonthDay::parse(start)
                        .map_or_else(|| column(start, "phases"), |day| Ok(DaySource::Everywhere(day)))?,
                );
            }
        }
        Ok(sources)
    }

    /// The rows that have all their days, by their codes; and whether those are the codes of groups.
    fn entries(
        &self,
        path: &Path,
        phases: &Phases,
        read_options: &ReadOptions,
    ) -> Result<(BTreeMap<Code, Entry>, bool)> {
        let names = [read_options.columns.of(&[fields::UNIT, fields::GROUP]), vec![&self.start, &self.end]].concat();
        let mut table = Table::open(path, read_options, Header::Naming(&names))?;
        let subject = Subject::find(&table)?;
        let sources = self.day_sources(&table, phases)?;
        let mut selector = self.rows.as_ref().map(|filter| Selector::new("calendar.where", filter));
        selector.iter_mut().try_for_each(|selector| selector.begin(&table))?;
        let mut entries = BTreeMap::new();
        let mut seen = BTreeMap::new();
        let mut incomplete = Vec::new();
        while table.advance()? {
            if selector.as_mut().is_some_and(|selector| !selector.chooses(&table)) {
                continue;
            }
            let code = subject.code(&table)?;
            if let Some(earlier) = seen.insert(as_state(&code), table.position()) {
                let cure =
                    "keep one of the two or, if the table has several crops, choose one with the calendar's `where`";
                return Err(table.error(format!("{} is also at {earlier}; {cure}", excerpt(&code.to_string()))));
            }
            let day = |source: &DaySource| match *source {
                DaySource::Column(column) => read_day(&table, column),
                DaySource::Everywhere(day) => Ok(Some([Some(day); 2])),
            };
            let days: Vec<Option<Readings>> = sources.iter().map(day).collect::<Result<_>>()?;
            match days.into_iter().collect() {
                Some(days) => drop(entries.insert(code, Entry { position: table.position(), days })),
                None => incomplete.push(code),
            }
        }
        selector.map(|selector| selector.finish(path, read_options)).transpose()?;
        if entries.is_empty() {
            return Err(Error::in_file(
                path,
                "has no row in which all the dates are given; fill them in, or name other columns",
            ));
        }
        if !incomplete.is_empty() {
            table.warn(format_args!(
                "has rows with a missing date, so those places have no season ({}): {}",
                incomplete.len(),
                shortlist(incomplete.iter())
            ));
        }
        Ok((entries, matches!(subject, Subject::Group(_))))
    }

    /// Reads it from under the folder `data`, and cuts each season into `phases`.
    pub fn read(&self, data: &Path, phases: &Phases, read_options: &ReadOptions) -> Result<Timetable> {
        let path = data.join(&self.file);
        let (entries, are_groups) = self.entries(&path, phases, read_options)?;
        let order = settle_order(&path, entries.values())?;
        let mut seasons = BTreeMap::new();
        for (code, Entry { position, days }) in entries {
            let days: Vec<MonthDay> = days.iter().filter_map(|readings| readings[order]).collect();
            let whole = Season::between(days[0], days[1]);
            let season = match phases {
                Phases::Equal(count) => whole.in_equal_phases(*count),
                Phases::From(_) => whole.in_phases_from(&days[2..]),
            };
            let cure = "correct its days, or the crop's `phases`";
            let season = season.map_err(|fault| {
                Error::at(&path, position, format!("in the season of {code}, from {whole}, {fault}; {cure}"))
            })?;
            seasons.insert(code, season);
        }
        Ok(if are_groups { Timetable::ByGroup(Arc::new(seasons)) } else { Timetable::ByPlace(Arc::new(seasons)) })
    }
}

/// The season that a `timetable` gives the place with this `code`, which is in a `group`.
pub fn season_of(timetable: &Timetable, code: &Code, group: Option<&Code>, is_fips: bool) -> Option<Season> {
    let (own, seasons) = match timetable {
        Timetable::Everywhere(season) => return Some(*season),
        Timetable::ByPlace(seasons) => (fips::look_up(seasons, code, is_fips), seasons),
        Timetable::ByGroup(seasons) => (group.and_then(|group| seasons.get(group)), seasons),
    };
    let of_state = || {
        let state = fips::state_of(code).filter(|_| is_fips)?;
        let by_postal_code = || seasons.iter().find(|(other, _)| as_state(other) == state).map(|(_, season)| season);
        seasons.get(&state).or_else(by_postal_code)
    };
    own.or_else(of_state).copied()
}

/// The same before a place's group is settled, from the one that its yields state or that the list of places gives.
pub fn likely_season(
    timetable: &Timetable,
    code: &Code,
    stated: Option<&Code>,
    gazetteer: Option<&Gazetteer>,
) -> Option<Season> {
    let listed = || gazetteer?.listings.get(code)?.group.as_ref();
    season_of(timetable, code, stated.or_else(listed), true)
}
