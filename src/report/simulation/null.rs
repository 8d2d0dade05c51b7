//! The section on the test statistic under the null: the paper's Figure 2.

use cropcurve_figure::{Axis, Figure, Ink, Mark, Plot, Shape};
use cropcurve_page::exhibit::Exhibit;
use cropcurve_page::page::Section;

use super::shared::{heading, rate_row};
use crate::config::experiment::ExperimentConfig;
use crate::results::simulation::{HistogramRow, QuantileRow, SizeRow};

fn histogram(rows: &[HistogramRow]) -> Plot {
    let bars = Shape::Bars { bars: rows.iter().map(|bar| [bar.from, bar.to, bar.simulated]).collect(), hollow: false };
    let limit = Shape::Line(Ink::BLUE, rows.iter().map(|bar| ((bar.from + bar.to) / 2.0, bar.limit)).collect());
    let marks = vec![bars.labelled("Simulated"), limit.labelled("Limit")];
    let x = Axis::between("Statistic", 0.0, rows[rows.len() - 1].to);
    let y = Axis::between("Density", 0.0, 1.05 * marks.iter().flat_map(Mark::heights).fold(0.0, f64::max));
    Plot::new(heading(rows[0].run), x, y, marks)
}

fn quantile_plot(rows: &[QuantileRow]) -> Plot {
    let x = Axis::around("Limiting quantile", rows.iter().map(|row| row.limit));
    let points = Shape::Points(Ink::BLUE, rows.iter().map(|row| ((row.limit, row.simulated), None)).collect());
    let equality = Shape::Line(Ink::RED, vec![(x.low, x.low), (x.high, x.high)]);
    Plot::fitted(heading(rows[0].run), x, "Simulated quantile", vec![points.plain(), equality.labelled("Equality")])
}

fn figure(models: usize, bars: &[HistogramRow], quantiles: &[QuantileRow]) -> Figure {
    let above = bars.chunk_by(|a, b| a.run == b.run).map(histogram);
    let below = quantiles.chunk_by(|a, b| a.run == b.run).map(quantile_plot);
    let caption =
        "The statistic under the null against its limit: histograms, and QQ plots of the percentiles from 1 to 99.";
    Figure::new("null", caption, models, above.chain(below).collect())
}

fn exhibit(sizes: &[SizeRow]) -> Exhibit {
    let header = ["Model", "n", "Variance estimated", "True λ"];
    Exhibit::new("size", "How often the 5% test rejects the true slope.", 2, header)
        .with(sizes.iter().map(|row| rate_row(row.run, [row.size, row.size_known_variance])))
}

pub fn section(
    config: &ExperimentConfig,
    sizes: &[SizeRow],
    bars: &[HistogramRow],
    quantiles: &[QuantileRow],
) -> Section {
    Section {
        heading: "The null distribution",
        paragraphs: vec![format!(
            "The statistic of the true slope, with m = {} or as many components as the sample holds. Its limit is \
             Σ λ Z², computed by numerical inversion.",
            config.null.components
        )],
        figures: vec![figure(sizes.len(), bars, quantiles)],
        exhibits: vec![exhibit(sizes)],
        tables: vec!["size", "null_quantiles"],
        ..Section::default()
    }
}
