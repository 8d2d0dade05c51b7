//! The one reader of every delimited table. It streams, and knows the line of each row.

mod cells;
pub mod date;
pub mod layout;
pub mod number;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::fmt::Display;
use std::io::{Chain, Cursor, Read};
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use csv::{ByteRecord, Reader};

use super::text::{self, Text};
use super::unpack::{Stream, unreadable};
use crate::error::{Error, Result};
use crate::limits;
use date::DateOrder;
pub use layout::Header;
use layout::{HEAD_ROWS, Layout, key, tidy};
use number::Decimal;

/// The layout is judged from at least this much of a file.
const HEAD_BYTES: u64 = 1 << 19;
const MOST_HEAD_BYTES: usize = 4 * limits::LINE_BYTES;

/// What the user has settled for files that are ambiguous, and the warnings that reading gave.
#[derive(Debug, Default)]
pub struct Reading {
    pub decimal: Option<Decimal>,
    pub dates: Option<DateOrder>,
    warnings: Mutex<BTreeSet<String>>,
}

impl Reading {
    pub fn new(decimal: Option<Decimal>, dates: Option<DateOrder>) -> Self {
        Self { decimal, dates, ..Self::default() }
    }

    pub fn warn(&self, path: &Path, warning: impl Display) {
        let name = path.file_name().unwrap_or_default().display();
        self.warnings.lock().unwrap_or_else(PoisonError::into_inner).insert(format!("{name} {warning}"));
    }

    pub fn into_warnings(self) -> Vec<String> {
        self.warnings.into_inner().unwrap_or_else(PoisonError::into_inner).into_iter().collect()
    }
}

/// A table, positioned on one row at a time.
pub struct Table<'a> {
    path: &'a Path,
    reading: &'a Reading,
    reader: Reader<Chain<Cursor<Vec<u8>>, Text<Stream>>>,
    separator: u8,
    decimal: Option<Decimal>,
    header: ByteRecord,
    header_line: u64,
    names: Vec<String>,
    row: ByteRecord,
    line: u64,
    /// Whether the current row is still to be given by [`Self::advance`].
    pending: bool,
}

impl<'a> Table<'a> {
    /// Opens the table and stops on its header.
    pub fn open(path: &'a Path, reading: &'a Reading, header: Header) -> Result<Self> {
        let mut text = text::open(path)?;
        let head = read_head(&mut text).map_err(|error| unreadable(path, &error))?;
        let whole_lines = &head[..memchr::memrchr(b'\n', &head).map_or(0, |end| end + 1)];
        let layout = Layout::find(whole_lines, header).ok_or_else(|| no_header(path, &head, header))?;
        // A comma-separated file cannot have decimal commas without quoting them, so there it takes proof.
        let decimal = layout.decimal.or(reading.decimal).or((layout.separator == b',').then_some(Decimal::Point));
        let mut table = Self {
            path,
            reading,
            reader: layout::records(Cursor::new(head).chain(text), layout.separator),
            separator: layout.separator,
            decimal,
            header: ByteRecord::new(),
            header_line: 0,
            names: Vec::new(),
            row: ByteRecord::new(),
            line: 0,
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
        (table.header, table.header_line) = (table.row.clone(), table.line);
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

    /// The line on which the current row ends.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// The column that has the first of `aliases` to appear, in any case and spacing.
    pub fn optional(&self, aliases: &[&str]) -> Result<Option<usize>> {
        for alias in aliases {
            let wanted = key(alias);
            let mut found = (0..self.names.len()).filter(|&column| key(&self.names[column]) == wanted);
            match (found.next(), found.next()) {
                (Some(first), Some(second)) => {
                    let problem =
                        format!("columns {} and {} are both `{alias}`; remove or rename one", first + 1, second + 1);
                    return Err(self.header_error(problem));
                }
                (Some(column), None) => return Ok(Some(column)),
                _ => {}
            }
        }
        Ok(None)
    }

    pub fn column(&self, aliases: &[&str]) -> Result<usize> {
        self.optional(aliases)?.ok_or_else(|| {
            let found = shortlist(self.names.iter().map(|name| excerpt(name)));
            self.header_error(format!("has no column `{}` (it has {found}); add or rename one", aliases[0]))
        })
    }

    /// Moves to the next row of data, past empty rows, comments and repeats of the header.
    pub fn advance(&mut self) -> Result<bool> {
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
                return Err(self.error(format!(
                    "has {found} cells where line {} has {expected}; the file may be cut short, or the row ragged: \
                     mend or remove it",
                    self.header_line
                )));
            }
            return Ok(true);
        }
        if self.reader.get_ref().get_ref().1.unterminated() {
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
        let more = self.reader.read_byte_record(&mut self.row).map_err(|error| match error.kind() {
            csv::ErrorKind::Io(cause) => unreadable(self.path, cause),
            _ => Error::in_file(self.path, error),
        })?;
        let before = std::mem::replace(&mut self.line, self.reader.position().line() - 1);
        // An open quote swallows line ends: the file's last, or whole rows with their separators.
        let swallowed = |cell: &[u8]| {
            let separators = memchr::memchr_iter(self.separator, cell).count();
            cell.contains(&b'\n') && (cell.ends_with(b"\n") || separators + 1 >= self.names.len())
        };
        if more && !self.names.is_empty() && self.row.as_slice().contains(&b'\n') && self.row.iter().any(swallowed) {
            return Err(Error::at_line(
                self.path,
                before + 1,
                "opens a quote that it does not close; the file may be cut short: mend or remove the row",
            ));
        }
        Ok(more)
    }

    /// An error about the current row.
    pub fn error(&self, problem: impl Display) -> Error {
        Error::at_line(self.path, self.line, problem)
    }

    /// An error about the header.
    pub fn header_error(&self, problem: impl Display) -> Error {
        Error::at_line(self.path, self.header_line, problem)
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

fn read_head(text: &mut impl Read) -> std::io::Result<Vec<u8>> {
    let mut head = Vec::new();
    while text.by_ref().take(HEAD_BYTES).read_to_end(&mut head)? > 0 {
        if head.len() >= MOST_HEAD_BYTES || memchr::memchr_iter(b'\n', &head).nth(HEAD_ROWS).is_some() {
            break;
        }
    }
    Ok(head)
}

fn no_header(path: &Path, head: &[u8], header: Header) -> Error {
    let wanted = match header {
        _ if head.trim_ascii().is_empty() => return Error::in_file(path, "is empty; export or download it again"),
        Header::Naming(names) => format!("header with columns such as {}", shortlist(names.iter().take(5))),
        Header::FirstWideRow => "row of two cells or more".to_owned(),
    };
    Error::in_file(
        path,
        format!("has no {wanted} in its first {HEAD_ROWS} lines; separate the columns with commas, semicolons or tabs"),
    )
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
