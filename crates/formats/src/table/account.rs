//! How each file was understood, for `check --deep`.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use cropcurve_base::message::{excerpt, shortlist};
use cropcurve_exposure::place::Code;

use super::Table;
use super::number::Decimal;

/// A column's values are listed one by one up to this many columns.
const MOST_LISTED: usize = 12;

/// Lines about each file. A file that is read twice is described once.
#[derive(Clone, Debug, Default)]
pub struct Accounts(Arc<Mutex<BTreeMap<PathBuf, Vec<String>>>>);

impl Accounts {
    pub fn add(&self, path: &Path, line: impl Display) {
        let mut files = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let lines = files.entry(path.to_owned()).or_default();
        let line = line.to_string();
        if !lines.contains(&line) {
            lines.push(line);
        }
    }

    pub fn take(&self) -> BTreeMap<PathBuf, Vec<String>> {
        std::mem::take(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

/// What has been read of one column.
#[derive(Default)]
pub struct Use {
    pub taken: Cell<bool>,
    pub missing: Cell<u64>,
    /// The least and the greatest of its numbers.
    pub range: Cell<Option<(f64, f64)>>,
    pub codes: RefCell<BTreeSet<Code>>,
    /// How many of its numbers had each flag.
    pub flags: RefCell<BTreeMap<String, u64>>,
    /// The user's own signs for a missing value that it has had.
    pub missing_signs: RefCell<BTreeSet<String>>,
}

impl Use {
    pub fn add(&self, value: Option<f64>) {
        match (value, self.range.get()) {
            (None, _) => self.missing.set(self.missing.get() + 1),
            (Some(value), None) => self.range.set(Some((value, value))),
            (Some(value), Some((low, high))) => self.range.set(Some((low.min(value), high.max(value)))),
        }
    }

    fn describe(&self) -> String {
        let codes = self.codes.borrow();
        let values = match self.range.get() {
            _ if !codes.is_empty() => {
                format!("{} different: {}", codes.len(), shortlist(codes.iter().map(|code| excerpt(&code.to_string()))))
            }
            Some((low, high)) => format!("{low} to {high}"),
            None => "text".to_owned(),
        };
        match self.missing.get() {
            0 => values,
            missing => format!("{values}; {missing} missing"),
        }
    }
}

impl Table<'_> {
    /// Adds to the file's account, if one is being kept.
    pub fn explain(&self, line: impl Display) {
        self.read_options.explain(self.path, line);
    }

    pub(super) fn explain_layout(&self) {
        let header =
            if self.has_stored_names() { String::new() } else { format!("; header at {}", self.header_position) };
        let row_names = if self.layout.row_names { "; each row begins with its name" } else { "" };
        self.explain(format_args!("format: {}{header}{row_names}", self.layout.format));
    }

    pub(super) fn explain_columns(&self) {
        let (taken, others): (Vec<usize>, Vec<usize>) =
            (0..self.names.len()).partition(|&column| self.uses[column].taken.get());
        if self.layout.spelled_with.is_none() {
            let has = |mark| taken.iter().any(|&column| self.marks[column] == Some(mark));
            let mark = match (has(Decimal::Point), has(Decimal::Comma)) {
                (true, false) => "point",
                (false, true) => "comma",
                (true, true) => "point in some columns, comma in others",
                (false, false) => "none seen",
            };
            self.explain(format_args!("decimal mark: {mark}"));
        }
        self.explain(format_args!("rows: {}", self.rows));
        let name = |column: &usize| excerpt(&self.names[*column]);
        let (listed, rest) = taken.split_at(if taken.len() > MOST_LISTED + 1 { MOST_LISTED / 2 } else { taken.len() });
        for column in listed {
            self.explain(format_args!("column {}: {}", name(column), self.uses[*column].describe()));
        }
        if let [first, .., last] = rest {
            let missing: u64 = rest.iter().map(|&column| self.uses[column].missing.get()).sum();
            let count = rest.len();
            let first = name(first);
            let last = name(last);
            self.explain(format_args!("{count} more columns, from {first} to {last}: {missing} missing"));
        }
        if !others.is_empty() {
            self.explain(format_args!("not used: {}", shortlist(others.iter().map(name))));
        }
    }
}
