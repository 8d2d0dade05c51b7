//! The grid that a header's names describe.

use crate::error::Result;
use crate::limits;
use crate::sources::table::layout::key;
use crate::sources::table::{Table, excerpt, number};

/// How far from its place on an even grid a rounded label may be, in steps.
const UNEVEN: f64 = 0.25;

/// The columns that hold a curve, in the order of the grid.
#[derive(Clone, Debug)]
pub struct Grid {
    pub names: Vec<String>,
    /// Each point's position, where the header gives them as plain numbers.
    pub positions: Option<Vec<f64>>,
    /// Whether the names come from a header, and are not column numbers.
    pub named: bool,
}

fn label(name: &str) -> Option<f64> {
    number::read(name, None).or_else(|_| number::read(name, Some(number::Decimal::Point))).ok().flatten()
}

/// Whether two column names mean the same point.
pub fn same_name(a: &str, b: &str) -> bool {
    let bare = |name: &str| name.to_lowercase().replace([' ', '_'], "");
    label(a).zip(label(b)).map_or_else(|| bare(a) == bare(b), |(a, b)| a == b)
}

/// A name such as `nm850.5` or `850 nm`, as its number and the words around it.
pub fn numbered(name: &str) -> Option<(f64, String)> {
    if let Some(value) = label(name) {
        return Some((value, String::new()));
    }
    let (first, last) = (name.find(|c: char| c.is_ascii_digit())?, name.rfind(|c: char| c.is_ascii_digit())?);
    let start = if name[..first].ends_with('-') { first - 1 } else { first };
    Some((label(&name[start..=last])?, format!("{}#{}", key(&name[..start]), key(&name[last + 1..]))))
}

/// Where the names are numbered alike, sorts `columns` by number and refuses an uneven grid.
pub fn arrange(table: &Table, columns: &mut [usize], named: bool) -> Result<Grid> {
    if columns.len() > limits::GRID_POINTS {
        return Err(table.header_error(format!(
            "has {} grid points, past the limit of {}; thin the grid",
            columns.len(),
            limits::GRID_POINTS
        )));
    }
    let names = table.names();
    let mut seen = std::collections::HashSet::new();
    if let Some(&twice) = columns.iter().find(|&&column| !seen.insert(&names[column])) {
        return Err(table.header_error(format!(
            "has two columns named {}; give each grid point its own name",
            excerpt(&names[twice])
        )));
    }
    let numbers: Vec<_> = names.iter().map(|name| numbered(name).filter(|_| named)).collect();
    let pattern = |column: &usize| numbers[*column].as_ref().map(|(_, words)| words.as_str());
    let usual = pattern(&columns[columns.len() / 2]);
    let strays: Vec<_> = columns.iter().filter(|column| pattern(column) != usual).collect();
    let mut positions = None;
    if let (Some(_), [stray, ..]) = (usual, &strays[..]) {
        if strays.len() * 4 <= columns.len() {
            let problem = format!(
                "column {} is not named like the grid's points; remove it, or name it with --response",
                excerpt(&names[**stray])
            );
            return Err(table.header_error(problem));
        }
    } else if let Some(words) = usual {
        let signed = |column: &usize| numbers[*column].as_ref().map_or(0.0, |(value, _)| *value);
        // In `x-1`, `x-2`, … the hyphen joins, and is no minus sign.
        let joined = !words.is_empty() && columns.iter().all(|column| signed(column).is_sign_negative());
        let number = |column: &usize| if joined { -signed(column) } else { signed(column) };
        columns.sort_by(|a, b| number(a).total_cmp(&number(b)));
        let values: Vec<f64> = columns.iter().map(number).collect();
        if let Some(index) = uneven(&values) {
            let (before, after) = (excerpt(&names[columns[index - 1]]), excerpt(&names[columns[index]]));
            return Err(table.header_error(format!(
                "the grid is not even between columns {before} and {after}; interpolate the curves to an even grid"
            )));
        }
        positions = words.is_empty().then_some(values);
    }
    Ok(Grid { names: columns.iter().map(|&column| names[column].clone()).collect(), positions, named })
}

/// If sorted `values` are not evenly spaced, the end of the gap that is furthest from the mean.
fn uneven(values: &[f64]) -> Option<usize> {
    let step = (values[values.len() - 1] - values[0]) / (values.len() - 1).max(1) as f64;
    let strays = |(index, value): (usize, &f64)| (value - values[0] - step * index as f64).abs() > UNEVEN * step;
    let oddness = |index: &usize| (values[*index] - values[index - 1] - step).abs();
    let oddest = (1..values.len()).max_by(|a, b| oddness(a).total_cmp(&oddness(b)))?;
    (step == 0.0 || oddness(&oddest) > UNEVEN * step || values.iter().enumerate().any(strays)).then_some(oddest)
}
