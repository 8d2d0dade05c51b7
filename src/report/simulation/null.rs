//! The section on the test statistic under the null: the paper's Figure 2.

use cropcurve_figure::{Axis, Figure, Ink, Mark, Plot, Shape};
use cropcurve_fpls::simulation::Results;

use super::shared::{heading, rate_row};
use crate::config::experiment::ExperimentConfig;
use crate::report::data_table::{DataTable, cells};
use crate::report::exhibit::Exhibit;
use crate::report::page::Section;

fn figure(results: &Results) -> Figure {
    let histograms = results.size.iter().map(|run| {
        let bars = Shape::Bars {
            bars: run.histogram.iter().map(|bar| [bar.from, bar.to, bar.simulated]).collect(),
            hollow: false,
        };
        let limit =
            Shape::Line(Ink::BLUE, run.histogram.iter().map(|bar| ((bar.from + bar.to) / 2.0, bar.limit)).collect());
        let marks = vec![bars.labelled("Simulated"), limit.labelled("Limit")];
        let y = Axis::between("Density", 0.0, 1.05 * marks.iter().flat_map(Mark::heights).fold(0.0, f64::max));
        Plot::new(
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
        Plot::fitted(heading(run.model, run.n), x, "Simulated quantile", marks)
    });
    let caption =
        "The statistic under the null against its limit: histograms, and QQ plots of the percentiles from 1 to 99.";
    Figure::new("null", caption, results.size.len(), histograms.chain(quantiles).collect())
}

fn exhibit(results: &Results) -> Exhibit {
    Exhibit::new(
        "size",
        "How often the 5% test rejects the true slope.",
        2,
        ["Model", "n", "Variance estimated", "True λ"],
    )
    .with(results.size.iter().map(|run| rate_row(run.model, run.n, [run.size, run.size_known])))
}

pub fn section(config: &ExperimentConfig, results: &Results) -> Section {
    let size = results.size.iter().map(|run| cells![run.model, run.n, run.size, run.size_known]);
    let quantiles = results.size.iter().flat_map(|run| {
        run.quantiles.iter().map(|&[p, limit, simulated]| cells![run.model, run.n, p, limit, simulated])
    });
    Section {
        heading: "The null distribution",
        paragraphs: vec![format!(
            "The statistic of the true slope, with m = {} or as many components as the sample holds. Its limit is \
             Σ λ Z², computed by numerical inversion.",
            config.null.components
        )],
        figures: vec![figure(results)],
        exhibits: vec![exhibit(results)],
        tables: vec![
            DataTable::new("size", "model n size size_known_variance").with(size),
            DataTable::new("null_quantiles", "model n probability limit simulated").with(quantiles),
        ],
        ..Section::default()
    }
}
