//! Every result, as a polars frame. The frames are made once, and are the one source of the CSV files and the report.
//!
//! Each table is declared as a struct of its [`columns`], so that what writes a row and what reads it cannot disagree.

mod columns;
pub mod fit;
mod frame;
pub mod panel;
pub mod simulation;
pub mod study;

use cropcurve_base::{Error, Result};
use cropcurve_formats::write::folder::Artifact;
use polars_core::frame::DataFrame;

use columns::Row;
use frame::Table;

/// All that a command has found.
#[derive(Default)]
pub struct Results {
    tables: Vec<Table>,
    pub warnings: Vec<String>,
    pub synthetic: bool,
}

impl Results {
    fn add<R: Row>(&mut self, rows: impl IntoIterator<Item = R>) -> Result<()> {
        self.tables.push(Table::new(rows)?);
        Ok(())
    }

    fn table<R: Row>(&self) -> Option<&Table> {
        self.tables.iter().find(|table| table.name == R::TABLE)
    }

    /// Leaves the columns whose names begin with `prefix` out of every file, for a study that did not ask for them.
    fn withhold(&mut self, prefix: &str) {
        for table in &mut self.tables {
            table.published.retain(|column| !column.starts_with(prefix));
        }
    }

    /// The rows of a table. One that the command did not make has none.
    pub fn rows<R: Row>(&self) -> Result<Vec<R>> {
        self.table::<R>().map_or(Ok(Vec::new()), |table| table.rows(None))
    }

    /// The same for one `crop`.
    pub fn rows_of<R: Row>(&self, crop: &str) -> Result<Vec<R>> {
        self.table::<R>().map_or(Ok(Vec::new()), |table| table.rows(Some(crop)))
    }

    /// The row of a table that always has exactly one.
    pub fn only_row<R: Row>(&self) -> Result<R> {
        self.rows()?.pop().ok_or_else(|| Error::internal(format!("the table {} is empty", R::TABLE)))
    }

    fn published(&self) -> impl Iterator<Item = &Table> {
        self.tables.iter().filter(|table| !table.published.is_empty())
    }

    /// What each of its CSV files holds, by the table's name.
    pub fn frames(&self) -> Result<Vec<(String, DataFrame)>> {
        self.published().map(|table| Ok((table.name.to_owned(), table.published_frame(self.synthetic)?))).collect()
    }

    /// A CSV file for each table that has published columns, named with the `prefix` and then the table's name.
    pub fn files(&self, prefix: &str) -> Vec<Artifact<'static>> {
        let synthetic = self.synthetic;
        let file = |table: Table| {
            Artifact::new(format!("tables/{prefix}{}.csv", table.name), move |file| table.write_csv(file, synthetic))
        };
        self.published().cloned().map(file).collect()
    }
}
