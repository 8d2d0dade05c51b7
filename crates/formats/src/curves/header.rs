//! Whether a table's first row is its header, where that row is mostly numbers.

use super::grid::{is_even, is_monotone, label};
use crate::table::number::{is_missing_word, is_number};

fn is_value(cell: &str) -> bool {
    is_number(cell) || (is_missing_word(cell) && !cell.is_empty())
}

fn numbers(row: &[String]) -> Vec<f64> {
    row.iter().filter_map(|cell| label(cell)).collect()
}

/// Whether the `first` numbers are a grid, such as wavelengths, and the `second` are not.
fn is_grid_over(first: &[f64], second: &[f64]) -> bool {
    let largest = second.iter().fold(0.0, |largest: f64, value| largest.max(value.abs()));
    let apart = first.iter().all(|value| value.abs() > 5.0 * largest);
    let regular = (first.len() >= 5 && is_even(first) && !is_even(second))
        || (first.len() >= 8 && first.iter().all(|value| value.fract() == 0.0) && !is_monotone(second));
    first.len() >= 3 && is_monotone(first) && (apart || regular)
}

/// Whether pandas or R has named the columns by counting them.
pub fn counts_from_zero(names: &[String]) -> bool {
    names.iter().enumerate().all(|(index, name)| *name == index.to_string())
}

pub fn is_header(first: &[String], second: &[String]) -> bool {
    if first.iter().filter(|cell| is_value(cell)).count() * 2 < first.len() || counts_from_zero(first) {
        return true;
    }
    let is_title = |(above, below): (&String, &String)| !is_value(above) && is_number(below);
    let titles = first.iter().zip(second).map(is_title).collect::<Vec<_>>();
    let mut points = numbers(first);
    let in_order = is_monotone(&points);
    if !is_value(&first[0]) {
        // Unless it names a column of numbers, this may be a row that begins with its sample's name.
        points.sort_by(f64::total_cmp);
        return titles.is_empty() || titles.contains(&true) || in_order || is_even(&points);
    }
    (titles.contains(&true) && in_order && points.len() >= 3) || is_grid_over(&points, &numbers(second))
}
