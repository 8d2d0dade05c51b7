//! Finds a table's separator and header from its first lines.

use std::collections::HashSet;
use std::io::Read;

use csv::{ByteRecord, Reader, ReaderBuilder, Terminator};

use super::marks::Evidence;
use super::spaces::Tabbed;
use crate::table::names::{key, split_unit, tidy};
use crate::table::number::{self, Decimal};

/// In order of preference: a comma inside a number is likelier than a tab or a semicolon.
const SEPARATORS: [u8; 4] = [b'\t', b';', b'|', b','];
/// The header must be among this many first rows.
pub const HEAD_ROWS: usize = 60;

/// How to know a table's header.
#[derive(Clone, Copy)]
pub enum Header<'a> {
    /// It is the row with the most of these names.
    Naming(&'a [&'a str]),
    /// It is the first row as wide as the numbers below it, and may prove to be data.
    FirstWideRow,
    /// It is the row above the first number, or else that number's own. It may have one cell.
    AboveNumbers,
}

impl Header<'_> {
    /// How well the best of `rows` fits, and the number of rows above it.
    pub fn locate(self, rows: &[ByteRecord]) -> Option<(usize, usize)> {
        match self {
            Self::Naming(names) => best_named(rows, names),
            Self::FirstWideRow => first_wide(rows),
            Self::AboveNumbers => above_numbers(rows),
        }
    }
}

#[derive(Default)]
pub struct Layout {
    /// The format, in words.
    pub format: String,
    /// Rows above the header.
    pub title_rows: usize,
    /// Whether the row under the header gives units.
    pub units_row: bool,
    /// Whether each row begins with a name that the header has no cell for, as R writes it.
    pub row_names: bool,
    /// The mark that numbers which are stored as such are spelled with.
    pub spelled_with: Option<Decimal>,
    pub evidence: Evidence,
}

pub fn records<R: Read>(reader: R, separator: u8) -> Reader<R> {
    let mut builder = ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(separator).terminator(Terminator::Any(b'\n'));
    builder.buffer_capacity(crate::unpack::BUFFER_BYTES).from_reader(reader)
}

fn count(row: &ByteRecord, test: impl Fn(&str) -> bool) -> usize {
    row.iter().filter(|cell| test(&tidy(cell))).count()
}

fn rows_of(text: &[u8], separator: u8) -> impl Iterator<Item = ByteRecord> {
    records(text, separator).into_byte_records().map_while(Result::ok)
}

/// Whether the first of `body` has no number, and has words above numbers of the second.
pub fn starts_with_units(body: &[ByteRecord]) -> bool {
    let [first, second, ..] = body else { return false };
    let is_above_number =
        |(above, below): (&[u8], &[u8])| !number::is_missing_word(&tidy(above)) && number::is_number(&tidy(below));
    let is_value = |cell: &str| number::is_number(cell) || crate::table::date::is_date(cell);
    first.len() + 1 >= second.len()
        && first.len() > 1
        && count(first, is_value) == 0
        && first.iter().rev().zip(second.iter().rev()).any(is_above_number)
}

/// Whether each row of `body` has one cell more than the `header`, which is a quoted name or a rising number.
fn has_row_names(text: &[u8], header: &ByteRecord, body: &[ByteRecord]) -> bool {
    let quoted = |row: &ByteRecord| {
        let start = row.position().and_then(|position| text.get(position.byte() as usize..));
        start.is_some_and(|line| line.trim_ascii_start().starts_with(b"\""))
    };
    let mut names = HashSet::new();
    let counted = (1..).zip(body).all(|(number, row): (usize, _)| tidy(&row[0]) == number.to_string());
    body.iter().all(|row| row.len() == header.len() + 1 && names.insert(&row[0]))
        && body.iter().any(|row| !tidy(&row[header.len()]).is_empty())
        && (counted || body.iter().all(quoted))
}

impl Layout {
    /// For a `format` that stores numbers as such, which are spelled with `mark`.
    pub fn typed(format: &str, mark: Decimal) -> Self {
        Self { format: format.to_owned(), spelled_with: Some(mark), ..Self::default() }
    }

    /// The separator and layout of text whose `head` holds whole lines; `None` if no row looks like a header.
    pub fn find(head: &[u8], header: Header) -> Option<(u8, Self)> {
        let fit = |text: &[u8], separator: u8| {
            let rows: Vec<_> = rows_of(text, separator).take(HEAD_ROWS).collect();
            header.locate(&rows).map(|(score, title_rows)| (score, separator, title_rows, rows))
        };
        let alone = matches!(header, Header::AboveNumbers);
        let candidates = SEPARATORS.into_iter().filter(|separator| alone || head.contains(separator));
        let mut best = candidates.filter_map(|separator| fit(head, separator)).rev().max_by_key(|found| found.0);

        // Spaces separate only where nothing else does as well, since names and numbers have them too.
        let is_row = |found: &(usize, u8, usize, Vec<ByteRecord>)| found.3.last().is_some_and(|row| row.len() > 1);
        let mut tabbed = Vec::new();
        if head.contains(&b' ') && best.as_ref().is_none_or(|found| !is_row(found) || found.1 == b',') {
            Tabbed::new(head).read_to_end(&mut tabbed).ok()?;
            let spaced = fit(&tabbed, b'\t').filter(|found| is_row(found) && found.3[found.2].len() > 1);
            match spaced.filter(|found| best.as_ref().is_none_or(|best| found.0 > best.0)) {
                Some(found) => best = Some(found),
                None => tabbed.clear(),
            }
        }
        let (_, separator, title_rows, rows) = best?;
        let text = if tabbed.is_empty() { head } else { &tabbed };
        let body = &rows[title_rows + 1..];
        let layout = Self {
            title_rows,
            units_row: starts_with_units(body),
            row_names: has_row_names(text, &rows[title_rows], body),
            evidence: Evidence::gather(
                rows_of(text, separator).skip(title_rows + 1),
                separator == b',' || (alone && !head.contains(&b',')),
            ),
            ..Self::default()
        };
        Some((if tabbed.is_empty() { separator } else { b' ' }, layout))
    }
}

/// The most of `names` in any row, and the first row with that many.
fn best_named(rows: &[ByteRecord], names: &[&str]) -> Option<(usize, usize)> {
    let keys: Vec<String> = names.iter().map(|name| key(name)).collect();
    let is_named =
        |cell: &str| keys.contains(&key(cell)) || split_unit(cell).is_some_and(|(name, _)| keys.contains(&key(name)));
    let scores = rows.iter().map(|row| count(row, is_named));
    scores
        .enumerate()
        .map(|(index, score)| (score, index))
        .rev()
        .max_by_key(|&(score, _)| score)
        .filter(|&(score, _)| score > 0)
}

/// The width of the first row with a number if the row above agrees, and the row that heads it.
fn above_numbers(rows: &[ByteRecord]) -> Option<(usize, usize)> {
    let first = rows.iter().position(|row| count(row, number::is_number) > 0)?;
    let is_words = |row: &ByteRecord| count(row, |cell| !number::is_missing_word(cell)) > 0;
    Some(match rows[..first].iter().rposition(is_words) {
        Some(above) if rows[above].len() == rows[first].len() => (rows[first].len(), above),
        Some(_) => (0, first),
        None => (rows[first].len(), first),
    })
}

/// The most numbers in any row, and the first row that is no title: one that is wide, or starts with a number.
fn first_wide(rows: &[ByteRecord]) -> Option<(usize, usize)> {
    let numbers = rows.iter().map(|row| count(row, number::is_number)).max()?;
    let mut widths: Vec<usize> =
        rows.iter().map(|row| count(row, |cell| !cell.is_empty())).filter(|&width| width > 1).collect();
    widths.sort_unstable();
    let usual = *widths.get(widths.len() / 2)?;
    let is_comment = |row: &ByteRecord| row.as_slice().starts_with(b"# ");
    let is_wide =
        |row: &ByteRecord| count(row, |cell| !cell.is_empty()) * 2 > usual || number::is_number(&tidy(&row[0]));
    Some((numbers, rows.iter().position(|row| !is_comment(row) && is_wide(row))?))
}
