//! The tables of the curves, of the fits behind them, and of the exposure that they are fitted on.

use cropcurve_base::Result;
use cropcurve_exposure::season::Years;
use cropcurve_fpls::Components;
use ndarray::aview1;

use crate::results::Results;
use crate::results::columns::{choice_column, columns, one_column};
use crate::study::findings::{CropResults, PeriodResults};
use crate::study::fit::curve::Curve;
use crate::study::fit::estimator::Estimator;

choice_column!(Estimator, Estimator::ALL);
one_column!(Components, Text, |rule| rule.to_string().into(), |cell| cell.into_text()?.parse().ok());

columns! {
    /// The crop and the period that a row is of.
    pub struct Period {
        crop: String,
        years: Years = "period",
    }
    for_report {
        /// All years are 0, and the config's periods follow. One of those may have all the years too.
        number: usize = "period_number",
    }
}

columns! {
    /// A curve's value in one bin.
    pub struct Point {
        temperature: usize,
        /// It is NaN where the curve is not defined.
        estimate: f64,
        std_error: Option<f64>,
        pointwise: Option<[f64; 2]> = "lower upper",
        simultaneous: Option<[f64; 2]> = "simultaneous_lower simultaneous_upper",
    }
    for_report {
        is_thin: bool,
    }
}

columns! {
    pub struct CurveRow in "curves" {
        period: Period,
        estimator: Estimator,
        point: Point,
        conley_error: Option<f64>,
    }
}

columns! {
    pub struct FitRow in "fits" {
        period: Period,
        estimator: Estimator,
        observations: usize,
        units: usize = "counties",
        components: Option<usize>,
        peak: Option<i32>,
        zero_crossing: Option<i32>,
        r2_within: f64,
        parameters: Option<usize>,
        reference: String,
        penalty: Option<f64>,
        draws: Option<usize>,
        peak_range: Option<[i32; 2]> = "peak_lower peak_upper",
        crossing_range: Option<[i32; 2]> = "crossing_lower crossing_upper",
    }
    for_report {
        /// Whether the last bin holds all hotter time too.
        open_top: bool,
    }
}

columns! {
    pub struct PiecewiseRow in "piecewise" {
        period: Period,
        break_at: usize = "break",
        slopes: [f64; 2] = "slope_below slope_above",
        std_errors: [f64; 2] = "std_error_below std_error_above",
        conley_errors: [Option<f64>; 2] = "conley_error_below conley_error_above",
        heat_slope_interval: Option<[f64; 2]> = "slope_above_lower slope_above_upper",
    }
}

columns! {
    pub struct ExposureRow in "exposure" {
        crop: String,
        temperature: usize,
        mean_days: f64,
        is_thin: bool = "thin",
        true_curve: Option<f64>,
    }
    for_report {
        /// The true curve against the same reference as the estimates.
        true_curve_as_shown: Option<f64>,
    }
}

columns! {
    pub struct StoppingRow in "stopping" {
        crop: String,
        components: usize,
        moment_norm: f64,
        threshold: Option<f64>,
    }
}

columns! {
    pub struct RuleRow in "stopping_rules" {
        crop: String,
        rule: Components,
        components: Option<usize>,
        threshold: Option<f64>,
    }
}

columns! {
    pub struct BinRangeRow in "bin_ranges" {
        crop: String,
        last_bin: usize,
        components: usize,
        point: Point,
    }
}

/// Each crop's periods, with the columns that lead their rows.
pub(super) fn periods(crops: &[CropResults]) -> impl Iterator<Item = (Period, &CropResults, &PeriodResults)> {
    crops.iter().flat_map(|crop| {
        let numbered = crop.periods.iter().enumerate();
        numbered.map(move |(number, own)| (Period { crop: crop.name.clone(), years: own.years, number }, crop, own))
    })
}

/// One point for each of the curve's bins.
pub(super) fn points(curve: &Curve) -> impl Iterator<Item = Point> {
    curve.grid.bins().map(|bin| {
        let defined = curve.at(bin);
        Point {
            temperature: bin,
            estimate: defined.map_or(f64::NAN, |point| point.estimate),
            std_error: defined.and_then(|point| point.std_error),
            pointwise: defined.and_then(|point| point.pointwise),
            simultaneous: defined.and_then(|point| point.simultaneous),
            is_thin: curve.grid.is_thin(bin),
        }
    })
}

fn curve_rows(period: &Period, curve: &Curve) -> Vec<CurveRow> {
    let row = |(index, point): (usize, Point)| {
        let conley_error = match curve.at(point.temperature) {
            Some(_) => curve.conley_errors.get(index).copied().flatten(),
            None => None,
        };
        CurveRow { period: period.clone(), estimator: curve.estimator, point, conley_error }
    };
    points(curve).enumerate().map(row).collect()
}

fn fit_row(period: &Period, own: &PeriodResults, curve: &Curve, draws: usize) -> FitRow {
    let is_fpls = curve.estimator == Estimator::Fpls;
    FitRow {
        period: period.clone(),
        estimator: curve.estimator,
        observations: own.observations,
        units: own.units,
        components: is_fpls.then_some(curve.size),
        peak: curve.peak(),
        zero_crossing: curve.zero_crossing(),
        r2_within: curve.r2_within,
        parameters: (!is_fpls).then_some(curve.size),
        reference: if curve.grid.has_frost() { "frost" } else { "average day" }.to_owned(),
        penalty: curve.penalty,
        draws: curve.penalty.is_none().then_some(draws),
        peak_range: curve.thresholds.map(|ranges| ranges.peak),
        crossing_range: curve.thresholds.map(|ranges| ranges.crossing),
        open_top: curve.grid.open_top(),
    }
}

fn piecewise_row(period: Period, own: &PeriodResults) -> PiecewiseRow {
    let coefficients = &own.curve(Estimator::Piecewise).coefficients;
    let slopes = [coefficients[0], coefficients[1]];
    PiecewiseRow {
        period,
        break_at: own.break_at,
        slopes: slopes.map(|slope| slope.estimate),
        std_errors: slopes.map(|slope| slope.std_error),
        conley_errors: slopes.map(|slope| slope.conley_error),
        heat_slope_interval: own.heat_slope_interval,
    }
}

fn exposure_rows(crop: &CropResults) -> impl Iterator<Item = ExposureRow> {
    let truth = crop.truth.as_deref();
    let reference = truth.map_or(0.0, |truth| crop.grid.reference_weights().dot(&aview1(truth)));
    crop.grid.bins().map(move |bin| ExposureRow {
        crop: crop.name.clone(),
        temperature: bin,
        mean_days: crop.grid.mean_days(bin),
        is_thin: crop.grid.is_thin(bin),
        true_curve: truth.map(|truth| truth[bin]),
        true_curve_as_shown: truth.map(|truth| truth[bin] - reference),
    })
}

fn stopping_rows(crop: &CropResults) -> impl Iterator<Item = StoppingRow> {
    let path = &crop.all_years().solution.path;
    path.steps.iter().map(|step| StoppingRow {
        crop: crop.name.clone(),
        components: step.components(),
        moment_norm: step.moment_norm(),
        threshold: path.stop.threshold,
    })
}

fn rule_rows(crop: &CropResults) -> impl Iterator<Item = RuleRow> {
    crop.rules.iter().map(|&(rule, stop)| RuleRow {
        crop: crop.name.clone(),
        rule,
        components: stop.map(|stop| stop.components),
        threshold: stop.and_then(|stop| stop.threshold),
    })
}

fn bin_range_rows(crop: &CropResults) -> impl Iterator<Item = BinRangeRow> {
    crop.bin_ranges.iter().flat_map(move |curve| {
        let last_bin = curve.grid.bins().end - 1;
        points(curve).map(move |point| BinRangeRow { crop: crop.name.clone(), last_bin, components: curve.size, point })
    })
}

pub(super) fn add(results: &mut Results, crops: &[CropResults]) -> Result<()> {
    let mut curves = Vec::new();
    let mut fits = Vec::new();
    for (period, crop, own) in periods(crops) {
        for curve in &own.curves {
            curves.extend(curve_rows(&period, curve));
            fits.push(fit_row(&period, own, curve, crop.draws));
        }
    }
    results.add(curves)?;
    results.add(fits)?;
    results.add(periods(crops).map(|(period, _, own)| piecewise_row(period, own)))?;
    results.add(crops.iter().flat_map(exposure_rows))?;
    results.add(crops.iter().flat_map(stopping_rows))?;
    results.add(crops.iter().flat_map(rule_rows))?;
    results.add(crops.iter().flat_map(bin_range_rows))
}
