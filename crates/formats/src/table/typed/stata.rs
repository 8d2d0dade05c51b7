//! The rows of a Stata file, as `export delimited` would write them: with labels, and dates as dates.

use std::collections::HashMap;
use std::io::Cursor;
use std::path::Path;

use cropcurve_base::Result;
use csv::ByteRecord;

use super::spelling;
use crate::table::number::Decimal;
use crate::table::stata::{Labels, Name, StataFile};
use crate::table::{Position, Records};

const MILLISECONDS_A_DAY: f64 = 86_400_000.0;

pub fn is_stata(head: &[u8]) -> bool {
    head.starts_with(b"<stata_dta>") || matches!(head, [102..=115, 1 | 2, 1, 0, ..])
}

pub struct Rows {
    file: StataFile<Cursor<Vec<u8>>>,
    labels: Labels,
    /// For each column of dates, its units in a day.
    per_day: Vec<Option<f64>>,
    mark: Decimal,
    /// `None` once they are given.
    names: Option<Vec<String>>,
}

impl Rows {
    pub fn open(path: &Path, bytes: Vec<u8>, mark: Decimal) -> Result<Self> {
        // Labels and long strings come after the rows, so a first pass collects them.
        let labels = StataFile::open(path, &bytes[..])?.finish()?;
        let file = StataFile::open(path, Cursor::new(bytes))?;
        let per_day = |format: &str| match format.trim_start_matches(['%', '-']).as_bytes() {
            [b't', b'd', ..] | [b'd', ..] => Some(1.0),
            [b't', b'c' | b'C', ..] => Some(MILLISECONDS_A_DAY),
            _ => None,
        };
        let (names, per_day) = file.variables().map(|(name, format)| (name, per_day(format))).unzip();
        Ok(Self { file, labels, per_day, mark, names: Some(names) })
    }
}

impl Records for Rows {
    fn next(&mut self, _: &Path, record: &mut ByteRecord, _: usize) -> Result<Option<Position>> {
        record.clear();
        if let Some(names) = self.names.take() {
            record.extend(names);
            return Ok(Some(Position::Names));
        }
        let Some(row) = self.file.next_row()? else { return Ok(None) };
        for (column, per_day) in self.per_day.iter().enumerate() {
            let name = row.name(column)?;
            let text = match (self.labels.text(column, &name), &name, per_day) {
                (Some(text), ..) => text.to_owned(),
                (_, Name::Code(_) | Name::Fraction, Some(per_day)) => {
                    row.number(column)?.map(|time| spelling::date(1960, time / per_day)).unwrap_or_default()
                }
                _ => spelling::number(row.digits(column)?, self.mark),
            };
            record.push_field(text.as_bytes());
        }
        Ok(Some(Position::Row(row.number)))
    }

    fn labelled_values(&self, column: usize) -> HashMap<String, i32> {
        self.labels.values(column)
    }
}
