//! Which claims a crop's tests support. They all rest on the flexible curve, whose intervals cover the truth.

use std::fmt;

use super::findings::CropResults;
use super::fit::estimator::Estimator;

/// What can be said of heat.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HeatVerdict {
    /// It hurts, from somewhere in the crossing's range.
    Hurts,
    /// The flexible curve has no band, or no warm bin that is not thin.
    TooThin,
    /// The test does not reject that temperature has no effect.
    NoEffectShown,
    /// Temperature has an effect, but the intervals bear out no lasting fall at the warm end.
    NoLastingFall,
}

impl HeatVerdict {
    pub const ALL: [Self; 4] = [Self::Hurts, Self::TooThin, Self::NoEffectShown, Self::NoLastingFall];
}

impl fmt::Display for HeatVerdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, f)
    }
}

impl CropResults {
    /// Whether the curve clearly predicts years that it has not seen. If not, warming and adaptation get no verdict.
    pub fn predicts(&self) -> bool {
        self.answers(Estimator::Flexible).validation.is_some_and(|validation| validation.cut.is_clearly_positive())
    }

    pub fn heat_verdict(&self) -> HeatVerdict {
        let flexible = self.all_years().curve(Estimator::Flexible);
        let Some(thresholds) = flexible.thresholds else { return HeatVerdict::TooThin };
        if !self.all_years().no_effect.rejects() {
            return HeatVerdict::NoEffectShown;
        }
        let [_, latest_start] = thresholds.crossing;
        // A dip with clearly good days above it is no threshold of heat.
        let mut hotter = flexible.well_observed().filter(|point| point.temperature >= latest_start);
        let recovers = hotter.any(|point| point.simultaneous.is_some_and(|[lower, _]| lower > 0.0));
        if latest_start == thresholds.beyond_the_data || recovers {
            return HeatVerdict::NoLastingFall;
        }
        HeatVerdict::Hurts
    }
}
