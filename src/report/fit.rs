//! The short report of `cropcurve fit`.

use cropcurve_figure::{Axis, Figure, Ink, Plot, Shape};
use cropcurve_fpls::estimate::stopping::Components;
use serde::Serialize;

use super::Report;
use super::data_table::{DataTable, cells};
use super::exhibit::{Exhibit, entries};
use super::manifest::Manifest;
use super::page::{Card, Finding, Page, Section};
use super::stopping_plot::stopping_plot;
use super::words::{self, count, counted, fixed, p_clause, p_value, significant};
use crate::error::Result;
use crate::sources::curves::Choices;
use crate::sources::fingerprint::Fingerprint;
use crate::sources::table::excerpt;
use crate::sources::table::number::Decimal;
use crate::study::table_fit::{Settings, TableFit, Underfit};

fn data_tables(fit: &TableFit) -> Vec<DataTable> {
    let model = &fit.model;
    let slope = fit.positions.iter().enumerate().map(|(point, &position)| {
        let bands = fit.bands.as_ref();
        let mut row = cells![position, model.slope()[point]];
        let columns = bands.map(|bands| {
            [&bands.lower, &bands.upper, &bands.std_error, &bands.simultaneous_lower, &bands.simultaneous_upper]
        });
        row.extend((0..5).map(|column| columns.map(|columns| columns[column][point]).into()));
        row.push(fit.columns[point].as_str().into());
        row
    });
    let summary =
        cells![fit.rows, fit.positions.len(), fit.spacing, model.components(), model.intercept(), model.r_squared()];
    let mut tables = vec![
        DataTable::new("slope", "position estimate lower upper std_error simultaneous_lower simultaneous_upper column")
            .with(slope),
        DataTable::new("fits", "observations grid_points spacing components intercept r2").with([summary]),
        DataTable::new("tests", "hypothesis statistic critical_value p_value").with([cells![
            "zero",
            fit.test.statistic,
            fit.test.critical_value,
            fit.test.p_value
        ]]),
        DataTable::new("stopping", "components moment_norm threshold")
            .with(model.path().iter().map(|step| cells![step.components(), step.moment_norm(), model.threshold()])),
    ];
    tables.extend(fit.predictions.as_ref().map(|predictions| {
        DataTable::new("predictions", "row prediction")
            .with(predictions.values.iter().enumerate().map(|(index, &value)| cells![index + 1, value]))
    }));
    tables
}

fn slope_figure(fit: &TableFit, level: &str) -> Figure {
    let mut marks = vec![Shape::Rule(0.0).plain()];
    if let Some(bands) = &fit.bands {
        let both = [
            (&bands.simultaneous_lower, &bands.simultaneous_upper, true, "simultaneous"),
            (&bands.lower, &bands.upper, false, "pointwise"),
        ];
        marks.extend(both.map(|(lower, upper, faint, kind)| {
            let edges = fit.positions.iter().enumerate().map(|(point, &x)| (x, [lower[point], upper[point]])).collect();
            Shape::Band { ink: Ink::BLUE, edges, faint }.labelled(format!("{level} sampling spread, {kind}"))
        }));
    }
    let line: Vec<_> = fit.positions.iter().copied().zip(fit.model.slope().iter().copied()).collect();
    marks.push(
        if let [only] = line[..] { Shape::Points(Ink::BLUE, vec![(only, None)]) } else { Shape::Line(Ink::BLUE, line) }
            .labelled("Estimate"),
    );
    let x = Axis::between("Position on the grid", fit.positions[0], fit.positions[fit.positions.len() - 1]);
    let title = format!("{}: FPLS, {}", fit.response, counted(fit.model.components(), "component"));
    let caption = "The slope β, in units of the response per unit of the curve and of position.";
    Figure::new("slope", caption, 1, vec![Plot::fitted(title, x, "Slope (response per curve × position)", marks)])
}

fn findings(fit: &TableFit, settings: &Settings) -> Vec<Finding> {
    let (model, test) = (&fit.model, fit.test);
    let verdict = if test.rejects() {
        "The response varies with the curves"
    } else {
        "The data cannot tell whether the response varies with the curves"
    };
    let mut findings = vec![
        Finding {
            lead: format!("{verdict} ({}).", p_clause(test.p_value)),
            detail: format!(
                "The test of β = 0 gives {}, against a critical value of {}.",
                significant(test.statistic, 4),
                significant(test.critical_value, 4)
            ),
        },
        Finding {
            lead: format!(
                "The fit has {}, and R² = {} in the sample.",
                counted(model.components(), "component"),
                fixed(model.r_squared(), 3)
            ),
            detail: match settings.components {
                Components::Fixed(asked) if model.exhausted() => {
                    format!("That is all that the data hold, of {asked} asked for.")
                }
                Components::Fixed(_) => "The number was set by hand.".to_owned(),
                rule => format!("The `{rule}` rule chose the number."),
            },
        },
    ];
    findings.extend(fit.predictions.as_ref().map(|predictions| {
        let error = predictions
            .rms_error
            .map(|error| format!(", with an RMS error of {}", significant(error, 3)))
            .unwrap_or_default();
        Finding {
            lead: format!("Scored {}{error}.", counted(predictions.values.len(), "new curve")),
            detail: "See tables/predictions.csv.".to_owned(),
        }
    }));
    findings
}

fn underfit(Underfit { errors, best_components }: &Underfit, fit: &TableFit, settings: &Settings) -> String {
    format!(
        "the `{}` rule stops at {}, with a held-out RMS error of {}; cross-validation reaches {} with {}, so to \
         predict, pass `--components cv`",
        settings.components,
        counted(fit.model.components(), "component"),
        significant(errors[0], 3),
        significant(errors[1], 3),
        best_components
    )
}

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

pub fn report(fit: &TableFit, settings: &Settings, inputs: &[Fingerprint]) -> Result<Report> {
    let &Settings { center, level, draws, seed, decimal, .. } = settings;
    let recorded = Recorded {
        response: &fit.response,
        components: settings.components.to_string(),
        spacing: fit.spacing,
        center,
        level,
        draws,
        seed,
        decimal,
        sheet: settings.sheet.as_deref(),
        choices: &settings.choices,
    };
    let manifest = Manifest::new("fit", &recorded, inputs, false)?;
    let (model, level) = (&fit.model, words::level(level));

    let norms: Vec<f64> = model.path().iter().map(|step| step.moment_norm()).collect();
    let threshold = model.threshold().map(|threshold| (settings.components, threshold));
    let path =
        stopping_plot(format!("The fit uses m = {}", model.components()), "Moment norm", &norms, threshold.into_iter());
    let row = entries![
        count(fit.rows),
        count(fit.positions.len()),
        model.components(),
        significant(model.intercept(), 4),
        fixed(model.r_squared(), 3),
        p_value(fit.test.p_value)
    ];
    let section = Section {
        heading: "The fit",
        paragraphs: vec![format!(
            "The model is y = {}Σ X(s) β(s) ds + ε, fitted by the functional partial least squares of Babii, \
             Carrasco and Tsafack (2025).",
            if center { "a + " } else { "" }
        )],
        figures: vec![Figure::new(
            "stopping",
            "The moment norm ‖r − Kb‖ against the number of components.",
            1,
            vec![path],
        )],
        exhibits: vec![
            Exhibit::new(
                "fits",
                "The fit, and the test of β = 0.",
                0,
                ["Curves", "Grid points", "m", "Intercept", "R²", "p"],
            )
            .with([row]),
        ],
        tables: data_tables(fit),
        ..Section::default()
    };
    let about = format!(
        "{} of {}, from {} to {}, {} {}; {}",
        counted(fit.rows, "curve"),
        counted(fit.positions.len(), "point"),
        excerpt(&fit.columns[0]),
        excerpt(&fit.columns[fit.columns.len() - 1]),
        if fit.is_even { "spaced by" } else { "each weighted by its gaps on an uneven grid whose mean gap is" },
        significant(fit.spacing, 3),
        if center { "centred" } else { "not centred" }
    );
    let page = Page {
        title: format!("FPLS on {}", inputs[0].path),
        synthetic: false,
        cards: vec![Card {
            heading: fit.response.clone(),
            about,
            findings: findings(fit, settings),
            figure: Some((slope_figure(fit, &level), "slope")),
        }],
        caveat: format!(
            "The test takes the rows to be independent, and would be too sure on a panel. {}",
            if fit.bands.is_some() {
                format!(
                    "The bands, which go beyond the paper, are the {level} sampling spread of a shrunken curve over {} \
                     bootstrap draws of the rows, with the number of components fixed. The true slope may lie outside them.",
                    count(draws)
                )
            } else {
                "With no component the slope is zero, and has no bands.".to_owned()
            }
        ),
        warnings: fit
            .warnings
            .iter()
            .cloned()
            .chain(fit.underfit.as_ref().map(|found| underfit(found, fit, settings)))
            .collect(),
        sections: vec![section, Section::provenance(&manifest, [])],
    };
    Ok(Report { page, manifest })
}
