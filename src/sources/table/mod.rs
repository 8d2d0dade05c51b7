//! The one reader of every table, in text or not. It streams, and knows the line of each row.

mod cells;
pub mod columns;
mod container;
pub mod date;
mod delimited;
mod excel;
pub mod layout;
pub mod number;
mod parquet;
mod spelling;
mod stata;
#[cfg(test)]
mod tests;

use std::collections::{BTreeSet, HashMap};
use std::fmt::{self, Display};
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use csv::ByteRecord;

use crate::error::{Error, Result};
use crate::limits;
use columns::ColumnNames;
pub use columns::Field;
use date::DateOrder;
pub use layout::Header;
use layout::tidy;
use number::Decimal;

/// What the user has said about the files, and the warnings that reading them gave.
#[derive(Debug, Default)]
pub struct Reading {
    pub decimal: Option<Decimal>,
    pub dates: Option<DateOrder>,
    pub sheet: Option<String>,
    pub columns: ColumnNames,
    pub warnings: Mutex<BTreeSet<String>>,
}

impl Reading {
    pub fn warn(&self, path: &Path, warning: impl Display) {
        let name = path.file_name().unwrap_or_default().display();
        self.note(format_args!("{name} {warning}"));
    }

    /// A warning that is about no one file.
    pub fn note(&self, warning: impl Display) {
        self.warnings.lock().unwrap_or_else(PoisonError::into_inner).insert(warning.to_string());
    }

    pub fn into_warnings(self) -> Vec<String> {
        self.warnings.into_inner().unwrap_or_else(PoisonError::into_inner).into_iter().collect()
    }
}

/// Where in its file a row is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Position {
    /// The names of a format that keeps them apart from its rows.
    Names,
    /// The line on which a row of text ends.
    Line(u64),
    Row(u64),
}

impl Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Names => Ok(()),
            Self::Line(number) => write!(f, "line {number}"),
            Self::Row(number) => write!(f, "row {number}"),
        }
    }
}

/// A format's rows, from the top of the file, with every cell as text.
trait Records {
    /// Reads one into `row`. The header has so many `columns`, or 0 while it is still to come.
    fn next(&mut self, path: &Path, row: &mut ByteRecord, columns: usize) -> Result<Option<Position>>;

    /// At the end: whether the last row may be incomplete.
    fn may_be_cut(&self) -> bool {
        false
    }

    /// The number behind each label that stands for one in `column`.
    fn labelled_values(&self, _column: usize) -> HashMap<String, i32> {
        HashMap::new()
    }
}

/// A table, positioned on one row at a time.
pub struct Table<'a> {
    path: &'a Path,
    pub reading: &'a Reading,
    records: Box<dyn Records>,
    decimal: Option<Decimal>,
    header: ByteRecord,
    header_position: Position,
    names: Vec<String>,
    labelled_values: Vec<HashMap<String, i32>>,
    row: ByteRecord,
    position: Position,
    /// Whether the current row is still to be given by [`Self::advance`].
    pending: bool,
}

impl<'a> Table<'a> {
    /// Opens the table and stops on its header.
    pub fn open(path: &'a Path, reading: &'a Reading, header: Header) -> Result<Self> {
        let (records, layout) = container::open(path, reading, header)?;
        // A comma-separated file cannot have decimal commas without quoting them, so there it takes proof.
        let decimal = layout.decimal.or(reading.decimal).or(layout.comma_separated.then_some(Decimal::Point));
        let mut table = Self {
            path,
            reading,
            records,
            decimal,
            header: ByteRecord::new(),
            header_position: Position::Names,
            names: Vec::new(),
            labelled_values: Vec::new(),
            row: ByteRecord::new(),
            position: Position::Names,
            pending: false,
        };
        for _ in 0..=layout.title_rows {
            table.read_record()?;
        }
        if table.row.len() > limits::COLUMNS {
            return Err(table.error(format!(
                "has {} columns, past the limit of {}; keep the ones in use",
                table.row.len(),
                limits::COLUMNS
            )));
        }
        table.names = table.row.iter().map(|name| tidy(name).into_owned()).collect();
        while table.names.last().is_some_and(String::is_empty) {
            table.names.pop();
        }
        table.labelled_values = (0..table.names.len()).map(|column| table.records.labelled_values(column)).collect();
        (table.header, table.header_position) = (table.row.clone(), table.position);
        Ok(table)
    }

    /// Takes the header for the first row of data, and numbers the columns from 1.
    pub fn without_header(&mut self) {
        self.names = (1..=self.names.len()).map(|number| number.to_string()).collect();
        (self.header, self.pending) = (ByteRecord::new(), true);
    }

    /// Gives a file whose numbers prove no decimal mark the one that its format prescribes.
    pub fn presume(&mut self, decimal: Decimal) {
        self.decimal.get_or_insert(decimal);
    }

    pub fn names(&self) -> &[String] {
        &self.names
    }

    pub fn position(&self) -> Position {
        self.position
    }

    /// Whether the format itself says that the names are no row of data.
    pub fn has_stored_names(&self) -> bool {
        self.header_position == Position::Names
    }

    /// Moves to the next row of data, past empty rows, comments and repeats of the header.
    pub fn advance(&mut self) -> Result<bool> {
        self.advance_past(&mut |_| false)
    }

    /// The same, and past each ragged row whose bytes are found to be `harmless`.
    pub fn advance_past(&mut self, harmless: &mut dyn FnMut(&[u8]) -> bool) -> Result<bool> {
        if std::mem::take(&mut self.pending) {
            return Ok(true);
        }
        while self.read_record()? {
            let blank = |cell: &[u8]| tidy(cell).is_empty();
            let is_comment = self.row.as_slice().starts_with(b"#") && self.row.iter().skip(1).all(blank);
            if is_comment || self.row.iter().all(blank) || self.repeats_header() {
                continue;
            }
            let (found, expected) = (self.row.len(), self.names.len());
            if found < expected || (found > expected && !self.row.iter().skip(expected).all(blank)) {
                if harmless(self.row.as_slice()) {
                    continue;
                }
                return Err(self.error(format!(
                    "has {found} cells where {} has {expected}; the file may be cut short, or the row ragged: \
                     mend or remove it",
                    self.header_position
                )));
            }
            return Ok(true);
        }
        if self.records.may_be_cut() {
            self.reading.warn(
                self.path,
                "has no line end after its last row; if it was cut short, that row's last value is incomplete",
            );
        }
        Ok(false)
    }

    /// Moves to the next row of data, and leaves it for [`Self::advance`] to give.
    pub fn peek(&mut self) -> Result<bool> {
        self.pending = self.advance()?;
        Ok(self.pending)
    }

    /// As happens where files were joined end to end.
    fn repeats_header(&self) -> bool {
        self.row.len() == self.header.len() && self.row.iter().zip(&self.header).all(|(a, b)| tidy(a) == tidy(b))
    }

    fn read_record(&mut self) -> Result<bool> {
        let position = self.records.next(self.path, &mut self.row, self.names.len())?;
        Ok(position.map(|position| self.position = position).is_some())
    }

    /// An error about the current row.
    pub fn error(&self, problem: impl Display) -> Error {
        Error::at(self.path, self.position, problem)
    }

    /// An error about the header.
    pub fn header_error(&self, problem: impl Display) -> Error {
        Error::at(self.path, self.header_position, problem)
    }

    /// A warning about the file.
    pub fn warn(&self, warning: impl Display) {
        self.reading.warn(self.path, warning);
    }

    /// The error for a table that has a header and nothing else.
    pub fn empty(&self) -> Error {
        self.header_error("has no rows below its header; export it again")
    }
}

/// The error for a row that has the same `subject` as an `earlier` one.
pub fn repeated(path: &Path, row: Position, earlier: impl Display, subject: impl Display) -> Error {
    Error::at(path, row, format!("{subject} is also at {earlier}; keep one of the two"))
}

/// Users' text for a message: quoted, escaped and short.
pub fn excerpt(text: &str) -> String {
    const MOST: usize = 60;
    let short: String = text.chars().take(MOST).chain(text.chars().nth(MOST).map(|_| '…')).collect();
    format!("{short:?}")
}

/// The first dozen of `items`, and how many more there are.
pub fn shortlist(items: impl ExactSizeIterator<Item = impl Display>) -> String {
    const MOST: usize = 12;
    let more = items.len().saturating_sub(MOST);
    let shown = items.take(MOST).map(|item| item.to_string()).collect::<Vec<_>>().join(", ");
    if more > 0 { format!("{shown} and {more} more") } else { shown }
}
