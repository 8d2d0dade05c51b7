//! The section on estimation and prediction error: the paper's Figure 1.

use cropcurve_figure::{Axis, Figure, Ink, Plot, Shape};
use cropcurve_page::exhibit::{Exhibit, entries, or_undefined};
use cropcurve_page::page::Section;
use cropcurve_page::words::{count, fixed, significant};

use super::shared::{heading, title};
use crate::config::experiment::ExperimentConfig;
use crate::results::simulation::ErrorRow;

/// The boxes of one run's `rows`.
fn boxes(rows: &[ErrorRow], label: &str, quantiles: fn(&ErrorRow) -> [f64; 5]) -> Plot {
    let from_bottom = rows.iter().rev().enumerate();
    let marks = [(true, Ink::BLUE, "FPLS"), (false, Ink::RED, "Rivals")].map(|(is_fpls, ink, name)| {
        let chosen = from_bottom.clone().filter(|(_, row)| row.method.is_fpls() == is_fpls);
        Shape::Boxes(ink, chosen.map(|(line, row)| (line as f64, quantiles(row))).collect()).labelled(name)
    });
    let x = Axis::logarithmic(label, rows.iter().flat_map(quantiles));
    let y = Axis::named("", rows.iter().rev().map(|row| title(row.method)));
    Plot::new(heading(rows[0].run), x, y, marks.into())
}

fn figures(config: &ExperimentConfig, errors: &[ErrorRow]) -> Vec<Figure> {
    let figure = |&n: &usize| {
        let runs = errors.chunk_by(|a, b| a.run == b.run).filter(|rows| rows[0].run.n == n);
        let plots = runs.flat_map(|rows| {
            [
                boxes(rows, "ISE (log scale)", |row| row.ise_quantiles),
                boxes(rows, "MSPE (log scale)", |row| row.mspe_quantiles),
            ]
        });
        let caption = "Estimation error (left) and prediction error (right). Boxes hold the middle half of the draws, \
                       and whiskers the middle 90%.";
        Figure::new(format!("errors_n{n}"), caption, 2, plots.collect())
    };
    config.errors.n.iter().map(figure).collect()
}

fn exhibit(errors: &[ErrorRow]) -> Exhibit {
    let caption = "Median errors. Size is the median number of components, or for the spline and RKHS the effective \
                   degrees of freedom.";
    let rows = errors.iter().map(|row| {
        let components = row.median_components.map(|components| components.to_string());
        let size = components.or(row.median_degrees_of_freedom.map(|degrees| fixed(degrees, 1)));
        entries![
            row.run.model,
            count(row.run.n),
            title(row.method),
            significant(row.median_ise, 3),
            significant(row.median_ise_in_span, 3),
            fixed(row.median_mspe, 3),
            or_undefined(size)
        ]
    });
    Exhibit::new("errors", caption, 3, ["Model", "n", "Estimator", "ISE", "ISE in span", "MSPE", "Size"]).with(rows)
}

pub fn section(config: &ExperimentConfig, errors: &[ErrorRow]) -> Section {
    let text = "ISE is the integrated squared error of the slope, and MSPE the mean squared error on a fresh sample of \
        the same size, which averages 1 for the true slope. The calibrated and cv rules go beyond the paper. The \
        rivals are principal components (PCA), the smoothing spline of Crambes, Kneip and Sarda, and the RKHS \
        estimator of Yuan and Cai, each tuned by GCV, and the PLS of Delaigle and Hall (APLS), tuned by five-fold \
        cross-validation. The paper's basis has no cos(πs), so no sample says anything about that direction. FPLS, \
        PCA and APLS stay in the span of the curves, where the true slope lies; the spline and RKHS can leave that \
        span, which raises their ISE. \"ISE in span\" leaves that part out.";
    Section {
        heading: "Errors",
        paragraphs: vec![text.to_owned()],
        figures: figures(config, errors),
        exhibits: vec![exhibit(errors)],
        tables: vec!["errors"],
        ..Section::default()
    }
}
