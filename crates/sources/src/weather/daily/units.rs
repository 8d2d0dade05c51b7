//! The units of a daily table: what its header and the config say, and what its values suggest.

use cropcurve_exposure::units::Unit;
use cropcurve_exposure::variable::{AIR_TEMPERATURES, Dimension};
use cropcurve_formats::table::number::is_nines;
use serde::{Deserialize, Serialize};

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

    const ALL: [Self; 4] = [Self::Metric, Self::Imperial, Self::Kelvin, Self::Tenths];

    /// The units that go with a temperature whose header gives it the unit `text`.
    pub fn of_temperature(text: &str) -> Option<Self> {
        let unit = Dimension::Temperature.unit(text)?;
        Self::ALL.into_iter().find(|units| units.temperature() == unit)
    }

    #[inline]
    pub fn temperature(self) -> Unit {
        match self {
            Self::Metric => Unit::CELSIUS,
            Self::Imperial => Unit::FAHRENHEIT,
            Self::Kelvin => Unit::KELVIN,
            Self::Tenths => Unit::TENTHS_OF_A_DEGREE,
        }
    }

    #[inline]
    pub fn celsius(self, value: f64) -> f64 {
        self.temperature().of_day(value)
    }

    /// Whether a temperature that is all nines is a code.
    pub fn is_code(self, value: f64) -> bool {
        !Dimension::Temperature.free_of_codes().contains(&self.celsius(value))
    }

    pub fn rain(self) -> Unit {
        match self {
            Self::Metric | Self::Kelvin => Unit::MILLIMETRES,
            Self::Imperial => Unit::INCHES,
            Self::Tenths => Unit::TENTHS_OF_A_MILLIMETRE,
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
        let others = Self::ALL.into_iter();
        let best =
            others.filter_map(|units| Some((units, units.misfit(days)?))).min_by(|(_, a), (_, b)| a.total_cmp(b));
        match best {
            Some((units, _)) if self.misfit(days).is_none() => format!(
                "the file looks like {}: set `units = \"{}\"` under [weather]",
                units.temperature().name,
                Self::WORDS[units as usize]
            ),
            _ => "correct it or, if it is a code for a missing value, leave it empty".to_owned(),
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
            self.days += 1.0;
            self.ranges += high - low;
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
