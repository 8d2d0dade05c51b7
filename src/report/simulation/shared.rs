//! What several of the Monte Carlo's sections draw alike. Their figures have one column per model.

use cropcurve_figure::{Axis, Ink, Mark, Plot, Shape};
use cropcurve_fpls::simulation::accuracy::Method;
use cropcurve_fpls::simulation::design::grid;
use ndarray::Array1;

use crate::report::exhibit::{Entry, entries};
use crate::report::words::{count, fixed};

/// A method's name for a reader.
pub fn title(method: Method) -> &'static str {
    ["FPLS, paper", "FPLS, calibrated", "FPLS, cv", "PCA", "Spline", "RKHS", "APLS"][method as usize]
}

pub fn heading(model: u8, n: usize) -> String {
    format!("Model {model}, n = {}", count(n))
}

/// `model` and `n`, then `rates` to three decimals.
pub fn rate_row(model: u8, n: usize, rates: impl IntoIterator<Item = f64>) -> Vec<Entry> {
    [entries![model, count(n)], rates.into_iter().map(|rate| fixed(rate, 3).into()).collect()].concat()
}

pub fn on_grid(ink: Ink, curve: &Array1<f64>) -> Shape {
    Shape::Line(ink, grid().into_iter().zip(curve.iter().copied()).collect())
}

pub fn band(lower: &Array1<f64>, upper: &Array1<f64>) -> Shape {
    Shape::Band {
        ink: Ink::BLUE,
        edges: grid().indexed_iter().map(|(point, &s)| (s, [lower[point], upper[point]])).collect(),
        faint: false,
    }
}

pub fn slope_plot(title: String, truth: &Array1<f64>, mut marks: Vec<Mark>) -> Plot {
    marks.push(on_grid(Ink::RED, truth).labelled("True slope"));
    Plot::fitted(title, Axis::between("s", 0.0, 1.0).with_ticks(3), "β(s)", marks)
}
