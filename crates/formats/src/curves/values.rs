//! The numbers of a table's chosen columns.

use cropcurve_base::message::excerpt;
use cropcurve_base::{Error, Result, limits};
use ndarray::Array2;

use crate::table::Table;
use crate::table::number::{is_nines, stray_nines};

/// Reads `columns` of every row, none of which may have a gap, and shows each row to `visit`.
pub fn read(table: &mut Table, columns: &[usize], mut visit: impl FnMut(&Table) -> Result<()>) -> Result<Array2<f64>> {
    let mut values = Vec::new();
    // For each column, the numbers that are all nines and where they stand.
    let mut nines = vec![Vec::new(); columns.len()];
    while table.advance()? {
        visit(table)?;
        for (index, &column) in columns.iter().enumerate() {
            let value = table.required(column, table.number(column)?)?;
            if is_nines(value) {
                nines[index].push((value, table.position()));
            }
            values.push(value);
        }
        if values.len() > limits::CURVE_VALUES {
            let limit = limits::CURVE_VALUES;
            return Err(table.error(format!("is past the limit of {limit} numbers; use fewer rows or grid points")));
        }
    }
    if values.is_empty() {
        return Err(table.empty());
    }
    let values =
        Array2::from_shape_vec((values.len() / columns.len(), columns.len()), values).map_err(Error::internal)?;
    for (index, nines) in nines.iter().enumerate().filter(|(_, nines)| !nines.is_empty()) {
        let column = columns[index];
        let is_code = stray_nines(values.column(index).into_iter().copied());
        if let Some((value, position)) = nines.iter().find(|(value, _)| is_code(*value)) {
            return Err(Error::at(
                table.path(),
                format!("{position}, column {}", excerpt(&table.names()[column])),
                format!(
                    "{value} is much larger than the other values, and is probably a code for a missing value; fill it \
                     in or remove the row"
                ),
            ));
        }
    }
    Ok(values)
}
