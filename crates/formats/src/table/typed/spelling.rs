//! The cells of binary formats, spelled as text for the readers that ask for text.

use std::fmt::Display;

use jiff::ToSpan;

use crate::table::number::Decimal;

/// The shortest digits that read back as `value`; nothing for a NaN.
pub fn number(value: impl Display, mark: Decimal) -> String {
    match (value.to_string(), mark) {
        (text, _) if text == "NaN" => String::new(),
        (text, Decimal::Point) => text,
        (text, Decimal::Comma) => text.replace('.', ","),
    }
}

/// The date so many `days` after 1 January of `year`, or the bare number if that is no date.
pub fn date(year: i16, days: f64) -> String {
    let span = 0.days().try_days(days.floor() as i64);
    let date = span.and_then(|span| jiff::civil::date(year, 1, 1).checked_add(span));
    date.map_or_else(|_| days.to_string(), |date| date.to_string())
}
