//! Values as colours: a few classes with round limits, in colours that survive colour blindness and print.

use crate::labels::fixed;
use crate::marks::{Colour, Mark, Point, Shape};

/// From ColorBrewer (Cynthia Brewer, Penn State): the two halves of RdBu, from light to dark.
const REDS: [Colour; 4] = [[253, 219, 199], [244, 165, 130], [214, 96, 77], [178, 24, 43]];
const BLUES: [Colour; 4] = [[209, 229, 240], [146, 197, 222], [67, 147, 195], [33, 102, 172]];
/// ColorBrewer's YlOrBr, from light to dark.
const ORANGES: [Colour; 7] =
    [[255, 247, 188], [254, 227, 145], [254, 196, 79], [254, 153, 41], [236, 112, 20], [204, 76, 2], [140, 45, 4]];

/// The least of 1, 2, 2.5 and 5 times a power of ten that is at least `value`; 1 if that is next to nothing.
fn round_up(value: f64) -> f64 {
    let value = if value > 1e-9 { value } else { 1.0 };
    let power = 10f64.powf(value.log10().floor());
    [1.0, 2.0, 2.5, 5.0, 10.0].map(|multiple| multiple * power).into_iter().find(|&step| step >= value).unwrap_or(1.0)
}

/// Classes of equal width, of which the outermost are open.
pub struct Classes {
    width: f64,
    /// The lowest class runs from this many widths.
    first: i32,
    colours: Vec<Colour>,
}

/// One class, and the items that fall in it.
pub(crate) struct Class<T> {
    pub colour: Colour,
    pub label: String,
    pub items: Vec<T>,
}

impl Classes {
    /// Red below zero, blue above, and darker further out. The outermost begin at about three quarters of `reach`.
    pub fn diverging(reach: f64) -> Self {
        let colours = REDS.into_iter().rev().chain(BLUES).collect();
        Self { width: round_up(reach / REDS.len() as f64), first: -(REDS.len() as i32), colours }
    }

    /// For all but the few most extreme of `values`. If they have one sign, one hue darkens away from zero.
    pub fn fitted(values: &[f64]) -> Self {
        let mut sorted = values.to_vec();
        sorted.sort_by(f64::total_cmp);
        let at = |share: f64| {
            sorted.get((share * (sorted.len() as f64 - 1.0)).round() as usize).copied().unwrap_or_default()
        };
        let low = at(0.03);
        let high = at(0.97);
        let count = ORANGES.len() as i32;
        let width = round_up((high - low) / f64::from(count));
        if at(0.0) >= 0.0 {
            Self { width, first: (low / width).floor() as i32, colours: ORANGES.to_vec() }
        } else if at(1.0) < 0.0 {
            Self {
                width,
                first: (high / width).floor() as i32 + 1 - count,
                colours: ORANGES.into_iter().rev().collect(),
            }
        } else {
            Self::diverging(high.max(-low))
        }
    }

    /// Each class that has some of the `items`, from the lowest.
    pub(crate) fn sort<T>(&self, items: impl IntoIterator<Item = (T, f64)>, unit: &str) -> Vec<Class<T>> {
        let last = self.first + self.colours.len() as i32 - 1;
        let decimals =
            (0..12).find(|&decimals| (self.width * 10f64.powi(decimals) + 1e-9).fract() < 1e-6).unwrap_or(12);
        let limit = |class: i32| format!("{}{unit}", fixed(f64::from(class) * self.width, decimals as usize));
        let label = |class: i32| match class {
            _ if class == self.first => format!("under {}", limit(class + 1)),
            _ if class == last => format!("from {}", limit(class)),
            _ => format!("{} to {}", limit(class), limit(class + 1)),
        };
        let mut classes: Vec<_> = (self.first..)
            .zip(&self.colours)
            .map(|(class, colour)| Class { colour: *colour, label: label(class), items: Vec::new() })
            .collect();
        for (item, value) in items {
            let class = ((value / self.width).floor() as i32).clamp(self.first, last);
            classes[(class - self.first) as usize].items.push(item);
        }
        classes.retain(|class| !class.items.is_empty());
        classes
    }

    /// One labelled mark for each class that has one of `areas`, each an outline and its value.
    pub fn marks(&self, areas: Vec<(Vec<Point>, f64)>, unit: &str) -> Vec<Mark> {
        self.sort(areas, unit)
            .into_iter()
            .map(|class| Shape::Areas(class.colour, class.items).labelled(class.label))
            .collect()
    }
}
