//! Rows that have the same place and year: refused where both are yields, and joined where one is the other's area.

use std::path::PathBuf;

use cropcurve_base::message::{excerpt, shortlist};
use cropcurve_base::{Error, Result};
use cropcurve_formats::table::number::is_number;
use cropcurve_formats::table::{Header, ReadOptions, Table};

use super::entries::{Entry, Origin};

/// Sorts by code and year, and then by where each was read.
fn sort(entries: &mut [Entry]) {
    if entries.is_sorted_by(|a, b| a.key() < b.key()) {
        return;
    }
    // An entry is large, so the keys are sorted, and each entry moves once.
    entries.sort_by_cached_key(|entry| (entry.code.clone(), entry.year, entry.origin));
}

/// Sorts the `entries`, and gives each the value of the one of the sorted `areas` that has its place and year.
pub fn join_areas(entries: &mut [Entry], areas: &[Entry]) {
    sort(entries);
    let mut areas = areas.iter().peekable();
    for entry in entries {
        while areas.next_if(|area| area.key() < entry.key()).is_some() {}
        let area = areas.peek().filter(|area| area.key() == entry.key());
        entry.area = area.and_then(|area| area.value.ok());
    }
}

/// What it takes to read two rows again, and say how they differ.
pub struct Repeats<'a> {
    pub files: &'a [PathBuf],
    pub header: &'a [&'a str],
    pub read_options: &'a ReadOptions,
    /// The crop's key that would choose between them.
    pub key: &'a str,
    /// What a place is called.
    pub noun: &'a str,
}

/// A row as it stands in its file.
struct Reread {
    /// Each column's name and cell.
    cells: Vec<(String, String)>,
    /// How often the header was repeated above it.
    headers_above: usize,
}

impl Repeats<'_> {
    /// Sorts by code and year, and refuses a pair that comes twice.
    pub fn sort_unique(&self, entries: &mut [Entry]) -> Result<()> {
        sort(entries);
        for [first, second] in entries.array_windows() {
            if let Some(code) = &first.code
                && first.key() == second.key()
            {
                let subject = format!("{} {} in {}", self.noun, code.to_string().escape_debug(), first.year);
                return Err(self.refusal(&subject, first.origin, second.origin));
            }
        }
        Ok(())
    }

    fn refusal(&self, subject: &str, first: Origin, second: Origin) -> Error {
        let cure = self.cure(first, second).unwrap_or_else(|| "keep one of the two".to_owned());
        second.error(self.files, format!("{subject} is also at {}; {cure}", first.seen_from(second, self.files)))
    }

    /// `None` for a source that is no table, such as an archive.
    fn reread(&self, origin: Origin) -> Option<Reread> {
        let quiet = self.read_options.quiet();
        let mut table = Table::open(&self.files[origin.file], &quiet, Header::Naming(self.header)).ok()?;
        while table.position() != origin.position {
            if !table.advance().ok()? {
                return None;
            }
        }
        let cell = |(column, name): (usize, &String)| (name.clone(), table.glance(column).into_owned());
        Some(Reread {
            cells: table.names().iter().enumerate().map(cell).collect(),
            headers_above: table.repeated_headers(),
        })
    }

    /// What to do, if the two rows show more than that one of them is too many.
    fn cure(&self, first: Origin, second: Origin) -> Option<String> {
        let earlier = self.reread(first)?;
        let later = self.reread(second)?;
        let mut differing = Vec::new();
        for (name, cell) in &earlier.cells {
            let other = later.cells.iter().find(|(other, _)| other == name).map(|(_, cell)| cell);
            if let Some(other) = other.filter(|&other| other != cell) {
                differing.push((name, cell, other));
            }
        }
        // A series is told by its words before its code, and figures differ in any case.
        let has_words = |(_, cell, other): &(&String, &String, &String)| !is_number(cell) && !is_number(other);
        if !differing.iter().any(has_words) && first.file == second.file && earlier.headers_above < later.headers_above
        {
            return Some(
                "the header is repeated between them, so the file may hold several tables; keep one".to_owned(),
            );
        }
        differing.sort_by_key(|difference| !has_words(difference));
        let (likeliest, ..) = differing.first()?;
        let described = differing
            .iter()
            .map(|(name, cell, other)| format!("{} ({}, {})", excerpt(name), excerpt(cell), excerpt(other)));
        Some(format!(
            "keep one of the two. They differ in {}. If the table has several series, choose one for the crop, as in \
             `{} = {{ {} = \"…\" }}`. If two places share a code, list the columns that tell them apart as `unit` \
             under [columns]",
            shortlist(described),
            self.key,
            excerpt(likeliest)
        ))
    }
}
