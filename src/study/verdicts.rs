//! Which claims a crop's tests support. They all rest on the flexible curve, whose intervals cover the truth.

use super::Estimate;
use super::curves::{Curve, CurvePoint};
use super::estimator::Estimator;
use super::results::CropResults;

/// A dip in a curve is put down to heat only if it is clear from here up, in °C.
const WARM: i32 = 20;

/// FPLS says where harm starts only if it is within this of the flexible curve, in °C.
const AGREEING: i32 = 2;

/// Where a curve last falls below its reference, among the bins that are not thin.
#[derive(Clone, Copy)]
pub struct Fall {
    pub estimator: Estimator,
    /// The best bin of the stretch before it.
    pub peak: i32,
    /// Whether an earlier stretch has a better one.
    pub has_higher_peak: bool,
    /// The first and last bin below the reference.
    pub below: [i32; 2],
    /// Whether hotter bins are back above the reference, so that this is no threshold.
    pub recovers: bool,
}

/// Harm from heat that the tests bear out.
pub struct HeatHarm {
    pub fall: Fall,
    /// The first temperature of the fall from which days are, on average, clearly worse than the reference.
    pub clear_from: i32,
    /// Their mean effect.
    pub effect: Estimate,
}

fn well_observed(curve: &Curve) -> Vec<&CurvePoint> {
    curve.points.iter().filter(|point| !curve.grid.is_thin(point.temperature as usize)).collect()
}

impl Curve {
    /// The bin from which the season's days, taken together, cost the most. Unlike a crossing, one noisy bin
    /// hardly moves it.
    fn costliest_start(&self) -> Option<i32> {
        let costs = well_observed(self).into_iter().rev().scan(0.0, |cost, point| {
            *cost -= point.estimate * self.grid.mean_days(point.temperature as usize);
            Some((*cost, point.temperature))
        });
        costs.max_by(|a: &(f64, i32), b| a.0.total_cmp(&b.0)).map(|(_, start)| start)
    }

    pub fn fall(&self) -> Option<Fall> {
        let points = well_observed(self);
        let stretches: Vec<_> = points.chunk_by(|a, b| (a.estimate < 0.0) == (b.estimate < 0.0)).collect();
        let last = stretches.iter().rposition(|stretch| stretch[0].estimate < 0.0)?;
        let peak = stretches[last.checked_sub(1)?].iter().rev().max_by(|a, b| a.estimate.total_cmp(&b.estimate))?;
        Some(Fall {
            estimator: self.estimator,
            peak: peak.temperature,
            has_higher_peak: points.iter().any(|point| point.estimate > peak.estimate),
            below: [stretches[last].first()?, stretches[last].last()?].map(|point| point.temperature),
            recovers: last + 1 < stretches.len(),
        })
    }
}

impl CropResults {
    /// Whether the curve clearly predicts years that it has not seen. If not, warming and adaptation get no verdict.
    pub fn predicts(&self) -> bool {
        self.answers(Estimator::Flexible).validation.is_some_and(|validation| validation.cut.is_clearly_positive())
    }

    /// This takes the test of no effect and, as the start is searched for, intervals that hold for every start at
    /// once. The fall is that of FPLS where the flexible curve bears it out, and else the flexible curve's own.
    pub fn heat_harm(&self) -> Option<HeatHarm> {
        let all = Some(self.all_years()).filter(|all| all.no_effect.rejects())?;
        let flexible = all.curve(Estimator::Flexible);
        let (hot_days, start) = (&flexible.hot_days, flexible.costliest_start()?);
        [Estimator::Fpls, Estimator::Flexible].into_iter().find_map(|estimator| {
            let fall = all.curve(estimator).fall().filter(|fall| {
                !fall.recovers && (estimator == Estimator::Flexible || (fall.below[0] - start).abs() <= AGREEING)
            })?;
            let is_clear =
                |(from, effect): &&(i32, Estimate)| *from >= fall.below[0].max(WARM) && effect.is_clearly_negative();
            hot_days.iter().find(is_clear).map(|&(clear_from, effect)| HeatHarm { fall, clear_from, effect })
        })
    }
}
