//! A table of curves for `fit`: a curve in each row or in each column, and their responses.

mod choose;
mod grid;
mod header;
mod new;
mod responses;
#[cfg(test)]
mod tests;
mod values;

use std::path::{Path, PathBuf};

use cropcurve_base::Result;
use cropcurve_base::message::{excerpt, shortlist};
use ndarray::{Array1, Array2, Axis, s};
use serde::Serialize;

use crate::table::names::{key, split_unit};
use crate::table::{Header, ReadOptions, Table};
use choose::Kinds;
use grid::{Grid, is_even, label};

pub use new::{NewCurves, read_new};

/// What a first column is called that holds the grid of curves in columns.
const AXES: [&str; 9] =
    ["wavelength", "wavelengths", "wavenumber", "wavenumbers", "wl", "nm", "lambda", "ramanshift", "frequency"];
const TURN: &str = "pass --in-columns, and give their responses with --responses";

/// What the user has said of the table.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Choices {
    #[serde(skip)]
    pub response: Option<String>,
    #[serde(skip)]
    pub responses: Option<PathBuf>,
    pub columns: Option<String>,
    pub in_columns: bool,
    pub header: Option<bool>,
}

pub struct Curves {
    pub grid: Grid,
    pub response_name: String,
    pub response: Array1<f64>,
    pub values: Array2<f64>,
    source: Source,
}

/// How the curves lay in their table, which new curves are expected to do too.
#[derive(Default)]
struct Source {
    named: bool,
    width: usize,
    columns: Vec<usize>,
    response: Option<usize>,
}

/// Opens the table on its first row of data, and says whether it has a header.
fn open<'a>(path: &'a Path, choices: &Choices, read_options: &'a ReadOptions) -> Result<(Table<'a>, bool)> {
    let mut table = Table::open(path, read_options, Header::FirstWideRow)?;
    let first = table.names().to_vec();
    let second: Vec<_> =
        if table.peek()? { (0..first.len()).map(|at| table.glance(at).into_owned()).collect() } else { Vec::new() };
    let is_position = |wanted: &String| wanted.parse::<usize>().is_ok_and(|position| position <= first.len());
    let is_in_first_row = |wanted: &String| first.contains(wanted) && !is_position(wanted);
    let names_response = choices.responses.is_none() && choices.response.as_ref().is_some_and(is_in_first_row);
    let named =
        table.has_stored_names() || choices.header.unwrap_or(names_response || header::is_header(&first, &second));
    if !named {
        if choices.header.is_none() {
            table.warn("has no header, so its first row is read as data; if that row is one, pass --header");
        }
        table.without_header();
    } else if second.is_empty() {
        return Err(table.empty());
    }
    Ok((table, named))
}

/// Curves that are each a column, with their names. The first column has the grid.
fn read_turned(table: &mut Table, named: bool, chosen: Option<&str>) -> Result<(Grid, Array2<f64>, Vec<String>)> {
    let kinds = Kinds::of(table, named);
    let axis = kinds.row_labels.len().saturating_sub(usize::from(!is_axis(table, kinds.row_labels.len())));
    let samples = match chosen {
        Some(list) => choose::listed(table, list, named)?,
        None => kinds.numeric.into_iter().filter(|&column| column > axis).collect(),
    };
    if samples.is_empty() {
        return Err(table.header_error("has no curve beside its first column; give each curve a column"));
    }
    let mut points = Vec::new();
    let values = values::read(table, &samples, |table| {
        points.push(table.text(axis).into_owned());
        Ok(())
    })?;
    let mut order: Vec<usize> = (0..points.len()).collect();
    let grid = Grid::arrange(&points, &mut order, true).map_err(|objection| table.header_error(objection))?;
    let names = if named { samples.iter().map(|&column| table.names()[column].clone()).collect() } else { Vec::new() };
    Ok((grid, values.select(Axis(0), &order).t().as_standard_layout().into_owned(), names))
}

fn is_axis(table: &Table, column: usize) -> bool {
    let bare = |name: &String| key(split_unit(name).map_or(name, |(name, _)| name));
    table
        .names()
        .get(column)
        .map(bare)
        .is_some_and(|name| AXES.iter().any(|axis| name == *axis || name == format!("{axis}nm")))
}

/// Objects where the `first` cell of each row looks like a point of the grid.
fn check_direction(table: &Table, kinds: &Kinds, first: &[f64], rows: usize, grid: &Grid) -> Result<()> {
    let steps_evenly = first.len() == rows && rows >= 5 && is_even(first) && (first[1] - first[0]).abs() != 1.0;
    let could_be_samples = grid.positions.is_none();
    if could_be_samples && (is_axis(table, kinds.row_labels.len()) || (steps_evenly && !kinds.row_labels.is_empty())) {
        return Err(table.header_error(format!(
            "seems to have its curves in columns, since the first column is a grid; {TURN}; or else name the response \
             with --response"
        )));
    }
    if could_be_samples && steps_evenly {
        table.warn(format_args!(
            "has a first column that rises evenly, as a grid does; if its curves are in columns, {TURN}"
        ));
    }
    Ok(())
}

pub fn read(path: &Path, choices: &Choices, read_options: &ReadOptions) -> Result<Curves> {
    let (mut table, named) = open(path, choices, read_options)?;
    let apart = |curves: usize, names: &[String]| {
        let read = |file: &PathBuf| responses::read(file, choices.response.as_deref(), curves, names, read_options);
        choices.responses.as_ref().map(read).transpose()
    };
    if choices.in_columns {
        let (grid, values, names) = read_turned(&mut table, named, choices.columns.as_deref())?;
        let (response_name, response) = apart(values.nrows(), &names)?.ok_or_else(|| {
            table.header_error("has curves in columns, and so no response; give its file with --responses")
        })?;
        return Ok(Curves { grid, response_name, response, values, source: Source { named, ..Source::default() } });
    }

    let kinds = Kinds::of(&table, named);
    let chosen = choices.columns.as_deref().map(|list| choose::listed(&table, list, named)).transpose()?;
    let response = match (&choices.responses, &choices.response) {
        (Some(_), _) => None,
        (None, Some(wanted)) => Some(choose::find(&table, wanted, named)?),
        (None, None) => Some(choose::response(&table, &kinds, chosen.as_deref(), named)?),
    };
    let others =
        |columns: &[usize]| columns.iter().copied().filter(|&column| Some(column) != response).collect::<Vec<_>>();
    let mut columns = match &chosen {
        Some(chosen) => others(chosen),
        None => choose::curve(&table, &others(&kinds.numeric), named)?,
    };
    if columns.is_empty() {
        return Err(table.header_error("has a response but no curve; give each grid point a column"));
    }
    let grid = Grid::arrange(table.names(), &mut columns, named).map_err(|objection| table.header_error(objection))?;
    let taken: Vec<usize> = columns.iter().copied().chain(response).collect();
    let mut first = Vec::new();
    let mut names = Vec::new();
    let all = values::read(&mut table, &taken, |table| {
        first.extend(label(&table.glance(0)));
        names.extend(kinds.key.map(|key| table.glance(key).into_owned()));
        Ok(())
    })?;
    if choices.columns.is_none() && (choices.response.is_none() || choices.responses.is_some()) {
        check_direction(&table, &kinds, &first, all.nrows(), &grid)?;
    }
    let left: Vec<_> = (kinds.row_labels.len()..table.names().len()).filter(|column| !taken.contains(column)).collect();
    if !left.is_empty() && chosen.is_none() {
        let left = shortlist(left.iter().map(|&column| excerpt(&table.names()[column])));
        table.warn(format_args!(
            "has columns that are not part of the curve, and they are left out: {left}; --columns chooses others"
        ));
    }
    let own_name = match response {
        Some(column) if named => table.names()[column].clone(),
        _ => "response".to_owned(),
    };
    let (response_name, observed) =
        apart(all.nrows(), &names)?.unwrap_or_else(|| (own_name, all.slice(s![.., -1]).to_owned()));
    let values = all.slice_move(s![.., ..columns.len()]);
    Ok(Curves {
        grid,
        response_name,
        response: observed,
        values,
        source: Source { named, width: table.names().len(), columns, response },
    })
}
