//! Finds a table's separator and header from its first lines.

use std::collections::HashSet;
use std::io::Read;

use csv::{ByteRecord, Reader, ReaderBuilder, Terminator};

use super::marks::Evidence;
use super::tabbed::{Tabbed, from_spaces};
use crate::table::names::{key, split_unit, tidy};
use crate::table::number::{self, Decimal};
use crate::table::{date, flags};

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

/// The row that looks most like a header.
#[derive(Clone, Copy)]
pub struct Located {
    /// How well it fits. It compares only with the scores of the same kind of [`Header`].
    pub score: usize,
    /// The number of rows above it.
    pub title_rows: usize,
}

/// The first rows of a text as one separator would cut them.
struct Attempt {
    separator: u8,
    header: Located,
    rows: Vec<ByteRecord>,
}

impl Attempt {
    fn new(text: &[u8], separator: u8, header: Header) -> Option<Self> {
        let rows: Vec<_> = rows_of(text, separator).take(HEAD_ROWS).collect();
        Some(Self { separator, header: header.locate(&rows)?, rows })
    }

    fn cuts_last_row(&self) -> bool {
        self.rows.last().is_some_and(|row| row.len() > 1)
    }

    fn header_row(&self) -> &ByteRecord {
        &self.rows[self.header.title_rows]
    }
}

impl Header<'_> {
    /// The header among the first `rows` of a table, if any of them can be it.
    pub fn locate(self, rows: &[ByteRecord]) -> Option<Located> {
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
    let is_value =
        |cell: &str| number::is_number(flags::unflagged(cell)) || flags::is_sign(cell) || date::is_date(cell);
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
        let may_have_one_column = matches!(header, Header::AboveNumbers);
        let candidates = SEPARATORS.into_iter().filter(|separator| may_have_one_column || head.contains(separator));
        // The last of equal scores is taken, so the list is reversed to keep its order of preference.
        let attempts = candidates.rev().filter_map(|separator| Attempt::new(head, separator, header));
        let mut best = attempts.max_by_key(|attempt| attempt.header.score);

        // Spaces separate only where nothing else does as well, since names and numbers have them too.
        let is_doubtful = best.as_ref().is_none_or(|best| !best.cuts_last_row() || best.separator == b',');
        let mut tabbed = Vec::new();
        if head.contains(&b' ') && is_doubtful {
            Tabbed::new(head, from_spaces).read_to_end(&mut tabbed).ok()?;
            let is_better = |spaced: &Attempt| {
                spaced.cuts_last_row()
                    && spaced.header_row().len() > 1
                    && !spaced.header_row().iter().any(|name| name.ends_with(b","))
                    && best.as_ref().is_none_or(|best| spaced.header.score > best.header.score)
            };
            match Attempt::new(&tabbed, b'\t', header).filter(is_better) {
                Some(spaced) => best = Some(spaced),
                None => tabbed.clear(),
            }
        }

        let best = best?;
        let is_spaced = !tabbed.is_empty();
        let text = if is_spaced { &tabbed } else { head };
        let title_rows = best.header.title_rows;
        let body = &best.rows[title_rows + 1..];
        let is_comma_separated = best.separator == b',' || (may_have_one_column && !head.contains(&b','));
        let layout = Self {
            title_rows,
            units_row: starts_with_units(body),
            row_names: has_row_names(text, best.header_row(), body),
            evidence: Evidence::gather(rows_of(text, best.separator).skip(title_rows + 1), is_comma_separated),
            ..Self::default()
        };
        let separator = if is_spaced { b' ' } else { best.separator };
        Some((separator, layout))
    }
}

/// The first of the rows that have the most of `names`.
fn best_named(rows: &[ByteRecord], names: &[&str]) -> Option<Located> {
    let keys: Vec<String> = names.iter().map(|name| key(name)).collect();
    let is_named =
        |cell: &str| keys.contains(&key(cell)) || split_unit(cell).is_some_and(|(name, _)| keys.contains(&key(name)));
    let scored = rows.iter().enumerate().map(|(title_rows, row)| Located { score: count(row, is_named), title_rows });
    // A title such as "Yield (t/ha)" has one name, and so may a header whose other columns are years.
    let is_wide = |row: &Located| count(&rows[row.title_rows], |cell| !cell.is_empty()) > 1;
    scored.rev().max_by_key(|row| (row.score, is_wide(row))).filter(|row| row.score > 0)
}

/// The row that heads the first row with a number. Its score is their width, if they agree on that.
fn above_numbers(rows: &[ByteRecord]) -> Option<Located> {
    let first = rows.iter().position(|row| count(row, number::is_number) > 0)?;
    let is_words = |row: &ByteRecord| count(row, |cell| !number::is_missing_word(cell)) > 0;
    Some(match rows[..first].iter().rposition(is_words) {
        Some(above) if rows[above].len() == rows[first].len() => {
            Located { score: rows[first].len(), title_rows: above }
        }
        Some(_) => Located { score: 0, title_rows: first },
        None => Located { score: rows[first].len(), title_rows: first },
    })
}

/// The first row that is no title: one that is wide, or starts with a number. Its score is the most numbers in any row.
fn first_wide(rows: &[ByteRecord]) -> Option<Located> {
    let numbers = rows.iter().map(|row| count(row, number::is_number)).max()?;
    let mut widths: Vec<usize> =
        rows.iter().map(|row| count(row, |cell| !cell.is_empty())).filter(|&width| width > 1).collect();
    widths.sort_unstable();
    let usual = *widths.get(widths.len() / 2)?;
    let is_comment = |row: &ByteRecord| row.as_slice().starts_with(b"# ");
    let is_wide =
        |row: &ByteRecord| count(row, |cell| !cell.is_empty()) * 2 > usual || number::is_number(&tidy(&row[0]));
    let title_rows = rows.iter().position(|row| !is_comment(row) && is_wide(row))?;
    Some(Located { score: numbers, title_rows })
}
