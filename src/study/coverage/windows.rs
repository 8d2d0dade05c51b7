//! Coverage on short panels: windows of years across a study's sample, each a study of its own.

use std::path::Path;

use cropcurve_base::Result;
use cropcurve_base::parallel::each;
use cropcurve_fpls::random::stream;
use ndarray::{Array1, array};

use super::noise::{Noise, Pool};
use super::planted::{self, Truth, holds};
use crate::config::StudyConfig;
use crate::panel::Panel;
use crate::study::fit::curve::{Curve, contrast};
use crate::study::fit::estimator::{Estimator, best_break, piecewise_basis};
use crate::study::fit::sample::Sample;
use crate::study::fit::slopes;
use crate::study::fit::thresholds::Candidates;

const NOISES: [Noise; 3] = [Noise::FlippedByYear, Noise::YearsShuffled, Noise::Correlated];
/// The draws are shared among this many windows, from the sample's first years to its last.
const WINDOWS: usize = 6;

/// The piecewise curve that is planted.
#[derive(Clone, Copy)]
pub struct Planted {
    /// Where the two lines meet, in °C.
    pub break_at: usize,
    /// The slopes below and above it.
    pub slopes: [f64; 2],
}

/// The shares of samples in which the flexible curve's 95% intervals held the truth, under one kind of noise.
#[derive(Clone, Copy)]
pub struct HeldInWindows {
    /// The change at +2 °C.
    pub warming: f64,
    /// The range of the peak.
    pub peak: f64,
    /// The range of the crossing.
    pub crossing: f64,
    /// The interval of the slope above the searched break.
    pub slope: f64,
}

/// Whether the intervals of the warming, the peak, the crossing and the slope hold the truth.
fn measure(sample: &Sample, truth: &Truth, true_slope: f64) -> Result<Array1<f64>> {
    let period = planted::all_years(sample)?;
    let fits = [planted::fit(&period, Estimator::Flexible, 0)?];
    let warming = planted::headline_effects(sample, &fits)[0].percent(sample.level());
    let thresholds = Curve::new(&fits[0], &period, None)?.thresholds;
    let shown = truth.curve.dot(&contrast(&sample.grid));
    let [peak, crossing] = Candidates::on(&sample.grid).map_or([0; 2], |both| both.map(|each| each.best(&shown)));
    Ok(array![
        holds(warming.interval, truth.percent),
        holds(thresholds.map(|found| found.peak), peak),
        holds(thresholds.map(|found| found.crossing), crossing),
        holds(slopes::above_break(&period, best_break(period.sample.config.piecewise, &period.moments))?, true_slope),
    ])
}

/// A study, with its real residuals and a curve to plant.
pub struct Windows {
    config: StudyConfig,
    panel: Panel,
    years: Vec<i32>,
    pool: Pool,
    curve: Planted,
}

impl Windows {
    /// On the first crop of the unweighted study in the text `config`.
    pub fn new(config: &str, data: &Path, curve: Planted) -> Result<Self> {
        let (config, panel) = planted::load(config, data)?;
        let real = Sample::new(&config, &panel)?;
        let pool = planted::real_residuals(&real)?;
        let years = real.cells.years.clone();
        Ok(Self { config, panel, years, pool, curve })
    }

    /// How often each interval holds in `draws` samples of window number `window`, which is `length` years long.
    fn count(&self, noise: Noise, window: usize, length: usize, draws: usize) -> Result<Array1<f64>> {
        let start = window * (self.years.len() - length) / (WINDOWS - 1);
        let mut config = self.config.clone();
        config.sample.without_years = [&self.years[..start], &self.years[start + length..]].concat();
        let panel = self.panel.sample(&config)?;
        let mut sample = Sample::new(&config, &panel)?;
        let truth = Truth::new(
            &sample,
            piecewise_basis(sample.config.piecewise, self.curve.break_at).dot(&ndarray::aview1(&self.curve.slopes)),
        )?;
        let mut counts = Array1::zeros(4);
        for draw in 0..draws {
            let mut stream = stream(config.inference.seed, "windows", &[noise as u64, window as u64, draw as u64]);
            let errors = planted::free_of_controls(&sample, &self.pool.draw(noise, &sample.residuals, &mut stream));
            planted::respond(&mut sample, &(&truth.signal + &errors));
            counts += &measure(&sample, &truth, self.curve.slopes[1])?;
        }
        Ok(counts)
    }

    /// Runs about `draws` samples of each kind of noise, on windows of so many `years`, or on all if there are fewer.
    pub fn run(&self, years: usize, draws: usize) -> Result<Vec<HeldInWindows>> {
        let length = years.min(self.years.len());
        let per_window = draws.div_ceil(WINDOWS);
        each(NOISES, |noise| {
            let counts = each(0..WINDOWS, |window| self.count(noise, window, length, per_window))?;
            let shares = counts.iter().fold(Array1::zeros(4), |sum, own| sum + own) / (per_window * WINDOWS) as f64;
            Ok(HeldInWindows { warming: shares[0], peak: shares[1], crossing: shares[2], slope: shares[3] })
        })
    }
}
