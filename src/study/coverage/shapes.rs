//! Coverage on a whole study, with each of its fitted curves as the truth in turn.

use std::path::Path;

use cropcurve_base::parallel::each;
use cropcurve_base::{Error, Result};
use cropcurve_fpls::Components;
use cropcurve_fpls::random::stream;
use cropcurve_fpls::solution::Solution;
use ndarray::Array1;

use super::noise::Noise;
use super::planted::{self, Truth, holds};
use crate::study::checks::no_effect::NoEffect;
use crate::study::fit::bootstrap::Bootstrap;
use crate::study::fit::curve::{Curve, CurvePoint, contrast};
use crate::study::fit::estimator::Estimator;
use crate::study::fit::sample::Sample;

/// The estimators whose fits serve as true curves.
pub const TRUTHS: [Estimator; 4] = [Estimator::Piecewise, Estimator::Steps, Estimator::Chebyshev, Estimator::Fpls];
/// The estimators whose intervals are measured.
pub const MEASURED: [Estimator; 2] = [Estimator::Flexible, Estimator::Fpls];
const NOISES: [Noise; 4] = [Noise::Independent, Noise::FlippedByState, Noise::FlippedByYear, Noise::YearsShuffled];

/// The shares of samples in which the 95% intervals held the truth, by measured estimator: the mean over bins
/// that are not thin, all those bins at once, and the change at +2 °C.
pub type Held = [[f64; 3]; MEASURED.len()];

/// What one kind of noise gave.
pub struct Outcome {
    /// The kind.
    pub noise: Noise,
    /// For each of the true curves.
    pub held: Vec<Held>,
    /// With no effect of temperature, the rejections by the report's test and by the paper's under `cluster`.
    pub size: [f64; 2],
}

/// Whether each measured estimator's intervals hold the `truth`.
fn measure(sample: &Sample, components: usize, truth: &Truth) -> Result<Held> {
    let period = planted::all_years(sample)?;
    let mut fits = each(MEASURED, |estimator| planted::fit(&period, estimator, components))?;
    Bootstrap::new(sample).add_spreads(&period, fits.iter_mut())?;
    let effects = planted::headline_effects(sample, &fits);
    let mut held = Held::default();
    for (index, fit) in fits.iter().enumerate() {
        let curve = Curve::new(fit, &period, None)?;
        let shown = truth.curve.dot(&contrast(&curve.grid));
        let share = |band: fn(&CurvePoint) -> Option<[f64; 2]>| {
            let true_value = |point: &CurvePoint| shown[point.temperature as usize - curve.grid.bins().start];
            let held: f64 = curve.well_observed().map(|point| holds(band(point), true_value(point))).sum();
            held / curve.well_observed().count() as f64
        };
        let warming = holds(effects[index].percent(sample.level()).interval, truth.percent);
        held[index] = [share(|point| point.pointwise), share(|point| point.simultaneous).floor(), warming];
    }
    Ok(held)
}

/// Whether the report's test rejects that temperature has no effect, and whether the paper's does.
fn rejections(sample: &Sample) -> Result<[bool; 2]> {
    let period = planted::all_years(sample)?;
    let view = period.on_bins(sample.config.fpls.range());
    let zero = Array1::zeros(view.grid.bins().len());
    let papers = Solution::new(&view, Components::Fixed(1))?.test(zero.view(), sample.level());
    Ok([NoEffect::test(&period, &view.grid)?.rejects(), papers.rejects()])
}

/// Runs `draws` samples of each kind of noise on the first crop of the unweighted study in the text `config`.
pub fn run(config: &str, data: &Path, draws: usize) -> Result<Vec<Outcome>> {
    let (config, panel) = planted::load(config, data)?;
    let real = Sample::new(&config, &panel)?;
    let period = planted::all_years(&real)?;
    let components = planted::components(&period)?;
    let truths = each(TRUTHS, |estimator| {
        let fit = planted::fit(&period, estimator, components)?;
        // A true curve is flat beyond its last bin, as warming takes it to be.
        Truth::new(&real, fit.flattening().dot(&fit.slope))
    })?;
    let pool = planted::real_residuals(&real)?;

    each(NOISES, |noise| {
        let mut sample = Sample::new(&config, &panel)?;
        let mut outcome = Outcome { noise, held: vec![Held::default(); truths.len()], size: [0.0; 2] };
        for draw in 0..draws {
            let mut stream = stream(config.inference.seed, "coverage", &[noise as u64, draw as u64]);
            let errors = planted::free_of_controls(&sample, &pool.draw(noise, &sample.residuals, &mut stream));
            for (truth, totals) in truths.iter().zip(&mut outcome.held) {
                planted::respond(&mut sample, &(&truth.signal + &errors));
                let held = measure(&sample, components, truth)?;
                for (total, held) in totals.as_flattened_mut().iter_mut().zip(held.as_flattened()) {
                    *total += held / draws as f64;
                }
            }
            planted::respond(&mut sample, &errors);
            for (size, rejects) in outcome.size.iter_mut().zip(rejections(&sample)?) {
                *size += f64::from(rejects) / draws as f64;
            }
        }
        Ok(outcome)
    })
}

/// The change in production at +2 °C under the true curve of the first crop of a synthetic study.
pub fn true_percent(config: &str) -> Result<f64> {
    let (config, panel) = planted::load(config, Path::new(""))?;
    let curve = config.true_curve(0).ok_or_else(|| Error::parameter("the study", "real", "synthetic"))?;
    Ok(Truth::new(&Sample::new(&config, &panel)?, curve.into())?.percent)
}
