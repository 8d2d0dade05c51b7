//! Numbers as spreadsheets write them.

use serde::{Deserialize, Serialize};

/// Words that stand for a missing value, in any letter case.
const MISSING_WORDS: [&str; 9] = ["", ".", "-", "na", "n/a", "#n/a", "nan", "null", "none"];
/// Numbers that stand for a missing value.
const MISSING_CODES: [f64; 2] = [-9999.0, -999.99];
/// Thousands separators that are never a decimal mark.
const SPACERS: [char; 6] = [' ', '\u{a0}', '\u{2009}', '\u{202f}', '\'', '’'];

/// The decimal mark of a file. The other of the two separates thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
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
    MISSING_CODES.iter().any(|code| (value - code).abs() < 1e-4)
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

/// Whether a cell is a number under either mark.
pub fn is_number(cell: &str) -> bool {
    !is_missing_word(cell) && read(cell, None) != Err(Fault::NotANumber)
}

/// The mark that a cell proves, if it reads one way only.
pub fn evidence(cell: &str) -> Option<Decimal> {
    if !cell.contains(['.', ',']) {
        return None;
    }
    match (with_mark(cell, '.', ','), with_mark(cell, ',', '.')) {
        (Some(_), None) => Some(Decimal::Point),
        (None, Some(_)) => Some(Decimal::Comma),
        _ => None,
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
        for cell in ["", "NA", "n/a", ".", ".a", "NaN", "-9999", "-9999.0", "-999.99", "-999,99"] {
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
