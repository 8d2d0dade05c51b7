//! `where` and `area_where`: the rows of a long table that have given values in given columns.

use std::collections::{BTreeMap, HashSet};
use std::path::Path;

use cropcurve_base::message::{excerpt, shortlist};
use cropcurve_base::{Error, Result};
use cropcurve_exposure::place::Code;
use cropcurve_formats::table::names::key;
use cropcurve_formats::table::{ReadOptions, Table};
use serde::Serialize;

/// No more of a column's values than this are kept, to be compared with the wanted ones.
const MOST_VALUES: usize = 5000;

/// Each column's name, and the values of which a row must have one there.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(transparent)]
pub struct RowFilter {
    pub values_by_column: BTreeMap<String, Vec<String>>,
}

/// Letter case does not count, and nor do a number's leading zeros.
fn is_same(cell: &str, wanted: &str) -> bool {
    if cell.eq_ignore_ascii_case(wanted) {
        return true;
    }
    if wanted.starts_with(|character: char| character.is_ascii_digit()) {
        return Code::new(cell.trim_start_matches('\'')) == Code::new(wanted);
    }
    !wanted.is_ascii() && cell.chars().flat_map(char::to_lowercase).eq(wanted.chars().flat_map(char::to_lowercase))
}

/// Only the letters and digits of `text`, with the full-width ones of East Asian keyboards made plain.
fn bare(text: &str) -> String {
    let plain = |character: char| match character {
        '！'..='～' => char::from((u32::from(character) - u32::from('！')) as u8 + b'!'),
        other => other,
    };
    key(&text.chars().map(plain).collect::<String>())
}

struct Condition<'a> {
    name: &'a str,
    /// In the table that is being read.
    column: usize,
    values: &'a [String],
    /// Whether any row has met it, whatever the other conditions made of that row.
    was_met: bool,
    /// Whether each value has chosen a row.
    has_chosen: Vec<bool>,
    /// The other values that its column has had.
    others: HashSet<String>,
}

impl Condition<'_> {
    /// Which of its values the table's current row has.
    fn met_by(&mut self, table: &Table) -> Option<usize> {
        let cell = table.text(self.column);
        let found = self.values.iter().position(|wanted| is_same(&cell, wanted));
        if found.is_some() {
            self.was_met = true;
        } else if self.others.len() < MOST_VALUES && !self.others.contains(&*cell) {
            self.others.insert(cell.into_owned());
        }
        found
    }

    /// The column's other values, with those most like the first wanted one first.
    fn nearest(&self) -> Vec<&String> {
        let wanted = self.values[0].to_lowercase();
        let likeness = |value: &str| strsim::jaro_winkler(&value.to_lowercase(), &wanted);
        let mut nearest: Vec<&String> = self.others.iter().collect();
        nearest.sort_by(|a, b| likeness(b).total_cmp(&likeness(a)).then(a.cmp(b)));
        nearest
    }

    /// A warning for each wanted value that chose no row, and for each other value that differs from one only in its marks.
    fn warnings(&self, key: &str) -> Vec<String> {
        let name = excerpt(self.name);
        let mut warnings = Vec::new();
        for (value, has_chosen) in self.values.iter().zip(&self.has_chosen) {
            let shown = excerpt(value);
            if !has_chosen {
                warnings.push(format!(
                "has no row with {shown} in column {name}, so that value of `{key}` changed nothing; correct it, or \
                 remove it"
            ));
            }
            let letters = bare(value);
            for other in self.others.iter().filter(|other| !letters.is_empty() && bare(other) == letters) {
                warnings.push(format!(
                    "has {} in column {name}, and `{key}` asks for {shown}, so those rows are left out; if the two \
                     mean the same, list both",
                    excerpt(other)
                ));
            }
        }
        warnings
    }
}

/// A filter at work on a crop's files.
pub struct Selector<'a> {
    /// The filter's key in the config.
    key: &'static str,
    conditions: Vec<Condition<'a>>,
}

impl<'a> Selector<'a> {
    pub fn new(key: &'static str, filter: &'a RowFilter) -> Self {
        let condition = |(name, values): (&'a String, &'a Vec<String>)| Condition {
            name,
            column: 0,
            was_met: false,
            values,
            has_chosen: vec![false; values.len()],
            others: HashSet::new(),
        };
        Self { key, conditions: filter.values_by_column.iter().map(condition).collect() }
    }

    /// Finds its columns in the next table.
    pub fn begin(&mut self, table: &Table) -> Result<()> {
        for condition in &mut self.conditions {
            let lacking = || table.lacks(condition.name, &format!("correct the crop's `{}`", self.key));
            condition.column = table.named(condition.name)?.ok_or_else(lacking)?;
        }
        Ok(())
    }

    pub fn looks_at(&self, column: usize) -> bool {
        self.conditions.iter().any(|condition| condition.column == column)
    }

    /// Whether the table's current row is wanted.
    pub fn chooses(&mut self, table: &Table) -> bool {
        // Every condition sees every row, so that each knows all its column's values.
        let mut is_chosen = true;
        for condition in &mut self.conditions {
            is_chosen &= condition.met_by(table).is_some();
        }
        if is_chosen {
            for condition in &mut self.conditions {
                if let Some(value) = condition.met_by(table) {
                    condition.has_chosen[value] = true;
                }
            }
        }
        is_chosen
    }

    /// Refuses a filter that chose no row, and warns of its values. `file` is the first that it was used on.
    pub fn finish(self, file: &Path, read_options: &ReadOptions) -> Result<()> {
        let key = self.key;
        if self.conditions.iter().any(|condition| condition.has_chosen.contains(&true)) {
            for warning in self.conditions.iter().flat_map(|condition| condition.warnings(key)) {
                read_options.warn(file, warning);
            }
            return Ok(());
        }
        let why = match self.conditions.iter().find(|condition| !condition.was_met) {
            Some(unmet) => format!(
                "column {} never has {}; write it as one of {}",
                excerpt(unmet.name),
                excerpt(&unmet.values[0]),
                shortlist(unmet.nearest().into_iter().map(|value| excerpt(value)))
            ),
            None => "each value appears in the file, but no row has all of them; correct one, or remove it".to_owned(),
        };
        Err(Error::in_file(file, format!("has no row that matches the crop's `{key}`: {why}")))
    }
}
