//! A study's real exposures, with yields that follow a known curve.

use std::path::Path;

use cropcurve_base::Result;
use cropcurve_fpls::solution::Solution;
use ndarray::{Array1, s};

use super::noise::Pool;
use crate::config::{Document, StudyConfig};
use crate::controls::cells::Cells;
use crate::panel::Panel;
use crate::study::effects::other_weather::{Effect, percent};
use crate::study::effects::warming::{self, HEADLINE_DEGREES};
use crate::study::fit::estimator::{Estimator, Tuning};
use crate::study::fit::fitted::Fit;
use crate::study::fit::period::Period;
use crate::study::fit::sample::Sample;
use crate::study::prepare::prepare;

/// The study in the text `config`, and the sample of its first crop.
pub fn load(config: &str, data: &Path) -> Result<(StudyConfig, Panel)> {
    let config = StudyConfig::parse(&Document::new(Path::new("config"), config.to_owned()))?;
    let panel = prepare(&config, data, None)?.panels.of_study()[0].sample(&config)?;
    Ok((config, panel))
}

pub fn all_years<'a>(sample: &'a Sample<'a>) -> Result<Period<'a>> {
    Period::new(sample, sample.config.years)
}

/// The number of FPLS components that the study's rule picks.
pub fn components(period: &Period) -> Result<usize> {
    let fpls = &period.sample.config.fpls;
    Ok(Solution::new(&period.on_bins(fpls.range()), fpls.components)?.components())
}

pub fn fit(period: &Period, estimator: Estimator, components: usize) -> Result<Fit> {
    Fit::new(period, estimator, Tuning { config: period.sample.config, grid: &period.sample.grid, components })
}

/// The effect of +2 °C under each of the `fits`.
pub fn headline_effects(sample: &Sample, fits: &[Fit]) -> Vec<Effect> {
    warming::effects(&sample.rows, &fits.iter().map(|fit| (fit, HEADLINE_DEGREES)).collect::<Vec<_>>())
}

/// What the flexible curve leaves of the real yields.
pub fn real_residuals(sample: &Sample) -> Result<Pool> {
    let flexible = fit(&all_years(sample)?, Estimator::Flexible, 0)?;
    let left = &sample.residuals.log_yield() - sample.residuals.exposure().dot(&flexible.slope);
    Ok(Pool::new(&sample.residuals, &left))
}

/// A known curve, and what it does in one sample.
pub struct Truth {
    /// On all the bins.
    pub curve: Array1<f64>,
    /// The change in production at +2 °C.
    pub percent: f64,
    /// Its part of each row's log yield, free of the controls.
    pub signal: Array1<f64>,
}

impl Truth {
    pub fn new(sample: &Sample, curve: Array1<f64>) -> Result<Self> {
        // The piecewise curve is defined in every bin, so its fit can carry any other.
        let carrier = Fit { slope: curve.clone(), ..fit(&all_years(sample)?, Estimator::Piecewise, 0)? };
        let percent = percent(headline_effects(sample, &[carrier])[0].log_change);
        Ok(Self { percent, signal: sample.residuals.exposure().dot(&curve), curve })
    }
}

/// What the controls of an unweighted `sample` leave of some `noise`.
pub fn free_of_controls(sample: &Sample, noise: &Array1<f64>) -> Array1<f64> {
    sample.controls.projection.residuals(1, &|row, values| values[0] = noise[row]).column(0).to_owned()
}

/// Gives `sample` another log yield, which is already free of the controls.
pub fn respond(sample: &mut Sample, log_yield: &Array1<f64>) {
    sample.residuals.data.slice_mut(s![.., -1]).assign(log_yield);
    sample.cells = Cells::new(sample.residuals.data.clone(), &sample.residuals);
}

/// 1 if `interval` holds `value`, and 0 if it does not or there is none.
pub fn holds<T: PartialOrd>(interval: Option<[T; 2]>, value: T) -> f64 {
    f64::from(interval.is_some_and(|[lower, upper]| lower <= value && value <= upper))
}
