//! The one reader of every table, in text or not. It streams, and knows the line of each row.

pub mod account;
mod cells;
mod columns;
mod container;
pub mod date;
pub mod field;
pub mod flags;
pub mod names;
pub mod number;
pub mod options;
mod rows;
pub mod stata;
#[cfg(test)]
mod tests;
mod text;
mod typed;

use std::collections::{HashMap, VecDeque};
use std::fmt::{self, Display};
use std::path::Path;

use cropcurve_base::{Error, Result, limits};
use csv::ByteRecord;
use names::tidy;
use text::layout::Layout;

use account::Use;
use number::Decimal;
use options::Setting;

pub use field::Field;
pub use options::ReadOptions;
pub use text::layout::Header;
pub use typed::frame::{InputFrame, InputFrames, is_frame};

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

/// A number that its format stores as one.
#[derive(Clone, Copy)]
enum Stored {
    Whole(i64),
    Real(f64),
}

/// A format's rows, from the top of the file. A cell is text, unless the format hands it over as [`Stored`].
trait Records {
    /// Reads one into `row`. The header has so many `columns`, or 0 while it is still to come.
    fn next(&mut self, path: &Path, row: &mut ByteRecord, columns: usize) -> Result<Option<Position>>;

    /// Whether it hands over [`Stored`] numbers. Such a file is written by a program, and has no footnotes.
    fn stores_numbers(&self) -> bool {
        false
    }

    /// The number in a cell of the row that was read last, at `position`. Its text is then left empty.
    fn stored(&self, _position: Position, _column: usize) -> Option<Stored> {
        None
    }

    /// At the end: whether the last row may be incomplete.
    fn may_be_cut(&self) -> bool {
        false
    }

    /// What a spreadsheet calls `column`.
    fn column_letters(&self, _column: usize) -> Option<String> {
        None
    }

    /// The number behind each label that stands for one in `column`.
    fn labelled_values(&self, _column: usize) -> HashMap<String, i32> {
        HashMap::new()
    }
}

/// A table, positioned on one row at a time.
pub struct Table<'a> {
    path: &'a Path,
    pub read_options: &'a ReadOptions,
    records: Box<dyn Records>,
    layout: Layout,
    /// Each column's decimal mark.
    marks: Vec<Option<Decimal>>,
    uses: Vec<Use>,
    header: ByteRecord,
    /// The row of units under the header, or an empty one.
    units: ByteRecord,
    header_position: Position,
    names: Vec<String>,
    labelled_values: Vec<HashMap<String, i32>>,
    row: ByteRecord,
    position: Position,
    /// Whether the current row is still to be given by [`Self::advance`].
    pending: bool,
    /// Rows that were read in looking ahead.
    ahead: VecDeque<(ByteRecord, Position)>,
    rows: u64,
    /// Whether the header was known by its names, so that a row like it is no row of data.
    has_named_header: bool,
    repeated_headers: usize,
}

impl<'a> Table<'a> {
    /// Opens the table and stops on its header.
    pub fn open(path: &'a Path, read_options: &'a ReadOptions, header: Header) -> Result<Self> {
        let (records, layout) = container::open(path, read_options, header)?;
        read_options.mark_used(Setting::Decimal);
        let mut table = Self {
            path,
            read_options,
            records,
            layout,
            marks: Vec::new(),
            uses: Vec::new(),
            header: ByteRecord::new(),
            units: ByteRecord::new(),
            header_position: Position::Names,
            names: Vec::new(),
            labelled_values: Vec::new(),
            row: ByteRecord::new(),
            position: Position::Names,
            pending: false,
            ahead: VecDeque::new(),
            rows: 0,
            has_named_header: matches!(header, Header::Naming(_)),
            repeated_headers: 0,
        };
        for _ in 0..=table.layout.title_rows {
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
        if table.layout.row_names {
            table.names.insert(0, String::new());
        }
        for column in 0..table.names.len() {
            table.labelled_values.push(table.records.labelled_values(column));
            let mark = table.layout.spelled_with.or_else(|| table.layout.evidence.mark(column, read_options.decimal));
            table.marks.push(mark);
            table.uses.push(Use::default());
        }
        table.header = table.row.clone();
        table.header_position = table.position;
        table.explain_layout();
        if table.layout.units_row && table.read_record()? {
            table.units = table.row.clone();
            table.warn(format_args!("has no number in {}, so that row is read as a row of units", table.position));
        }
        Ok(table)
    }

    /// Gives a file whose numbers prove no decimal mark the one that its format prescribes.
    pub fn presume(&mut self, decimal: Decimal) {
        for mark in &mut self.marks {
            mark.get_or_insert(decimal);
        }
    }

    pub fn path(&self) -> &'a Path {
        self.path
    }

    pub fn names(&self) -> &[String] {
        &self.names
    }

    pub fn position(&self) -> Position {
        self.position
    }

    /// How often the header has been repeated so far.
    pub fn repeated_headers(&self) -> usize {
        self.repeated_headers
    }

    /// Whether the format itself says that the names are no row of data.
    pub fn has_stored_names(&self) -> bool {
        self.header_position == Position::Names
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
        self.read_options.warn(self.path, warning);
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

pub fn has_repeats<T: PartialEq>(values: &[T]) -> bool {
    values.iter().enumerate().any(|(index, value)| values[..index].contains(value))
}
