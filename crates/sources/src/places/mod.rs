//! Places: their codes, their groups, their centroids and their outlines.

pub mod fips;
pub mod gazetteer;
pub mod shapes;

use cropcurve_exposure::place::Code;
use cropcurve_formats::table::Table;

use crate::fields;

/// The code of the place in a table's `column`. Unless the user has named the column, it may hold a FIPS code that is
/// written as a number, such as `19,153`.
#[inline]
pub fn unit_code(table: &Table, column: usize) -> Option<Code> {
    let code = table.code(column)?;
    if code.as_number().is_some() || table.read_options.columns.own(fields::UNIT).is_some() {
        return Some(code);
    }
    match table.whole(column, fips::CODES, "a FIPS code") {
        Ok(Some(number)) => Some(fips::code(number.cast_unsigned())),
        _ => Some(code),
    }
}
