//! Experiment 2: the test statistic under the null, against its limiting distribution.

use super::LEVEL;
use super::design::{Model, Runner, share};
use crate::error::Result;
use crate::estimate::moments::Moments;
use crate::estimate::path::KrylovPath;
use crate::inference::bands::quantile;
use crate::inference::mixture::Mixture;
use crate::inference::test::statistic;

const BARS: usize = 40;
/// The histogram ends at this quantile of the limiting distribution.
const SHOWN: f64 = 0.999;

/// One bar of the histogram, as densities.
pub struct Bar {
    pub from: f64,
    pub to: f64,
    pub simulated: f64,
    pub limit: f64,
}

pub struct Size {
    pub model: u8,
    pub n: usize,
    pub histogram: Vec<Bar>,
    /// For 1% to 99%: the probability, the limiting quantile and the simulated one.
    pub quantiles: Vec<[f64; 3]>,
    /// The share of rejections with V estimated in each sample.
    pub size: f64,
    /// The share of rejections with the model's own λ_j.
    pub size_known: f64,
}

/// T for the model's own slope, with `components` components.
pub fn statistic_at(model: &Model, moments: &Moments, components: usize) -> f64 {
    statistic(moments, &moments.k.dot(&KrylovPath::new(moments).at(components).slope), model.coordinates.view())
}

pub fn run(runner: &Runner, components: usize) -> Result<Size> {
    let draws = runner.each(|sample, _| {
        let analysis = sample.analyse()?;
        let statistic = statistic_at(runner.model, &analysis.moments, components);
        Ok((statistic, analysis.null.mixture.survival(statistic) < 1.0 - LEVEL))
    })?;
    let (mut statistics, rejections): (Vec<f64>, Vec<bool>) = draws.into_iter().unzip();
    let limit = Mixture::new(&runner.model.eigenvalues);
    let (critical_value, width) = (limit.quantile(LEVEL), limit.quantile(SHOWN) / BARS as f64);
    let bar = |index: usize| {
        let (from, to) = (index as f64 * width, (index + 1) as f64 * width);
        let simulated = share(statistics.iter().map(|statistic| (from..to).contains(statistic))) / width;
        Bar { from, to, simulated, limit: (limit.survival(from) - limit.survival(to)) / width }
    };
    Ok(Size {
        model: runner.model.number,
        n: runner.n,
        histogram: (0..BARS).map(bar).collect(),
        size: share(rejections.into_iter()),
        size_known: share(statistics.iter().map(|&statistic| statistic > critical_value)),
        quantiles: (1..100)
            .map(|percent| f64::from(percent) / 100.0)
            .map(|p| [p, limit.quantile(p), quantile(&mut statistics, p)])
            .collect(),
    })
}
