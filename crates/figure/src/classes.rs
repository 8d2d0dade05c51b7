//! Values as colours: a few classes with round limits, in colours that survive colour blindness and print.

use crate::labels::fixed;
use crate::marks::{Colour, Mark, Point, Shape};

/// From ColorBrewer (Cynthia Brewer, Penn State): the two halves of RdBu, from light to dark.
const REDS: [Colour; 4] = [[253, 219, 199], [244, 165, 130], [214, 96, 77], [178, 24, 43]];
const BLUES: [Colour; 4] = [[209, 229, 240], [146, 197, 222], [67, 147, 195], [33, 102, 172]];

/// The least of 1, 2, 2.5 and 5 times a power of ten that is at least `value`.
fn round_up(value: f64) -> f64 {
    let power = 10f64.powf(value.log10().floor());
    [1.0, 2.0, 2.5, 5.0, 10.0].map(|multiple| multiple * power).into_iter().find(|&step| step >= value).unwrap_or(1.0)
}

/// Classes of equal width on each side of zero: red below, blue above, and darker further out.
pub struct Classes {
    width: f64,
}

impl Classes {
    /// The outermost classes are open, and begin at about three quarters of `reach`.
    pub fn diverging(reach: f64) -> Self {
        Self { width: if reach > 0.0 { round_up(reach / REDS.len() as f64) } else { 1.0 } }
    }

    /// One labelled mark for each class that has one of `areas`, each an outline and its value.
    pub fn marks(&self, areas: Vec<(Vec<Point>, f64)>, unit: &str) -> Vec<Mark> {
        let most = REDS.len() as i32;
        let decimals =
            (0..12).find(|&decimals| (self.width * 10f64.powi(decimals) + 1e-9).fract() < 1e-6).unwrap_or(12);
        let limit = |class: i32| format!("{}{unit}", fixed(f64::from(class) * self.width, decimals as usize));
        let class_of = |value: f64| ((value / self.width).floor() as i32).clamp(-most, most - 1);
        let mark = |class: i32| {
            let outlines: Vec<_> =
                areas.iter().filter(|area| class_of(area.1) == class).map(|area| area.0.clone()).collect();
            let colour = if class < 0 { REDS[(-class - 1) as usize] } else { BLUES[class as usize] };
            let label = match class {
                _ if class == -most => format!("under {}", limit(class + 1)),
                _ if class == most - 1 => format!("from {}", limit(class)),
                _ => format!("{} to {}", limit(class), limit(class + 1)),
            };
            (!outlines.is_empty()).then(|| Shape::Areas(colour, outlines).labelled(label))
        };
        (-most..most).filter_map(mark).collect()
    }
}
