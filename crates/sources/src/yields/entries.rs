//! Rows of yields as they were read, before it is known what their codes mean.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use cropcurve_base::{Error, Result};
use cropcurve_exposure::place::Code;
use cropcurve_exposure::space::location::Location;
use cropcurve_formats::table::names::key;
use cropcurve_formats::table::number::{is_nines, stray_nines};
use cropcurve_formats::table::{Position, ReadOptions, Table, repeated};

use crate::fields::{self, OWN_UNIT};
use crate::places::unit_code;
use crate::plausible;
use crate::tally::{Reason, Tally};

/// A cell's number, or why it has none.
pub type Value = std::result::Result<f64, Reason>;

/// Reads a cell that may hold one of NASS's codes in place of a number.
pub fn value(table: &Table, column: usize) -> Result<Value> {
    let text = table.text(column);
    match text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')) {
        Some("Z" | "z") => Ok(Err(Reason::NonPositiveYield)),
        Some("NA" | "na" | "X" | "x") => Ok(Err(Reason::MissingYield)),
        Some(code) if code.chars().all(char::is_alphabetic) => Ok(Err(Reason::Withheld)),
        _ => Ok(table.number(column)?.ok_or(Reason::MissingYield)),
    }
}

/// One row as it was read.
#[derive(Clone, Debug)]
pub struct Entry {
    /// `None` where the row names no single place.
    pub code: Option<Code>,
    pub year: i32,
    pub value: Value,
    pub area: Option<f64>,
    pub details: Option<Box<Details>>,
    pub origin: Origin,
}

impl Entry {
    pub fn key(&self) -> (&Option<Code>, i32) {
        (&self.code, self.year)
    }
}

/// Where a row was read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Origin {
    /// The file's index among [`Entries::files`].
    pub file: usize,
    pub position: Position,
}

impl Origin {
    pub fn error(self, files: &[PathBuf], problem: impl Display) -> Error {
        Error::at(&files[self.file], self.position, problem)
    }

    /// In words, for a message about the row at `other`. The file is named only if it is another.
    pub fn seen_from(self, other: Self, files: &[PathBuf]) -> String {
        if self.file == other.file {
            self.position.to_string()
        } else {
            format!("{} of {}", self.position, files[self.file].display())
        }
    }
}

/// What only some files give.
#[derive(Clone, Debug, Default)]
pub struct Details {
    pub group: Option<Code>,
    pub location: Option<Location>,
    pub covariates: Vec<Option<f64>>,
}

/// What a file's layout says of its codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Coding {
    /// They are the user's own.
    Own,
    /// They are FIPS codes if they all look it.
    Unstated,
    Fips,
}

/// A crop's rows, and where they came from.
#[derive(Clone, Debug)]
pub struct Entries {
    pub rows: Vec<Entry>,
    pub files: Vec<PathBuf>,
    /// The rows that were already left out.
    pub tally: Tally,
    pub coding: Coding,
    /// Whether renamed counties take their one code. Yields that come with their weather keep their own.
    pub renames: bool,
    /// The names of [`Details::covariates`].
    pub covariates: Vec<String>,
}

impl Entries {
    /// The rows of a source that has FIPS codes, and its own weather.
    pub fn of_counties(rows: Vec<Entry>, file: &Path, tally: Tally) -> Self {
        Self { rows, files: vec![file.to_owned()], tally, coding: Coding::Fips, renames: false, covariates: Vec::new() }
    }

    /// Takes for missing each yield, area and covariate that is all nines, and far beyond the rest of its column.
    pub fn clear_missing_codes(&mut self, read_options: &ReadOptions) {
        let mut clear = |what: &str, get: &dyn Fn(&Entry) -> Option<f64>, unset: &dyn Fn(&mut Entry)| {
            if !self.rows.iter().filter_map(get).any(is_nines) {
                return;
            }
            let is_code = stray_nines(self.rows.iter().filter_map(get).collect::<Vec<_>>().into_iter());
            for row in &mut self.rows {
                if let Some(code) = get(row).filter(|&value| is_code(value)) {
                    let warning =
                        format!("has {code} as {what}, far beyond the rest; it is read as a code for a missing value");
                    read_options.warn(&self.files[row.origin.file], warning);
                    unset(row);
                }
            }
        };
        clear("a yield", &|row| row.value.ok(), &|row| row.value = Err(Reason::MissingYield));
        clear("an area", &|row| row.area, &|row| row.area = None);
        for (index, name) in self.covariates.iter().enumerate() {
            let unset = |row: &mut Entry| row.details.iter_mut().for_each(|details| details.covariates[index] = None);
            clear(&format!("`{}`", name.escape_debug()), &|row| row.details.as_ref()?.covariates[index], &unset);
        }
    }
}

/// Sorts by code and year, and then by where each was read.
pub fn sort(entries: &mut [Entry]) {
    entries.sort_unstable_by(|a, b| a.key().cmp(&b.key()).then(a.origin.cmp(&b.origin)));
}

/// Sorts, and refuses a code and year that come twice. `noun` is what a place is called.
pub fn sort_unique(entries: &mut [Entry], files: &[PathBuf], noun: &str) -> Result<()> {
    sort(entries);
    for [first, second] in entries.array_windows() {
        if let Some(code) = &first.code
            && first.key() == second.key()
        {
            let subject = format!("{noun} {} in {}", code.to_string().escape_debug(), first.year);
            let earlier = first.origin.seen_from(second.origin, files);
            return Err(repeated(&files[second.origin.file], second.origin.position, earlier, subject));
        }
    }
    Ok(())
}

/// The further columns that a study asks of its yields.
#[derive(Clone, Debug, Default)]
pub struct Extras {
    pub covariates: Vec<String>,
    /// Whether to take each place's point from the file, if it has one.
    pub locations: bool,
}

pub struct DetailColumns {
    group: Option<usize>,
    location: Option<[usize; 2]>,
    covariates: Vec<usize>,
}

impl DetailColumns {
    /// With `by_state`, a column `state` holds the groups unless the config names another.
    pub fn find(table: &Table, extras: &Extras, by_state: bool) -> Result<Self> {
        let covariate = |name: &String| {
            table.named(name)?.ok_or_else(|| table.lacks(name, "add it, or correct `covariates` under [controls]"))
        };
        let group = match table.read_options.columns.own(fields::GROUP) {
            Some(name) => table.named(name)?,
            None if by_state => fields::usual_group(table),
            None => None,
        };
        let location = if extras.locations {
            table.optional_field(fields::LAT)?.zip(table.optional_field(fields::LON)?).map(Into::into)
        } else {
            None
        };
        Ok(Self { group, location, covariates: extras.covariates.iter().map(covariate).collect::<Result<_>>()? })
    }

    pub fn read(&self, table: &Table) -> Result<Option<Box<Details>>> {
        if self.group.is_none() && self.location.is_none() && self.covariates.is_empty() {
            return Ok(None);
        }
        let covariate = |&column: &usize| match value(table, column)?.ok() {
            Some(value) if value.abs() > 1e30 => Err(table.bad_cell(column, "is too large; rescale the column")),
            value => Ok(value),
        };
        Ok(Some(Box::new(Details {
            group: self.group.and_then(|column| table.code(column)),
            location: self.location.map(|columns| table.location(columns)).transpose()?.flatten(),
            covariates: self.covariates.iter().map(covariate).collect::<Result<_>>()?,
        })))
    }
}

/// The columns of a table with one yield per row.
pub struct PlainColumns {
    unit: usize,
    year: usize,
    crop_yield: usize,
    area: Option<usize>,
    details: DetailColumns,
    pub coding: Coding,
}

impl PlainColumns {
    pub fn find(table: &Table, extras: &Extras) -> Result<Self> {
        let names = &table.read_options.columns;
        let (unit, coding) = match names.own(fields::UNIT) {
            Some(name) => (table.named(name)?.ok_or_else(|| table.lacks_field(fields::UNIT))?, Coding::Own),
            None => {
                let unit = table.field(fields::UNIT)?;
                (unit, if key(&table.names()[unit]) == OWN_UNIT { Coding::Own } else { Coding::Unstated })
            }
        };
        let year = table.field(fields::YEAR)?;
        let crop_yield = table.field(fields::YIELD)?;
        let area = match names.own(fields::AREA) {
            Some(_) => Some(table.field(fields::AREA)?),
            None => table.optional_field(fields::AREA)?,
        };
        Ok(Self { unit, year, crop_yield, area, details: DetailColumns::find(table, extras, true)?, coding })
    }

    /// The current row of the table, which is file number `file`.
    pub fn entry(&self, table: &Table, file: usize) -> Result<Entry> {
        let area = self.area.map(|column| value(table, column)).transpose()?.and_then(Value::ok);
        let area = area.filter(|&area| !(area < 0.0 && is_nines(area)));
        let value = value(table, self.crop_yield)?;
        plausible::harvest(value.ok(), area).map_err(|objection| table.error(objection))?;
        Ok(Entry {
            code: unit_code(table, self.unit),
            year: table.year(self.year)?,
            value,
            area,
            details: self.details.read(table)?,
            origin: Origin { file, position: table.position() },
        })
    }
}
