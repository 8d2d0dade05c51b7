//! Warming under the curves of all years, and adaptation: the same under each period's curves.

use ndarray::{Array1, Array2};

use super::results::{Adaptation, Estimator, HEADLINE_DEGREES, PeriodResults, Warming};
use super::warming::{self, Change, Scenario, percent};
use crate::exposure::totals::BINS;
use crate::inference::bands::Coverage;
use crate::panel::Row;

const MOST_DEGREES: usize = 5;

/// Every curve is applied to all the `rows`. `periods` starts with all years, and `draws` has the
/// bootstrap's curves for each period and estimator.
pub fn assess(
    rows: &[Row],
    periods: &[PeriodResults],
    draws: &[Vec<Array2<f64>>],
    level: f64,
) -> (Vec<Warming>, Vec<Adaptation>) {
    let compared = if periods.len() > 2 { 1..periods.len() } else { 0..0 };
    let cases = (1..=MOST_DEGREES).map(|degrees| (0, degrees)).chain(compared.map(|period| (period, HEADLINE_DEGREES)));
    let scenario = |estimator: Estimator, (period, degrees): (usize, usize)| {
        let curve = periods[period].curve(estimator);
        let mut slope = Array1::zeros(BINS);
        curve.points.iter().for_each(|point| slope[point.temperature as usize] = point.estimate);
        let last_bin = curve.points.last().map_or(0, |point| point.temperature as usize);
        Scenario { slope, draws: draws[period][estimator as usize].view(), last_bin, degrees }
    };
    let scenarios: Vec<_> =
        Estimator::ALL.iter().flat_map(|&estimator| cases.clone().map(move |case| scenario(estimator, case))).collect();
    let changes = warming::changes(rows, &scenarios);

    let coverage = |clusters| Coverage::of_clusters(level, clusters);
    let interval = |change: &Change, period: &PeriodResults| {
        coverage(period.clusters).bootstrap_interval(change.estimate, change.draws.view()).map(percent)
    };
    let (mut warming, mut adaptation) = (Vec::new(), Vec::new());
    for (estimator, changes) in Estimator::ALL.into_iter().zip(changes.chunks(changes.len() / Estimator::ALL.len())) {
        let (by_degrees, by_period) = changes.split_at(MOST_DEGREES);
        warming.extend((1..).zip(by_degrees).map(|(degrees, change)| Warming {
            estimator,
            degrees,
            percent: interval(change, &periods[0]),
        }));
        if let ([first, .., last], [_, early, .., late]) = (by_period, periods) {
            let differences = last.draws.mapv(percent) - first.draws.mapv(percent);
            adaptation.push(Adaptation {
                estimator,
                by_period: by_period
                    .iter()
                    .zip(&periods[1..])
                    .map(|(change, period)| interval(change, period))
                    .collect(),
                difference: coverage(early.clusters.min(late.clusters))
                    .bootstrap_interval(percent(last.estimate) - percent(first.estimate), differences.view()),
            });
        }
    }
    (warming, adaptation)
}
