//! The short report of `cropcurve fit`.

use cropcurve_base::Result;
use cropcurve_base::message::excerpt;
use cropcurve_figure::{Axis, Figure, Ink, Plot, Shape};
use cropcurve_formats::curves::Choices;
use cropcurve_formats::fingerprint::Fingerprint;
use cropcurve_formats::table::number::Decimal;
use cropcurve_fpls::Components;
use cropcurve_page::exhibit::{Exhibit, entries};
use cropcurve_page::page::{Card, Finding, Page, Section};
use cropcurve_page::words::{self, count, counted, fixed, p_clause, p_value, significant};
use serde::Serialize;

use super::Report;
use super::manifest::Manifest;
use super::provenance::provenance;
use super::stopping_plot::stopping_plot;
use crate::results::Results;
use crate::results::fit::{FitRow, PredictionRow, SlopeRow, StoppingRow, TestRow};
use crate::study::table_fit::Settings;

fn slope_figure(fit: &FitRow, slope: &[SlopeRow], level: &str) -> Figure {
    let band = |edges: fn(&SlopeRow) -> Option<[f64; 2]>, faint: bool, kind: &str| {
        let edges = slope.iter().map(|row| Some((row.position, edges(row)?))).collect::<Option<_>>()?;
        Some(Shape::Band { ink: Ink::BLUE, edges, faint }.labelled(format!("{level} sampling spread, {kind}")))
    };
    let line: Vec<_> = slope.iter().map(|row| (row.position, row.estimate)).collect();
    let estimate = match line[..] {
        [only] => Shape::Points(Ink::BLUE, vec![(only, None)]),
        _ => Shape::Line(Ink::BLUE, line),
    };
    let mut marks = vec![Shape::Rule(0.0).plain()];
    marks.extend(band(|row| row.simultaneous, true, "simultaneous"));
    marks.extend(band(|row| row.pointwise, false, "pointwise"));
    marks.push(estimate.labelled("Estimate"));

    let x = Axis::between("Position on the grid", slope[0].position, slope[slope.len() - 1].position);
    let title = format!("{}: FPLS, {}", fit.response, counted(fit.components, "component"));
    let caption = "The slope β, in units of the response per unit of the curve and of position.";
    Figure::new("slope", caption, 1, vec![Plot::fitted(title, x, "Slope (response per curve × position)", marks)])
}

fn test_finding(test: &TestRow) -> Finding {
    let verdict = if test.rejects {
        "The response varies with the curves"
    } else {
        "The data cannot tell whether the response varies with the curves"
    };
    let detail = format!(
        "The test of β = 0 gives {}, against a critical value of {}.",
        significant(test.statistic, 4),
        significant(test.critical_value, 4)
    );
    Finding::new(format!("{verdict} ({}).", p_clause(test.p_value)), detail)
}

fn fit_finding(fit: &FitRow, rule: Components) -> Finding {
    let lead =
        format!("The fit has {}, and R² = {} in the sample.", counted(fit.components, "component"), fixed(fit.r2, 3));
    let detail = match rule {
        Components::Fixed(asked) if fit.is_exhausted => {
            format!("The data allow no more, although {asked} were asked for.")
        }
        Components::Fixed(_) => "The number was set by hand.".to_owned(),
        rule => format!("The `{rule}` rule chose the number."),
    };
    Finding::new(lead, detail)
}

fn prediction_finding(fit: &FitRow, scored: usize) -> Finding {
    let error = match fit.prediction_error {
        Some(error) => format!(", with an RMS error of {}", significant(error, 3)),
        None => String::new(),
    };
    Finding::new(format!("Scored {}{error}.", counted(scored, "new curve")), "See tables/predictions.csv.")
}

/// The settings as the manifest has them.
#[derive(Serialize)]
struct Recorded<'a> {
    response: &'a str,
    components: String,
    spacing: f64,
    center: bool,
    level: f64,
    draws: usize,
    seed: u64,
    decimal: Option<Decimal>,
    sheet: Option<&'a str>,
    #[serde(flatten)]
    choices: &'a Choices,
}

fn manifest(fit: &FitRow, settings: &Settings, inputs: &[Fingerprint]) -> Result<Manifest> {
    let recorded = Recorded {
        response: &fit.response,
        components: settings.components.to_string(),
        spacing: fit.spacing,
        center: settings.center,
        level: settings.level,
        draws: settings.draws,
        seed: settings.seed,
        decimal: settings.decimal,
        sheet: settings.sheet.as_deref(),
        choices: &settings.choices,
    };
    Manifest::new("fit", &recorded, inputs, false)
}

fn section(fit: &FitRow, test: &TestRow, path: &[StoppingRow], settings: &Settings) -> Section {
    let model = format!(
        "The model is y = {}Σ X(s) β(s) ds + ε, fitted by the functional partial least squares of Babii, Carrasco and \
         Tsafack (2025).",
        if settings.center { "a + " } else { "" }
    );
    let norms: Vec<f64> = path.iter().map(|step| step.moment_norm).collect();
    let threshold = path[0].threshold.map(|threshold| (settings.components, threshold));
    let plot =
        stopping_plot(format!("The fit uses m = {}", fit.components), "Moment norm", &norms, threshold.into_iter());
    let header = ["Curves", "Grid points", "m", "Intercept", "R²", "p"];
    let row = entries![
        count(fit.observations),
        count(fit.grid_points),
        fit.components,
        significant(fit.intercept, 4),
        fixed(fit.r2, 3),
        p_value(test.p_value)
    ];
    Section {
        heading: "The fit",
        paragraphs: vec![model],
        figures: vec![Figure::new(
            "stopping",
            "The moment norm ‖r − Kb‖ against the number of components.",
            1,
            vec![plot],
        )],
        exhibits: vec![Exhibit::new("fits", "The fit, and the test of β = 0.", 0, header).with([row])],
        tables: vec!["slope", "fits", "tests", "stopping"],
        ..Section::default()
    }
}

fn describe(fit: &FitRow, slope: &[SlopeRow], settings: &Settings) -> String {
    format!(
        "{} of {}, from {} to {}, {} {}; {}",
        counted(fit.observations, "curve"),
        counted(fit.grid_points, "point"),
        excerpt(&slope[0].column),
        excerpt(&slope[slope.len() - 1].column),
        if fit.is_even { "spaced by" } else { "each weighted by its gaps on an uneven grid whose mean gap is" },
        significant(fit.spacing, 3),
        if settings.center { "centred" } else { "not centred" }
    )
}

fn caveat(fit: &FitRow, level: &str, draws: usize) -> String {
    let bands = if fit.components > 0 {
        format!(
            "The bands go beyond the paper. They show the {level} sampling spread over {} bootstrap draws of the rows, \
             with a fixed number of components. FPLS shrinks the slope toward zero, so the true slope may lie outside \
             them.",
            count(draws)
        )
    } else {
        "With no component the slope is zero, and has no bands.".to_owned()
    };
    format!("The test assumes that the rows are independent. On a panel, it would reject too often. {bands}")
}

pub fn report(results: Results, settings: &Settings, inputs: &[Fingerprint]) -> Result<Report> {
    let fit: FitRow = results.only_row()?;
    let test: TestRow = results.only_row()?;
    let slope: Vec<SlopeRow> = results.rows()?;
    let predictions: Vec<PredictionRow> = results.rows()?;
    let manifest = manifest(&fit, settings, inputs)?;
    let level = words::level(settings.level);

    let mut findings = vec![test_finding(&test), fit_finding(&fit, settings.components)];
    let mut section = section(&fit, &test, &results.rows()?, settings);
    if !predictions.is_empty() {
        findings.push(prediction_finding(&fit, predictions.len()));
        section.tables.push("predictions");
    }
    let card = Card {
        heading: fit.response.clone(),
        about: describe(&fit, &slope, settings),
        findings,
        figure: Some((slope_figure(&fit, &slope, &level), "slope")),
    };
    let page = Page {
        title: format!("FPLS on {}", inputs[0].path),
        synthetic: false,
        cards: vec![card],
        caveat: caveat(&fit, &level, settings.draws),
        warnings: results.warnings.clone(),
        sections: vec![section, provenance(&manifest, [])],
    };
    Ok(Report { page, manifest, results })
}
