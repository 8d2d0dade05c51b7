//! Tells whether steps of precipitation are each step's own, or sums since midnight. ERA5 and ERA5-Land give the two
//! the same name and attributes, so only the numbers can tell.

use cropcurve_base::Result;
use cropcurve_exposure::time_axis::DAY_SECONDS;

use super::Rain;
use super::catalogue::timeline::{Step, Timeline};

/// In mm. Packing makes a sum wobble by less, so a smaller fall may be no fall at all, and counts for this share of itself.
const WOBBLE: f64 = 0.03;
const WOBBLE_COUNTS_FOR: f64 = 0.1;
/// Changes past the wobble that settle it, once two days have been seen.
const ENOUGH_CHANGES: usize = 2000;
/// Sums seem to fall by less than this share of what they rise. Rain of any size falls by about as much as it rises.
const FALL_OF_SUMS: f64 = 0.03;

/// `values` gives the cells at one step. Sums rise within a day and never fall, whereas rain that starts also stops.
pub fn kind(timeline: &Timeline, values: impl Fn(Step) -> Result<Vec<f64>>) -> Result<Rain> {
    let mut rise = 0.0;
    let mut fall = 0.0;
    let mut changes = 0;
    let mut previous = None::<(i64, Vec<f64>)>;
    for (seen, &step) in (0..).zip(&timeline.steps) {
        let current = values(step)?;
        // The stamp at midnight closes the day before, and the next one starts again.
        if let Some((_, earlier)) =
            previous.filter(|(stamp, _)| stamp + timeline.seconds == step.stamp && stamp % DAY_SECONDS != 0)
        {
            for change in current.iter().zip(&earlier).map(|(now, before)| now - before) {
                changes += usize::from(change.abs() > WOBBLE);
                if change > 0.0 {
                    rise += change;
                } else if change < 0.0 {
                    fall -= if change < -WOBBLE { change } else { WOBBLE_COUNTS_FOR * change };
                }
            }
        }
        if changes >= ENOUGH_CHANGES && seen * timeline.seconds >= 2 * DAY_SECONDS {
            break;
        }
        previous = Some((step.stamp, current));
    }
    Ok(if fall < FALL_OF_SUMS * rise { Rain::SinceMidnight } else { Rain::PerStep })
}
