//! Streams the rows of a Stata `.dta` file of any release.

use std::collections::HashMap;
use std::io::{BufReader, Read};
use std::path::Path;

use dta::stata::dta::dta_error::DtaError;
use dta::stata::dta::dta_reader::DtaReader;
use dta::stata::dta::lazy_record::LazyRecord;
use dta::stata::dta::record_reader::RecordReader;
use dta::stata::dta::value::Value;
use encoding_rs::WINDOWS_1252;

use super::table::layout::key;
use super::table::number::is_missing_code;
use super::text::decode;
use super::unpack::{BUFFER_BYTES, damaged};
use crate::error::{Error, Result};

/// A cell that names something. The text of a code or a long string comes after the rows.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Name {
    Text(String),
    Code(i32),
    LongString(u32, u64),
}

pub struct StataFile<'a, R> {
    path: &'a Path,
    records: RecordReader<BufReader<R>>,
    rows: u64,
}

pub struct Row<'a> {
    path: &'a Path,
    record: LazyRecord<'a>,
    /// From 1.
    pub number: u64,
}

fn broken(path: &Path, rows: u64) -> impl Fn(DtaError) -> Error {
    move |error| damaged(path, format!("after {rows} rows of Stata data: {error}"))
}

/// Files are decoded as Windows-1252, which accepts every byte. This recovers text that was UTF-8.
fn recovered(text: &str) -> String {
    decode(&WINDOWS_1252.encode(text).0).trim().to_owned()
}

impl<'a, R: Read> StataFile<'a, R> {
    pub fn open(path: &'a Path, reader: R) -> Result<Self> {
        let attempt = || {
            let header =
                DtaReader::new().encoding(WINDOWS_1252).from_reader(BufReader::with_capacity(BUFFER_BYTES, reader));
            let mut characteristics = header.read_header()?.read_schema()?;
            characteristics.skip_to_end()?;
            characteristics.into_record_reader()
        };
        Ok(Self { path, records: attempt().map_err(broken(path, 0))?, rows: 0 })
    }

    /// The rows that the header promises.
    pub fn length(&self) -> u64 {
        self.records.header().observation_count()
    }

    pub fn optional(&self, name: &str) -> Option<usize> {
        self.records.schema().variables().iter().position(|variable| key(variable.name()) == key(name))
    }

    pub fn column(&self, name: &str) -> Result<usize> {
        self.optional(name)
            .ok_or_else(|| Error::in_file(self.path, format!("has no variable `{name}`; add or rename one")))
    }

    pub fn next_row(&mut self) -> Result<Option<Row<'_>>> {
        let record = self.records.read_lazy_record().map_err(broken(self.path, self.rows))?;
        self.rows += u64::from(record.is_some());
        Ok(record.map(|record| Row { path: self.path, record, number: self.rows }))
    }

    /// Reads on to the end of the file, and returns the text of `column`'s codes and long strings.
    pub fn finish(self, column: Option<usize>) -> Result<HashMap<Name, String>> {
        let label_set = column.map(|column| self.records.schema().variables()[column].value_label_name().to_owned());
        let attempt = || {
            let mut names = HashMap::new();
            let mut strings = self.records.into_long_string_reader()?;
            while let Some(string) = strings.read_long_string()? {
                let text = decode(string.data()).trim_end_matches('\0').trim().to_owned();
                names.insert(Name::LongString(string.variable(), string.observation()), text);
            }
            let mut labels = strings.into_value_label_reader()?;
            while let Some(set) = labels.read_value_label_set()? {
                if label_set.as_deref() == Some(set.name()) {
                    names.extend(
                        set.entries().iter().map(|entry| (Name::Code(entry.value()), recovered(entry.label()))),
                    );
                }
            }
            Ok(names)
        };
        attempt().map_err(broken(self.path, self.rows))
    }
}

impl Row<'_> {
    pub fn error(&self, problem: impl std::fmt::Display) -> Error {
        Error::at(self.path, format!("row {}", self.number), problem)
    }

    #[inline]
    fn value(&self, column: usize) -> Result<Value<'_>> {
        self.record.value(column).map_err(|error| {
            self.error(format!("variable {} is damaged ({error}); download the file again", column + 1))
        })
    }

    /// The cell's number, or `None` for `.`, `.a` to `.z`, and the usual codes.
    #[inline]
    pub fn number(&self, column: usize) -> Result<Option<f64>> {
        let not_a_number =
            || self.error(format!("variable {} holds text where a number is needed; `destring` it", column + 1));
        let number = match self.value(column)? {
            Value::Byte(value) => value.present().map(f64::from),
            Value::Int(value) => value.present().map(f64::from),
            Value::Long(value) => value.present().map(f64::from),
            Value::Float(value) => value.present().map(f64::from),
            Value::Double(value) => value.present(),
            Value::String(text) => super::table::number::read(text.trim(), None).map_err(|_| not_a_number())?,
            Value::LongStringRef(_) => return Err(not_a_number()),
        };
        Ok(number.filter(|&value| value.is_finite() && !is_missing_code(value)))
    }

    /// A whole number within `range`, which `what` names for the error.
    pub fn whole(&self, column: usize, range: std::ops::RangeInclusive<i32>, what: &str) -> Result<i32> {
        match self.number(column)? {
            Some(value) if value.fract() == 0.0 && range.contains(&(value as i32)) => Ok(value as i32),
            value => Err(self.error(format!(
                "{what} is {}; correct it or drop the row",
                value.map_or("missing".to_owned(), |value| value.to_string())
            ))),
        }
    }

    pub fn name(&self, column: usize) -> Result<Name> {
        Ok(match self.value(column)? {
            Value::String(text) => Name::Text(recovered(&text)),
            Value::LongStringRef(string) => Name::LongString(string.variable(), string.observation()),
            _ => self.number(column)?.map_or(Name::Text(String::new()), |code| Name::Code(code as i32)),
        })
    }
}
