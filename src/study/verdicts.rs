//! Which claims a crop's tests support. They all rest on the flexible curve, whose intervals cover the truth.

use super::curves::{Curve, CurvePoint};
use super::estimator::Estimator;
use super::results::CropResults;

/// A dip in a curve is put down to heat only if it is clear from here up, in °C.
const WARM: i32 = 20;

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
    /// The first bin of the fall whose simultaneous band is below the reference, and the lowest such bin.
    pub clear_from: i32,
    pub worst: CurvePoint,
}

fn well_observed(curve: &Curve) -> Vec<&CurvePoint> {
    curve.points.iter().filter(|point| !curve.grid.is_thin(point.temperature as usize)).collect()
}

impl Curve {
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

    /// As the whole curve is searched, this takes the test of no effect and the simultaneous band. The fall is
    /// that of FPLS where the band bears it out, and else the flexible curve's own.
    pub fn heat_harm(&self) -> Option<HeatHarm> {
        let all = Some(self.all_years()).filter(|all| all.no_effect.rejects())?;
        let mut clear = well_observed(all.curve(Estimator::Flexible));
        clear.retain(|point| point.temperature >= WARM && point.simultaneous.is_some_and(|[_, upper]| upper < 0.0));
        [Estimator::Fpls, Estimator::Flexible].into_iter().find_map(|estimator| {
            let fall = all.curve(estimator).fall()?;
            let inside = || clear.iter().filter(|point| (fall.below[0]..=fall.below[1]).contains(&point.temperature));
            let worst = **inside().min_by(|a, b| a.estimate.total_cmp(&b.estimate))?;
            Some(HeatHarm { fall, clear_from: inside().next()?.temperature, worst })
        })
    }
}
