//! The section on the test's power: the paper's Figure 3.

use cropcurve_figure::{Axis, Figure, Ink, Plot, Shape};
use cropcurve_fpls::simulation::LEVEL;
use cropcurve_page::exhibit::Exhibit;
use cropcurve_page::page::Section;
use cropcurve_page::words::{count, fixed};

use super::shared::rate_row;
use crate::results::simulation::PowerRow;

fn figure(power: &[PowerRow]) -> Figure {
    let plots = power.chunk_by(|a, b| a.run.model == b.run.model).map(|of_model| {
        let curves = of_model.chunk_by(|a, b| a.run == b.run).enumerate().map(|(index, rows)| {
            let line = rows.iter().map(|row| (row.delta, row.rejection_rate)).collect();
            Shape::Line(Ink::nth(index), line).labelled(format!("n = {}", count(rows[0].run.n)))
        });
        let marks = curves.chain([Shape::Rule(1.0 - LEVEL).labelled("The 5% level")]).collect();
        Plot::new(
            format!("Model {}", of_model[0].run.model),
            Axis::between("δ", -1.0, 1.0).with_ticks(5),
            Axis::between("Rejection rate", 0.0, 1.02),
            marks,
        )
    });
    Figure::new("power", "The power of the 5% test against the slope β(s) + δs.", 3, plots.collect())
}

/// The exhibit has room for every δ that is a multiple of a half.
fn exhibit(power: &[PowerRow]) -> Exhibit {
    let shown: Vec<_> = power.iter().filter(|row| (2.0 * row.delta).fract() == 0.0).collect();
    let runs: Vec<_> = shown.chunk_by(|a, b| a.run == b.run).collect();
    let deltas = runs[0].iter().map(|row| format!("δ = {}", fixed(row.delta, 1)));
    let header = ["Model", "n"].map(String::from).into_iter().chain(deltas);
    Exhibit::new("power", "How often the 5% test rejects β when the slope is β(s) + δs.", 2, header)
        .with(runs.iter().map(|rows| rate_row(rows[0].run, rows.iter().map(|row| row.rejection_rate))))
}

pub fn section(power: &[PowerRow]) -> Section {
    let text =
        "The data come from the slope β(s) + δs, and the test is of β. Each sample estimates its own critical value.";
    Section {
        heading: "Power",
        paragraphs: vec![text.to_owned()],
        figures: vec![figure(power)],
        exhibits: vec![exhibit(power)],
        tables: vec!["power"],
        ..Section::default()
    }
}
