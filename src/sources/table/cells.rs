//! The cells of a table's current row, as text and numbers.

use std::borrow::Cow;
use std::fmt::Display;
use std::ops::RangeInclusive;

use super::layout::tidy;
use super::number::{self, Fault};
use super::{Table, excerpt};
use crate::error::{Error, Result};
use crate::limits;

const DECIMAL_SETTING: &str = "set `decimal = \"point\"` or `\"comma\"` under [files], or pass --decimal to `fit`";

impl Table<'_> {
    #[inline]
    pub fn text(&self, column: usize) -> Cow<'_, str> {
        tidy(&self.row[column])
    }

    /// The cell's number, or `None` if it is missing.
    #[inline]
    pub fn number(&self, column: usize) -> Result<Option<f64>> {
        number::read(&self.text(column), self.decimal).map_err(|fault| match fault {
            Fault::NotANumber => self.bad_cell(column, "is not a number; correct it"),
            Fault::Ambiguous => {
                self.bad_cell(column, format!("may have a decimal mark or a thousands separator; {DECIMAL_SETTING}"))
            }
            Fault::OtherMark => self.bad_cell(
                column,
                format!("has another decimal mark than the rows above; use one throughout, or {DECIMAL_SETTING}"),
            ),
        })
    }

    /// A whole number within `range`, or `None` if it is missing. `what` names it for the error.
    pub fn whole(&self, column: usize, range: RangeInclusive<i32>, what: &str) -> Result<Option<i32>> {
        match self.number(column)? {
            Some(value) if value.fract() != 0.0 || !range.contains(&(value as i32)) => {
                Err(self.bad_cell(column, format!("is not {what} ({} to {}); correct it", range.start(), range.end())))
            }
            value => Ok(value.map(|value| value as i32)),
        }
    }

    /// Refuses a cell whose `value` is missing.
    pub fn required<T>(&self, column: usize, value: Option<T>) -> Result<T> {
        value.ok_or_else(|| {
            self.bad_cell(column, "is a missing value where one is needed; fill it in or remove the row")
        })
    }

    pub fn year(&self, column: usize) -> Result<i32> {
        self.required(column, self.whole(column, 0..=limits::LAST_YEAR, "a year")?)
    }

    /// A county's code, however it is padded, or `None` if it is missing.
    pub fn fips(&self, column: usize) -> Result<Option<u32>> {
        Ok(self
            .whole(column, crate::sources::geography::FIPS_CODES, "a state and county FIPS code")?
            .map(i32::cast_unsigned))
    }

    /// An error that shows the cell and its place.
    pub fn bad_cell(&self, column: usize, problem: impl Display) -> Error {
        let place = format!("line {}, column {}", self.line, excerpt(&self.names[column]));
        Error::at(self.path, place, format!("{} {problem}", excerpt(&self.text(column))))
    }
}
