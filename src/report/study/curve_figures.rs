//! The figures that show curves over temperature.

use super::Source;
use crate::exposure::totals::BINS;
use crate::inference::confidence_set::ConfidenceSet;
use crate::report::figure::{Axis, Figure, Ink, Mark, Panel, Shape};
use crate::report::words::{counted, fixed};
use crate::study::results::{CropResults, Curve, CurvePoint, Estimator, THIN_DAYS};

const EFFECT: &str = "Change in log yield per day";

fn temperatures() -> Axis {
    Axis::between("Temperature (°C)", 0.0, BINS as f64).with_ticks(9)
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

fn lines(curve: &Curve, style: impl Fn(Vec<(f64, f64)>) -> Shape, label: &str) -> Vec<Mark> {
    let line = |run: &[CurvePoint]| {
        run.iter().flat_map(|point| places(curve, point).into_iter().map(|x| (x, point.estimate))).collect()
    };
    runs(curve).map(|run| style(line(run)).labelled(label)).collect()
}

fn bands(curve: &Curve, ink: Ink, faint: bool, edges: fn(&CurvePoint) -> Option<[f64; 2]>, label: &str) -> Vec<Mark> {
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
fn ground(crop: &CropResults) -> Vec<Mark> {
    let thin: Vec<usize> = (0..BINS).filter(|&bin| crop.is_thin(bin)).collect();
    let stretches: Vec<_> =
        thin.chunk_by(|a, b| a + 1 == *b).map(|run| [run[0] as f64, (run[0] + run.len()) as f64]).collect();
    let shade = (!stretches.is_empty())
        .then(|| Shape::Shade(stretches).labelled(format!("Thin bins: under {THIN_DAYS} days a season")));
    shade.into_iter().chain([Shape::Rule(0.0).plain()]).collect()
}

fn truth(crop: &CropResults) -> Vec<Mark> {
    let line = |truth: [f64; BINS]| (0..).zip(truth).map(|(bin, value)| (f64::from(bin) + 0.5, value)).collect();
    crop.truth.map(|truth| Shape::Line(Ink::BLACK, line(truth)).labelled("True synthetic curve")).into_iter().collect()
}

/// An axis for `curves` and their bands. What lies in thin bins counts only up to the height of the
/// rest again, so that it cannot flatten the figure; beyond that it is drawn at the edge.
fn effects<'a>(crop: &CropResults, curves: impl IntoIterator<Item = &'a Curve>) -> Axis {
    let reach = |point: &&CurvePoint| point.simultaneous.or(point.pointwise).unwrap_or([point.estimate; 2]);
    let points = curves.into_iter().flat_map(|curve| &curve.points);
    let (thin, solid): (Vec<_>, Vec<_>) = points.partition(|point| crop.is_thin(point.temperature as usize));
    let core = || solid.iter().flat_map(reach).chain(crop.truth.into_iter().flatten()).chain([0.0]);
    let (low, high) = (core().fold(0.0, f64::min), core().fold(0.0, f64::max));
    let limited = |value: f64| if high > low { value.clamp(low - (high - low), high + (high - low)) } else { value };
    Axis::around(EFFECT, core().chain(thin.iter().flat_map(reach).map(limited)))
}

fn histogram(crop: &CropResults) -> (Axis, Vec<Mark>) {
    let bars = |hollow: bool| {
        let bars = (0..BINS)
            .filter(|&bin| crop.is_thin(bin) == hollow)
            .map(|bin| [bin as f64, bin as f64 + 1.0, crop.exposure[bin]])
            .collect();
        Shape::Bars { bars, hollow }.plain()
    };
    let most = crop.exposure.iter().copied().fold(THIN_DAYS, f64::max);
    (Axis::between("Days", 0.0, most * 1.05).with_ticks(4), [ground(crop), vec![bars(false), bars(true)]].concat())
}

impl Source<'_> {
    /// Two estimators on all years, side by side on one scale, each over the histogram of exposure.
    fn pair(&self, crop: &CropResults, fits: [(Estimator, String); 2]) -> Vec<Panel> {
        let all = crop.all_years();
        let y = effects(crop, fits.iter().map(|(estimator, _)| all.curve(*estimator)));
        let panel = |(estimator, name): (Estimator, String)| {
            let curve = all.curve(estimator);
            let marks = [
                ground(crop),
                bands(curve, Ink::BLUE, true, |point| point.simultaneous, &format!("{} simultaneous", self.level())),
                bands(curve, Ink::BLUE, false, |point| point.pointwise, &format!("{} pointwise", self.level())),
                lines(curve, |line| Shape::Solid(Ink::BLUE, line), "Estimate"),
                truth(crop),
            ];
            Panel {
                strip: Some(histogram(crop)),
                ..Panel::new(format!("{}: {name}", crop.name), temperatures(), y.clone(), marks.concat())
            }
        };
        fits.map(panel).into()
    }

    pub(super) fn main_figure(&self, crop: &CropResults, stem: &str) -> Figure {
        let (all, width) = (crop.all_years(), self.config.steps.width);
        let components = counted(all.curve(Estimator::Fpls).size, "component");
        let caption = format!(
            "{}, {}: FPLS with {components} beside the {width} °C steps. Under each is the mean season's days in each \
             1 °C bin; the last bin holds all time from 40 °C up.",
            crop.name, all.years
        );
        let panels = self.pair(
            crop,
            [(Estimator::Fpls, format!("FPLS, {components}")), (Estimator::Steps, format!("{width} °C steps"))],
        );
        Figure::new(format!("curve_{stem}"), caption, 2, panels)
    }

    pub(super) fn other_curves_figure(&self, crop: &CropResults, stem: &str) -> Figure {
        let all = crop.all_years();
        let caption = format!(
            "{}, {}: Schlenker and Roberts's other two curves. The piecewise line is zero up to 10 °C by \
             construction, and its band takes the break as known.",
            crop.name, all.years
        );
        let piecewise = format!("piecewise, break at {} °C", all.kink.temperature);
        let panels = self
            .pair(crop, [(Estimator::Piecewise, piecewise), (Estimator::Chebyshev, "Chebyshev polynomial".to_owned())]);
        Figure::new(format!("other_curves_{stem}"), caption, 2, panels)
    }

    /// FPLS curves together in one panel, each with its pointwise band.
    fn overlay(&self, crop: &CropResults, title: String, curves: Vec<(&Curve, String)>) -> Panel {
        let inked = || curves.iter().enumerate().map(|(index, (curve, label))| (Ink::nth(index), *curve, label));
        let mut marks = ground(crop);
        marks.extend(inked().flat_map(|(ink, curve, _)| bands(curve, ink, true, |point| point.pointwise, "")));
        marks.extend(inked().flat_map(|(ink, curve, label)| lines(curve, |line| Shape::Line(ink, line), label)));
        Panel::new(title, temperatures(), effects(crop, curves.iter().map(|(curve, _)| *curve)), marks)
    }

    pub(super) fn periods_figure(&self, crop: &CropResults, stem: &str) -> Figure {
        let curves =
            crop.periods[1..].iter().map(|period| (period.curve(Estimator::Fpls), period.years.to_string())).collect();
        let caption = format!("{}: the FPLS curve of each period, with {} pointwise bands.", crop.name, self.level());
        Figure::new(
            format!("periods_{stem}"),
            caption,
            1,
            vec![self.overlay(crop, format!("{}: FPLS by period", crop.name), curves)],
        )
    }

    pub(super) fn bin_ranges_figure(&self) -> Figure {
        let panel = |crop: &CropResults| {
            let labels = ["Bins 0 to 36, as the authors fit", "Bins 0 to 40"].map(String::from);
            let title = match [0, 1].map(|range| crop.bin_ranges[range].size) {
                [authors, all] if authors == all => format!("{}: m = {all} in both", crop.name),
                [authors, all] => format!("{}: m = {authors}, and {all} on all bins", crop.name),
            };
            self.overlay(crop, title, crop.bin_ranges.iter().zip(labels).collect())
        };
        let beyond = |crop: &CropResults| {
            format!("{} for {}", fixed(crop.exposure[crop.bin_ranges[0].bins.end..].iter().sum(), 2), crop.name)
        };
        let caption = format!(
            "FPLS on bins 0 to 40 beside the authors' 0 to 36, with {} pointwise bands. They part where exposure is \
             thin: days a season from 37 °C up are {}. FPLS shrinks toward zero wherever the data say little, so a \
             turn back up at the hot end is shrinkage, not recovery.",
            self.level(),
            crate::report::words::list(self.crops.iter().map(beyond))
        );
        Figure::new("bins", caption, 2, self.crops.iter().map(panel).collect())
    }

    /// `None` where no crop's set is bounded.
    pub(super) fn confidence_set_figure(&self) -> Option<Figure> {
        let panel = |crop: &CropResults| {
            let ConfidenceSet::Bounded(envelope) = &crop.all_years().confidence_set else { return None };
            let fpls = crop.all_years().curve(Estimator::Fpls);
            let midpoints = || fpls.bins.clone().map(|bin| bin as f64 + 0.5).enumerate();
            let edges = midpoints().map(|(index, x)| (x, [envelope.lower[index], envelope.upper[index]])).collect();
            let set = vec![
                Shape::Band { ink: Ink::RED, edges, faint: false }
                    .labelled(format!("Envelope of the {} set", self.level())),
                Shape::Line(Ink::RED, midpoints().map(|(index, x)| (x, envelope.center[index])).collect())
                    .labelled("Its best-fitting curve"),
            ];
            let marks =
                [ground(crop), set, lines(fpls, |line| Shape::Line(Ink::BLUE, line), "FPLS"), truth(crop)].concat();
            Some(Panel::fitted(crop.name.clone(), temperatures(), EFFECT, marks))
        };
        let panels: Vec<_> = self.crops.iter().filter_map(panel).collect();
        let caption = "The range of the curves that the test does not reject, on all years. It holds the true curve \
                       only if that lies on the basis.";
        (!panels.is_empty()).then(|| Figure::new("confidence_set", caption, 2, panels))
    }
}
