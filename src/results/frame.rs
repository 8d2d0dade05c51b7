//! One table of results, held as a polars frame.

use std::io::{self, Write};

use cropcurve_base::{Error, Result};
use cropcurve_formats::write::csv::{self, Cell};
use cropcurve_formats::write::{SYNTHETIC, SYNTHETIC_COLUMN};
use polars_core::prelude::{Column, DataFrame, DataType, PolarsResult};

use super::columns::{Heading, Kind, Row};

#[derive(Clone)]
pub struct Table {
    pub name: &'static str,
    frame: DataFrame,
    /// The columns that go into its file.
    pub published: Vec<&'static str>,
}

pub fn column(name: &str, kind: Kind, cells: Vec<Cell>) -> Column {
    let name = name.into();
    match kind {
        Kind::Text => Column::new(name, cells.into_iter().map(Cell::into_text).collect::<Vec<_>>()),
        Kind::Whole => Column::new(name, cells.iter().map(Cell::whole).collect::<Vec<_>>()),
        Kind::Real => Column::new(name, cells.iter().map(Cell::real).collect::<Vec<_>>()),
    }
}

fn cells(column: &Column) -> PolarsResult<Box<dyn Iterator<Item = Cell> + '_>> {
    Ok(match column.dtype() {
        DataType::String => Box::new(column.str()?.iter().map(Cell::from)),
        DataType::Int64 => Box::new(column.i64()?.iter().map(Cell::from)),
        _ => Box::new(column.f64()?.iter().map(Cell::from)),
    })
}

/// The cells of some `columns`, which are `height` long, a row at a time.
fn by_row<'a>(
    columns: impl IntoIterator<Item = &'a Column>,
    height: usize,
) -> PolarsResult<impl Iterator<Item = Vec<Cell>>> {
    let mut columns: Vec<_> = columns.into_iter().map(cells).collect::<PolarsResult<_>>()?;
    Ok((0..height).map(move |_| columns.iter_mut().filter_map(Iterator::next).collect()))
}

impl Table {
    pub fn new<R: Row>(rows: impl IntoIterator<Item = R>) -> Result<Self> {
        let mut cells = Vec::new();
        for row in rows {
            row.write(&mut cells);
        }
        Self::of_cells(R::TABLE, &R::headings(), cells)
    }

    /// The `cells` are in order of row and then column.
    fn of_cells(name: &'static str, headings: &[Heading], cells: Vec<Cell>) -> Result<Self> {
        let height = cells.len() / headings.len();
        let mut by_column = vec![Vec::new(); headings.len()];
        for (index, cell) in cells.into_iter().enumerate() {
            by_column[index % headings.len()].push(cell);
        }
        let columns = headings.iter().zip(by_column).map(|(heading, cells)| column(heading.name, heading.kind, cells));
        let frame = DataFrame::new(height, columns.collect()).map_err(Error::internal)?;
        let published = headings.iter().filter(|heading| heading.is_published).map(|heading| heading.name);
        Ok(Self { name, frame, published: published.collect() })
    }

    /// Its rows, or those whose first column names the `crop`.
    pub fn rows<R: Row>(&self, crop: Option<&str>) -> Result<Vec<R>> {
        let all = by_row(self.frame.columns(), self.frame.height()).map_err(Error::internal)?;
        let is_wanted = |cells: &Vec<Cell>| crop.is_none_or(|crop| matches!(&cells[0], Cell::Text(own) if own == crop));
        let rows: Option<Vec<R>> = all.filter(is_wanted).map(|cells| R::read(&mut cells.into_iter())).collect();
        rows.ok_or_else(|| Error::internal(format!("a row of the table {} does not read back", self.name)))
    }

    fn published_columns(&self) -> PolarsResult<Vec<&Column>> {
        self.published.iter().map(|name| self.frame.column(name)).collect()
    }

    /// A frame with the columns of its file.
    pub fn published_frame(&self, synthetic: bool) -> Result<DataFrame> {
        let height = self.frame.height();
        let mut columns: Vec<Column> =
            self.published_columns().map_err(Error::internal)?.into_iter().cloned().collect();
        if synthetic {
            columns.push(column(SYNTHETIC_COLUMN, Kind::Text, vec![SYNTHETIC.into(); height]));
        }
        DataFrame::new(height, columns).map_err(Error::internal)
    }

    pub fn write_csv(&self, file: &mut dyn Write, synthetic: bool) -> io::Result<()> {
        let rows = self
            .published_columns()
            .and_then(|columns| by_row(columns, self.frame.height()))
            .map_err(io::Error::other)?;
        csv::write(file, self.published.iter().copied(), rows, synthetic)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::results::columns::columns;

    columns! {
        pub struct Loss in "losses" {
            crop: String,
            interval: Option<[f64; 2]> = "lower upper",
            rows: usize,
        }
        for_report {
            is_clear: bool,
        }
    }

    #[test]
    fn rows_keep_their_types_in_the_frame_and_only_published_columns_reach_the_file() {
        let corn = Loss { crop: "corn".to_owned(), interval: Some([-0.1, 2.0]), rows: 7, is_clear: true };
        let oats = Loss { crop: "=oats".to_owned(), interval: None, rows: 0, is_clear: false };
        let table = Table::new([corn.clone(), oats.clone()]).unwrap();
        assert_eq!(
            table.frame.dtypes()[..4],
            [DataType::String, DataType::Float64, DataType::Float64, DataType::Int64]
        );
        assert_eq!(format!("{:?}", table.rows::<Loss>(None).unwrap()), format!("{:?}", [corn, oats.clone()]));
        assert_eq!(format!("{:?}", table.rows::<Loss>(Some("=oats")).unwrap()), format!("{:?}", [oats]));

        let mut file = Vec::new();
        table.write_csv(&mut file, false).unwrap();
        assert_eq!(String::from_utf8(file).unwrap(), "crop,lower,upper,rows\ncorn,-0.1,2.0,7\n'=oats,,,0\n");
    }
}
