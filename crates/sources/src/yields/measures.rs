//! The units that yields, production and areas are given in.
//!
//! A log makes any one unit as good as another, so only a change of unit within a crop's rows matters.

use std::path::PathBuf;

use cropcurve_base::Error;
use cropcurve_base::message::{excerpt, file_name};
use cropcurve_formats::table::Table;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Quantity {
    Mass,
    /// A bushel's mass differs by crop, so it converts only to other bushels.
    Bushels,
    Area,
}

/// Each unit's names, in the singular, and its size in kilograms, bushels or hectares. A bare "ton" is left out, since it
/// is metric in some tables and short in others; only the area under it tells which.
const UNITS: [(&[&str], Quantity, f64); 12] = [
    (&["g", "gram"], Quantity::Mass, 1e-3),
    (&["hg"], Quantity::Mass, 0.1),
    (&["kg", "kilogram", "quilograma"], Quantity::Mass, 1.0),
    (&["q", "qx", "qq", "quintal", "quintaux", "dt"], Quantity::Mass, 100.0),
    (&["t", "mt", "tonne", "tonelada"], Quantity::Mass, 1000.0),
    (&["shortton"], Quantity::Mass, 907.184_74),
    (&["lb", "pound"], Quantity::Mass, 0.453_592_37),
    (&["bu", "bushel"], Quantity::Bushels, 1.0),
    (&["ha", "hectare", "hectárea"], Quantity::Area, 1.0),
    (&["ac", "acre"], Quantity::Area, 0.404_685_642_24),
    (&["km2", "km²"], Quantity::Area, 100.0),
    (&["m2", "m²"], Quantity::Area, 1e-4),
];

#[derive(Clone, Copy, Debug, PartialEq)]
struct Measure {
    quantity: Quantity,
    per: Option<Quantity>,
    size: f64,
}

/// The count before a unit: `1000`, `1,000` or `1.000`, in which the mark parts thousands; or `0.1` or `0,1`.
fn count(digits: &str) -> Option<f64> {
    let mut groups = digits.split([',', '.']);
    let parts_thousands = !groups.next()?.starts_with('0') && groups.all(|group| group.len() == 3);
    match digits {
        "" => Some(1.0),
        _ if parts_thousands => digits.replace([',', '.'], "").parse().ok(),
        _ => digits.replace(',', ".").parse().ok(),
    }
}

/// A unit with any count before it, such as `1000 ha` or `100g`.
fn amount(text: &str) -> Option<(Quantity, f64)> {
    let text = text.replace("thousand", "1000").replace(' ', "");
    let (digits, name) = text.split_at(text.find(char::is_alphabetic)?);
    let count = count(digits)?;
    let name = name.trim_end_matches('.');
    let is_called = |names: &[&str]| names.contains(&name) || names.contains(&name.trim_end_matches('s'));
    let (_, quantity, size) = UNITS.iter().find(|(names, ..)| is_called(names))?;
    (count > 0.0).then_some((*quantity, count * size))
}

/// One spelling for the ways of writing "per".
fn simplified(text: &str) -> String {
    text.to_lowercase().replace(" per ", "/").replace(" por ", "/").replace(" ha-1", "/ha").replace(' ', "")
}

impl Measure {
    fn parse(text: &str) -> Option<Self> {
        let text = simplified(text);
        let Some((over, under)) = text.split_once('/') else {
            let (quantity, size) = amount(&text)?;
            return Some(Self { quantity, per: None, size });
        };
        let over = match over {
            "ton" | "tons" if under.starts_with("ac") => "shortton",
            "ton" | "tons" => "t",
            other => other,
        };
        let (quantity, size) = amount(over)?;
        let (per, per_size) = amount(under)?;
        Some(Self { quantity, per: Some(per), size: size / per_size })
    }
}

pub fn is_known(text: &str) -> bool {
    Measure::parse(text).is_some()
}

/// Brings one kind of figure to the first unit that it was given in.
pub struct Converter {
    /// Such as "yields".
    what: &'static str,
    /// That unit, and its file.
    first: Option<(String, PathBuf)>,
    /// The unit that was met last, and its factor. Rows mostly have the unit of the one before.
    last: (String, f64),
    /// The first unit that could not be converted. It waits until the table is read, since it may be of another series.
    pub refusal: Option<Error>,
}

impl Converter {
    pub fn new(what: &'static str) -> Self {
        Self { what, first: None, last: (String::new(), 1.0), refusal: None }
    }

    /// What a figure of the table's current row is multiplied by, given its `unit`. One with no unit is left as it is.
    pub fn factor(&mut self, unit: &str, table: &Table) -> f64 {
        if unit.is_empty() {
            return 1.0;
        }
        let (last_unit, last_factor) = &self.last;
        if unit == last_unit {
            return *last_factor;
        }
        let factor = self.factor_of_new(unit, table);
        self.last = (unit.to_owned(), factor);
        factor
    }

    fn factor_of_new(&mut self, unit: &str, table: &Table) -> f64 {
        let (first, file) = self.first.get_or_insert_with(|| (unit.to_owned(), table.path().to_owned()));
        if simplified(unit) == simplified(first) {
            return 1.0;
        }
        let other =
            if file == table.path() { "its first rows have".to_owned() } else { format!("{} has", file_name(file)) };
        let change = format!("has {} in {}, where {other} {}", self.what, excerpt(unit), excerpt(first));
        match (Measure::parse(unit), Measure::parse(first)) {
            (Some(own), Some(first)) if (own.quantity, own.per) == (first.quantity, first.per) => {
                if own.size != first.size {
                    table.warn(format_args!("{change}; they are converted to that"));
                }
                own.size / first.size
            }
            (Some(_), Some(_)) => {
                let problem = format!(
                    "{change}, and the one cannot be converted to the other; give them one unit or, if the table has \
                     several series, choose one with the crop's `where`"
                );
                self.refusal.get_or_insert_with(|| table.error(problem));
                1.0
            }
            // What stands in brackets in a header may be a note, such as "(revised)", or another spelling of the same unit.
            _ => {
                table.warn(format_args!("{change}; if those are two units, convert one to the other"));
                1.0
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_have_their_sizes_in_kilograms_and_hectares() {
        let size = |text| Measure::parse(text).map(|measure| measure.size);
        assert_eq!(
            ["hg/ha", "100 g/ha", "100 kg/ha", "Tonnes per hectare", "1000 Ha"].map(size),
            [0.1, 0.1, 100.0, 1e3, 1e3].map(Some)
        );
        assert_eq!(size("tons/ha"), size("t/ha"));
        assert_eq!(["0.1 t/ha", "0,1 t/ha", "1,000 ha", "1.000 ha."].map(size), [100.0, 100.0, 1e3, 1e3].map(Some));
        assert!((size("tons/acre").unwrap() - 2241.7).abs() < 0.01);
        // A pound an acre is 1.12085 kilograms a hectare.
        assert!((size("lbs/acre").unwrap() - 1.120_85).abs() < 1e-5);
        assert_eq!(["tons", "revised", "0 t", "7101"].map(size), [None; 4]);
    }
}
