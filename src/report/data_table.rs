//! Tables for programs: CSV at full precision.

use std::fmt::Write as _;
use std::io::{self, Write};

use crate::output::Artifact;
use crate::sources::synthetic::MARK;

#[derive(Clone)]
pub enum Cell {
    Text(String),
    Whole(i64),
    Real(f64),
    /// Not defined.
    Empty,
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
whole_cells!(u8, i32, u32, u64, usize);

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Empty, Into::into)
    }
}

/// A row of cells from values of mixed types.
macro_rules! cells {
    ($($value:expr),* $(,)?) => { vec![$($crate::report::data_table::Cell::from($value)),*] };
}
pub(super) use cells;

/// `tables/<name>.csv`.
#[derive(Clone)]
pub struct DataTable {
    name: &'static str,
    /// Separated by spaces.
    columns: String,
    rows: Vec<Vec<Cell>>,
}

impl DataTable {
    pub fn new(name: &'static str, columns: &str) -> Self {
        Self { name, columns: columns.to_owned(), rows: Vec::new() }
    }

    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The same table under another name.
    pub fn named(self, name: &'static str) -> Self {
        Self { name, ..self }
    }

    pub fn with(mut self, rows: impl IntoIterator<Item = Vec<Cell>>) -> Self {
        self.rows.extend(rows);
        self
    }

    pub fn artifact(self, synthetic: bool) -> Artifact<'static> {
        Artifact::new(format!("tables/{}.csv", self.name), move |file| {
            write(file, self.columns.split(' '), self.rows.into_iter(), synthetic)
        })
    }
}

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
        writer.row(columns.map(|name| name.as_ref().into()).chain(synthetic.then(|| MARK.0.into())))?;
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
        Ok(self.writer.write_record(self.synthetic.then_some(MARK.1))?)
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
