//! Numbers and users' text, as they are printed.

/// With `decimals` decimals and a true minus sign; never "−0.0".
pub fn fixed(value: f64, decimals: usize) -> String {
    let digits = format!("{:.decimals$}", value.abs());
    if value < 0.0 && digits.contains(|c: char| ('1'..='9').contains(&c)) { format!("−{digits}") } else { digits }
}

/// To `digits` significant digits, with a power of ten only at the extremes.
pub fn significant(value: f64, digits: usize) -> String {
    let magnitude = if value == 0.0 { 0 } else { value.abs().log10().floor() as i32 };
    if (-6..9).contains(&magnitude) {
        return fixed(value, (digits as i32 - 1 - magnitude).max(0) as usize);
    }
    format!("{value:.*e}", digits - 1).replace('-', "−")
}

/// `text` with each character that cannot be printed, or stand in XML, turned into a space.
pub fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
}
