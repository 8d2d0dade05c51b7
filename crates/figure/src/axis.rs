//! An axis: its range, its scale and its labelled ticks.

use std::ops::Range;

use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint, Ranged};
use plotters::coord::types::RangedCoordf64;

use crate::labels::{fixed, significant};
use crate::text::Face;

/// The share of the data's range that is left clear at each end.
const MARGIN: f64 = 0.05;
/// A longer name than this, in points, is shortened.
const LONGEST_NAME: f64 = 110.0;
const MOST_TICKS: usize = 7;

#[derive(Clone)]
pub struct Axis {
    pub label: String,
    pub low: f64,
    pub high: f64,
    logarithmic: bool,
    /// Whether its ticks are names, and what lies near one belongs to it.
    is_named: bool,
    pub ticks: Vec<(f64, String)>,
}

fn extent(values: impl Iterator<Item = f64>) -> Option<(f64, f64)> {
    let mut finite = values.filter(|value| value.is_finite());
    let first = finite.next()?;
    Some(finite.fold((first, first), |(low, high), value| (low.min(value), high.max(value))))
}

impl Axis {
    /// From `low` to `high` exactly, or around `low` if they are the same.
    pub fn between(label: &str, low: f64, high: f64) -> Self {
        let size = low.abs().max(high.abs());
        let widening = if high - low > 1e-9 * size {
            0.0
        } else if size > 0.0 {
            size / 2.0
        } else {
            1.0
        };
        Self {
            label: label.to_owned(),
            low: low - widening,
            high: high + widening,
            logarithmic: false,
            is_named: false,
            ticks: Vec::new(),
        }
        .with_ticks(MOST_TICKS)
    }

    /// Around `values`, with a margin.
    pub fn around(label: &str, values: impl Iterator<Item = f64>) -> Self {
        let (low, high) = extent(values).unwrap_or((0.0, 0.0));
        Self::between(label, low - MARGIN * (high - low), high + MARGIN * (high - low))
    }

    /// With at most `most` round ticks.
    pub fn with_ticks(mut self, most: usize) -> Self {
        // Ticks are found on a rescaled range, as plotters rounds them to a few decimals.
        let unit = 10f64.powf((self.high - self.low).log10().floor() - 1.0);
        let values: Vec<f64> = RangedCoordf64::from(self.low / unit..self.high / unit)
            .key_points(most)
            .iter()
            .map(|tick| tick * unit)
            .collect();
        let step = if let [first, second, ..] = values[..] { second - first } else { self.high - self.low };
        let decimals = (-(step.log10() + 1e-6).floor()).max(0.0) as usize;
        let plain = decimals <= 5 && self.low.abs().max(self.high.abs()) < 1e7;
        let label = |value: f64| {
            if plain {
                fixed(value, decimals)
            } else if value.abs() < step / 2.0 {
                "0".to_owned()
            } else {
                significant(value, 2)
            }
        };
        self.ticks = values.into_iter().map(|value| (value, label(value))).collect();
        self
    }

    /// A logarithmic axis around the positive ones of `values`.
    pub fn logarithmic(label: &str, values: impl Iterator<Item = f64>) -> Self {
        let (low, high) = extent(values.filter(|&value| value > 0.0).map(f64::log10)).unwrap_or((0.0, 0.0));
        let margin = (MARGIN * (high - low)).max(0.03);
        let low = low - margin;
        let high = high + margin;
        let (multiples, stride): (&[f64], _) = match high - low {
            ..0.7 => return Self { logarithmic: true, ..Self::between(label, 10f64.powf(low), 10f64.powf(high)) },
            ..2.5 => (&[1.0, 2.0, 5.0], 1),
            decades => (&[1.0], (decades / MOST_TICKS as f64).ceil() as usize),
        };
        let decades = (low.floor() as i32..=high.ceil() as i32).step_by(stride);
        let values = decades.flat_map(|decade| multiples.iter().map(move |multiple| multiple * 10f64.powi(decade)));
        let ticks = values
            .filter(|value| (low..=high).contains(&value.log10()))
            .map(|value| (value, significant(value * (1.0 + 1e-12), 1)))
            .collect();
        Self {
            label: label.to_owned(),
            low: 10f64.powf(low),
            high: 10f64.powf(high),
            logarithmic: true,
            is_named: false,
            ticks,
        }
    }

    /// One place for each name, at 0, 1, 2 and so on.
    pub fn named(label: &str, names: impl IntoIterator<Item = impl ToString>) -> Self {
        let ticks: Vec<_> = (0..)
            .zip(names)
            .map(|(place, name)| (f64::from(place), Face::Regular.shortened(&name.to_string(), 8.0, LONGEST_NAME)))
            .collect();
        Self {
            label: label.to_owned(),
            low: -0.5,
            high: ticks.len() as f64 - 0.5,
            logarithmic: false,
            is_named: true,
            ticks,
        }
    }

    /// The whole numbers from 0 to `last`.
    pub fn counting(label: &str, last: usize) -> Self {
        let mut axis = Self::named(label, 0..=last);
        axis.ticks = axis.ticks.into_iter().step_by(last / 10 + 1).collect();
        axis
    }

    pub(crate) fn name_near(&self, value: f64) -> Option<&str> {
        self.ticks.iter().find(|(tick, _)| self.is_named && (tick - value).abs() < 0.5).map(|(_, name)| name.as_str())
    }

    /// How far along it a value lies, from 0 to 1. One beyond the range lies at its edge.
    pub(crate) fn share(&self, value: f64) -> f64 {
        let scaled = |value: f64| if self.logarithmic { value.ln() } else { value };
        (scaled(value.clamp(self.low, self.high)) - scaled(self.low)) / (scaled(self.high) - scaled(self.low))
    }

    pub fn tick_label(&self, value: f64) -> String {
        self.ticks.iter().find(|(tick, _)| *tick == value).map(|(_, label)| label.clone()).unwrap_or_default()
    }
}

impl Ranged for Axis {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        from + (self.share(*value) * f64::from(to - from)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() {
            Vec::new()
        } else {
            self.ticks.iter().map(|(value, _)| *value).collect()
        }
    }

    fn range(&self) -> Range<f64> {
        self.low..self.high
    }
}
