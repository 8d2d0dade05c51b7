//! The cells of a table's current row, as text and numbers.

use std::borrow::Cow;
use std::fmt::Display;
use std::ops::RangeInclusive;

use cropcurve_exposure::location::Location;
use cropcurve_exposure::place::Code;

use super::layout::tidy;
use super::number::{self, Decimal, Fault};
use super::{Field, Table, excerpt};
use crate::error::{Error, Result};
use crate::limits;
use crate::sources::fips;

pub(super) const DECIMAL_SETTING: &str =
    "set `decimal = \"point\"` or `\"comma\"` under [files], or pass --decimal to `fit`";

impl Table<'_> {
    #[inline]
    pub fn text(&self, column: usize) -> Cow<'_, str> {
        self.uses[column].taken.set(true);
        tidy(&self.row[column])
    }

    /// The cell's text, for a look that does not count as taking its column.
    pub fn glance(&self, column: usize) -> Cow<'_, str> {
        tidy(&self.row[column])
    }

    /// Counts a cell as missing that [`Self::number`] gave as a number, which is a code for that here.
    fn missing_by_code(&self, column: usize) {
        self.uses[column].add(None);
        let (name, code) = (excerpt(&self.names[column]), self.text(column));
        self.warn(format_args!("has {code} in column {name}, which is read as a code for a missing value"));
    }

    /// The cell's number, or `None` if it is missing.
    #[inline]
    pub fn number(&self, column: usize) -> Result<Option<f64>> {
        self.number_unless(column, |_| false)
    }

    /// The same, where a number that is all nines and that `is_code` picks is missing too.
    #[inline]
    pub fn number_unless(&self, column: usize, is_code: impl Fn(f64) -> bool) -> Result<Option<f64>> {
        match self.read_number(column)? {
            Some(value) if number::is_nines(value) && is_code(value) => {
                self.missing_by_code(column);
                Ok(None)
            }
            value => {
                if self.reading.accounts.is_some() {
                    self.uses[column].add(value);
                }
                Ok(value)
            }
        }
    }

    #[inline]
    fn read_number(&self, column: usize) -> Result<Option<f64>> {
        // Most cells are a plain number, and need no tidying.
        if self.marks[column] == Some(Decimal::Point)
            && let Some(value) = number::plain(&self.row[column])
        {
            self.uses[column].taken.set(true);
            return Ok(Some(value));
        }
        let text = self.text(column);
        number::read(&text, self.marks[column]).or_else(|fault| match fault {
            Fault::NotANumber => match self.labelled_values[column].get(&*text) {
                Some(&value) => Ok(Some(value.into())),
                None => Err(self.bad_cell(column, "is not a number; correct it or, if it marks a missing value, leave it empty")),
            },
            Fault::Ambiguous => {
                Err(self
                    .bad_cell(column, format!("may have a decimal mark or a thousands separator; {DECIMAL_SETTING}")))
            }
            Fault::OtherMark => Err(self.bad_cell(
                column,
                format!("has another decimal mark than the one stated, or than the rows above; use one throughout, or {DECIMAL_SETTING}"),
            )),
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

    /// The cell as a code, or `None` if it is empty. No word means missing here: NA is Naples.
    #[inline]
    pub fn code(&self, column: usize) -> Option<Code> {
        let text = self.text(column);
        // The apostrophe is the one that keeps a spreadsheet from running the code as a formula.
        let text = text.strip_prefix('\'').filter(|rest| rest.starts_with(['=', '+', '-', '@'])).unwrap_or(&text);
        let code = (!text.is_empty() && text != ".").then(|| Code::new(text));
        if self.reading.accounts.is_some() {
            self.uses[column].codes.borrow_mut().extend(code.clone());
        }
        code
    }

    /// The code of a place. Unless `unit` is set, it may be a FIPS code that is written as a number: `19,153`.
    #[inline]
    pub fn unit(&self, column: usize) -> Option<Code> {
        let code = self.code(column)?;
        if code.as_number().is_some() || self.reading.columns.own(Field::Unit).is_some() {
            return Some(code);
        }
        let number = self.whole(column, fips::CODES, "").ok().flatten();
        Some(number.map_or(code, |number| fips::code(number.cast_unsigned())))
    }

    /// The point that two columns give, or `None` if either is missing.
    pub fn location(&self, [latitude, longitude]: [usize; 2]) -> Result<Option<Location>> {
        let degrees = |column, most: f64| match self.number(column)? {
            Some(value) if value.abs() > most => {
                Err(self.bad_cell(column, format!("is not between -{most} and {most} degrees; correct it")))
            }
            value => Ok(value),
        };
        let point = degrees(latitude, 90.0)?.zip(degrees(longitude, 180.0)?);
        Ok(point.map(|(latitude, longitude)| Location { latitude, longitude }))
    }

    /// An error that shows the cell and its place.
    pub fn bad_cell(&self, column: usize, problem: impl Display) -> Error {
        let place = format!("{}, column {}", self.position, excerpt(&self.names[column]));
        Error::at(self.path, place, format!("{} {problem}", excerpt(&self.text(column))))
    }
}
