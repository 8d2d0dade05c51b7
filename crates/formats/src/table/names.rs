//! The text of a cell or of a column's name, without what does not bear on its meaning.

use std::borrow::Cow;

use crate::text::decode;

/// A cell without its padding, or the quotes and `="…"` that shield it from a spreadsheet.
#[inline]
pub fn tidy(cell: &[u8]) -> Cow<'_, str> {
    fn bare(text: &str) -> &str {
        // Nearly every cell begins and ends with a letter or a digit, and has nothing to lose.
        if let [first, .., last] = text.as_bytes()
            && first.is_ascii_alphanumeric()
            && last.is_ascii_alphanumeric()
        {
            return text;
        }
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

/// A name such as `tmax (deg c)` or `rain [mm]`, as the name proper and the unit.
pub fn split_unit(name: &str) -> Option<(&str, &str)> {
    let (name, unit) = name.strip_suffix([')', ']'])?.split_once(['(', '['])?;
    Some((name.trim(), unit.trim()))
}
