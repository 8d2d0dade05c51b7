//! The report of the Monte Carlo.

mod claims;
mod data_tables;
mod exhibits;
mod figures;

use super::Report;
use super::manifest::Manifest;
use super::page::{Page, Section};
use super::words::{count, fixed};
use crate::config::experiment::ExperimentConfig;
use crate::error::Result;
use crate::simulation::accuracy::{Accuracy, Method};
use crate::simulation::envelope::{BOX, TERMS};
use crate::simulation::{LEVEL, Results};

/// A method's name for a reader.
fn title(method: Method) -> &'static str {
    ["FPLS, paper", "FPLS, calibrated", "FPLS, cv", "PCA", "Spline", "RKHS", "APLS"][method as usize]
}

/// The errors of experiment 1, and of experiment 4 where it adds a sample size.
fn all_errors(results: &Results) -> Vec<&Accuracy> {
    let added = results
        .selection
        .iter()
        .map(|selection| &selection.accuracy)
        .filter(|added| results.accuracy.iter().all(|known| known.n != added.n));
    results.accuracy.iter().chain(added).collect()
}

fn section(
    heading: &'static str,
    text: String,
    figures: Vec<super::figure::Figure>,
    exhibit: super::exhibit::Exhibit,
) -> Section {
    Section { heading, beyond: false, paragraphs: vec![text], figures, exhibits: vec![exhibit] }
}

fn sections(config: &ExperimentConfig, results: &Results) -> Vec<Section> {
    let errors = "ISE is the integrated squared error of the slope, and MSPE the mean squared error on a fresh sample \
                  of the same size, which is 1 for the true slope. The calibrated and cv rules go beyond the paper. \
                  The rivals are principal components (PCA), the smoothing spline of Crambes, Kneip and Sarda, and \
                  the RKHS estimator of Yuan and Cai, each tuned by GCV, and the PLS of Delaigle and Hall (APLS), \
                  tuned by five-fold cross-validation. The paper's basis has no cos(πs), so no sample says anything \
                  about that direction. FPLS, PCA and APLS stay in the span of the curves, where the true slope lies; \
                  the spline and RKHS do not, and ISE charges them for it. \"ISE in span\" leaves that part out.";
    let null = format!(
        "The statistic, with m = {}, of the true slope. Its limit is Σ λ Z², computed by numerical inversion.",
        config.null.components
    );
    let power =
        "The data come from the slope β(s) + δs, and the test is of β. Each sample estimates its own critical value.";
    let stopping = "The estimates under two stopping rules, and the path over m that the rules act on.";
    let set = format!(
        "The set holds the curves on the first {TERMS} basis functions, with coefficients from {} to {}, that the \
         test does not reject. The paper searches a grid for it; the exact envelope goes beyond the paper. The true \
         slope has 100 terms, so it is never itself in the set.",
        BOX[0], BOX[1]
    );
    vec![
        section("Errors", errors.to_owned(), figures::errors(config, results), exhibits::errors(results)),
        section("The null distribution", null, vec![figures::null(results)], exhibits::size(results)),
        section("Power", power.to_owned(), vec![figures::power(results)], exhibits::power(results)),
        section(
            "Stopping",
            stopping.to_owned(),
            vec![figures::mean_estimate(results), figures::path(results)],
            exhibits::path(results),
        ),
        section("The confidence set", set, vec![figures::envelope(results)], exhibits::coverage(results)),
    ]
}

pub fn report(config: &ExperimentConfig, results: &Results) -> Result<Report> {
    let manifest = Manifest::new("simulate", config, &[], true)?;
    let mut sections = sections(config, results);
    sections.push(Section::provenance(&manifest, [format!("Every sample is synthetic, from seed {}.", config.seed)]));
    let caveat = format!(
        "Each figure rests on {} draws, which gives a rejection rate of 5% a standard error of {}. The models and \
         rules follow the paper's text; the authors' simulation code was not at hand, and nothing is tuned to match \
         their results.",
        count(config.draws),
        fixed(claims::rate_error(1.0 - LEVEL, config.draws), 3)
    );
    let page = Page {
        title: config.title.clone(),
        synthetic: true,
        cards: claims::cards(config, results),
        caveat,
        warnings: Vec::new(),
        sections,
    };
    Ok(Report { page, tables: data_tables::all(results), manifest })
}
