//! Adaptation: whether the same warming of the same weather costs less on the last period's curve than on the first's.

use cropcurve_exposure::season::Years;
use ndarray::arr2;

use super::spread::{Estimate, Spread};
use super::warming::{Change, percent};

/// The change in production at +2 °C under each period's curve, in percent.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Adaptation {
    /// Each period as `[first, last]`, in order of time, and its change.
    pub by_period: Vec<([i32; 2], Estimate)>,
    /// The last period's change less the first's, in points: positive where the loss has shrunk.
    pub difference: Estimate,
}

/// `changes` are those of the `periods`; `None` with fewer than two.
pub fn compare(periods: &[Years], changes: &[Change], level: f64) -> Option<Adaptation> {
    let [first, .., last] = changes else { return None };
    let spread = match (&first.spread, &last.spread) {
        (Spread::Draws(early, early_clusters), Spread::Draws(late, late_clusters)) => {
            Spread::Draws(late.mapv(percent) - early.mapv(percent), *early_clusters.min(late_clusters))
        }
        (Spread::LeftOut(early), Spread::LeftOut(late)) => {
            let derivative = |change: &Change| arr2(&[[100.0 + percent(change.log)]]);
            Spread::LeftOut(late.combined(derivative(last).view()).plus(&early.combined((-derivative(first)).view())))
        }
        _ => Spread::Unknown,
    };
    Some(Adaptation {
        by_period: periods
            .iter()
            .zip(changes)
            .map(|(years, change)| ([years.0, years.1], change.percent(level)))
            .collect(),
        difference: spread.estimate(percent(last.log) - percent(first.log), level),
    })
}
