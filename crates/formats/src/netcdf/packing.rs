//! What a variable's stored numbers mean: their scale, their offset, and those that mark a gap.

use super::dataset::{NetcdfVariable, Stored};

/// From stored numbers to values.
#[derive(Clone, Debug)]
pub struct Packing {
    /// What is added to a negative number that is meant to be unsigned.
    wrap: f64,
    /// The numbers that mark a missing value, padded with NaN.
    fills: [f64; 3],
    valid: [f64; 2],
    pub scale: f64,
    pub offset: f64,
}

impl Packing {
    /// For numbers that are their own values, except that `fill` marks a missing one.
    pub fn plain(fill: f64) -> Self {
        Self { wrap: 0.0, fills: [fill; 3], valid: [f64::MIN, f64::MAX], scale: 1.0, offset: 0.0 }
    }

    pub fn of(variable: &NetcdfVariable) -> Self {
        let first = |attribute| variable.numbers(attribute).first().copied();
        let (wrap, default_fill) = match variable.stored {
            Stored::Signed { bits } if variable.text("_Unsigned").eq_ignore_ascii_case("true") => {
                (2f64.powi(bits), None)
            }
            Stored::Signed { bits: 8 } | Stored::Unsigned { bits: 8 } | Stored::Text => (0.0, None),
            Stored::Signed { bits } => (0.0, Some(1.0 - 2f64.powi(bits - 1))),
            Stored::Unsigned { bits } => (0.0, Some(2f64.powi(bits) - 1.0)),
            Stored::Single | Stored::Double => (0.0, Some(9.969_209_968_386_869e36)),
        };
        // An attribute may be of a wider type than the numbers that it is compared with.
        let as_stored = |number: f64| match variable.stored {
            Stored::Single => f64::from(number as f32),
            _ if number < 0.0 => number + wrap,
            _ => number,
        };
        let fills: Vec<f64> =
            first("_FillValue").or(default_fill).into_iter().chain(variable.numbers("missing_value")).collect();
        let range = variable.numbers("valid_range");
        let valid = [first("valid_min").or(range.first().copied()), first("valid_max").or(range.get(1).copied())];
        let is_packed = first("scale_factor").or(first("add_offset")).is_some();
        // Publishers differ on whether a packed variable's range is of its numbers or of its values, so it is not used.
        let [least, most] = if is_packed { [None; 2] } else { valid };
        Self {
            wrap,
            fills: std::array::from_fn(|index| fills.get(index).copied().map_or(f64::NAN, as_stored)),
            valid: [least.map_or(f64::MIN, as_stored), most.map_or(f64::MAX, as_stored)],
            scale: first("scale_factor").unwrap_or(1.0),
            offset: first("add_offset").unwrap_or(0.0),
        }
    }

    /// The same, with each value then multiplied by `scale` and moved by `offset`.
    pub fn then(self, scale: f64, offset: f64) -> Self {
        Self { scale: self.scale * scale, offset: self.offset * scale + offset, ..self }
    }

    /// NaN if the number marks a missing value.
    #[inline(always)]
    pub fn value(&self, stored: f64) -> f64 {
        let number = if stored < 0.0 { stored + self.wrap } else { stored };
        let [a, b, c] = self.fills;
        let is_value =
            (number != a) & (number != b) & (number != c) & (number >= self.valid[0]) & (number <= self.valid[1]);
        if is_value { number * self.scale + self.offset } else { f64::NAN }
    }
}
