//! What a raster's values look like. Codes of land cover and hectares are both numbers, and would pass for shares.

use std::collections::BTreeSet;

use cropcurve_base::message::{file_name, shortlist};
use cropcurve_formats::raster::Layer;
use ordered_float::OrderedFloat;

/// A map of classes has no more than this many in one region, unless it is as fine as the US Cropland Data Layer.
const FEW_CLASSES: usize = 32;
/// With fewer pixels than this for each value, few values are no sign of classes.
const PIXELS_PER_CLASS: u64 = 20;
/// A share is at most this, as a percentage.
const LARGEST_SHARE: f64 = 100.001;
/// Words for an area, in a unit or a file's name.
const AREA_WORDS: [&str; 7] = ["ha", "hectare", "hectares", "km2", "m2", "acres", "harvestedareahectares"];

#[derive(Default)]
pub struct Survey {
    /// The positive values, until there are more than [`FEW_CLASSES`].
    distinct: BTreeSet<OrderedFloat<f64>>,
    largest: f64,
    has_fractions: bool,
    pixels: u64,
}

impl Survey {
    pub fn of(values: &[f64]) -> Self {
        let mut survey = Self { pixels: values.len() as u64, ..Self::default() };
        for run in values.chunk_by(|a, b| a == b).filter(|run| run[0] > 0.0) {
            survey.see(run[0]);
        }
        survey
    }

    fn see(&mut self, value: f64) {
        self.largest = self.largest.max(value);
        self.has_fractions |= value != (value as i64) as f64;
        if self.distinct.len() <= FEW_CLASSES {
            self.distinct.insert(value.into());
        }
    }

    pub fn add(&mut self, other: Self) {
        other.distinct.iter().for_each(|value| self.see(value.into_inner()));
        self.largest = self.largest.max(other.largest);
        self.has_fractions |= other.has_fractions;
        self.pixels += other.pixels;
    }

    pub fn describe(&self) -> String {
        match self.distinct.len() {
            0 => "it has no value above 0".to_owned(),
            1..=FEW_CLASSES => {
                format!("it has the values {}", shortlist(self.distinct.iter().map(|value| value.0 as f32)))
            }
            _ => format!("it has values up to {}", self.largest as f32),
        }
    }

    /// Why the `layer` that was surveyed may hold something else than shares.
    pub fn doubt(&self, layer: &Layer) -> Option<String> {
        const SILENCE: &str = "If they are shares, say so with --weights-are share, or `cropland_is = \"share\"`";
        let count = self.distinct.len();
        let are_few = count <= FEW_CLASSES && self.pixels >= PIXELS_PER_CLASS * count as u64;
        let fills_a_byte = (LARGEST_SHARE..256.0).contains(&self.largest);
        let words = format!("{} {}", layer.array.text("units"), file_name(&layer.path)).to_lowercase();
        let is_called_area =
            words.split(|letter: char| !letter.is_alphanumeric()).any(|word| AREA_WORDS.contains(&word));
        // A mask has one positive value, and weights rightly whatever that is.
        if count < 2 {
            None
        } else if !self.has_fractions && !is_called_area && (layer.has_palette || are_few || fills_a_byte) {
            Some(format!(
                "looks like codes of land cover ({}), but is read as shares of cropland; name the codes that are \
                 cropland with --classes, or `cropland_classes` under [weather]. {SILENCE}",
                self.describe()
            ))
        } else if self.largest > LARGEST_SHARE || is_called_area {
            Some(format!(
                "looks like areas of cropland (it has values up to {}), but is read as shares; if each pixel holds \
                 hectares, say so with --weights-are area, or `cropland_is = \"area\"` under [weather]. {SILENCE}",
                self.largest as f32
            ))
        } else {
            None
        }
    }
}
