//! The cells in which statistics offices give a figure, or say why they do not.

use cropcurve_base::Result;
use cropcurve_formats::table::{Table, flags};

use crate::tally::Reason;

/// A cell's number, or why it has none.
pub type Value = std::result::Result<f64, Reason>;

/// Reads a cell that may have a flag after its number, or an office's sign or one of NASS's codes in place of one.
pub fn value(table: &Table, column: usize) -> Result<Value> {
    let refusal = match table.number(column) {
        Ok(number) => return Ok(number.ok_or(Reason::MissingYield)),
        Err(refusal) => refusal,
    };
    let text = table.text(column);
    match text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')) {
        // NASS's (Z) is a figure that rounds to zero.
        Some("Z" | "z") => Ok(Err(Reason::NonPositiveYield)),
        Some("NA" | "na" | "X" | "x") => Ok(Err(Reason::MissingYield)),
        Some(code) if code.chars().all(char::is_alphabetic) => Ok(Err(Reason::Withheld)),
        _ if flags::is_sign(&text) => Ok(Err(Reason::MissingYield)),
        _ if flags::split(&text).is_some() => Ok(table.flagged_number(column)?.ok_or(Reason::MissingYield)),
        _ => Err(refusal),
    }
}
