//! Yields by county and year: what every source of yields is brought to.

use std::path::{Path, PathBuf};

use super::geography::is_combined;
use super::table::Table;
use super::tally::{Reason, Tally};
use crate::error::{Error, Result};

/// Column names that a county's code goes by.
pub const FIPS: [&str; 4] = ["fips", "geoid", "county_fips", "fips_code"];
/// Column names that precipitation goes by.
pub const PRECIPITATION: [&str; 4] = ["prec", "prcp", "precip", "precipitation"];

/// One county's positive yield in one year.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Harvest {
    pub fips: u32,
    pub year: i32,
    pub crop_yield: f64,
    pub area: Option<f64>,
}

/// A crop's harvests, by county and then year, and the rows that gave none.
#[derive(Debug, Default)]
pub struct Harvests {
    pub rows: Vec<Harvest>,
    pub tally: Tally,
}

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
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    /// `None` where the row names no single county.
    pub fips: Option<u32>,
    pub year: i32,
    pub value: Value,
    pub area: Option<f64>,
    /// The index of its file, and its line or row there.
    pub origin: (usize, u64),
}

/// The files that entries came from, and what a place in them is called.
#[derive(Clone, Copy)]
pub struct Origins<'a> {
    pub files: &'a [PathBuf],
    pub unit: &'static str,
}

impl Origins<'_> {
    /// Sorts by county and year, and refuses a county-year that comes twice.
    pub fn sort_unique(&self, entries: &mut [Entry]) -> Result<()> {
        entries.sort_unstable_by_key(|entry| (entry.fips, entry.year, entry.origin));
        let twice = entries
            .windows(2)
            .find(|pair| (pair[0].fips, pair[0].year) == (pair[1].fips, pair[1].year) && pair[0].fips.is_some());
        let Some([first, second]) = twice else { return Ok(()) };
        let elsewhere = if first.origin.0 == second.origin.0 {
            String::new()
        } else {
            format!(" of {}", self.files[first.origin.0].display())
        };
        let subject = format!("county {:05} in {}", first.fips.unwrap_or_default(), first.year);
        Err(repeated(
            &self.files[second.origin.0],
            self.unit,
            second.origin.1,
            format!("{}{elsewhere}", first.origin.1),
            subject,
        ))
    }

    /// Keeps the entries that are a single county's positive yield, and adds the rest to `tally`.
    pub fn harvests(&self, mut entries: Vec<Entry>, mut tally: Tally) -> Result<Harvests> {
        entries.iter_mut().for_each(|entry| entry.fips = entry.fips.filter(|&fips| !is_combined(fips)));
        self.sort_unique(&mut entries)?;
        let mut rows = Vec::with_capacity(entries.len());
        for Entry { fips, year, value, area, .. } in entries {
            match (fips, value) {
                (None, _) => tally.add(Reason::CombinedCounties, 1),
                (_, Err(reason)) => tally.add(reason, 1),
                (Some(fips), Ok(crop_yield)) if crop_yield > 0.0 => rows.push(Harvest { fips, year, crop_yield, area }),
                _ => tally.add(Reason::NonPositiveYield, 1),
            }
        }
        Ok(Harvests { rows, tally })
    }
}

/// The error for a row that has the same `subject` as an `earlier` one.
pub fn repeated(path: &Path, unit: &str, row: u64, earlier: impl std::fmt::Display, subject: String) -> Error {
    Error::at(path, format!("{unit} {row}"), format!("{subject} is also at {unit} {earlier}; keep one of the two"))
}

/// The columns of a table with one yield per row.
pub struct PlainColumns {
    fips: usize,
    year: usize,
    crop_yield: usize,
    area: Option<usize>,
}

impl PlainColumns {
    pub fn find(table: &Table) -> Result<Self> {
        Ok(Self {
            fips: table.column(&FIPS)?,
            year: table.column(&["year"])?,
            crop_yield: table.column(&["yield"])?,
            area: table.optional(&["area"])?,
        })
    }

    /// The current row of the table, which is file number `file`.
    pub fn entry(&self, table: &Table, file: usize) -> Result<Entry> {
        let area = self.area.map(|column| value(table, column)).transpose()?.and_then(Value::ok);
        let value = value(table, self.crop_yield)?;
        super::plausible::harvest(value.ok(), area).map_err(|objection| table.error(objection))?;
        Ok(Entry {
            fips: table.fips(self.fips)?,
            year: table.year(self.year)?,
            value,
            area,
            origin: (file, table.line()),
        })
    }
}
