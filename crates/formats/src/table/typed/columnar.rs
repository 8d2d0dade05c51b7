//! The rows of a table that is stored by column: a Parquet file or a data frame. Its numbers never pass through text.

use std::ops::Range;
use std::path::Path;

use cropcurve_base::Result;
use csv::ByteRecord;
use polars_arrow::datatypes::Field;

use super::arrow::Cells;
use crate::table::{Position, Records, Stored};

/// Whether `field` is one of the table's own columns, and not the one in which pandas keeps row labels that have no name.
pub fn is_data(field: &Field) -> bool {
    !field.name.starts_with("__index_level_")
}

/// Some rows that follow each other.
pub struct Group {
    pub rows: usize,
    pub columns: Vec<Cells>,
}

/// A table that gives its rows a group at a time, so that only one group is ever decoded.
pub trait Groups {
    fn fields(&self) -> &[Field];

    fn next(&mut self, path: &Path) -> Result<Option<Group>>;
}

pub struct Rows<G> {
    groups: G,
    columns: Vec<Cells>,
    /// The rows, from 0, that the columns hold.
    held: Range<usize>,
    /// The next row, from 0; `None` until the names have been given.
    next_row: Option<usize>,
    /// The numbers of the row that was read last. They lie far apart in memory, and come quickest all at once.
    numbers: Vec<Option<Stored>>,
}

impl<G> Rows<G> {
    pub fn new(groups: G) -> Self {
        Self { groups, columns: Vec::new(), held: 0..0, next_row: None, numbers: Vec::new() }
    }
}

impl<G: Groups> Records for Rows<G> {
    fn next(&mut self, path: &Path, row: &mut ByteRecord, _: usize) -> Result<Option<Position>> {
        let Some(index) = self.next_row else {
            self.next_row = Some(0);
            *row = self.groups.fields().iter().map(|field| field.name.as_str()).collect();
            return Ok(Some(Position::Names));
        };
        while !self.held.contains(&index) {
            self.columns.clear();
            let Some(group) = self.groups.next(path)? else { return Ok(None) };
            self.held = self.held.end..self.held.end + group.rows;
            self.columns = group.columns;
        }
        let within = index - self.held.start;
        self.numbers.clear();
        self.numbers.extend(self.columns.iter().map(|column| match column {
            Cells::Whole(values) => values[within].map(Stored::Whole),
            Cells::Real(values) => (!values[within].is_nan()).then_some(Stored::Real(values[within])),
            Cells::Text(_) => None,
        }));

        // A number's text is empty, and a place's code is the same for many rows, so the text of the row before often serves.
        let is_as_before = |(index, column): (usize, &Cells)| match column {
            Cells::Text(texts) => &row[index] == texts[within].as_bytes(),
            Cells::Whole(_) | Cells::Real(_) => true,
        };
        if within == 0 || row.len() != self.columns.len() || !self.columns.iter().enumerate().all(is_as_before) {
            row.clear();
            for column in &self.columns {
                row.push_field(if let Cells::Text(texts) = column { texts[within].as_bytes() } else { b"" });
            }
        }
        self.next_row = Some(index + 1);
        Ok(Some(Position::Row(index as u64 + 1)))
    }

    fn stores_numbers(&self) -> bool {
        true
    }

    fn stored(&self, position: Position, column: usize) -> Option<Stored> {
        if position == Position::Names { None } else { *self.numbers.get(column)? }
    }
}
