//! Tells whether steps of precipitation are each step's own, or sums since midnight. ERA5 and ERA5-Land give the two
//! the same name and attributes, so only the numbers can tell.

use cropcurve_base::Result;
use cropcurve_exposure::time_axis::DAY_SECONDS;

use super::Rain;
use super::catalogue::{Step, Timeline};

/// In mm. Packing makes a sum wobble by less.
const WOBBLE: f64 = 0.03;
/// Changes within days that settle it, once two days have been seen.
const ENOUGH_CHANGES: usize = 2000;
/// A sum may seem to fall this seldom, in single precision.
const FALLS_ONE_IN: usize = 100;

/// `values` gives the cells at one step. Sums rise within a day and never fall, whereas rain that starts also stops.
pub fn kind(timeline: &Timeline, values: impl Fn(Step) -> Result<Vec<f64>>) -> Result<Rain> {
    let mut rises = 0;
    let mut falls = 0;
    let mut previous = None::<(i64, Vec<f64>)>;
    for (seen, &step) in (0..).zip(&timeline.steps) {
        let current = values(step)?;
        // The stamp at midnight closes the day before, and the next one starts again.
        if let Some((_, earlier)) =
            previous.filter(|(instant, _)| instant + timeline.seconds == step.instant && instant % DAY_SECONDS != 0)
        {
            rises += current.iter().zip(&earlier).filter(|(now, before)| **now > **before + WOBBLE).count();
            falls += current.iter().zip(&earlier).filter(|(now, before)| **now < **before - WOBBLE).count();
        }
        if rises + falls >= ENOUGH_CHANGES && seen * timeline.seconds >= 2 * DAY_SECONDS {
            break;
        }
        previous = Some((step.instant, current));
    }
    Ok(if rises > FALLS_ONE_IN * falls { Rain::SinceMidnight } else { Rain::PerStep })
}
