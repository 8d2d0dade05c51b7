//! The stages of `cropcurve fit`: FPLS on a user's own table of curves.

use std::path::Path;

use cropcurve_base::message::excerpt;
use cropcurve_base::progress::stage;
use cropcurve_base::{Error, Result};
use cropcurve_formats::curves::{self, Choices, NewCurves};
use cropcurve_formats::table::ReadOptions;
use cropcurve_formats::table::number::Decimal;
use cropcurve_fpls::estimate::cross_validation;
use cropcurve_fpls::{Bands, Components, Fpls, Test};
use cropcurve_page::words::{counted, significant};
use ndarray::Array1;

pub struct Settings {
    pub choices: Choices,
    pub components: Components,
    /// `None` takes it from a header of numbers, or else 1.
    pub spacing: Option<f64>,
    pub center: bool,
    pub level: f64,
    pub draws: usize,
    pub seed: u64,
    pub decimal: Option<Decimal>,
    pub sheet: Option<String>,
}

pub struct Predictions {
    pub values: Array1<f64>,
    /// Where the new curves came with their responses.
    pub rms_error: Option<f64>,
}

pub struct TableFit {
    pub response: String,
    pub rows: usize,
    pub positions: Vec<f64>,
    /// The name of each position's column.
    pub columns: Vec<String>,
    /// On an uneven grid, the mean gap.
    pub spacing: f64,
    pub is_even: bool,
    pub model: Fpls,
    /// The test of no effect, β = 0.
    pub test: Test,
    /// `None` where the fit has no component.
    pub bands: Option<Bands>,
    pub predictions: Option<Predictions>,
    pub warnings: Vec<String>,
}

/// A rule predicts much worse than cross-validation once its error is this many times as large.
const MUCH_WORSE: f64 = 1.25;

/// The warning that a `rule`'s choice predicts much worse than cross-validation's, if it does.
fn underfit(model: &Fpls, rule: Components) -> Option<String> {
    if !matches!(rule, Components::Paper | Components::Calibrated) {
        return None;
    }
    let errors = model.held_out_errors();
    let own = *errors.get(model.components())?;
    let best = cross_validation::least(errors);
    (own > MUCH_WORSE * errors[best]).then(|| {
        format!(
            "the `{rule}` rule stops at {}, with a held-out RMS error of {}; cross-validation reaches {} with {best}, \
             so to predict, pass `--components cv`",
            counted(model.components(), "component"),
            significant(own, 3),
            significant(errors[best], 3)
        )
    })
}

fn predict(model: &Fpls, new: NewCurves) -> Result<Predictions> {
    let values = model.predict(new.values.view())?;
    let rms_error = new.response.and_then(|observed| (observed - &values).pow2().mean()).map(f64::sqrt);
    Ok(Predictions { values, rms_error })
}

/// Fits the curves in `path`, and scores those in `new`.
pub fn run(path: &Path, new: Option<&Path>, settings: &Settings) -> Result<TableFit> {
    let read_options =
        ReadOptions { decimal: settings.decimal, sheet: settings.sheet.clone(), ..ReadOptions::default() };
    let table = stage("read", "the table of curves", || curves::read(path, &settings.choices, &read_options))?;
    let new = new.map(|new| curves::read_new(new, &table, &settings.choices, &read_options)).transpose()?;
    let (rows, points) = table.values.dim();
    if rows > 1 && table.response.iter().all(|&value| value == table.response[0]) {
        let problem = format!(
            "the response is constant, {} in every row; name another column with --response",
            table.response[0]
        );
        return Err(Error::at(path, format!("column {}", excerpt(&table.response_name)), problem));
    }
    let stated = match table.grid.positions.as_deref() {
        Some([first, .., last]) => Some((last - first) / (points - 1) as f64),
        _ => None,
    };
    let spacing = settings.spacing.or(stated).unwrap_or(1.0);

    let mut params = Fpls::params();
    if let Some(positions) = &table.grid.positions
        && !table.grid.is_even
    {
        params = params.positions(positions.iter().copied());
    }
    let params = params.components(settings.components).spacing(spacing).center(settings.center).seed(settings.seed);
    let model =
        stage("fit", "the path, the rule and the test", || params.fit(table.values.view(), table.response.view()));
    let model = model.map_err(|error| Error::in_file(path, error))?;
    let bands = (model.components() > 0).then(|| {
        stage("bootstrap", &format!("{} draws for the bands", settings.draws), || {
            model.bands(settings.level, settings.draws)
        })
    });

    let mut warnings = read_options.into_warnings();
    if model.exhausted() {
        warnings.push(format!(
            "{} components were asked for, but the data allow only {}; the last estimate is used",
            settings.components,
            model.components()
        ));
    } else if model.components() == 0 {
        warnings.push(
            "the stopping rule found no signal and chose 0 components, so the slope is zero and has no bands; try \
             --components cv"
                .to_owned(),
        );
    }
    warnings.extend(underfit(&model, settings.components));
    Ok(TableFit {
        is_even: table.grid.is_even,
        positions: table.grid.positions.unwrap_or_else(|| (0..points).map(|point| point as f64 * spacing).collect()),
        columns: table.grid.names,
        response: table.response_name,
        test: model.test(Array1::zeros(points).view(), settings.level)?,
        bands: bands.transpose()?,
        predictions: new.map(|new| predict(&model, new)).transpose()?,
        rows,
        spacing,
        model,
        warnings,
    })
}
