//! The marks and axes of the figures that show curves over temperature.

use cropcurve_exposure::TemperatureGrid;
use cropcurve_figure::{Axis, Ink, Mark, Plot, Shape};
use ndarray::aview1;

use crate::study::findings::CropResults;
use crate::study::fit::curve::{Curve, CurvePoint};
use crate::study::fit::estimator::Estimator;

pub const EFFECT: &str = "Change in log yield per day";

pub fn temperatures() -> Axis {
    Axis::between("Temperature (°C)", 0.0, TemperatureGrid::BINS as f64).with_ticks(9)
}

/// A bin is drawn at its midpoint, or for the steps from edge to edge.
fn places(curve: &Curve, point: &CurvePoint) -> Vec<f64> {
    let edge = f64::from(point.temperature);
    if curve.estimator == Estimator::Steps { vec![edge, edge + 1.0] } else { vec![edge + 0.5] }
}

/// The runs of adjacent bins, so that nothing is drawn across a step that has no estimate.
fn runs(curve: &Curve) -> impl Iterator<Item = &[CurvePoint]> {
    curve.points.chunk_by(|a, b| a.temperature + 1 == b.temperature)
}

pub fn lines(curve: &Curve, style: impl Fn(Vec<(f64, f64)>) -> Shape, label: &str) -> Vec<Mark> {
    let line = |run: &[CurvePoint]| {
        run.iter().flat_map(|point| places(curve, point).into_iter().map(|x| (x, point.estimate))).collect()
    };
    runs(curve).map(|run| style(line(run)).labelled(label)).collect()
}

pub fn bands(
    curve: &Curve,
    ink: Ink,
    faint: bool,
    edges: fn(&CurvePoint) -> Option<[f64; 2]>,
    label: &str,
) -> Vec<Mark> {
    let band = |run: &[CurvePoint]| {
        let edges: Vec<_> = run
            .iter()
            .flat_map(|point| places(curve, point).into_iter().filter_map(|x| Some((x, edges(point)?))))
            .collect();
        (!edges.is_empty()).then(|| Shape::Band { ink, edges, faint }.labelled(label))
    };
    runs(curve).filter_map(band).collect()
}

/// The thin bins and the line at zero.
pub fn ground(grid: &TemperatureGrid) -> Vec<Mark> {
    let thin: Vec<usize> = grid.bins().filter(|&bin| grid.is_thin(bin)).collect();
    let stretches: Vec<_> =
        thin.chunk_by(|a, b| a + 1 == *b).map(|run| [run[0] as f64, (run[0] + run.len()) as f64]).collect();
    let label = format!("Thin bins: under {} days a season", TemperatureGrid::THIN_DAYS);
    let shade = (!stretches.is_empty()).then(|| Shape::Shade(stretches).labelled(label));
    shade.into_iter().chain([Shape::Rule(0.0).plain()]).collect()
}

/// A synthetic crop's true curve, against the same reference as the estimates.
pub fn truth(crop: &CropResults) -> Vec<Mark> {
    let line = |truth: &Vec<f64>| {
        let reference = crop.grid.reference_weights().dot(&aview1(truth));
        Shape::Line(
            Ink::BLACK,
            (0..).zip(truth).map(|(bin, value)| (f64::from(bin) + 0.5, value - reference)).collect(),
        )
    };
    crop.truth.iter().map(|truth| line(truth).labelled("True synthetic curve")).collect()
}

/// An axis for `curves` and their pointwise bands. What lies in thin bins counts only up to half the height of
/// the rest, so that it cannot flatten the figure; beyond that it is drawn at the edge.
pub fn effects<'a>(crop: &CropResults, curves: impl IntoIterator<Item = &'a Curve>) -> Axis {
    let reach = |point: &&CurvePoint| point.pointwise.unwrap_or([point.estimate; 2]);
    let (mut thin, mut solid) = (Vec::new(), Vec::new());
    for (curve, point) in curves.into_iter().flat_map(|curve| curve.points.iter().map(move |point| (curve, point))) {
        if curve.grid.is_thin(point.temperature as usize) { thin.push(point) } else { solid.push(point) }
    }
    let core: Vec<f64> =
        solid.iter().flat_map(reach).chain(truth(crop).iter().flat_map(Mark::heights)).chain([0.0]).collect();
    let (low, high) = (core.iter().copied().fold(0.0, f64::min), core.iter().copied().fold(0.0, f64::max));
    let margin = (high - low) / 2.0;
    let limited = |value: f64| if margin > 0.0 { value.clamp(low - margin, high + margin / 2.0) } else { value };
    Axis::around(EFFECT, core.iter().copied().chain(thin.iter().flat_map(reach).map(limited)))
}

/// The mean season's days in each bin.
pub fn histogram(grid: &TemperatureGrid) -> (Axis, Vec<Mark>) {
    let bars = |hollow: bool| {
        let bins = grid.bins().filter(|&bin| grid.is_thin(bin) == hollow);
        Shape::Bars { bars: bins.map(|bin| [bin as f64, bin as f64 + 1.0, grid.mean_days(bin)]).collect(), hollow }
            .plain()
    };
    let most = grid.bins().map(|bin| grid.mean_days(bin)).fold(TemperatureGrid::THIN_DAYS, f64::max);
    (Axis::between("Days", 0.0, most * 1.05).with_ticks(4), [ground(grid), vec![bars(false), bars(true)]].concat())
}

/// Labelled `curves` together in one plot, each with its pointwise band.
pub fn overlay(crop: &CropResults, title: String, curves: &[(&Curve, String)]) -> Plot {
    let inked = || curves.iter().enumerate().map(|(index, (curve, label))| (Ink::nth(index), *curve, label));
    let mut marks = ground(&crop.grid);
    marks.extend(inked().flat_map(|(ink, curve, _)| bands(curve, ink, true, |point| point.pointwise, "")));
    marks.extend(inked().flat_map(|(ink, curve, label)| lines(curve, |line| Shape::Line(ink, line), label)));
    Plot::new(title, temperatures(), effects(crop, curves.iter().map(|(curve, _)| *curve)), marks)
}
