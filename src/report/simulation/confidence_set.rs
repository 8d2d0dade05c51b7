//! The section on the confidence set: the paper's Figure S.8.

use cropcurve_figure::Figure;
use cropcurve_fpls::simulation::envelope::{BOX, TERMS};
use cropcurve_page::exhibit::Exhibit;
use cropcurve_page::page::Section;

use super::shared::{band, heading, rate_row, slope_plot};
use crate::results::simulation::{CoverageRow, EnvelopeRow};

fn figure(envelopes: &[EnvelopeRow]) -> Figure {
    let plots = envelopes.chunk_by(|a, b| a.run == b.run).map(|rows| {
        let edges: Option<Vec<_>> = rows.iter().map(|row| Some((row.position, row.known_variance?))).collect();
        let marks = edges.map(|edges| band(edges).labelled("Median envelope of the 95% set"));
        let truth = rows.iter().map(|row| (row.position, row.truth)).collect();
        slope_plot(heading(rows[0].run), truth, marks.into_iter().collect())
    });
    Figure::new(
        "confidence_set",
        "The median envelope of the confidence set under the known variance, over the draws in which it is not empty.",
        3,
        plots.collect(),
    )
}

fn exhibit(coverage: &[CoverageRow]) -> Exhibit {
    let caption = "Coverage of the 95% set: how often the test accepts the true slope, the set holds its first five \
                   terms, the envelope encloses the true slope everywhere, and the set is empty.";
    let rows = coverage.iter().flat_map(|own| {
        [("known", own.known_variance), ("estimated", own.estimated_variance)].map(|(variance, rates)| {
            let mut row =
                rate_row(own.run, [rates.accepts_truth, rates.holds_five_terms, rates.encloses_truth, rates.empty]);
            row.insert(2, variance.into());
            row
        })
    });
    Exhibit::new("coverage", caption, 3, ["Model", "n", "Variance", "Accepts", "Five terms", "Encloses", "Empty"])
        .with(rows)
}

pub fn section(coverage: &[CoverageRow], envelopes: &[EnvelopeRow]) -> Section {
    let [low, high] = BOX;
    Section {
        heading: "The confidence set",
        paragraphs: vec![format!(
            "The set holds the curves on the first {TERMS} basis functions, with coefficients from {low} to {high}, \
             that the test does not reject. As in the paper, the figure's critical value uses the known variance; the \
             table also has the one that each sample estimates. The paper searches a grid for the set, and the exact \
             envelope goes beyond it. The true slope has 100 terms, so it is never itself in the set."
        )],
        figures: vec![figure(envelopes)],
        exhibits: vec![exhibit(coverage)],
        tables: vec!["coverage", "confidence_set"],
        ..Section::default()
    }
}
