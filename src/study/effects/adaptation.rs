//! Adaptation: whether the same warming of the same weather costs less on the last period's curve than on the first's.

use std::collections::BTreeMap;

use cropcurve_base::Result;
use cropcurve_fpls::estimate::leave_out::{LeaveOut, Linear, jackknife_factor};
use cropcurve_fpls::inference::two_way::TwoWayJackknife;
use ndarray::{Array2, array};

use super::other_weather::{Effect, percent};
use crate::study::fit::estimator::Method;
use crate::study::fit::fitted::Fit;
use crate::study::fit::period::Period;
use crate::study::fit::spread::{Estimate, Spread};

/// The change in production at +2 °C under each period's curve, in percent.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Adaptation {
    /// Each period as `[first, last]`, in order of time, and its change.
    pub by_period: Vec<([i32; 2], Estimate)>,
    /// The last period's change less the first's, in points: positive where the loss has shrunk.
    pub difference: Estimate,
}

/// One period's curve, and what the headline's warming does under it.
pub struct Compared<'a> {
    pub period: &'a Period<'a>,
    pub fit: &'a Fit,
    pub effect: &'a Effect,
}

/// How far the difference moves without each group, year or cell.
struct Moves<K> {
    by_key: BTreeMap<K, f64>,
}

impl<K: Ord + Copy> Moves<K> {
    fn new() -> Self {
        Self { by_key: BTreeMap::new() }
    }

    /// What both periods have leaves both at once, so its two moves add up.
    fn add(&mut self, keys: &[K], moves: Vec<f64>) {
        for (&key, moved) in keys.iter().zip(moves) {
            *self.by_key.entry(key).or_default() += moved;
        }
    }

    fn variance(&self) -> Array2<f64> {
        array![[self.by_key.values().map(|moved| moved * moved).sum::<f64>() * jackknife_factor(self.by_key.len())]]
    }
}

/// The jackknife of the linearised difference, over the groups, years and cells of the two periods together.
fn jackknife(first: &Compared, last: &Compared) -> Result<Spread> {
    let mut by_group = Moves::new();
    let mut by_year = Moves::new();
    let mut by_cell = Moves::new();
    for (compared, sign) in [(first, -1.0), (last, 1.0)] {
        let Method::Penalised(penalty) = &compared.fit.tuned.method else { return Ok(Spread::Unknown) };
        let cells = &compared.period.cells;
        let leave_out = LeaveOut::new(Linear::Penalised(penalty), &cells.by_year)?;
        // The derivative of 100 (e^θ − 1) is 100 e^θ.
        let gradient = &compared.effect.gradient * (sign * (100.0 + percent(compared.effect.log_change)));
        by_group.add(&cells.groups, leave_out.changes(&cells.by_group, gradient.view())?);
        by_year.add(&cells.years, leave_out.changes(&cells.by_year, gradient.view())?);
        by_cell.add(&cells.cells, leave_out.changes(&cells.by_cell, gradient.view())?);
    }
    Ok(Spread::Jackknife(TwoWayJackknife {
        by_group: by_group.variance(),
        by_year: by_year.variance(),
        by_cell: by_cell.variance(),
        groups: by_group.by_key.len(),
        years: by_year.by_key.len(),
        trends: first.period.sample.trends(),
    }))
}

/// `None` with fewer than two `periods`.
pub fn compare(periods: &[Compared], level: f64) -> Result<Option<Adaptation>> {
    let [first, .., last] = periods else { return Ok(None) };
    let spread = match (&first.effect.spread, &last.effect.spread) {
        (Spread::Draws { draws: early, clusters: early_clusters }, Spread::Draws { draws: late, clusters }) => {
            Spread::Draws { draws: late.mapv(percent) - early.mapv(percent), clusters: *clusters.min(early_clusters) }
        }
        (Spread::Jackknife(_), Spread::Jackknife(_)) => jackknife(first, last)?,
        _ => Spread::Unknown,
    };
    let of_period = |compared: &Compared| {
        let years = compared.period.years;
        ([years.first, years.last], compared.effect.percent(level))
    };
    let difference = percent(last.effect.log_change) - percent(first.effect.log_change);
    Ok(Some(Adaptation {
        by_period: periods.iter().map(of_period).collect(),
        difference: spread.estimate(difference, level),
    }))
}
