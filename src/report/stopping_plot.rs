//! The picture of a stopping rule, which all three reports show.

use cropcurve_figure::{Axis, Ink, Mark, Plot, Shape};
use cropcurve_fpls::estimate::stopping::Components;

/// Norms below this share of the first are rounding error, and are drawn at the axis's floor.
const FLOOR: f64 = 1e-8;

/// A line with markers through `values`, each with its m.
pub fn over_components(values: impl Iterator<Item = (usize, f64)>, label: &str) -> Vec<Mark> {
    let points: Vec<(f64, f64)> = values.map(|(m, value)| (m as f64, value)).collect();
    vec![
        Shape::Points(Ink::BLUE, points.iter().map(|&point| (point, None)).collect()).plain(),
        Shape::Line(Ink::BLUE, points).labelled(label),
    ]
}

/// The moment `norms` from m = 0, of which there is at least one, and each rule's threshold.
pub fn stopping_plot(
    title: String,
    y_label: &str,
    norms: &[f64],
    thresholds: impl Iterator<Item = (Components, f64)>,
) -> Plot {
    let x = Axis::counting("Components, m", norms.len() - 1);
    let mut marks = over_components(norms.iter().copied().enumerate(), "Moment norm");
    marks.extend(thresholds.map(|(rule, threshold)| {
        let (ink, label) = if rule == Components::Paper {
            (Ink::RED, "The paper's threshold")
        } else {
            (Ink::BLACK, "The calibrated threshold")
        };
        Shape::Line(ink, vec![(x.low, threshold), (x.high, threshold)]).labelled(label)
    }));
    let y = Axis::logarithmic(y_label, marks.iter().flat_map(Mark::heights).map(|norm| norm.max(FLOOR * norms[0])));
    Plot::new(title, x, y, marks)
}
