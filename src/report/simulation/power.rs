//! The section on the test's power: the paper's Figure 3.

use cropcurve_figure::{Axis, Figure, Ink, Plot, Shape};
use cropcurve_fpls::simulation::power::Power;
use cropcurve_fpls::simulation::{LEVEL, Results};

use super::shared::rate_row;
use crate::report::data_table::{DataTable, cells};
use crate::report::exhibit::Exhibit;
use crate::report::page::Section;
use crate::report::words::{count, fixed};

fn figure(results: &Results) -> Figure {
    let plots = results.power.chunk_by(|a, b| a.model == b.model).map(|runs| {
        let curves = runs.iter().enumerate().map(|(index, run)| {
            Shape::Line(Ink::nth(index), run.curve.clone()).labelled(format!("n = {}", count(run.n)))
        });
        let marks = curves.chain([Shape::Rule(1.0 - LEVEL).labelled("The 5% level")]).collect();
        Plot::new(
            format!("Model {}", runs[0].model),
            Axis::between("δ", -1.0, 1.0).with_ticks(5),
            Axis::between("Rejection rate", 0.0, 1.02),
            marks,
        )
    });
    Figure::new("power", "The power of the 5% test against the slope β(s) + δs.", 3, plots.collect())
}

fn exhibit(results: &Results) -> Exhibit {
    let shown =
        |run: &Power| run.curve.iter().copied().filter(|(delta, _)| (2.0 * delta).fract() == 0.0).collect::<Vec<_>>();
    let deltas = shown(&results.power[0]).into_iter().map(|(delta, _)| format!("δ = {}", fixed(delta, 1)));
    let header = ["Model", "n"].map(String::from).into_iter().chain(deltas);
    Exhibit::new("power", "How often the 5% test rejects β when the slope is β(s) + δs.", 2, header)
        .with(results.power.iter().map(|run| rate_row(run.model, run.n, shown(run).into_iter().map(|point| point.1))))
}

pub fn section(results: &Results) -> Section {
    let text =
        "The data come from the slope β(s) + δs, and the test is of β. Each sample estimates its own critical value.";
    let rates = results
        .power
        .iter()
        .flat_map(|run| run.curve.iter().map(|&(delta, rate)| cells![run.model, run.n, delta, rate]));
    Section {
        heading: "Power",
        paragraphs: vec![text.to_owned()],
        figures: vec![figure(results)],
        exhibits: vec![exhibit(results)],
        tables: vec![DataTable::new("power", "model n delta rejection_rate").with(rates)],
        ..Section::default()
    }
}
