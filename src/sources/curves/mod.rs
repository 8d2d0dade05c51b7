//! A table of curves for `fit`: a response, and one column per point of an even grid.

mod grid;

use std::path::Path;

use ndarray::{Array1, Array2};

use super::table::layout::key;
use super::table::number::{is_missing_word, is_number};
use super::table::{Header, Reading, Table, excerpt};
use crate::error::{Error, Result};
use crate::limits;
use grid::{Grid, arrange, numbered, same_name};

/// What pandas calls a column of row numbers that it has read back.
const ROW_NUMBERS: &str = "unnamed0";

pub struct Curves {
    pub grid: Grid,
    pub response_name: String,
    pub response: Array1<f64>,
    pub values: Array2<f64>,
}

/// Curves to be scored, with their responses if the file has them.
pub struct NewCurves {
    pub values: Array2<f64>,
    pub response: Option<Array1<f64>>,
}

/// Reads the table. The response is the column named `response`, or else the first.
pub fn read(path: &Path, response: Option<&str>, reading: &Reading) -> Result<Curves> {
    let mut table = Table::open(path, reading, Header::FirstWideRow)?;
    let names = table.names();
    let counts_from_zero = names.iter().enumerate().all(|(index, name)| *name == index.to_string());
    let is_value = |name: &String| is_number(name) || (is_missing_word(name) && !name.is_empty());
    let named = response.is_some()
        || table.has_stored_names()
        || counts_from_zero
        || !is_value(&names[0])
        || names.iter().filter(|name| is_value(name)).count() * 2 < names.len();
    if !named {
        reading.warn(path, "has no header, so its first row is read as data");
        table.without_header();
    }
    let mut columns = data_columns(&table);
    let response = match response {
        Some(name) => table.names().iter().position(|found| found == name).map_or_else(|| table.column(&[name]), Ok)?,
        None => *columns.first().ok_or_else(|| table.header_error("has no columns of data"))?,
    };
    columns.retain(|&column| column != response);
    leave_out_notes(&mut table, &mut columns)?;
    if columns.is_empty() {
        return Err(table.header_error("has a response but no curve; give each grid point a column"));
    }
    let grid = arrange(&table, &mut columns, named)?;
    let response_name = if named { table.names()[response].clone() } else { "response".to_owned() };
    let (values, response) = read_rows(&mut table, &columns, response)?;
    Ok(Curves { grid, response_name, response, values })
}

/// Reads curves on the grid of `fitted`, with or without its response.
pub fn read_new(path: &Path, fitted: &Curves, reading: &Reading) -> Result<NewCurves> {
    let mut table = Table::open(path, reading, Header::FirstWideRow)?;
    let grid = &fitted.grid;
    let points = grid.names.len();
    if !grid.named && table.names().iter().all(|name| is_number(name)) {
        table.without_header();
    }
    let mut columns = data_columns(&table);
    let response = if grid.named {
        columns.iter().copied().find(|&column| same_name(&table.names()[column], &fitted.response_name))
    } else {
        (columns.len() == points + 1).then(|| columns[0])
    };
    columns.retain(|&column| Some(column) != response);
    leave_out_notes(&mut table, &mut columns)?;
    let another_grid = |table: &Table, difference: String| {
        table.header_error(format!("is on another grid than the fitted curves: {difference}; give it their columns"))
    };
    if columns.len() != points {
        return Err(another_grid(&table, format!("it has {} points and they have {points}", columns.len())));
    }
    if grid.named {
        let named = |(place, name): (usize, &String)| {
            let mut candidates = std::iter::once(columns[place]).chain(columns.iter().copied());
            candidates
                .find(|&column| same_name(&table.names()[column], name))
                .ok_or_else(|| another_grid(&table, format!("it has no column {}", excerpt(name))))
        };
        columns = grid.names.iter().enumerate().map(named).collect::<Result<_>>()?;
    }
    // The response is only compared with the predictions, so gaps in it are allowed.
    let mut observed = Vec::new();
    let values = read_values(&mut table, &columns, |table| {
        observed.push(response.map(|column| table.number(column)).transpose()?.flatten());
        Ok(())
    })?;
    Ok(NewCurves { values, response: observed.into_iter().collect() })
}

/// Every column but a first one of row labels, which R and pandas write without a name.
fn data_columns(table: &Table) -> Vec<usize> {
    let names = table.names();
    let labelled = names.first().is_some_and(|name| name.is_empty() || key(name) == ROW_NUMBERS);
    (usize::from(labelled)..names.len()).collect()
}

/// Beside a numbered grid, leaves out with a warning each column that has no number in its name
/// and none in its first row, such as a sample's name or a remark.
fn leave_out_notes(table: &mut Table, columns: &mut Vec<usize>) -> Result<()> {
    let unnumbered: Vec<usize> =
        columns.iter().copied().filter(|&column| numbered(&table.names()[column]).is_none()).collect();
    if unnumbered.is_empty() || unnumbered.len() * 2 >= columns.len() || !table.peek()? {
        return Ok(());
    }
    for note in unnumbered.into_iter().filter(|&column| !is_number(&table.text(column))) {
        table.warn(format_args!("has a column of text, {}, which is left out", excerpt(&table.names()[note])));
        columns.retain(|&column| column != note);
    }
    Ok(())
}

fn read_rows(table: &mut Table, columns: &[usize], response: usize) -> Result<(Array2<f64>, Array1<f64>)> {
    let mut responses = Vec::new();
    let values = read_values(table, columns, |table| {
        responses.push(table.required(response, table.number(response)?)?);
        Ok(())
    })?;
    Ok((values, responses.into()))
}

/// Reads `columns` of every row, none of which may have a gap, and shows each row to `visit`.
fn read_values(
    table: &mut Table,
    columns: &[usize],
    mut visit: impl FnMut(&Table) -> Result<()>,
) -> Result<Array2<f64>> {
    let mut values = Vec::new();
    while table.advance()? {
        visit(table)?;
        for &column in columns {
            values.push(table.required(column, table.number(column)?)?);
        }
        if values.len() > limits::CURVE_VALUES {
            return Err(table.error(format!(
                "is past the limit of {} numbers; use fewer rows or grid points",
                limits::CURVE_VALUES
            )));
        }
    }
    if values.is_empty() {
        return Err(table.empty());
    }
    Array2::from_shape_vec((values.len() / columns.len(), columns.len()), values).map_err(Error::internal)
}

#[cfg(test)]
mod tests {
    use ndarray::array;

    use super::*;
    use crate::testing::{assert_refused, file};

    fn load(text: &str, response: Option<&str>) -> Result<Curves> {
        read(&file("curves.csv", text).1, response, &Reading::default())
    }

    #[test]
    fn headers_row_labels_and_column_order_do_not_change_the_curves() {
        for (text, response) in [
            ("y,x9,x10,x11\n1.5,2,3,4\n5,6,7,8\n", None),
            ("y,x-1,x-2,x-3\n1.5,2,3,4\n5,6,7,8\n", None),
            ("1.5,2,3,4\n5,6,7,8\n", None),
            ("sample,y,x1,x2,x3\npork,1.5,2,3,4\nbeef,5,6,7,8\n", Some("y")),
            ("0,1,2,3\n1.5,2,3,4\n5,6,7,8\n", None),
            ("\"\",y,x10,x9,x11\nfirst,1.5,3,2,4\nsecond,5,7,6,8\n", None),
            ("Spectra of meat\n854;852;850;Fat\n4;3;2;1,5\n8;7;6;5\n", Some("fat")),
        ] {
            let curves = load(text, response).unwrap();
            assert_eq!(
                (curves.values, curves.response),
                (array![[2.0, 3.0, 4.0], [6.0, 7.0, 8.0]], array![1.5, 5.0]),
                "{text}"
            );
        }
    }

    #[test]
    fn ragged_rows_text_gaps_and_uneven_grids_name_their_place() {
        assert_refused(load("y,a,b\n1,2,3\n4,5\n6,7,8\n", None), &["line 3", "2 cells"]);
        assert_refused(load("y,a,b\n1,2,3\n4,five,6\n", None), &["line 3, column \"a\"", "five"]);
        assert_refused(load("y,a,b\n1,2,3\n4,5,\n", None), &["line 3, column \"b\"", "missing"]);
        assert_refused(load("1,x,3\n4,5,6\n", None), &["line 1, column \"2\""]);
        assert_refused(load("y,1,2,3,5,6\n1,2,3,4,5,6\n", None), &["not even", "\"3\" and \"5\""]);
        assert_refused(load("y,id,x1,x2,x3\n1,2,3,4,5\n", None), &["\"id\"", "--response"]);
        assert_refused(load("y,a,b\n1,2,3\n", Some("z")), &["no column `z`"]);
    }

    #[test]
    fn new_curves_are_matched_by_name_and_refused_on_another_grid() {
        let fitted = load("y,850,852\n1,2,3\n", None).unwrap();
        let new = |text: &str| read_new(&file("new.csv", text).1, &fitted, &Reading::default());
        assert_eq!(new("852.0,850.0\n3,2\n").unwrap().values, array![[2.0, 3.0]]);
        assert_eq!(new("850,852,Y\n2,3,9\n").unwrap().response, Some(array![9.0]));
        assert_refused(new("850,854\n2,3\n"), &["new.csv, line 1", "another grid", "\"852\""]);
        assert_refused(new("850,852,854\n2,3,4\n"), &["3 points", "have 2"]);
    }
}
