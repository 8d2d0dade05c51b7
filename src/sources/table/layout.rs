//! Finds a table's separator, header and decimal mark from its first lines.

use std::borrow::Cow;
use std::io::Read;

use csv::{ByteRecord, Reader, ReaderBuilder, Terminator};

use super::number::{self, Decimal};
use crate::sources::text::decode;

/// In order of preference: a comma inside a number is likelier than a tab or a semicolon.
const SEPARATORS: [u8; 4] = [b'\t', b';', b'|', b','];
/// The header must be among this many first rows.
pub const HEAD_ROWS: usize = 60;
/// Cells that prove a decimal mark, after which the count is settled.
const ENOUGH_EVIDENCE: usize = 500;

/// How to know a table's header.
#[derive(Clone, Copy)]
pub enum Header<'a> {
    /// It is the row with the most of these names.
    Naming(&'a [&'a str]),
    /// It is the first row as wide as the numbers below it, and may prove to be data.
    FirstWideRow,
}

impl Header<'_> {
    /// How well the best of `rows` fits, and the number of rows above it.
    pub fn locate(self, rows: &[ByteRecord]) -> Option<(usize, usize)> {
        match self {
            Self::Naming(names) => best_named(rows, names),
            Self::FirstWideRow => first_wide(rows),
        }
    }
}

pub struct Layout {
    /// Rows above the header.
    pub title_rows: usize,
    /// The mark that the numbers prove, if any do.
    pub decimal: Option<Decimal>,
    pub comma_separated: bool,
}

pub fn records<R: Read>(reader: R, separator: u8) -> Reader<R> {
    let mut builder = ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(separator).terminator(Terminator::Any(b'\n'));
    builder.buffer_capacity(crate::sources::unpack::BUFFER_BYTES).from_reader(reader)
}

/// A cell without its padding, or the quotes and `="…"` that shield it from a spreadsheet.
#[inline]
pub fn tidy(cell: &[u8]) -> Cow<'_, str> {
    fn bare(text: &str) -> &str {
        let text =
            text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\0' | '\u{feff}' | '\u{200b}' | '\u{1a}'));
        let quoted =
            text.strip_prefix("=\"").or_else(|| text.strip_prefix('"')).and_then(|rest| rest.strip_suffix('"'));
        quoted.map_or(text, str::trim)
    }
    match decode(cell) {
        Cow::Borrowed(text) => Cow::Borrowed(bare(text)),
        Cow::Owned(text) => Cow::Owned(bare(&text).to_owned()),
    }
}

/// A column name with its case, spacing and punctuation removed. A minus sign is spelled out.
pub fn key(name: &str) -> String {
    let mut key = String::new();
    let mut characters = name.chars().peekable();
    while let Some(character) = characters.next() {
        if character == '-' && characters.peek().is_some_and(char::is_ascii_digit) {
            key.push_str("minus");
        } else if character.is_alphanumeric() {
            key.extend(character.to_lowercase());
        }
    }
    key
}

fn count(row: &ByteRecord, test: impl Fn(&str) -> bool) -> usize {
    row.iter().filter(|cell| test(&tidy(cell))).count()
}

impl Layout {
    /// For a format that stores numbers as such, which are spelled with `mark`.
    pub fn typed(title_rows: usize, mark: Decimal) -> Self {
        Self { title_rows, decimal: Some(mark), comma_separated: false }
    }

    /// The separator and layout of text whose `head` holds whole lines; `None` if no row looks like a header.
    pub fn find(head: &[u8], header: Header) -> Option<(u8, Self)> {
        let candidates = SEPARATORS.iter().filter(|separator| head.contains(separator)).filter_map(|&separator| {
            let rows: Vec<_> =
                records(head, separator).into_byte_records().map_while(Result::ok).take(HEAD_ROWS).collect();
            header.locate(&rows).map(|(score, title_rows)| (score, separator, title_rows))
        });
        let (_, separator, title_rows) = candidates.rev().max_by_key(|&(score, ..)| score)?;
        let body = records(head, separator).into_byte_records().map_while(Result::ok).skip(title_rows + 1);
        Some((separator, Self { title_rows, decimal: prevailing_mark(body), comma_separated: separator == b',' }))
    }
}

/// The most of `names` in any row, and the first row with that many.
fn best_named(rows: &[ByteRecord], names: &[&str]) -> Option<(usize, usize)> {
    let keys: Vec<String> = names.iter().map(|name| key(name)).collect();
    let scores = rows.iter().map(|row| count(row, |cell| keys.contains(&key(cell))));
    scores
        .enumerate()
        .map(|(index, score)| (score, index))
        .rev()
        .max_by_key(|&(score, _)| score)
        .filter(|&(score, _)| score > 0)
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

fn prevailing_mark(rows: impl Iterator<Item = ByteRecord>) -> Option<Decimal> {
    let (mut points, mut commas) = (0, 0);
    for row in rows {
        for mark in row.iter().filter_map(|cell| number::evidence(&tidy(cell))) {
            *(if mark == Decimal::Point { &mut points } else { &mut commas }) += 1;
        }
        if points + commas >= ENOUGH_EVIDENCE {
            break;
        }
    }
    (points + commas > 0).then_some(if points >= commas { Decimal::Point } else { Decimal::Comma })
}
