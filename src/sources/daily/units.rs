//! The units of a daily table: what its header and the config say, and what its values suggest.

use serde::{Deserialize, Serialize};

use crate::sources::plausible::AIR_TEMPERATURES;
use crate::sources::table::layout::key;
use crate::sources::table::number::is_nines;

/// No place's summer maxima average less than this, in °C; Celsius read as Fahrenheit does.
const COLDEST_SUMMER: f64 = 5.0;
/// The usual distance from a day's minimum to its maximum, in °C.
const USUAL_RANGE: f64 = 10.0;
/// Whole degrees that are read as tenths give a usual range below this, in °C.
const LEAST_RANGE: f64 = 2.6;
/// Impossible readings are slips, and no sign of another unit, while they are at most one in this many.
const SLIPS_ONE_IN: usize = 50;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Units {
    /// °C and mm.
    #[default]
    Metric,
    /// °F and inches.
    Imperial,
    /// Kelvin and mm.
    Kelvin,
    /// Tenths of °C and of mm.
    Tenths,
}

impl Units {
    /// What a config calls each.
    pub const WORDS: [&str; 4] = ["metric", "imperial", "kelvin", "tenths"];

    /// Those of a temperature whose header gives this `unit`.
    pub fn of_temperature(unit: &str) -> Option<Self> {
        let unit = key(unit);
        let scale = ["degrees", "degree", "deg", "º"].iter().fold(unit.clone(), |unit, word| unit.replace(word, ""));
        match scale.as_str() {
            "c" | "celsius" => Some(Self::Metric),
            "f" | "fahrenheit" => Some(Self::Imperial),
            "k" | "kelvin" => Some(Self::Kelvin),
            _ => (scale.starts_with("tenths") || scale == "01c").then_some(Self::Tenths),
        }
    }

    pub fn celsius(self, value: f64) -> f64 {
        match self {
            Self::Metric => value,
            Self::Imperial => (value - 32.0) * 5.0 / 9.0,
            Self::Kelvin => value - 273.15,
            Self::Tenths => value / 10.0,
        }
    }

    pub fn temperature_name(self) -> &'static str {
        ["Celsius", "Fahrenheit", "Kelvin", "tenths of a degree"][self as usize]
    }

    /// Whether a temperature that is all nines is a code: no crop grows where it is below −70 °C.
    pub fn is_code(self, value: f64) -> bool {
        !(-70.0..=*AIR_TEMPERATURES.end()).contains(&self.celsius(value))
    }

    pub fn rain(self) -> RainUnit {
        match self {
            Self::Metric | Self::Kelvin => RainUnit(1.0, "mm"),
            Self::Imperial => RainUnit(25.4, "inches"),
            Self::Tenths => RainUnit(0.1, "tenths of a mm"),
        }
    }

    /// How unlike real weather `days` are in these units, or `None` if they cannot be.
    fn misfit(self, days: &[Extremes]) -> Option<f64> {
        let days = days.iter().filter(|day| !day.values.iter().any(|&value| is_nines(value) && self.is_code(value)));
        let (possible, slips): (Vec<_>, Vec<_>) = days
            .map(|day| (day.values.map(|value| self.celsius(value)), day.in_summer))
            .partition(|(values, _)| values.iter().all(|value| AIR_TEMPERATURES.contains(value)));
        let mut climate = Climate::default();
        possible.iter().for_each(|&(values, in_summer)| climate.add(values, in_summer));
        let holds = slips.len() <= (possible.len() / SLIPS_ONE_IN).max(1).min(possible.len()) && !possible.is_empty();
        (holds && climate.objection(self).is_none()).then(|| (climate.range().max(0.1) / USUAL_RANGE).ln().abs())
    }

    /// What to do about a reading that cannot be true, judged on all the `days` of its file.
    pub fn advice(self, days: &[Extremes]) -> String {
        let others = [Self::Metric, Self::Imperial, Self::Kelvin, Self::Tenths].into_iter();
        let best = others.filter_map(|units| Some((units, units.misfit(days)?))).min_by(|a, b| a.1.total_cmp(&b.1));
        match best.filter(|_| self.misfit(days).is_none()) {
            Some((units, _)) => format!(
                "the file looks like {}: set `units = \"{}\"` under [weather]",
                units.temperature_name(),
                Self::WORDS[units as usize]
            ),
            None => "correct it or, if it is a code for a missing value, leave it empty".to_owned(),
        }
    }
}

/// What a file's days come to, in °C.
#[derive(Default)]
pub struct Climate {
    days: f64,
    ranges: f64,
    summer_warmth: f64,
}

impl Climate {
    pub fn add(&mut self, [low, high]: [f64; 2], in_summer: bool) {
        if !(high - low).is_nan() {
            (self.days, self.ranges) = (self.days + 1.0, self.ranges + high - low);
            self.summer_warmth += if in_summer { high - COLDEST_SUMMER } else { 0.0 };
        }
    }

    fn range(&self) -> f64 {
        self.ranges / self.days
    }

    /// Why the `units` that it was read in cannot be its own, though each reading could be true.
    pub fn objection(&self, units: Units) -> Option<&'static str> {
        match units {
            Units::Imperial if self.summer_warmth < 0.0 => Some("as °F its summers are near freezing"),
            Units::Tenths if self.range() < LEAST_RANGE => Some("as tenths of a degree its days hardly vary"),
            _ => None,
        }
    }
}

/// A day's minimum and maximum as they are written.
pub struct Extremes {
    pub values: [f64; 2],
    pub in_summer: bool,
}

/// A unit of precipitation: its size in mm, and its name.
#[derive(Clone, Copy, PartialEq)]
pub struct RainUnit(pub f64, pub &'static str);

impl RainUnit {
    pub fn named(unit: &str) -> Option<Self> {
        let unit = key(unit);
        let unit = ["perday", "day", "d"].iter().find_map(|per| unit.strip_suffix(per)).unwrap_or(&unit);
        match unit {
            "mm" | "millimeters" | "millimetres" | "kgm2" | "kgm²" | "kgmminus2" | "lm2" => Some(Units::Metric.rain()),
            "in" | "inch" | "inches" => Some(Units::Imperial.rain()),
            "cm" => Some(Self(10.0, "cm")),
            "m" => Some(Self(1000.0, "m")),
            _ => (unit.starts_with("tenths") || unit == "01mm").then_some(Units::Tenths.rain()),
        }
    }
}
