//! Units of temperature and of precipitation, however a header or an attribute spells them.

/// A unit, and how its values become °C or mm.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unit {
    /// Its name in a sentence.
    pub name: &'static str,
    zero: f64,
    // These two are kept apart so that 77 °F comes to exactly 25 °C, which is the edge of a bin.
    multiplier: f64,
    divisor: f64,
    /// For a rate, this is the number of seconds in its unit of time.
    pub per_seconds: Option<f64>,
}

/// The endings that make a depth a rate, and the seconds that each stands for.
const RATES: [(&[&str], f64); 3] = [
    (&["s1", "pers", "persec", "persecond"], 1.0),
    (&["hr1", "h1", "hour1", "perh", "perhr", "perhour"], 3600.0),
    (&["day1", "d1", "perd", "perday", "day", "d"], 86_400.0),
];

/// Keeps the letters and digits of a unit, in lower case, so that `kg m**-2` and `kg m⁻²` are one.
fn simplified(text: &str) -> String {
    let spelled = text.to_lowercase().replace('/', "per").replace('²', "2").replace('¹', "1");
    spelled.chars().filter(char::is_ascii_alphanumeric).collect()
}

impl Unit {
    pub const CELSIUS: Self = Self::scaled("Celsius", 1.0);
    pub const FAHRENHEIT: Self = Self { zero: 32.0, divisor: 9.0, ..Self::scaled("Fahrenheit", 5.0) };
    pub const KELVIN: Self = Self { zero: 273.15, ..Self::scaled("Kelvin", 1.0) };
    pub const TENTHS_OF_A_DEGREE: Self = Self { divisor: 10.0, ..Self::scaled("tenths of a degree", 1.0) };
    pub const MILLIMETRES: Self = Self::scaled("mm", 1.0);
    pub const INCHES: Self = Self::scaled("inches", 25.4);
    pub const TENTHS_OF_A_MILLIMETRE: Self = Self::scaled("tenths of a mm", 0.1);

    const fn scaled(name: &'static str, multiplier: f64) -> Self {
        Self { name, zero: 0.0, multiplier, divisor: 1.0, per_seconds: None }
    }

    pub(crate) fn of_temperature(text: &str) -> Option<Self> {
        let scale = simplified(text).replace("degrees", "").replace("degree", "").replace("deg", "");
        match scale.as_str() {
            "c" | "celsius" | "celcius" | "centigrade" => Some(Self::CELSIUS),
            "f" | "fahrenheit" => Some(Self::FAHRENHEIT),
            "k" | "kelvin" | "kelvins" => Some(Self::KELVIN),
            _ => match after_tenths(&scale)? {
                "" | "c" | "celsius" => Some(Self::TENTHS_OF_A_DEGREE),
                _ => None,
            },
        }
    }

    pub(crate) fn of_depth(text: &str) -> Option<Self> {
        let text = simplified(text);
        for (endings, seconds) in RATES {
            if let Some(depth) = endings.iter().find_map(|ending| text.strip_suffix(ending)) {
                return Some(Self { per_seconds: Some(seconds), ..Self::of_amount(depth)? });
            }
        }
        Self::of_amount(&text)
    }

    fn of_amount(text: &str) -> Option<Self> {
        if let Some(whole) = after_tenths(text) {
            let is_millimetres = whole.is_empty() || Self::of_amount(whole) == Some(Self::MILLIMETRES);
            return is_millimetres.then_some(Self::TENTHS_OF_A_MILLIMETRE);
        }
        match text.trim_end_matches('s') {
            // A kilogram or a litre of water stands one millimetre deep on a square metre.
            "mm" | "millimeter" | "millimetre" | "kgm2" | "kgperm2" | "lm2" | "lperm2" => Some(Self::MILLIMETRES),
            "cm" => Some(Self::scaled("cm", 10.0)),
            "m" | "meter" | "metre" | "mofwaterequivalent" => Some(Self::scaled("m", 1000.0)),
            "in" | "inch" | "inche" => Some(Self::INCHES),
            _ => None,
        }
    }

    /// A day's `value` in °C or mm. A rate is taken to have held all day.
    #[inline]
    pub fn of_day(self, value: f64) -> f64 {
        let converted = (value - self.zero) * self.multiplier / self.divisor;
        self.per_seconds.map_or(converted, |seconds| converted * (86_400.0 / seconds))
    }

    /// A value in °C or mm is this many times the value in this unit, plus [`Self::offset`].
    pub fn scale(self) -> f64 {
        self.multiplier / self.divisor
    }

    pub fn offset(self) -> f64 {
        (0.0 - self.zero) * self.multiplier / self.divisor
    }
}

/// The unit that follows "tenths of a" or "0.1".
fn after_tenths(text: &str) -> Option<&str> {
    ["tenthsofa", "tenthsof", "tenths", "01"].iter().find_map(|start| text.strip_prefix(start))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_spelling_converts_as_its_definition_says() {
        for (text, value) in [("°F", 77.0), ("deg c", 25.0), ("degrees_K", 298.15), ("tenths of degrees C", 250.0)] {
            assert_eq!(Unit::of_temperature(text).unwrap().of_day(value), 25.0, "{text}");
        }
        let rates = [("kg m**-2 s**-1", 25.4 / 86_400.0), ("kg/m2/s", 25.4 / 86_400.0), ("mm/h", 25.4 / 24.0)];
        for (text, value) in rates.into_iter().chain([("inches", 1.0), ("mm/day", 25.4), ("0.1 mm", 254.0)]) {
            assert!((Unit::of_depth(text).unwrap().of_day(value) - 25.4).abs() < 1e-12, "{text}");
        }
    }

    #[test]
    fn tenths_of_other_units_are_not_taken_for_metric_ones() {
        assert_eq!(Unit::of_temperature("tenths of degrees F"), None);
        assert_eq!(Unit::of_depth("tenths of an inch"), None);
    }
}
