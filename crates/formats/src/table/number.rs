//! Numbers as spreadsheets write them.

use serde::{Deserialize, Serialize};

/// Words that stand for a missing value, in any letter case.
const MISSING_WORDS: [&str; 16] =
    ["", ".", "-", "na", "n/a", "#n/a", "nan", "null", "none", "m", "mq", "missing", "n.a.", "--", "..", ":"];
/// Numbers that stand for a missing value.
const MISSING_CODES: [f64; 6] = [-9999.0, -999.99, -999.0, -999.9, -9999.9, -99999.0];
/// Thousands separators that are never a decimal mark.
const SPACERS: [char; 6] = [' ', '\u{a0}', '\u{2009}', '\u{202f}', '\'', '’'];

/// The decimal mark of a file. The other of the two separates thousands.
#[derive(Clone, Copy, Debug, PartialEq, Hash, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Decimal {
    /// 1,234.5
    Point,
    /// 1.234,5
    Comma,
}

/// Why a cell gave no number.
#[derive(Debug, PartialEq, Eq)]
pub enum Fault {
    NotANumber,
    /// It reads both ways, as `1,234` does, and the file's mark is unknown.
    Ambiguous,
    /// It reads only with the mark that the rest of the file does not use.
    OtherMark,
}

/// Whether a number is a code for a missing value. Single precision blurs −999.99.
pub fn is_missing_code(value: f64) -> bool {
    value < -998.0 && MISSING_CODES.iter().any(|code| (value / code - 1.0).abs() < 1e-7)
}

/// Whether a number is all nines, as other codes for a missing value are. It may be a true value too.
pub fn is_nines(value: f64) -> bool {
    let size = value.abs();
    // Every number of a table comes this way, and the first test spares nearly all of them the divisions.
    let is_just_under = |limit: f64| (limit - 1.1..limit + 0.1).contains(&size);
    let is_nines_under = |limit: f64| [1.0, 0.1, 0.01].iter().any(|last| (size / (limit - last) - 1.0).abs() < 1e-7);
    size > 98.0 && [1e2, 1e3, 1e4, 1e5, 1e6].into_iter().any(|limit| is_just_under(limit) && is_nines_under(limit))
}

/// Gives the test of whether one of `values` is all nines, and so far beyond the rest that it is such a code.
pub fn stray_nines<I: Iterator<Item = f64>>(values: I) -> impl Fn(f64) -> bool + use<I> {
    let largest = values.filter(|&value| !is_nines(value)).map(f64::abs).reduce(f64::max);
    move |value| {
        let factor = if value.abs() < 100.0 { 5.0 } else { 2.0 };
        is_nines(value) && largest.is_some_and(|largest| largest > 0.0 && value.abs() > factor * largest)
    }
}

/// Whether a cell is one of the words for a missing value, or one of Stata's `.a` to `.z`.
pub fn is_missing_word(cell: &str) -> bool {
    MISSING_WORDS.iter().any(|word| cell.eq_ignore_ascii_case(word)) || matches!(cell.as_bytes(), [b'.', b'a'..=b'z'])
}

/// The number in a trimmed cell, or `None` if it is missing.
#[inline]
pub fn read(cell: &str, mark: Option<Decimal>) -> Result<Option<f64>, Fault> {
    let plain = (mark == Some(Decimal::Point)).then(|| finite(cell)).flatten();
    let value = match plain {
        Some(value) => value,
        None if is_missing_word(cell) => return Ok(None),
        None if mark == Some(Decimal::Point)
            && let Some(value) = with_mark(cell, '.', ',') =>
        {
            value
        }
        None => match (mark, with_mark(cell, '.', ','), with_mark(cell, ',', '.')) {
            (_, None, None) => return Err(Fault::NotANumber),
            (None, Some(a), Some(b)) if a != b => return Err(Fault::Ambiguous),
            (Some(Decimal::Point) | None, Some(value), _) | (Some(Decimal::Comma) | None, _, Some(value)) => value,
            (_, Some(value), _) | (_, _, Some(value)) if is_missing_code(value) => value,
            _ => return Err(Fault::OtherMark),
        },
    };
    Ok((!is_missing_code(value)).then_some(value))
}

/// A number such as `-12.375`, if it has few enough digits for one division to round it exactly, and is no code.
#[inline]
pub fn plain(cell: &[u8]) -> Option<f64> {
    const POWERS: [f64; 16] = [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];
    let digits = cell.strip_prefix(b"-").unwrap_or(cell);
    if !(1..POWERS.len()).contains(&digits.len()) || digits == b"." {
        return None;
    }
    let mut whole = 0u64;
    let mut places = None;
    for (index, &byte) in digits.iter().enumerate() {
        match byte {
            b'0'..=b'9' => whole = whole * 10 + u64::from(byte - b'0'),
            b'.' if places.is_none() => places = Some(digits.len() - 1 - index),
            _ => return None,
        }
    }
    let size = whole as f64 / POWERS[places.unwrap_or(0)];
    Some(if digits.len() < cell.len() { -size } else { size }).filter(|&value| !is_missing_code(value))
}

/// Whether a cell is a number under either mark.
pub fn is_number(cell: &str) -> bool {
    !is_missing_word(cell) && read(cell, None) != Err(Fault::NotANumber)
}

/// The mark in a number that has one, and whether the number proves it to be the decimal one.
pub fn evidence(cell: &str) -> Option<(Decimal, bool)> {
    if !cell.contains(['.', ',']) {
        return None;
    }
    match (with_mark(cell, '.', ','), with_mark(cell, ',', '.')) {
        (Some(_), None) => Some((Decimal::Point, true)),
        (None, Some(_)) => Some((Decimal::Comma, true)),
        (Some(_), Some(_)) => Some((if cell.contains('.') { Decimal::Point } else { Decimal::Comma }, false)),
        (None, None) => None,
    }
}

#[inline]
fn finite(text: &str) -> Option<f64> {
    text.parse().ok().filter(|value: &f64| value.is_finite())
}

fn with_mark(cell: &str, decimal: char, thousands: char) -> Option<f64> {
    let unsigned = cell.strip_prefix(['-', '−', '+']).unwrap_or(cell);
    if !unsigned.starts_with(|c: char| c.is_ascii_digit() || c == decimal) {
        return None;
    }
    let (whole, rest) = unsigned.split_at(unsigned.find([decimal, 'e', 'E']).unwrap_or(unsigned.len()));
    let groups: Vec<&str> = whole.split(|c| c == thousands || SPACERS.contains(&c)).collect();
    let grouped = |first: &str| {
        (1..=3).contains(&first.len()) && !first.starts_with('0') && groups[1..].iter().all(|group| group.len() == 3)
    };
    if rest.contains(thousands) || (groups.len() > 1 && !grouped(groups[0])) {
        return None;
    }
    let size = finite(&(groups.concat() + &rest.replace(decimal, ".")))?;
    Some(if cell.starts_with(['-', '−']) { -size } else { size })
}

#[cfg(test)]
mod tests {
    use super::*;
    use Decimal::{Comma, Point};

    #[test]
    fn each_convention_reads_its_own_forms() {
        for (cell, mark, value) in [
            ("1,234", Point, 1234.0),
            ("1,234", Comma, 1.234),
            ("1.234", Comma, 1234.0),
            ("1,234,567.5", Point, 1_234_567.5),
            ("1.234.567,5", Comma, 1_234_567.5),
            ("1\u{a0}234,5", Comma, 1234.5),
            ("1'234.5", Point, 1234.5),
            ("−2,5E-1", Comma, -0.25),
            ("+.5", Point, 0.5),
        ] {
            assert_eq!(read(cell, Some(mark)), Ok(Some(value)), "{cell}");
        }
    }

    #[test]
    fn missing_is_never_a_number() {
        for cell in ["", "NA", "n/a", ".", ".a", "NaN", "-9999", "-9999.0", "-999.99", "-999,99", "-999", "M"] {
            for mark in [None, Some(Point), Some(Comma)] {
                assert_eq!(read(cell, mark), Ok(None), "{cell}");
            }
        }
    }

    #[test]
    fn doubt_is_a_fault_and_never_a_guess() {
        assert_eq!(read("1,234", None), Err(Fault::Ambiguous));
        assert_eq!(read("0,234", None), Ok(Some(0.234)));
        assert_eq!(read("12,5", Some(Point)), Err(Fault::OtherMark));
        for cell in ["inf", "1e999", "12 5", "1,23,4", "--1", "5%", "1.2.3"] {
            assert_eq!(read(cell, Some(Point)), Err(Fault::NotANumber), "{cell}");
        }
    }
}
