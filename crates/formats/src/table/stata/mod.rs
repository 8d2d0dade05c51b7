//! Streams the rows of a Stata `.dta` file of any release.

mod lengths;

use std::collections::HashMap;
use std::io::Read;
use std::path::{Path, PathBuf};

use cropcurve_base::{Error, Result, limits};
use dta::stata::dta::dta_error::DtaError;
use dta::stata::dta::dta_reader::DtaReader;
use dta::stata::dta::lazy_record::LazyRecord;
use dta::stata::dta::record_reader::RecordReader;
use dta::stata::dta::value::Value;
use encoding_rs::WINDOWS_1252;
use lengths::Lookahead;

use super::names::key;
use super::number::is_missing_code;
use crate::text::decode;
use crate::unpack::{damaged, unreadable};

/// A cell that names something. The text of a code or a long string comes after the rows.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Name {
    Text(String),
    Code(i32),
    LongString(u32, u64),
    /// A number that no label can stand for.
    Fraction,
}

/// The text of a file's codes and long strings.
#[derive(Default)]
pub struct Labels {
    strings: HashMap<(u32, u64), String>,
    /// Each variable's set of value labels.
    set_names: Vec<String>,
    sets: HashMap<String, HashMap<i32, String>>,
}

impl Labels {
    /// The text of a cell of `column`, unless it is a number with no label.
    pub fn text<'a>(&'a self, column: usize, name: &'a Name) -> Option<&'a str> {
        match name {
            Name::Text(text) => Some(text),
            Name::Code(code) => self.sets.get(&self.set_names[column])?.get(code).map(String::as_str),
            Name::LongString(variable, row) => Some(self.strings.get(&(*variable, *row)).map_or("", String::as_str)),
            Name::Fraction => None,
        }
    }

    /// The value of each label of `column`.
    pub fn values(&self, column: usize) -> HashMap<String, i32> {
        self.sets.get(&self.set_names[column]).into_iter().flatten().map(|(&code, text)| (text.clone(), code)).collect()
    }
}

pub struct StataFile<R> {
    path: PathBuf,
    records: RecordReader<Lookahead<R>>,
    /// What is still to come of the file.
    coming: Lookahead<R>,
    rows: u64,
}

pub struct Row<'a> {
    path: &'a Path,
    record: LazyRecord<'a>,
    /// The row's number in its file, from 1.
    pub number: u64,
}

fn broken(path: &Path, rows: u64) -> impl Fn(DtaError) -> Error {
    move |error| damaged(path, format!("after {rows} rows of Stata data: {error}"))
}

/// Files are decoded as Windows-1252, which accepts every byte. This recovers text that was UTF-8.
fn recovered(text: &str) -> String {
    decode(&WINDOWS_1252.encode(text).0).trim().to_owned()
}

impl<R: Read> StataFile<R> {
    pub fn open(path: &Path, reader: R) -> Result<Self> {
        let coming = Lookahead::new(reader);
        let start = DtaReader::new().encoding(WINDOWS_1252).from_reader(coming.clone());
        let schema = start.read_header().map_err(broken(path, 0))?;
        if schema.header().variable_count() as usize > limits::COLUMNS {
            let problem = format!("claims more variables than the limit of {}; keep the ones in use", limits::COLUMNS);
            return Err(Error::in_file(path, problem));
        }
        let mut characteristics = schema.read_schema().map_err(broken(path, 0))?;
        coming.check_before_rows(characteristics.header()).map_err(|error| unreadable(path, &error))?;
        characteristics.skip_to_end().map_err(broken(path, 0))?;
        let records = characteristics.into_record_reader().map_err(broken(path, 0))?;
        // Rows of no bytes would never reach the end of the file.
        if records.schema().variables().is_empty() {
            return Err(Error::in_file(path, "has no variables; save it again"));
        }
        Ok(Self { path: path.to_owned(), records, coming, rows: 0 })
    }

    /// The rows that the header promises.
    pub fn length(&self) -> u64 {
        self.records.header().observation_count()
    }

    /// Each variable's name and display format.
    pub fn variables(&self) -> impl Iterator<Item = (String, &str)> {
        self.records.schema().variables().iter().map(|variable| (recovered(variable.name()), variable.format()))
    }

    pub fn optional(&self, name: &str) -> Option<usize> {
        self.records.schema().variables().iter().position(|variable| key(variable.name()) == key(name))
    }

    pub fn column(&self, name: &str) -> Result<usize> {
        self.optional(name)
            .ok_or_else(|| Error::in_file(&self.path, format!("has no variable `{name}`; add or rename one")))
    }

    pub fn next_row(&mut self) -> Result<Option<Row<'_>>> {
        let record = self.records.read_lazy_record().map_err(broken(&self.path, self.rows))?;
        self.rows += u64::from(record.is_some());
        Ok(record.map(|record| Row { path: &self.path, record, number: self.rows }))
    }

    /// Reads on to the end of the file, where the labels are.
    pub fn finish(mut self) -> Result<Labels> {
        while self.next_row()?.is_some() {}
        self.coming.check_after_rows(self.records.header()).map_err(|error| unreadable(&self.path, &error))?;
        let variables = self.records.schema().variables().iter();
        let set_names = variables.map(|variable| variable.value_label_name().to_owned()).collect();
        let attempt = || {
            let mut labels = Labels { set_names, ..Labels::default() };
            let mut strings = self.records.into_long_string_reader()?;
            while let Some(string) = strings.read_long_string()? {
                let text = decode(string.data()).trim_end_matches('\0').trim().to_owned();
                labels.strings.insert((string.variable(), string.observation()), text);
            }
            let mut sets = strings.into_value_label_reader()?;
            while let Some(set) = sets.read_value_label_set()? {
                let entries = set.entries().iter().map(|entry| (entry.value(), recovered(entry.label())));
                labels.sets.insert(set.name().to_owned(), entries.collect());
            }
            Ok(labels)
        };
        attempt().map_err(broken(&self.path, self.rows))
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
            Value::String(text) => super::number::read(text.trim(), None).map_err(|_| not_a_number())?,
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
            _ => match self.number(column)? {
                None => Name::Text(String::new()),
                Some(code) if f64::from(code as i32) == code => Name::Code(code as i32),
                Some(_) => Name::Fraction,
            },
        })
    }

    /// A number in the fewest digits that its own precision needs.
    pub fn digits(&self, column: usize) -> Result<String> {
        Ok(match self.value(column)? {
            Value::Float(value) => value.present().filter(|value| value.fract() != 0.0).map(|value| value.to_string()),
            _ => None,
        }
        .or(self.number(column)?.map(|value| value.to_string()))
        .unwrap_or_default())
    }
}
