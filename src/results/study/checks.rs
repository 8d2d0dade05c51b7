//! The tables of the checks on a curve: prediction, the test of no effect, timing and long differences.

use cropcurve_base::Result;
use cropcurve_exposure::season::Years;
use cropcurve_fpls::{ConfidenceSet, Test};

use super::curves::{Period, periods};
use super::joint::{self, Model};
use crate::config::StudyConfig;
use crate::results::Results;
use crate::results::columns::columns;
use crate::study::findings::{CropResults, PeriodResults};
use crate::study::fit::estimator::Estimator;
use crate::study::fit::slopes::Slopes;
use crate::study::fit::spread::Estimate;
use crate::study::joint::Through;

columns! {
    pub struct ValidationRow in "validation" {
        crop: String,
        estimator: Model,
        cut: Estimate = "rms_cut_percent lower upper",
    }
    for_report {
        against_fpls: Estimate = "against_fpls against_fpls_lower against_fpls_upper",
    }
}

columns! {
    /// A period has three rows: the paper's test, and then the test by group and by year.
    pub struct TestRow in "tests" {
        period: Period,
        hypothesis: String,
        statistic: f64,
        critical_value: Option<f64>,
        p_value: Option<f64>,
        clusters: usize,
    }
}

columns! {
    /// A bounded set has a row for each bin, and any other set has one row.
    pub struct SetRow in "confidence_set" {
        period: Period,
        status: String,
        temperature: Option<usize>,
        center: Option<f64>,
        envelope: Option<[f64; 2]> = "lower upper",
        least_statistic: Option<f64>,
    }
    for_report {
        critical_value: Option<f64>,
    }
}

columns! {
    /// The slopes below and above a break.
    pub struct SlopeColumns {
        estimates: [Option<f64>; 2] = "slope_below slope_above",
        std_errors: [Option<f64>; 2] = "std_error_below std_error_above",
    }
    for_report {
        above: Option<Estimate> = "above above_lower above_upper",
    }
}

columns! {
    pub struct TimingRow in "timing" {
        crop: String,
        month: u8,
        break_at: usize = "break",
        slopes: SlopeColumns,
    }
}

columns! {
    pub struct SurfaceRow in "surface" {
        crop: String,
        month: u8,
        temperature: usize,
        estimate: f64,
        mean_days: f64,
    }
    for_report {
        components: usize,
    }
}

columns! {
    pub struct LongDifferenceRow in "long_differences" {
        crop: String,
        first: Years,
        last: Years,
        break_at: usize = "break",
        units: usize = "counties",
        slopes: SlopeColumns,
        panel_slopes: SlopeColumns = "panel_slope_below panel_slope_above panel_std_error_below panel_std_error_above \
                                      panel_above panel_above_lower panel_above_upper",
        windows: usize,
        over_windows: Option<[f64; 3]> = "slope_above_least slope_above_median slope_above_most",
    }
}

impl From<Slopes> for SlopeColumns {
    fn from(Slopes { below, above }: Slopes) -> Self {
        Self {
            estimates: [below, above].map(|slope| Some(slope?.estimate.value)),
            std_errors: [below, above].map(|slope| slope?.std_error),
            above: above.map(|slope| slope.estimate),
        }
    }
}

fn validation_rows(crop: &CropResults) -> impl Iterator<Item = ValidationRow> {
    let of_curves = crop.answers.iter().map(|answers| (Model::Curve(answers.estimator), answers.validation));
    let of_joint = joint::of(crop).map(|joint| (Model::Joint(Through::All), joint.validation));
    of_curves.chain(of_joint).filter_map(|(estimator, validation)| {
        let validation = validation?;
        Some(ValidationRow {
            crop: crop.name.clone(),
            estimator,
            cut: validation.cut,
            against_fpls: validation.against_fpls,
        })
    })
}

fn test_rows(period: &Period, own: &PeriodResults) -> [TestRow; 3] {
    let row = |hypothesis: &str, test: Option<Test>, clusters: usize| TestRow {
        period: period.clone(),
        hypothesis: hypothesis.to_owned(),
        statistic: own.test.statistic,
        critical_value: test.map(|test| test.critical_value),
        p_value: test.map(|test| test.p_value),
        clusters,
    };
    [
        row("zero", Some(own.test), own.clusters),
        row("zero-by-state", own.no_effect.by_group.test, own.no_effect.by_group.clusters),
        row("zero-by-year", own.no_effect.by_year.test, own.no_effect.by_year.clusters),
    ]
}

fn set_rows(period: &Period, own: &PeriodResults) -> Vec<SetRow> {
    let bare = |status: &str| SetRow {
        period: period.clone(),
        status: status.to_owned(),
        temperature: None,
        center: None,
        envelope: None,
        least_statistic: None,
        critical_value: None,
    };
    match &own.confidence_set {
        ConfidenceSet::Bounded(envelope) => {
            let row = |(index, bin)| SetRow {
                temperature: Some(bin),
                center: Some(envelope.center[index]),
                envelope: Some([envelope.lower[index], envelope.upper[index]]),
                ..bare("bounded")
            };
            own.curve(Estimator::Fpls).grid.bins().enumerate().map(row).collect()
        }
        &ConfidenceSet::Empty { least_statistic, critical_value } => {
            vec![SetRow {
                least_statistic: Some(least_statistic),
                critical_value: Some(critical_value),
                ..bare("empty")
            }]
        }
        _ => vec![bare("unbounded")],
    }
}

fn add_timing(results: &mut Results, crops: &[CropResults]) -> Result<()> {
    let mut slopes = Vec::new();
    let mut surfaces = Vec::new();
    for crop in crops {
        let Some(timing) = &crop.timing else { continue };
        slopes.extend(timing.months.iter().map(|month| TimingRow {
            crop: crop.name.clone(),
            month: month.month,
            break_at: timing.break_at,
            slopes: month.slopes.into(),
        }));
        let Some(surface) = &timing.surface else { continue };
        surfaces.extend(surface.estimates.indexed_iter().map(|((month, bin), &estimate)| SurfaceRow {
            crop: crop.name.clone(),
            month: timing.months[month].month,
            temperature: bin,
            estimate,
            mean_days: surface.mean_days[[month, bin]],
            components: surface.components,
        }));
    }
    results.add(slopes)?;
    results.add(surfaces)
}

fn long_difference_row(crop: &CropResults, first: Years, last: Years) -> Option<LongDifferenceRow> {
    let differences = crop.long_differences.as_ref()?;
    Some(LongDifferenceRow {
        crop: crop.name.clone(),
        first,
        last,
        break_at: differences.break_at,
        units: differences.units,
        slopes: differences.slopes.into(),
        panel_slopes: differences.panel_slopes.into(),
        windows: differences.range.map_or(0, |range| range.placings),
        over_windows: differences.range.map(|range| [range.least, range.median, range.most]),
    })
}

pub(super) fn add(results: &mut Results, config: &StudyConfig, crops: &[CropResults]) -> Result<()> {
    results.add(crops.iter().flat_map(validation_rows))?;
    results.add(periods(crops).flat_map(|(period, _, own)| test_rows(&period, own)))?;
    results.add(periods(crops).flat_map(|(period, _, own)| set_rows(&period, own)))?;
    if config.timing.is_some() {
        add_timing(results, crops)?;
    }
    if let Some(windows) = config.long_differences {
        results.add(crops.iter().filter_map(|crop| long_difference_row(crop, windows.first, windows.last)))?;
    }
    Ok(())
}
