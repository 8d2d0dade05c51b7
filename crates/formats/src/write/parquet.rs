//! Tables for programs, as Parquet.

use std::io::{self, Write};

use polars_arrow::array::{Array, Float64Array, Int64Array, Utf8ViewArray};
use polars_arrow::datatypes::{ArrowSchema, Field};
use polars_arrow::record_batch::RecordBatch;
use polars_error::PolarsResult;
use polars_parquet::write::{
    CompressionOptions, Encoding, FileWriter, StatisticsOptions, Version, WriteOptions, row_group_iter,
};

use super::csv::Cell;

const ROWS_PER_GROUP: usize = 20_000;

/// The cells of one column, which is of the kind of `first`. An empty first cell is a missing number.
fn array<'a>(first: &Cell, cells: impl Iterator<Item = &'a Cell>) -> Box<dyn Array> {
    match first {
        Cell::Text(_) => {
            let texts: Vec<_> =
                cells.map(|cell| if let Cell::Text(text) = cell { Some(text.as_str()) } else { None }).collect();
            Utf8ViewArray::from_slice(texts).boxed()
        }
        Cell::Whole(_) => Int64Array::from_iter(cells.map(Cell::whole)).boxed(),
        _ => Float64Array::from_iter(cells.map(Cell::real)).boxed(),
    }
}

/// Writes `rows`, of which there is at least one.
pub fn write(file: &mut dyn Write, columns: &[String], rows: &mut dyn Iterator<Item = Vec<Cell>>) -> io::Result<()> {
    let mut rows = rows.peekable();
    let first = rows.peek().cloned().ok_or_else(|| io::Error::other("a table has no rows"))?;
    let field = |(name, cell): (&String, &Cell)| Field::new(name.into(), array(cell, [].iter()).dtype().clone(), true);
    let schema = std::sync::Arc::new(ArrowSchema::from_iter(columns.iter().zip(&first).map(field)));
    let options = WriteOptions {
        statistics: StatisticsOptions::empty(),
        version: Version::V1,
        compression: CompressionOptions::Snappy,
        data_page_size: None,
    };
    let attempt = || -> PolarsResult<u64> {
        let mut writer = FileWriter::try_new(file, (*schema).clone(), options)?;
        while rows.peek().is_some() {
            let group: Vec<_> = rows.by_ref().take(ROWS_PER_GROUP).collect();
            let arrays =
                first.iter().enumerate().map(|(column, first)| array(first, group.iter().map(|row| &row[column])));
            let batch = RecordBatch::try_new(group.len(), schema.clone(), arrays.collect())?;
            let encodings = vec![vec![Encoding::Plain]; first.len()];
            let types = writer.parquet_schema().fields().to_vec();
            writer.write(group.len() as u64, row_group_iter(batch, encodings.into(), types, options))?;
        }
        writer.end(None)
    };
    attempt().map(drop).map_err(io::Error::other)
}
