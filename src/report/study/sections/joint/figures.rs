//! The joint model's small panels: one for each phase and variable, with its band and the days beneath.

use cropcurve_figure::{Axis, Figure, Ink, Mark, Plot, Shape};

use crate::report::study::context::Context;
use crate::report::study::crop::Crop;
use crate::results::study::joint::JointRow;

const MOST_COLUMNS: usize = 3;

/// The bins of a curve from its first that is not thin to its last.
fn drawn(curve: &[JointRow]) -> &[JointRow] {
    let first = curve.iter().position(|row| !row.is_thin).unwrap_or(0);
    &curve[first..curve.iter().rposition(|row| !row.is_thin).map_or(0, |last| last + 1)]
}

fn marks(curve: &[JointRow], ink: Ink, level: &str) -> Vec<Mark> {
    let line = |height: fn(&JointRow) -> Option<f64>| {
        curve.iter().filter_map(|row| Some((row.value, height(row)?))).collect::<Vec<_>>()
    };
    let edges: Vec<_> = curve.iter().filter_map(|row| Some((row.value, row.interval?))).collect();
    let mut marks = vec![Shape::Rule(0.0).plain()];
    if !edges.is_empty() {
        marks.push(Shape::Band { ink, edges, faint: false }.labelled(format!("{level} band, by bin")));
    }
    marks.push(Shape::Solid(ink, line(|row| Some(row.estimate))).labelled("Joint model"));
    let planted = line(|row| row.planted);
    if !planted.is_empty() {
        marks.push(Shape::Line(Ink::BLACK, planted).labelled("True synthetic curve"));
    }
    marks
}

/// The plots of one variable's `rows`. Its phases share their axes, so that they can be compared.
fn plots(rows: &[JointRow], level: &str) -> Vec<Plot> {
    let curves: Vec<&[JointRow]> = rows.chunk_by(|a, b| a.phase == b.phase).collect();
    let shown = || curves.iter().flat_map(|curve| drawn(curve));
    let half = rows[0].bin_width / 2.0;
    let (x, ink) = if rows[0].variable == "moisture" {
        (Axis::between("Moisture (1 is full)", 0.0, 1.0), Ink::BLUE)
    } else {
        (Axis::around("Temperature (°C)", shown().flat_map(|row| [row.value - half, row.value + half])), Ink::RED)
    };
    let heights = shown().flat_map(|row| row.interval.unwrap_or([row.estimate; 2]).into_iter().chain(row.planted));
    let y = Axis::around("Log yield per day", heights.chain([0.0]));
    let most_days = shown().map(|row| row.mean_days).fold(1.0, f64::max);
    let plot = |curve: &&[JointRow]| {
        let JointRow { phase, when, .. } = &curve[0];
        let title = if when.is_empty() { format!("Phase {phase}") } else { when.clone() };
        let bars = drawn(curve).iter().map(|row| [row.value - half, row.value + half, row.mean_days]).collect();
        let mut plot = Plot::new(title, x.clone().with_ticks(6), y.clone(), marks(drawn(curve), ink, level));
        plot.strip = Some((
            Axis::between("Days", 0.0, 1.05 * most_days).with_ticks(3),
            vec![Shape::Bars { bars, hollow: false }.plain()],
        ));
        plot
    };
    curves.iter().map(plot).collect()
}

/// A figure for each variable of a `crop`.
pub fn figures(context: &Context, crop: &Crop) -> Vec<Figure> {
    let caution = if crop.joint_predicts() {
        ""
    } else {
        " The data do not show that the model predicts other years, so these curves get no verdict."
    };
    let figure = |rows: &[JointRow]| {
        let variable = &rows[0].variable;
        let plots = plots(rows, &context.level);
        let caption = format!(
            "{}, {variable}: the change in log yield when one day replaces the phase's average day. The bars show the \
             mean number of days in each bin. Bins at the two ends are not drawn if they have less than half a \
             day.{caution}",
            crop.name
        );
        Figure::new(format!("joint_{variable}_{}", crop.stem), caption, plots.len().min(MOST_COLUMNS), plots)
            .with_height(120.0)
    };
    crop.joint.chunk_by(|a, b| a.variable == b.variable).map(figure).collect()
}
