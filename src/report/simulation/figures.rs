//! The Monte Carlo's figures: one column per model.

use ndarray::Array1;

use super::title;
use crate::config::experiment::ExperimentConfig;
use crate::estimate::stopping::Components;
use crate::report::figure::{Axis, Figure, Ink, Mark, Panel, Shape};
use crate::report::stopping_panel::{over_components, stopping_panel};
use crate::report::words::count;
use crate::simulation::accuracy::{Accuracy, Summary};
use crate::simulation::design::grid;
use crate::simulation::{LEVEL, Results};

fn heading(model: u8, n: usize) -> String {
    format!("Model {model}, n = {}", count(n))
}

fn boxes(run: &Accuracy, label: &str, measure: fn(&Summary) -> [f64; 5]) -> Panel {
    let from_bottom = || run.methods.iter().rev().enumerate();
    let marks = [(true, Ink::BLUE, "FPLS"), (false, Ink::RED, "Rivals")].map(|(fpls, ink, name)| {
        let chosen = from_bottom().filter(|(_, summary)| summary.method.is_fpls() == fpls);
        Shape::Boxes(ink, chosen.map(|(place, summary)| (place as f64, measure(summary))).collect()).labelled(name)
    });
    let x = Axis::logarithmic(label, run.methods.iter().flat_map(measure));
    Panel::new(
        heading(run.model, run.n),
        x,
        Axis::named("", from_bottom().map(|(_, summary)| title(summary.method))),
        marks.into(),
    )
}

pub fn errors(config: &ExperimentConfig, results: &Results) -> Vec<Figure> {
    let figure = |&n: &usize| {
        let runs = results.accuracy.iter().filter(|run| run.n == n);
        let panels = runs.flat_map(|run| {
            [
                boxes(run, "ISE (log scale)", |summary| summary.ise),
                boxes(run, "MSPE (log scale)", |summary| summary.mspe),
            ]
        });
        let caption = "Estimation error (left) and prediction error (right). Boxes hold the middle half of the draws, \
                       and whiskers the middle 90%.";
        Figure::new(format!("errors_n{n}"), caption, 2, panels.collect())
    };
    config.errors.n.iter().map(figure).collect()
}

pub fn null(results: &Results) -> Figure {
    let histograms = results.size.iter().map(|run| {
        let bars = Shape::Bars {
            bars: run.histogram.iter().map(|bar| [bar.from, bar.to, bar.simulated]).collect(),
            hollow: false,
        };
        let limit =
            Shape::Line(Ink::BLUE, run.histogram.iter().map(|bar| ((bar.from + bar.to) / 2.0, bar.limit)).collect());
        let marks = vec![bars.labelled("Simulated"), limit.labelled("Limit")];
        let y = Axis::between("Density", 0.0, 1.05 * marks.iter().flat_map(Mark::heights).fold(0.0, f64::max));
        Panel::new(
            heading(run.model, run.n),
            Axis::between("Statistic", 0.0, run.histogram.last().map_or(1.0, |bar| bar.to)),
            y,
            marks,
        )
    });
    let quantiles = results.size.iter().map(|run| {
        let x = Axis::around("Limiting quantile", run.quantiles.iter().map(|point| point[1]));
        let points = Shape::Points(
            Ink::BLUE,
            run.quantiles.iter().map(|&[_, limit, simulated]| ((limit, simulated), None)).collect(),
        );
        let marks =
            vec![points.plain(), Shape::Line(Ink::RED, vec![(x.low, x.low), (x.high, x.high)]).labelled("Equality")];
        Panel::fitted(heading(run.model, run.n), x, "Simulated quantile", marks)
    });
    let caption =
        "The statistic under the null against its limit: histograms, and QQ plots of the percentiles from 1 to 99.";
    Figure::new("null", caption, results.size.len(), histograms.chain(quantiles).collect())
}

pub fn power(results: &Results) -> Figure {
    let panels = results.power.chunk_by(|a, b| a.model == b.model).map(|runs| {
        let curves = runs.iter().enumerate().map(|(index, run)| {
            Shape::Line(Ink::nth(index), run.curve.clone()).labelled(format!("n = {}", count(run.n)))
        });
        let marks = curves.chain([Shape::Rule(1.0 - LEVEL).labelled("The 5% level")]).collect();
        Panel::new(
            format!("Model {}", runs[0].model),
            Axis::between("δ", -1.0, 1.0).with_ticks(5),
            Axis::between("Rejection rate", 0.0, 1.02),
            marks,
        )
    });
    Figure::new("power", "The power of the 5% test against the slope β(s) + δs.", 3, panels.collect())
}

fn on_grid(ink: Ink, curve: &Array1<f64>) -> Shape {
    Shape::Line(ink, grid().into_iter().zip(curve.iter().copied()).collect())
}

fn band(lower: &Array1<f64>, upper: &Array1<f64>) -> Shape {
    Shape::Band {
        ink: Ink::BLUE,
        edges: grid().indexed_iter().map(|(point, &s)| (s, [lower[point], upper[point]])).collect(),
        faint: false,
    }
}

fn slope_panel(title: String, truth: &Array1<f64>, mut marks: Vec<Mark>) -> Panel {
    marks.push(on_grid(Ink::RED, truth).labelled("True slope"));
    Panel::fitted(title, Axis::between("s", 0.0, 1.0).with_ticks(3), "β(s)", marks)
}

pub fn mean_estimate(results: &Results) -> Figure {
    let panels = ["paper", "calibrated"].into_iter().enumerate().flat_map(|(index, rule)| {
        results.selection.iter().map(move |run| {
            let spread = &run.spreads[index];
            let marks = vec![
                band(&spread.lower, &spread.upper).labelled("Middle 90% of the estimates"),
                on_grid(Ink::BLUE, &spread.mean).labelled("Mean estimate"),
            ];
            slope_panel(format!("Model {}, {rule}", run.accuracy.model), &run.truth, marks)
        })
    });
    let caption = format!(
        "FPLS at n = {}, under the paper's rule (above) and the calibrated rule (below).",
        count(results.selection[0].accuracy.n)
    );
    Figure::new("mean_estimate", caption, results.selection.len(), panels.collect())
}

pub fn path(results: &Results) -> Figure {
    let titled = || results.selection.iter().map(|run| (heading(run.accuracy.model, run.accuracy.n), run));
    let errors = titled().map(|(title, run)| {
        // Without a component the error is off any useful scale.
        let marks = over_components(run.path.iter().map(|step| step.0).enumerate().skip(1), "");
        Panel::fitted(title, Axis::counting("Components, m", run.path.len() - 1), "MSPE", marks)
    });
    let norms = titled().map(|(title, run)| {
        let norms: Vec<f64> = run.path.iter().map(|step| step.1).collect();
        stopping_panel(
            title,
            "Moment norm",
            &norms,
            [Components::Paper, Components::Calibrated].into_iter().zip(run.thresholds),
        )
    });
    Figure::new(
        "stopping",
        "Median MSPE (above), and median moment norm and thresholds (below), against m.",
        results.selection.len(),
        errors.chain(norms).collect(),
    )
}

pub fn envelope(results: &Results) -> Figure {
    let panels = results.envelope.iter().map(|run| {
        let marks = run
            .median
            .iter()
            .map(|[lower, upper]| band(lower, upper).labelled("Median envelope of the 95% set"))
            .collect();
        slope_panel(heading(run.model, run.n), &run.truth, marks)
    });
    Figure::new(
        "confidence_set",
        "The median envelope of the confidence set, over the draws in which it is not empty.",
        3,
        panels.collect(),
    )
}
