//! Responses that are kept in a file of their own.

use std::collections::HashMap;
use std::path::Path;

use cropcurve_base::message::excerpt;
use cropcurve_base::{Error, Result};
use ndarray::Array1;

use super::choose::{self, Kinds};
use super::values;
use crate::table::number::is_number;
use crate::table::{Header, ReadOptions, Table};

/// The name and values of the column `wanted`, for so many `curves`. Rows are matched by name where both files
/// have the same names, and otherwise by their order.
pub fn read(
    path: &Path,
    wanted: Option<&str>,
    curves: usize,
    curve_names: &[String],
    read_options: &ReadOptions,
) -> Result<(String, Array1<f64>)> {
    let mut table = Table::open(path, read_options, Header::AboveNumbers)?;
    let is_counted = table.names().last().is_some_and(|name| name == "0");
    let mut named = table.has_stored_names() || !table.names().iter().any(|name| is_number(name));
    if !named {
        table.without_header();
    }
    if !table.peek()? {
        return Err(table.empty());
    }
    let kinds = Kinds::of(&table, named);
    let candidates: Vec<usize> = kinds.numeric.iter().copied().filter(|&column| Some(column) != kinds.key).collect();
    let column = match (wanted, &candidates[..]) {
        (Some(wanted), _) => choose::find(&table, wanted, named)?,
        (None, &[only]) => only,
        (None, _) => {
            return Err(table.header_error("does not have exactly one column of numbers; choose with --response"));
        }
    };
    let mut names = Vec::new();
    let mut values = values::read(&mut table, &[column], |table| {
        names.extend(kinds.key.map(|key| table.text(key).into_owned()));
        Ok(())
    })?
    .into_raw_vec_and_offset()
    .0;
    // pandas heads a column that has no name with 0.
    if is_counted && values.len() == curves + 1 {
        (values, names, named) = (values.split_off(1), names.into_iter().skip(1).collect(), false);
    }
    let name = if named { table.names()[column].clone() } else { "response".to_owned() };
    let by_name: HashMap<&String, f64> = names.iter().zip(values.iter().copied()).collect();
    if by_name.len() == values.len() && curve_names.iter().any(|name| by_name.contains_key(name)) {
        let find = |name: &String| {
            let problem = || format!("has no response for the curve {}; add it, or remove the curve", excerpt(name));
            by_name.get(name).copied().ok_or_else(|| Error::in_file(path, problem()))
        };
        let matched: Array1<f64> = curve_names.iter().map(find).collect::<Result<_>>()?;
        let unused = names.iter().filter(|name| !curve_names.contains(name)).count();
        if unused > 0 {
            table.warn(format_args!("has responses that match no curve, and they are left out: {unused}"));
        }
        return Ok((name, matched));
    }
    if values.len() != curves {
        let problem = format!("has {} responses for {curves} curves; give one for each, in their order", values.len());
        return Err(Error::in_file(path, problem));
    }
    Ok((name, values.into()))
}
