//! The tables of `cropcurve fit`.

use cropcurve_base::Result;

use super::Results;
use super::columns::columns;
use crate::study::table_fit::TableFit;

columns! {
    /// A fit with no component has no bands.
    pub struct SlopeRow in "slope" {
        position: f64,
        estimate: f64,
        pointwise: Option<[f64; 2]> = "lower upper",
        std_error: Option<f64>,
        simultaneous: Option<[f64; 2]> = "simultaneous_lower simultaneous_upper",
        column: String,
    }
}

columns! {
    pub struct FitRow in "fits" {
        observations: usize,
        grid_points: usize,
        spacing: f64,
        components: usize,
        intercept: f64,
        r2: f64,
    }
    for_report {
        response: String,
        is_even: bool,
        /// Whether more components were asked for than the data hold.
        is_exhausted: bool,
        /// The RMS error on new curves that came with their responses.
        prediction_error: Option<f64>,
    }
}

columns! {
    pub struct TestRow in "tests" {
        hypothesis: String,
        statistic: f64,
        critical_value: f64,
        p_value: f64,
    }
    for_report {
        rejects: bool,
    }
}

columns! {
    pub struct StoppingRow in "stopping" {
        components: usize,
        moment_norm: f64,
        threshold: Option<f64>,
    }
}

columns! {
    pub struct PredictionRow in "predictions" {
        row: usize,
        prediction: f64,
    }
}

fn slope_row(fit: &TableFit, point: usize) -> SlopeRow {
    let bands = fit.bands.as_ref();
    SlopeRow {
        position: fit.positions[point],
        estimate: fit.model.slope()[point],
        pointwise: bands.map(|bands| [bands.lower[point], bands.upper[point]]),
        std_error: bands.map(|bands| bands.std_error[point]),
        simultaneous: bands.map(|bands| [bands.simultaneous_lower[point], bands.simultaneous_upper[point]]),
        column: fit.columns[point].clone(),
    }
}

pub fn tabulate(fit: &TableFit) -> Result<Results> {
    let model = &fit.model;
    let mut results = Results { warnings: fit.warnings.clone(), ..Results::default() };
    results.add((0..fit.positions.len()).map(|point| slope_row(fit, point)))?;
    results.add([FitRow {
        observations: fit.rows,
        grid_points: fit.positions.len(),
        spacing: fit.spacing,
        components: model.components(),
        intercept: model.intercept(),
        r2: model.r_squared(),
        response: fit.response.clone(),
        is_even: fit.is_even,
        is_exhausted: model.exhausted(),
        prediction_error: fit.predictions.as_ref().and_then(|predictions| predictions.rms_error),
    }])?;
    results.add([TestRow {
        hypothesis: "zero".to_owned(),
        statistic: fit.test.statistic,
        critical_value: fit.test.critical_value,
        p_value: fit.test.p_value,
        rejects: fit.test.rejects(),
    }])?;
    results.add(model.path().iter().map(|step| StoppingRow {
        components: step.components(),
        moment_norm: step.moment_norm(),
        threshold: model.threshold(),
    }))?;
    if let Some(predictions) = &fit.predictions {
        results.add((1..).zip(&predictions.values).map(|(row, &prediction)| PredictionRow { row, prediction }))?;
    }
    Ok(results)
}
