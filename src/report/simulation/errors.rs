//! The section on estimation and prediction error: the paper's Figure 1.

use cropcurve_figure::{Axis, Figure, Ink, Plot, Shape};
use cropcurve_fpls::simulation::Results;
use cropcurve_fpls::simulation::accuracy::{Accuracy, Summary};

use super::shared::{heading, title};
use crate::config::experiment::ExperimentConfig;
use crate::report::data_table::{DataTable, cells};
use crate::report::exhibit::{Exhibit, entries};
use crate::report::page::Section;
use crate::report::words::{count, fixed, significant};

/// The errors of experiment 1, and of experiment 4 where it adds a sample size.
fn all_errors(results: &Results) -> Vec<&Accuracy> {
    let added = results
        .selection
        .iter()
        .map(|selection| &selection.accuracy)
        .filter(|added| results.accuracy.iter().all(|known| known.n != added.n));
    results.accuracy.iter().chain(added).collect()
}

fn boxes(run: &Accuracy, label: &str, measure: fn(&Summary) -> [f64; 5]) -> Plot {
    let from_bottom = || run.methods.iter().rev().enumerate();
    let marks = [(true, Ink::BLUE, "FPLS"), (false, Ink::RED, "Rivals")].map(|(fpls, ink, name)| {
        let chosen = from_bottom().filter(|(_, summary)| summary.method.is_fpls() == fpls);
        Shape::Boxes(ink, chosen.map(|(place, summary)| (place as f64, measure(summary))).collect()).labelled(name)
    });
    let x = Axis::logarithmic(label, run.methods.iter().flat_map(measure));
    Plot::new(
        heading(run.model, run.n),
        x,
        Axis::named("", from_bottom().map(|(_, summary)| title(summary.method))),
        marks.into(),
    )
}

fn figures(config: &ExperimentConfig, results: &Results) -> Vec<Figure> {
    let figure = |&n: &usize| {
        let runs = results.accuracy.iter().filter(|run| run.n == n);
        let plots = runs.flat_map(|run| {
            [
                boxes(run, "ISE (log scale)", |summary| summary.ise),
                boxes(run, "MSPE (log scale)", |summary| summary.mspe),
            ]
        });
        let caption = "Estimation error (left) and prediction error (right). Boxes hold the middle half of the draws, \
                       and whiskers the middle 90%.";
        Figure::new(format!("errors_n{n}"), caption, 2, plots.collect())
    };
    config.errors.n.iter().map(figure).collect()
}

fn exhibit(results: &Results) -> Exhibit {
    let caption = "Median errors. Size is the median number of components, or for the spline and RKHS the effective \
                   degrees of freedom.";
    let rows = all_errors(results).into_iter().flat_map(|run| {
        run.methods.iter().map(|summary| {
            let size = if summary.method.has_components() {
                summary.median_size.to_string()
            } else {
                fixed(summary.median_size, 1)
            };
            entries![
                run.model,
                count(run.n),
                title(summary.method),
                significant(summary.ise[2], 3),
                significant(summary.ise_in_span, 3),
                fixed(summary.mspe[2], 3),
                size
            ]
        })
    });
    Exhibit::new("errors", caption, 3, ["Model", "n", "Estimator", "ISE", "ISE in span", "MSPE", "Size"]).with(rows)
}

fn table(results: &Results) -> DataTable {
    let row = |run: &Accuracy, summary: &Summary| {
        let [components, degrees_of_freedom] =
            [true, false].map(|counted| (summary.method.has_components() == counted).then_some(summary.median_size));
        cells![
            run.model,
            run.n,
            summary.method.key(),
            summary.ise[2],
            summary.mspe[2],
            components,
            degrees_of_freedom,
            summary.ise_in_span
        ]
    };
    let columns =
        "model n estimator median_ise median_mspe median_components median_degrees_of_freedom median_ise_in_span";
    DataTable::new("errors", columns)
        .with(all_errors(results).into_iter().flat_map(|run| run.methods.iter().map(|summary| row(run, summary))))
}

pub fn section(config: &ExperimentConfig, results: &Results) -> Section {
    let text = "ISE is the integrated squared error of the slope, and MSPE the mean squared error on a fresh sample of \
                the same size, which averages 1 for the true slope. The calibrated and cv rules go beyond the paper. \
                The rivals are principal components (PCA), the smoothing spline of Crambes, Kneip and Sarda, and the \
                RKHS estimator of Yuan and Cai, each tuned by GCV, and the PLS of Delaigle and Hall (APLS), tuned by \
                five-fold cross-validation. The paper's basis has no cos(πs), so no sample says anything about that \
                direction. FPLS, PCA and APLS stay in the span of the curves, where the true slope lies; the spline \
                and RKHS need not, and ISE charges them for it. \"ISE in span\" leaves that part out.";
    Section {
        heading: "Errors",
        paragraphs: vec![text.to_owned()],
        figures: figures(config, results),
        exhibits: vec![exhibit(results)],
        tables: vec![table(results)],
        ..Section::default()
    }
}
