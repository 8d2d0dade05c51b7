//! Experiment 2: the test statistic under the null, against its limiting distribution.

use super::LEVEL;
use super::design::{Analysis, Model, share};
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
pub fn statistic_at(model: &Model, path: &mut KrylovPath, components: usize) -> f64 {
    let moments = path.moments();
    statistic(moments, &moments.k.dot(&path.at(components).slope), model.coordinates.view())
}

/// The statistic, and whether it rejects under the sample's own V.
pub type Draw = (f64, bool);

pub fn draw(model: &Model, analysis: &Analysis, components: usize) -> Draw {
    let statistic = statistic_at(model, &mut KrylovPath::new(&analysis.moments), components);
    (statistic, analysis.null.mixture.survival(statistic) < 1.0 - LEVEL)
}

pub fn summarise(model: &Model, n: usize, draws: Vec<Draw>) -> Size {
    let (mut statistics, rejections): (Vec<f64>, Vec<bool>) = draws.into_iter().unzip();
    let limit = Mixture::new(&model.eigenvalues);
    let critical_value = limit.quantile(LEVEL);
    let width = limit.quantile(SHOWN) / BARS as f64;
    let bar = |index: usize| {
        let from = index as f64 * width;
        let to = (index + 1) as f64 * width;
        let simulated = share(statistics.iter().map(|statistic| (from..to).contains(statistic))) / width;
        Bar { from, to, simulated, limit: (limit.survival(from) - limit.survival(to)) / width }
    };
    Size {
        model: model.number,
        n,
        histogram: (0..BARS).map(bar).collect(),
        size: share(rejections.into_iter()),
        size_known: share(statistics.iter().map(|&statistic| statistic > critical_value)),
        quantiles: (1..100)
            .map(|percent| f64::from(percent) / 100.0)
            .map(|p| [p, limit.quantile(p), quantile(&mut statistics, p)])
            .collect(),
    }
}
