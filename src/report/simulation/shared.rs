//! What several of the Monte Carlo's sections draw alike. Their figures have one column per model.

use cropcurve_figure::{Axis, Ink, Mark, Plot, Shape};
use cropcurve_fpls::simulation::accuracy::Method;
use cropcurve_page::exhibit::{Entry, entries};
use cropcurve_page::words::{count, fixed};

use crate::results::simulation::Run;

/// A method's name for a reader.
pub fn title(method: Method) -> &'static str {
    ["FPLS, paper", "FPLS, calibrated", "FPLS, cv", "PCA", "Spline", "RKHS", "APLS"][method as usize]
}

pub fn heading(run: Run) -> String {
    format!("Model {}, n = {}", run.model, count(run.n))
}

/// The model and n of a `run`, and then `rates` to three decimals.
pub fn rate_row(run: Run, rates: impl IntoIterator<Item = f64>) -> Vec<Entry> {
    [entries![run.model, count(run.n)], rates.into_iter().map(|rate| fixed(rate, 3).into()).collect()].concat()
}

pub fn band(edges: Vec<(f64, [f64; 2])>) -> Shape {
    Shape::Band { ink: Ink::BLUE, edges, faint: false }
}

pub fn slope_plot(title: String, truth: Vec<(f64, f64)>, mut marks: Vec<Mark>) -> Plot {
    marks.push(Shape::Line(Ink::RED, truth).labelled("True slope"));
    Plot::fitted(title, Axis::between("s", 0.0, 1.0).with_ticks(3), "β(s)", marks)
}
