//! The section on the stopping rules: the paper's Figures S.6 and S.7.

use cropcurve_figure::{Axis, Figure, Ink, Plot, Shape};
use cropcurve_fpls::Components;
use cropcurve_fpls::simulation::Results;
use cropcurve_fpls::simulation::design::grid;

use super::shared::{band, heading, on_grid, rate_row, slope_plot};
use crate::report::data_table::{DataTable, cells};
use crate::report::exhibit::Exhibit;
use crate::report::page::Section;
use crate::report::stopping_plot::stopping_plot;
use crate::report::words::count;

fn mean_estimate(results: &Results) -> Figure {
    let plots = ["paper", "calibrated"].into_iter().enumerate().flat_map(|(index, rule)| {
        results.selection.iter().map(move |run| {
            let spread = &run.spreads[index];
            let marks = vec![
                band(&spread.lower, &spread.upper).labelled("Middle 90% of the estimates"),
                on_grid(Ink::BLUE, &spread.mean).labelled("Mean estimate"),
            ];
            slope_plot(format!("Model {}, {rule}", run.accuracy.model), &run.truth, marks)
        })
    });
    let caption = format!(
        "FPLS at n = {}, under the paper's rule (above) and the calibrated rule (below).",
        count(results.selection[0].accuracy.n)
    );
    Figure::new("mean_estimate", caption, results.selection.len(), plots.collect())
}

fn path(results: &Results) -> Figure {
    let titled = || results.selection.iter().map(|run| (heading(run.accuracy.model, run.accuracy.n), run));
    let errors = titled().map(|(title, run)| {
        // Without a component the error is off any useful scale.
        let steps = || run.path.iter().enumerate().skip(1);
        let edges = steps().map(|(m, step)| (m as f64, step.mspe_band)).collect();
        let mut marks = vec![Shape::Band { ink: Ink::GREEN, edges, faint: false }.labelled("Middle 95% of the draws")];
        marks.push(
            Shape::Solid(Ink::GREEN, steps().map(|(m, step)| (m as f64, step.mean_mspe)).collect())
                .labelled("Mean MSPE"),
        );
        Plot::fitted(title, Axis::counting("Components, m", run.path.len() - 1), "MSPE", marks)
    });
    let norms = titled().map(|(title, run)| {
        let norms: Vec<f64> = run.path.iter().map(|step| step.median_moment_norm).collect();
        stopping_plot(
            title,
            "Moment norm",
            &norms,
            [Components::Paper, Components::Calibrated].into_iter().zip(run.thresholds),
        )
    });
    Figure::new(
        "stopping",
        "Mean MSPE with its 95% band (above), and the median moment norm and thresholds (below), against m.",
        results.selection.len(),
        errors.chain(norms).collect(),
    )
}

fn exhibit(results: &Results) -> Exhibit {
    const SHOWN: std::ops::Range<usize> = 1..7;
    let header = ["Model", "n"].map(String::from).into_iter().chain(SHOWN.map(|m| format!("m = {m}")));
    Exhibit::new("stopping", "Mean MSPE at a fixed number of components.", 2, header).with(
        results
            .selection
            .iter()
            .map(|run| rate_row(run.accuracy.model, run.accuracy.n, run.path[SHOWN].iter().map(|step| step.mean_mspe))),
    )
}

fn tables(results: &Results) -> Vec<DataTable> {
    let (mut estimates, mut path) = (Vec::new(), Vec::new());
    for run in &results.selection {
        let (model, n, [paper, calibrated]) = (run.accuracy.model, run.accuracy.n, run.thresholds);
        for (rule, spread) in ["paper", "calibrated"].into_iter().zip(&run.spreads) {
            estimates.extend(grid().indexed_iter().map(|(point, &position)| {
                cells![
                    model,
                    n,
                    rule,
                    position,
                    run.truth[point],
                    spread.mean[point],
                    spread.lower[point],
                    spread.upper[point]
                ]
            }));
        }
        path.extend(run.path.iter().enumerate().map(|(m, step)| {
            let [lower, upper] = step.mspe_band;
            cells![
                model,
                n,
                m,
                step.median_mspe,
                step.median_moment_norm,
                paper,
                calibrated,
                step.mean_mspe,
                lower,
                upper
            ]
        }));
    }
    let columns =
        "model n components median_mspe moment_norm threshold threshold_calibrated mean_mspe mspe_lower mspe_upper";
    vec![
        DataTable::new("mean_estimate", "model n rule position truth mean lower upper").with(estimates),
        DataTable::new("stopping", columns).with(path),
    ]
}

pub fn section(results: &Results) -> Section {
    Section {
        heading: "Stopping",
        paragraphs: vec![
            "The estimates under two stopping rules, and the path over m that the rules act on.".to_owned(),
        ],
        figures: vec![mean_estimate(results), path(results)],
        exhibits: vec![exhibit(results)],
        tables: tables(results),
        ..Section::default()
    }
}
