//! The section on the confidence set: the paper's Figure S.8.

use cropcurve_figure::Figure;
use cropcurve_fpls::simulation::Results;
use cropcurve_fpls::simulation::design::grid;
use cropcurve_fpls::simulation::envelope::{BOX, Sets, TERMS};

use super::shared::{band, heading, rate_row, slope_plot};
use crate::report::data_table::{DataTable, cells};
use crate::report::exhibit::Exhibit;
use crate::report::page::Section;

fn figure(results: &Results) -> Figure {
    let plots = results.envelope.iter().map(|run| {
        let marks = run
            .known_variance
            .median
            .iter()
            .map(|[lower, upper]| band(lower, upper).labelled("Median envelope of the 95% set"))
            .collect();
        slope_plot(heading(run.model, run.n), &run.truth, marks)
    });
    Figure::new(
        "confidence_set",
        "The median envelope of the confidence set under the known variance, over the draws in which it is not empty.",
        3,
        plots.collect(),
    )
}

fn rates(sets: &Sets) -> [f64; 4] {
    [sets.accepts_truth, sets.holds_truncation, sets.encloses_truth, sets.empty]
}

fn exhibit(results: &Results) -> Exhibit {
    let caption = "Coverage of the 95% set: how often the test accepts the true slope, the set holds its first five \
                   terms, the envelope encloses the true slope everywhere, and the set is empty.";
    let rows = results.envelope.iter().flat_map(|run| {
        [("known", &run.known_variance), ("estimated", &run.estimated_variance)].map(|(variance, sets)| {
            let mut row = rate_row(run.model, run.n, rates(sets));
            row.insert(2, variance.into());
            row
        })
    });
    Exhibit::new("coverage", caption, 3, ["Model", "n", "Variance", "Accepts", "Five terms", "Encloses", "Empty"])
        .with(rows)
}

fn tables(results: &Results) -> Vec<DataTable> {
    let (mut coverage, mut envelope) = (Vec::new(), Vec::new());
    for run in &results.envelope {
        let both = [&run.estimated_variance, &run.known_variance];
        coverage.push(
            [cells![run.model, run.n], both.map(rates).as_flattened().iter().map(|&rate| rate.into()).collect()]
                .concat(),
        );
        for (point, &position) in grid().indexed_iter() {
            let edges = both
                .iter()
                .flat_map(|sets| [0, 1].map(|side| sets.median.as_ref().map(|edges| edges[side][point]).into()));
            envelope.push([cells![run.model, run.n, position, run.truth[point]], edges.collect()].concat());
        }
    }
    let twice = |columns: &str| format!("{columns} {}_known_variance", columns.replace(' ', "_known_variance "));
    vec![
        DataTable::new(
            "coverage",
            &format!("model n {}", twice("accepts_truth holds_five_terms encloses_truth empty")),
        )
        .with(coverage),
        DataTable::new("confidence_set", &format!("model n position truth {}", twice("lower upper"))).with(envelope),
    ]
}

pub fn section(results: &Results) -> Section {
    let [low, high] = BOX;
    Section {
        heading: "The confidence set",
        paragraphs: vec![format!(
            "The set holds the curves on the first {TERMS} basis functions, with coefficients from {low} to {high}, that \
             the test does not reject. As in the paper, the figure's critical value uses the known variance; the table \
             also has the one that each sample estimates. The paper searches a grid for the set, and the exact envelope \
             goes beyond it. The true slope has 100 terms, so it is never itself in the set."
        )],
        figures: vec![figure(results)],
        exhibits: vec![exhibit(results)],
        tables: tables(results),
        ..Section::default()
    }
}
