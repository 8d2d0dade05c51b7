//! The cells of a table's current row, as text and numbers.

use std::borrow::Cow;
use std::fmt::Display;
use std::ops::RangeInclusive;

use cropcurve_base::message::excerpt;
use cropcurve_base::{Error, Result, limits};
use cropcurve_exposure::place::Code;
use cropcurve_exposure::space::location::Location;

use super::flags;
use super::names::tidy;
use super::number::{self, Decimal, Fault};
use super::options::Setting;
use super::typed::spelling;
use super::{Stored, Table};

pub(super) const DECIMAL_SETTING: &str =
    "set `decimal = \"point\"` or `\"comma\"` under [files], or pass --decimal to `fit`";

impl Table<'_> {
    #[inline]
    pub fn text(&self, column: usize) -> Cow<'_, str> {
        self.uses[column].taken.set(true);
        self.glance(column)
    }

    /// The cell's text, for a look that does not count as taking its column.
    #[inline]
    pub fn glance(&self, column: usize) -> Cow<'_, str> {
        match self.stored(column) {
            None => tidy(&self.row[column]),
            Some(Stored::Whole(value)) => value.to_string().into(),
            Some(Stored::Real(value)) => spelling::number(value, self.marks[column].unwrap_or(Decimal::Point)).into(),
        }
    }

    #[inline]
    pub(super) fn stored(&self, column: usize) -> Option<Stored> {
        // The text of a stored number is empty, so a cell that has text need not be asked for.
        if self.row[column].is_empty() { self.records.stored(self.position, column) } else { None }
    }

    /// Counts a cell as missing that [`Self::number`] gave as a number, which is a code for that here.
    fn missing_by_code(&self, column: usize) {
        self.uses[column].add(None);
        let name = excerpt(&self.names[column]);
        let code = self.text(column);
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
                if self.read_options.accounts.is_some() {
                    self.uses[column].add(value);
                }
                Ok(value)
            }
        }
    }

    #[inline]
    fn read_number(&self, column: usize) -> Result<Option<f64>> {
        if !self.read_options.missing.is_empty() && self.has_own_missing_sign(column) {
            return Ok(None);
        }
        let stored = match self.stored(column) {
            Some(Stored::Whole(value)) => Some(value as f64),
            Some(Stored::Real(value)) if value.is_finite() => Some(value),
            _ => None,
        };
        if let Some(value) = stored {
            self.uses[column].taken.set(true);
            return Ok((!number::is_missing_code(value)).then_some(value));
        }
        // Most cells of text are a plain number, and need no tidying.
        if self.marks[column] == Some(Decimal::Point)
            && let Some(value) = number::plain(&self.row[column])
        {
            self.uses[column].taken.set(true);
            return Ok(Some(value));
        }
        self.parse(column, &self.text(column))
    }

    /// Whether the cell is one of the user's further signs for a missing value.
    fn has_own_missing_sign(&self, column: usize) -> bool {
        let text = self.text(column);
        let as_number = |text: &str, mark| number::read(text, mark).ok().flatten();
        let is_sign = |sign: &&String| match as_number(sign, Some(Decimal::Point)) {
            Some(number) => as_number(&text, self.marks[column]) == Some(number),
            None => sign.to_lowercase() == text.to_lowercase(),
        };
        let Some(sign) = self.read_options.missing.iter().find(is_sign) else { return false };
        if self.uses[column].missing_signs.borrow_mut().insert(sign.clone()) {
            self.read_options.mark_used(Setting::Missing(sign.clone()));
            // A number that marks a gap in one table may be a true value in another.
            if number::is_number(sign) {
                let name = excerpt(&self.names[column]);
                self.warn(format_args!(
                    "has {sign} in column {name}, which is read as missing, as `missing` under [files] says"
                ));
            }
        }
        true
    }

    /// The number in a cell that has a flag after it. The flag is dropped, and counted.
    pub fn flagged_number(&self, column: usize) -> Result<Option<f64>> {
        let text = self.text(column);
        let Some((figure, flag)) = flags::split(&text) else { return self.number(column) };
        let value = self.parse(column, figure)?;
        *self.uses[column].flags.borrow_mut().entry(flag.to_owned()).or_default() += 1;
        self.uses[column].add(value);
        Ok(value)
    }

    /// The number that `text` spells, which is all or part of the cell in `column`.
    fn parse(&self, column: usize, text: &str) -> Result<Option<f64>> {
        number::read(text, self.marks[column]).or_else(|fault| match fault {
            Fault::NotANumber => match self.labelled_values[column].get(text) {
                Some(&value) => Ok(Some(value.into())),
                None => Err(self.bad_cell(
                    column,
                    "is not a number; correct it or, if it marks a missing value, leave \
                    it empty or list it in `missing` under [files]",
                )),
            },
            Fault::Ambiguous => {
                Err(self
                    .bad_cell(column, format!("may have a decimal mark or a thousands separator; {DECIMAL_SETTING}")))
            }
            Fault::OtherMark => Err(self.bad_cell(
                column,
                format!(
                    "has a different decimal mark from the rows above, or from the one that you set; use one mark \
                    in the whole column, or {DECIMAL_SETTING}"
                ),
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
        // An apostrophe keeps a spreadsheet from running a code as a formula, or from dropping its leading zeros.
        let is_shielded = |rest: &&str| {
            rest.starts_with(['=', '+', '-', '@'])
                || (!rest.is_empty() && rest.bytes().all(|byte| byte.is_ascii_digit()))
        };
        let text = text.strip_prefix('\'').filter(is_shielded).unwrap_or(&text);
        let code = (!text.is_empty() && text != ".").then(|| Code::new(text));
        if self.read_options.accounts.is_some() {
            self.uses[column].codes.borrow_mut().extend(code.clone());
        }
        code
    }

    /// The point that two columns give, or `None` if either is missing.
    pub fn location(&self, [latitude, longitude]: [usize; 2]) -> Result<Option<Location>> {
        let degrees = |column, range: RangeInclusive<f64>| match self.number(column)? {
            Some(value) if !range.contains(&value) => Err(self
                .bad_cell(column, format!("is not between {} and {} degrees; correct it", range.start(), range.end()))),
            value => Ok(value),
        };
        let Some((latitude, longitude)) = degrees(latitude, -90.0..=90.0)?.zip(degrees(longitude, -180.0..=360.0)?)
        else {
            return Ok(None);
        };
        // Climate data often count longitude from 0 to 360.
        let longitude = if longitude > 180.0 { longitude - 360.0 } else { longitude };
        Ok(Some(Location { latitude, longitude }))
    }

    /// An error that shows the cell and its place.
    pub fn bad_cell(&self, column: usize, problem: impl Display) -> Error {
        let place = format!("{}, column {}", self.position, excerpt(&self.names[column]));
        Error::at(self.path, place, format!("{} {problem}", excerpt(&self.text(column))))
    }
}
