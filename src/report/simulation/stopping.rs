//! The section on the stopping rules: the paper's Figures S.6 and S.7.

use cropcurve_figure::{Axis, Figure, Ink, Plot, Shape};
use cropcurve_page::exhibit::Exhibit;
use cropcurve_page::page::Section;
use cropcurve_page::words::count;

use super::shared::{band, heading, rate_row, slope_plot};
use crate::report::stopping_plot::stopping_plot;
use crate::results::simulation::{MeanEstimateRow, PathRow, RULES};

fn estimate_plot(rows: &[MeanEstimateRow]) -> Plot {
    let spread = rows.iter().map(|row| (row.position, row.spread)).collect();
    let mean = rows.iter().map(|row| (row.position, row.mean)).collect();
    let truth = rows.iter().map(|row| (row.position, row.truth)).collect();
    let marks = vec![
        band(spread).labelled("Middle 90% of the estimates"),
        Shape::Line(Ink::BLUE, mean).labelled("Mean estimate"),
    ];
    slope_plot(format!("Model {}, {}", rows[0].run.model, rows[0].rule), truth, marks)
}

fn mean_estimate(estimates: &[MeanEstimateRow]) -> Figure {
    let curves = estimates.chunk_by(|a, b| a.run == b.run && a.rule == b.rule);
    let by_rule = RULES.into_iter().flat_map(|rule| curves.clone().filter(move |rows| rows[0].rule == rule));
    let plots: Vec<_> = by_rule.map(estimate_plot).collect();
    let caption = format!(
        "FPLS at n = {}, under the paper's rule (above) and the calibrated rule (below).",
        count(estimates[0].run.n)
    );
    Figure::new("mean_estimate", caption, plots.len() / RULES.len(), plots)
}

fn error_plot(path: &[PathRow]) -> Plot {
    // Without a component the error is off any useful scale.
    let steps = path.iter().filter(|step| step.components > 0);
    let edges = steps.clone().map(|step| (step.components as f64, step.mspe_band)).collect();
    let means = steps.map(|step| (step.components as f64, step.mean_mspe)).collect();
    let marks = vec![
        Shape::Band { ink: Ink::GREEN, edges, faint: false }.labelled("Middle 95% of the draws"),
        Shape::Solid(Ink::GREEN, means).labelled("Mean MSPE"),
    ];
    Plot::fitted(heading(path[0].run), Axis::counting("Components, m", path.len() - 1), "MSPE", marks)
}

fn norm_plot(path: &[PathRow]) -> Plot {
    let norms: Vec<f64> = path.iter().map(|step| step.moment_norm).collect();
    stopping_plot(heading(path[0].run), "Moment norm", &norms, RULES.into_iter().zip(path[0].thresholds))
}

fn path_figure(paths: &[&[PathRow]]) -> Figure {
    let caption = "Mean MSPE with its 95% band (above), and the median moment norm and thresholds (below), against m.";
    let above = paths.iter().copied().map(error_plot);
    let below = paths.iter().copied().map(norm_plot);
    Figure::new("stopping", caption, paths.len(), above.chain(below).collect())
}

fn exhibit(paths: &[&[PathRow]]) -> Exhibit {
    const SHOWN: std::ops::Range<usize> = 1..7;
    let header = ["Model", "n"].map(String::from).into_iter().chain(SHOWN.map(|m| format!("m = {m}")));
    Exhibit::new("stopping", "Mean MSPE at a fixed number of components.", 2, header)
        .with(paths.iter().map(|path| rate_row(path[0].run, path[SHOWN].iter().map(|step| step.mean_mspe))))
}

pub fn section(estimates: &[MeanEstimateRow], steps: &[PathRow]) -> Section {
    let paths: Vec<_> = steps.chunk_by(|a, b| a.run == b.run).collect();
    Section {
        heading: "Stopping",
        paragraphs: vec![
            "The estimates under two stopping rules, and the path over m that the rules act on.".to_owned(),
        ],
        figures: vec![mean_estimate(estimates), path_figure(&paths)],
        exhibits: vec![exhibit(&paths)],
        tables: vec!["mean_estimate", "stopping"],
        ..Section::default()
    }
}
