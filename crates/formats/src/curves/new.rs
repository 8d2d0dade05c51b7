//! Curves to be scored, on the grid of the fitted ones.

use std::path::Path;

use cropcurve_base::Result;
use cropcurve_base::message::excerpt;
use ndarray::{Array1, Array2};

use super::choose::{self, Kinds};
use super::grid::same_name;
use super::{Choices, Curves, open, read_turned, values};
use crate::table::{ReadOptions, Table};

/// They have their responses if the file has them.
pub struct NewCurves {
    pub values: Array2<f64>,
    pub response: Option<Array1<f64>>,
}

pub fn read_new(path: &Path, fitted: &Curves, choices: &Choices, read_options: &ReadOptions) -> Result<NewCurves> {
    let source = &fitted.source;
    let points = &fitted.grid.names;
    let (mut table, named) = open(
        path,
        &Choices { header: source.named.then_some(true).or(choices.header), ..Choices::default() },
        read_options,
    )?;
    let another_grid = |table: &Table, difference: String| {
        table.header_error(format!(
            "is on a different grid from the fitted curves: {difference}; give it the same grid points"
        ))
    };
    let counted = |table: &Table, found: usize| {
        another_grid(table, format!("it has {found} points and they have {}", points.len()))
    };
    let lacking = |table: &Table, name: &str| another_grid(table, format!("it has no point {}", excerpt(name)));
    if choices.in_columns {
        let (grid, values, _) = read_turned(&mut table, named, None)?;
        return match points.iter().zip(&grid.names).find(|(own, new)| !same_name(own, new)) {
            _ if grid.names.len() != points.len() => Err(counted(&table, grid.names.len())),
            Some((name, _)) => Err(lacking(&table, name)),
            None => Ok(NewCurves { values, response: None }),
        };
    }

    let names = table.names();
    let kinds = Kinds::of(&table, named);
    let (columns, response) = if source.named {
        let response = (0..names.len()).find(|&column| same_name(&names[column], &fitted.response_name));
        let others: Vec<_> = kinds.numeric.iter().copied().filter(|&column| Some(column) != response).collect();
        let found = if choices.columns.is_some() { points.len() } else { choose::curve(&table, &others, true)?.len() };
        if found != points.len() {
            return Err(counted(&table, found));
        }
        let mut last = 0;
        let mut find = |name: &String| {
            let column = (last..names.len()).chain(0..last).find(|&column| same_name(&names[column], name));
            last = column.ok_or_else(|| lacking(&table, name))?;
            Ok(last)
        };
        (points.iter().map(&mut find).collect::<Result<Vec<_>>>()?, response)
    } else if names.len() == source.width {
        (source.columns.clone(), source.response)
    } else if kinds.numeric.len() == points.len() {
        (kinds.numeric, None)
    } else {
        return Err(counted(&table, kinds.numeric.len()));
    };
    // The response is only compared with the predictions, so gaps in it are allowed.
    let mut observed = Vec::new();
    let values = values::read(&mut table, &columns, |table| {
        observed.push(response.map(|column| table.number(column)).transpose()?.flatten());
        Ok(())
    })?;
    Ok(NewCurves { values, response: observed.into_iter().collect() })
}
