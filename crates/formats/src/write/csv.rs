//! Tables for programs: CSV at full precision.

use std::fmt::Write as _;
use std::io::{self, Write};

use super::{SYNTHETIC, SYNTHETIC_COLUMN};

/// One value of a table.
#[derive(Clone)]
pub enum Cell {
    Text(String),
    Whole(i64),
    Real(f64),
    /// The value is not defined.
    Empty,
}

impl Cell {
    pub fn into_text(self) -> Option<String> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }

    pub fn whole(&self) -> Option<i64> {
        if let Self::Whole(value) = *self { Some(value) } else { None }
    }

    pub fn real(&self) -> Option<f64> {
        if let Self::Real(value) = *self { Some(value) } else { None }
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<f64> for Cell {
    fn from(value: f64) -> Self {
        if value.is_finite() { Self::Real(value + 0.0) } else { Self::Empty }
    }
}

macro_rules! whole_cells {
    ($($kind:ty),*) => {$(
        impl From<$kind> for Cell {
            fn from(value: $kind) -> Self {
                Self::Whole(value as i64)
            }
        }
    )*};
}
whole_cells!(u8, i32, u32, i64, u64, usize);

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Empty, Into::into)
    }
}

/// A row of cells from values of mixed types.
#[macro_export]
macro_rules! cells {
    ($($value:expr),* $(,)?) => { vec![$($crate::write::csv::Cell::from($value)),*] };
}
pub use cells;

/// A CSV file being written. A table of synthetic data gets a last column that says so.
pub struct Writer<'a> {
    writer: csv::Writer<&'a mut dyn Write>,
    synthetic: bool,
    field: String,
}

/// Whether a spreadsheet would run the text. A plain number is no formula.
fn is_formula(text: &str) -> bool {
    text.trim_start().starts_with(['=', '+', '-', '@']) && !text.parse::<f64>().is_ok_and(f64::is_finite)
}

impl<'a> Writer<'a> {
    pub fn new(
        file: &'a mut dyn Write,
        columns: impl Iterator<Item = impl AsRef<str>>,
        synthetic: bool,
    ) -> io::Result<Self> {
        let mut writer = Self { writer: csv::Writer::from_writer(file), synthetic: false, field: String::new() };
        writer.row(columns.map(|name| name.as_ref().into()).chain(synthetic.then(|| SYNTHETIC_COLUMN.into())))?;
        Ok(Self { synthetic, ..writer })
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = Cell>) -> io::Result<()> {
        for cell in cells {
            self.field.clear();
            match cell {
                // The apostrophe keeps a spreadsheet from running the text as a formula.
                Cell::Text(text) if is_formula(&text) => write!(self.field, "'{text}"),
                Cell::Text(text) => self.field.write_str(&text),
                Cell::Whole(value) => write!(self.field, "{value}"),
                Cell::Real(value) => write!(self.field, "{value:?}"),
                Cell::Empty => Ok(()),
            }
            .map_err(io::Error::other)?;
            self.writer.write_field(&self.field)?;
        }
        Ok(self.writer.write_record(self.synthetic.then_some(SYNTHETIC))?)
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

/// Writes a whole CSV file.
pub fn write<'a>(
    file: &mut dyn Write,
    columns: impl Iterator<Item = &'a str>,
    mut rows: impl Iterator<Item = Vec<Cell>>,
    synthetic: bool,
) -> io::Result<()> {
    let mut writer = Writer::new(file, columns, synthetic)?;
    rows.try_for_each(|row| writer.row(row))?;
    writer.finish()
}
