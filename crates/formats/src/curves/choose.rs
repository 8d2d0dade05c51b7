//! Which of a table's columns are the curve, and which is the response.

use std::collections::BTreeMap;

use cropcurve_base::Result;
use cropcurve_base::message::{excerpt, shortlist};
use cropcurve_exposure::season::MONTH_NAMES;

use super::grid::{is_monotone, numbered};
use super::header::counts_from_zero;
use crate::table::Table;
use crate::table::names::key;
use crate::table::number::{is_missing_word, is_number};

/// What pandas and R call row numbers that they have read back.
const ROW_NUMBERS: [&str; 5] = ["", "unnamed0", "unnamed01", "x", "x.1"];
const IDENTIFIERS: [&str; 20] = [
    "id",
    "index",
    "no",
    "nr",
    "number",
    "obs",
    "row",
    "rowid",
    "case",
    "subject",
    "sample",
    "sampleid",
    "samplenumber",
    "replicate",
    "rep",
    "batch",
    "fips",
    "year",
    "date",
    "code",
];
const CURES: &str = "name it with --response, or give its file with --responses";

/// The column that `wanted` stands for: a name, a position from 1, or `first` or `last`.
pub fn find(table: &Table, wanted: &str, named: bool) -> Result<usize> {
    let width = table.names().len();
    let wanted = wanted.trim();
    let by_name = if named { table.named(wanted)? } else { None };
    let by_position = match wanted {
        "first" => Some(0),
        "last" => width.checked_sub(1),
        _ => wanted.parse::<usize>().ok().and_then(|position| position.checked_sub(1)).filter(|&at| at < width),
    };
    by_name
        .or(by_position)
        .ok_or_else(|| table.lacks(wanted, &format!("give a name, a position from 1 to {width}, or `last`")))
}

/// The columns of a list such as `850:1050,temp`.
pub fn listed(table: &Table, list: &str, named: bool) -> Result<Vec<usize>> {
    let mut columns = Vec::new();
    for item in list.split(',') {
        match (find(table, item, named), item.split_once(':')) {
            (Err(_), Some((from, to))) => {
                let from = find(table, from, named)?;
                let to = find(table, to, named)?;
                columns.extend(from.min(to)..=from.max(to));
            }
            (column, _) => columns.push(column?),
        }
    }
    Ok(columns)
}

fn is_identifier(name: &str) -> bool {
    IDENTIFIERS.contains(&key(name).as_str()) || name.to_lowercase().ends_with("_id") || name.ends_with(" ID")
}

/// A table's columns by kind, judged on their names and its first row.
pub struct Kinds {
    /// Those at the front that name or number the rows.
    pub row_labels: Vec<usize>,
    /// The first that could tell the rows apart in another file.
    pub key: Option<usize>,
    /// Those that are neither labels nor text.
    pub numeric: Vec<usize>,
}

impl Kinds {
    /// The table must be on its first row.
    pub fn of(table: &Table, named: bool) -> Self {
        let names = table.names();
        let is_row_label = |&column: &usize| {
            let name = names[column].to_lowercase();
            let counts = ["0", "1"].contains(&&*table.glance(column));
            let is_listed = |name: &str| ROW_NUMBERS.contains(&name);
            named
                && (name.is_empty()
                    || key(&name).starts_with("unnamed")
                    || (is_listed(&name) || name == "...1") && counts)
        };
        let row_labels: Vec<usize> = (0..names.len()).take_while(is_row_label).collect();
        let is_text = |column: usize| !is_number(&table.glance(column)) && !is_missing_word(&table.glance(column));
        // A word among a curve's values is a slip to be named, and no column of text.
        let pattern = |column: usize| names.get(column).and_then(|name| numbered(name)).map(|(_, words)| words);
        let in_run = |column: usize| {
            let neighbours = [column.wrapping_sub(1), column + 1];
            let alike = |other: &usize| pattern(*other) == pattern(column) && !is_text(*other);
            pattern(column).is_some() && neighbours.iter().any(alike) && (named || column > 0)
        };
        let rest = row_labels.len()..names.len();
        let (numeric, text): (Vec<usize>, Vec<usize>) =
            rest.clone().partition(|&column| !is_text(column) || in_run(column));
        let key = rest.clone().find(|column| text.contains(column) || (named && is_identifier(&names[*column])));
        Self { key: key.or(row_labels.first().copied()), row_labels, numeric }
    }
}

/// Those of `columns` whose names show them to be one curve, if any do.
fn run_among(table: &Table, columns: &[usize]) -> Result<Option<Vec<usize>>> {
    let names = table.names();
    let mut families: BTreeMap<String, Vec<usize>> = BTreeMap::new();
    let mut all = Vec::new();
    let mut values = Vec::new();
    for (column, (value, words)) in columns.iter().filter_map(|&column| Some((column, numbered(&names[column])?))) {
        families.entry(words).or_default().push(column);
        all.push(column);
        values.push(value);
    }
    let has_plain = families.contains_key("");
    let mut families: Vec<Vec<usize>> = families.into_values().collect();
    families.sort_by_key(|family| std::cmp::Reverse(family.len()));
    let is_enough = |run: &[usize]| {
        run.len() == columns.len() || run.len() >= 8 || (run.len() >= 3 && run.len() * 2 >= columns.len())
    };
    if let [largest, second, ..] = &families[..] {
        // Such as blue_490, green_560, …, or the ranges of two sensors.
        let are_bands = largest.len() * 2 <= all.len() || families.iter().all(|family| family.len() >= 3);
        if !has_plain && are_bands && is_monotone(&values) && is_enough(&all) {
            return Ok(Some(all));
        }
        if largest.len() == second.len() && largest.len() >= 3 {
            let span = |run: &[usize]| format!("{}:{}", names[run[0]], names[run[run.len() - 1]]);
            let first = excerpt(&span(largest));
            let second = excerpt(&span(second));
            return Err(
                table.header_error(format!("has two runs of columns, {first} and {second}; choose with --columns"))
            );
        }
    }
    let is_month = |&column: &usize| {
        let name = key(&names[column]);
        name.len() >= 3 && MONTH_NAMES.iter().any(|month| month.to_lowercase().starts_with(&name))
    };
    let months = columns.iter().copied().filter(is_month).collect();
    Ok(families.into_iter().take(1).chain([months]).find(|run: &Vec<usize>| !run.is_empty() && is_enough(run)))
}

/// The curve among `columns`: a run of them, or else all that are no identifiers.
pub fn curve(table: &Table, columns: &[usize], named: bool) -> Result<Vec<usize>> {
    let plain = || columns.iter().copied().filter(|&column| !named || !is_identifier(&table.names()[column])).collect();
    Ok(if named { run_among(table, columns)? } else { None }.unwrap_or_else(plain))
}

/// The response, where the user has not said: the first column, or else the one beside the curve.
pub fn response(table: &Table, kinds: &Kinds, curve: Option<&[usize]>, named: bool) -> Result<usize> {
    let names = table.names();
    let run = match curve {
        Some(chosen) => Some(chosen.to_vec()),
        None if named => run_among(table, &kinds.numeric)?,
        None => None,
    };
    let outside = |column: &usize| run.as_ref().is_none_or(|run| !run.contains(column));
    let is_candidate = |column: &usize| outside(column) && !is_identifier(&names[*column]);
    let candidates: Vec<usize> = kinds.numeric.iter().copied().filter(is_candidate).collect();
    let first = *kinds.numeric.first().ok_or_else(|| table.header_error("has no columns of numbers"))?;
    // Names such as V1, V2, … count the columns, the response among them.
    let is_counted = counts_from_zero(names)
        || numbered(&names[first]).is_some_and(|(number, words)| number.abs() <= 1.0 && !words.is_empty());
    match candidates[..] {
        [leading, ..] if leading == first => Ok(first),
        [only] => Ok(only),
        [] if !outside(&first) && is_counted && curve.is_none() => Ok(first),
        [] if outside(&first) && run.is_some() => Ok(first),
        [] => Err(table.header_error(format!(
            "has no response, since every column is a point of the curve; {CURES} (with --no-header, if this line is \
             data)"
        ))),
        _ => {
            let list = shortlist(candidates.iter().map(|&column| excerpt(&names[column])));
            let first = excerpt(&names[first]);
            Err(table.header_error(format!(
                "begins with {first}, which is not a response; any of {list} could be the \
                response; {CURES}"
            )))
        }
    }
}
