//! `[piecewise]`: where the two straight lines begin, meet and end.

use std::ops::RangeInclusive;

use cropcurve_exposure::TemperatureGrid;
use serde::Serialize;

use super::document::Section;

/// Where Schlenker and Roberts's break is searched for, in °C.
const SEARCHED: RangeInclusive<usize> = 20..=35;
const HOTTEST: usize = TemperatureGrid::BINS - 1;

/// All are in °C.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct PiecewiseConfig {
    /// With none, the break is searched for.
    #[serde(rename = "break")]
    pub fixed_break: Option<usize>,
    /// The curve is flat up to here.
    pub from: usize,
    /// It is flat again from here.
    pub cap: Option<usize>,
}

impl Default for PiecewiseConfig {
    fn default() -> Self {
        Self { fixed_break: None, from: 10, cap: None }
    }
}

impl PiecewiseConfig {
    pub(super) fn read(section: &mut Section) -> Self {
        let config = Self {
            fixed_break: section.whole("break", 1..=HOTTEST),
            from: section.whole("from", 0..=HOTTEST).unwrap_or(Self::default().from),
            cap: section.whole("cap", 1..=HOTTEST),
        };
        if config.breaks().is_empty() {
            let searched = format!("which is searched for from {} to {} °C", SEARCHED.start(), SEARCHED.end());
            let at = config.fixed_break.map_or(searched, |at| format!("at {at} °C"));
            section.report_problem(format_args!(
                "`from` must lie below the break, {at}, and `cap` above it; change `from`, `break` or `cap`"
            ));
        }
        config
    }

    /// The temperatures that the break may be at.
    pub fn breaks(self) -> RangeInclusive<usize> {
        let wanted = self.fixed_break.map_or(SEARCHED, |at| at..=at);
        let coolest = (self.from + 1).max(*wanted.start());
        let hottest = self.cap.map_or(HOTTEST, |cap| cap - 1).min(*wanted.end());
        coolest..=hottest
    }
}
