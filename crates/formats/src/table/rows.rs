//! From a format's records to the rows of data: past empty rows, comments, repeated headers and footnotes.

use std::collections::BTreeMap;

use cropcurve_base::message::{excerpt, shortlist};
use cropcurve_base::{Error, Result, parallel};
use csv::ByteRecord;

use super::cells::DECIMAL_SETTING;
use super::names::tidy;
use super::number;
use super::{Position, Table};

/// How notes under a table begin.
const NOTE_STARTS: [&str; 9] = ["source", "note", "footnote", "fuente", "fonte", "quelle", "*", "†", "©"];
/// More lines of text than this are no footnote.
const MOST_NOTES: usize = 100;

fn blank(cell: &[u8]) -> bool {
    tidy(cell).is_empty()
}

/// Empty, or a rule such as stands under a header.
fn is_dashes(cell: &[u8]) -> bool {
    tidy(cell).chars().all(|character| character == '-')
}

impl Table<'_> {
    /// Moves to the next row of data.
    pub fn advance(&mut self) -> Result<bool> {
        self.advance_past(&mut |_| false)
    }

    /// The same, and past each ragged row whose bytes are found to be `harmless`.
    pub fn advance_past(&mut self, harmless: &mut dyn FnMut(&[u8]) -> bool) -> Result<bool> {
        if std::mem::take(&mut self.pending) {
            return Ok(true);
        }
        while self.next_filled()? {
            if self.ahead.is_empty() && !self.records.stores_numbers() && self.may_be_text() && self.skip_footnote()? {
                break;
            }
            if self.is_ragged() {
                if harmless(self.row.as_slice()) {
                    continue;
                }
                if let Some(letters) = self.records.column_letters(self.row.len() - 1) {
                    let problem =
                        format!("has a cell in column {letters}, which has no name; clear it, or name its column");
                    return Err(self.error(problem));
                }
                return Err(self.error(format!(
                    "has {} cells where {} has {}; check that the file is not cut short, and correct or remove the row",
                    self.row.len(),
                    self.header_position,
                    self.names.len()
                )));
            }
            self.rows += 1;
            return Ok(true);
        }
        self.finish();
        Ok(false)
    }

    /// Moves to the next row of data, and leaves it for [`Self::advance`] to give.
    pub fn peek(&mut self) -> Result<bool> {
        self.pending = self.advance()?;
        Ok(self.pending)
    }

    /// Takes the header for the first row of data, and numbers the columns from 1.
    pub fn without_header(&mut self) {
        if self.pending {
            self.ahead.push_front((std::mem::take(&mut self.row), self.position));
        } else {
            self.rows += 1;
        }
        // Rows that are a cell longer than this one are then ragged, and not named.
        self.names =
            (1..=self.names.len() - usize::from(self.layout.row_names)).map(|number| number.to_string()).collect();
        self.row = std::mem::take(&mut self.header);
        self.position = self.header_position;
        self.pending = true;
    }

    pub(super) fn read_record(&mut self) -> Result<bool> {
        parallel::checkpoint();
        let Some(position) = self.records.next(self.path, &mut self.row, self.names.len())? else { return Ok(false) };
        self.position = position;
        Ok(true)
    }

    fn next_filled(&mut self) -> Result<bool> {
        if let Some((row, position)) = self.ahead.pop_front() {
            self.row = row;
            self.position = position;
            return Ok(true);
        }
        while self.read_record()? {
            let is_comment = self.row.as_slice().starts_with(b"#") && self.row.iter().skip(1).all(blank);
            if self.has_stored_number() {
                return Ok(true);
            }
            if is_comment || self.row.iter().all(is_dashes) || self.repeats(&self.units) {
                continue;
            }
            // The header is repeated where files were joined end to end.
            if self.repeats(&self.header) {
                self.repeated_headers += 1;
                continue;
            }
            if self.is_other_header() {
                return Err(self.several_tables(self.position));
            }
            return Ok(true);
        }
        Ok(false)
    }

    fn has_stored_number(&self) -> bool {
        self.records.stores_numbers() && (0..self.row.len()).any(|column| self.stored(column).is_some())
    }

    fn repeats(&self, other: &ByteRecord) -> bool {
        self.row.len() == other.len() && self.row.iter().zip(other).all(|(a, b)| tidy(a) == tidy(b))
    }

    /// Whether the row begins as the header does, and so heads a table with other columns.
    fn is_other_header(&self) -> bool {
        let is_same = |(cell, name): (&[u8], &[u8])| cell == name && !blank(cell) && !number::is_number(&tidy(cell));
        let mut pairs = self.row.iter().zip(&self.header);
        let has_no_number = || !self.row.iter().any(|cell| number::is_number(&tidy(cell)));
        self.has_named_header && pairs.next().is_some_and(is_same) && (pairs.any(is_same) || has_no_number())
    }

    fn several_tables(&self, end_of_first: Position) -> Error {
        let problem = "holds several tables, one under another, and the first ends above this row; keep the one with \
            the crop's figures, or put them all under one header with a column that names the series, and choose with \
            the crop's `where`";
        Error::at(self.path, end_of_first, problem)
    }

    /// Whether the row may be a note under a table, or the title of the next.
    fn may_be_text(&self) -> bool {
        let is_alone =
            || self.names.len() > 2 && self.row.iter().skip(1).all(blank) && !number::is_number(&tidy(&self.row[0]));
        self.may_be_note() || (self.has_named_header && is_alone())
    }

    fn is_ragged(&self) -> bool {
        let found = self.row.len();
        let expected = self.names.len();
        found < expected || (found > expected && !self.row.iter().skip(expected).all(blank))
    }

    /// Whether the row is a sentence, which separators may have cut into cells.
    fn may_be_note(&self) -> bool {
        let has_digit = |cell: &[u8]| tidy(cell).starts_with(|c: char| c.is_ascii_digit() || c == '-');
        let is_short = self.row.len() != self.names.len() || self.row.iter().next_back().is_some_and(blank);
        if !is_short && self.row.iter().rev().any(has_digit) {
            return false;
        }
        let first = tidy(&self.row[0]);
        let begins_with = |start: &&str| first.get(..start.len()).is_some_and(|own| own.eq_ignore_ascii_case(start));
        let is_words = first.contains(' ') && first.chars().filter(|c| c.is_alphabetic()).count() > 3;
        let is_alone = self.names.len() > 1 && self.row.iter().skip(1).all(blank);
        let is_prose = self.is_ragged() && self.row.len() > 2 && !self.row.iter().any(has_digit);
        NOTE_STARTS.iter().any(begins_with)
            || is_prose
            || (is_words && (is_alone || (self.is_ragged() && !self.row.iter().skip(1).any(has_digit))))
    }

    /// Whether this row and all after it are notes. If not, they are kept to be read as rows.
    fn skip_footnote(&mut self) -> Result<bool> {
        let start = self.position;
        let headers_before = self.repeated_headers;
        let mut held: Vec<(ByteRecord, Position)> = vec![(self.row.clone(), start)];
        let mut are_notes = self.may_be_note();
        while self.next_filled()? {
            if self.has_named_header && self.repeated_headers > headers_before {
                return Err(self.several_tables(start));
            }
            held.push((self.row.clone(), self.position));
            are_notes &= self.may_be_note();
            if held.len() > MOST_NOTES || !self.may_be_text() {
                are_notes = false;
                break;
            }
        }
        if !are_notes {
            self.ahead.extend(held);
            self.next_filled()?;
            return Ok(false);
        }
        let (first_note, position) = &held[0];
        let text = excerpt(&tidy(&first_note[0]));
        self.warn(format_args!("ends in a note from {position} on, {text}, which is left out"));
        Ok(true)
    }

    fn warn_of_flags(&self) {
        let mut counts = BTreeMap::<String, u64>::new();
        for column in &self.uses {
            for (flag, count) in column.flags.take() {
                *counts.entry(flag).or_default() += count;
            }
        }
        if !counts.is_empty() {
            let counts = shortlist(counts.iter().map(|(flag, count)| format!("{count} with {}", excerpt(flag))));
            self.warn(format_args!("has flags after some numbers, which are read without them: {counts}"));
        }
    }

    fn finish(&self) {
        if self.records.may_be_cut() {
            self.warn("has no line end after its last row; if it was cut short, that row's last value is incomplete");
        }
        self.warn_of_flags();
        let used = (0..self.names.len()).filter(|&column| self.uses[column].taken.get());
        if self.read_options.decimal.is_none()
            && let Some(column) = self.layout.evidence.settled_by_others(used)
        {
            self.warn(format_args!(
                "has numbers in column {} that may have a decimal mark or a thousands separator; they are read with \
                 the decimal mark of the other columns. To be sure, {DECIMAL_SETTING}",
                excerpt(&self.names[column])
            ));
        }
        if self.read_options.accounts.is_some() {
            self.explain_columns();
        }
    }
}
