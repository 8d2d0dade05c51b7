//! The axes and the background of the figures that show curves over temperature.

use cropcurve_exposure::TemperatureGrid;
use cropcurve_figure::{Axis, Ink, Mark, Plot, Shape};

use super::crop::Crop;
use super::curve::Curve;
use crate::results::study::curves::ExposureRow;

pub const EFFECT: &str = "Change in log yield per day";

pub fn temperatures() -> Axis {
    Axis::between("Temperature (°C)", 0.0, TemperatureGrid::BINS as f64).with_ticks(9)
}

/// Shades the `thin` bins, and draws the line at zero.
pub fn ground_of(thin: &[usize]) -> Vec<Mark> {
    let stretch = |run: &[usize]| [run[0] as f64, (run[0] + run.len()) as f64];
    let stretches: Vec<_> = thin.chunk_by(|a, b| a + 1 == *b).map(stretch).collect();
    let mut marks = Vec::new();
    if !stretches.is_empty() {
        let label = format!("Thin bins: under {} days a season", TemperatureGrid::THIN_DAYS);
        marks.push(Shape::Shade(stretches).labelled(label));
    }
    marks.push(Shape::Rule(0.0).plain());
    marks
}

pub fn ground(crop: &Crop) -> Vec<Mark> {
    let thin: Vec<_> = crop.exposure.iter().filter(|row| row.is_thin).map(|row| row.temperature).collect();
    ground_of(&thin)
}

/// A synthetic crop's true curve, against the same reference as the estimates.
pub fn truth(crop: &Crop) -> Vec<Mark> {
    let point = |row: &ExposureRow| Some((row.temperature as f64 + 0.5, row.true_curve_as_shown?));
    match crop.exposure.iter().map(point).collect() {
        Some(line) => vec![Shape::Line(Ink::BLACK, line).labelled("True synthetic curve")],
        None => Vec::new(),
    }
}

/// An axis for `curves` and their pointwise bands. What lies in thin bins counts only up to half the height of
/// the rest, so that it cannot flatten the figure; beyond that it is drawn at the edge.
pub fn effects<'a>(crop: &Crop, curves: impl IntoIterator<Item = &'a Curve<'a>>) -> Axis {
    let mut core: Vec<f64> = truth(crop).iter().flat_map(Mark::heights).chain([0.0]).collect();
    let mut thin = Vec::new();
    for point in curves.into_iter().flat_map(|curve| &curve.points) {
        let heights = if point.is_thin { &mut thin } else { &mut core };
        heights.extend(point.pointwise.unwrap_or([point.estimate; 2]));
    }
    let low = core.iter().copied().fold(0.0, f64::min);
    let high = core.iter().copied().fold(0.0, f64::max);
    let margin = (high - low) / 2.0;
    let limited = |value: f64| if margin > 0.0 { value.clamp(low - margin, high + margin / 2.0) } else { value };
    Axis::around(EFFECT, core.into_iter().chain(thin.into_iter().map(limited)))
}

/// The mean season's days in each bin.
pub fn histogram(crop: &Crop) -> (Axis, Vec<Mark>) {
    let bar = |row: &ExposureRow| [row.temperature as f64, row.temperature as f64 + 1.0, row.mean_days];
    let mut marks = ground(crop);
    for hollow in [false, true] {
        let bars = crop.exposure.iter().filter(|row| row.is_thin == hollow).map(bar).collect();
        marks.push(Shape::Bars { bars, hollow }.plain());
    }
    let most = crop.exposure.iter().map(|row| row.mean_days).fold(TemperatureGrid::THIN_DAYS, f64::max);
    (Axis::between("Days", 0.0, most * 1.05).with_ticks(4), marks)
}

/// Labelled `curves` together in one plot, each with its pointwise band.
pub fn overlay(crop: &Crop, title: String, curves: &[(Curve, String)]) -> Plot {
    let mut marks = ground(crop);
    for (index, (curve, _)) in curves.iter().enumerate() {
        marks.extend(curve.bands(Ink::nth(index), true, |point| point.pointwise, ""));
    }
    // The lines come after all the bands, so that none is hidden.
    for (index, (curve, label)) in curves.iter().enumerate() {
        marks.extend(curve.lines(|line| Shape::Line(Ink::nth(index), line), label));
    }
    Plot::new(title, temperatures(), effects(crop, curves.iter().map(|(curve, _)| curve)), marks)
}
