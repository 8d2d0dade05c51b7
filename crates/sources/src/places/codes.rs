//! The columns in which a table names a place or a station.

use cropcurve_base::Result;
use cropcurve_exposure::place::Code;
use cropcurve_formats::table::{Field, Table};

use super::fips;
use crate::fields;

pub struct CodeColumns {
    /// One, unless the user has named several. They run from the widest to the finest.
    columns: Vec<usize>,
    /// Unless the user has named the column of places, it may hold a FIPS code that is written as a number: `19,153`.
    may_be_fips: bool,
}

impl CodeColumns {
    /// The columns of `field`, under the user's own names or else a usual one.
    pub fn find(table: &Table, field: Field) -> Result<Option<Self>> {
        let columns = match table.own_columns(field)? {
            Some(columns) => Some(columns),
            None => table.usual_column(field)?.map(|column| vec![column]),
        };
        let may_be_fips = field == fields::UNIT && table.read_options.columns.own(field).is_none();
        Ok(columns.map(|columns| Self { columns, may_be_fips }))
    }

    pub fn require(table: &Table, field: Field) -> Result<Self> {
        Self::find(table, field)?.ok_or_else(|| table.lacks_field(field))
    }

    pub fn all(&self) -> &[usize] {
        &self.columns
    }

    pub fn last(&self) -> usize {
        self.columns[self.columns.len() - 1]
    }

    /// The current row's code, or `None` if any of its cells is empty.
    #[inline]
    pub fn code(&self, table: &Table) -> Option<Code> {
        let [column] = self.columns[..] else {
            let parts: Option<Vec<Code>> = self.columns.iter().map(|&column| table.code(column)).collect();
            return Some(Code::joined(&parts?));
        };
        let code = table.code(column)?;
        if code.as_number().is_some() || !self.may_be_fips {
            return Some(code);
        }
        match table.whole(column, fips::CODES, "a FIPS code") {
            Ok(Some(number)) => Some(fips::code(number.cast_unsigned())),
            _ => Some(code),
        }
    }

    /// The same, where an empty cell is an error.
    #[inline]
    pub fn required_code(&self, table: &Table) -> Result<Code> {
        if let Some(code) = self.code(table) {
            return Ok(code);
        }
        let empty = self.columns.iter().copied().find(|&column| table.code(column).is_none());
        table.required(empty.unwrap_or(self.last()), None)
    }
}
