//! Puts the steps of one variable, from all its files, in order of time. Each step is an interval, which its bounds, its
//! file's zone and what it accumulates decide.

use cropcurve_base::Result;
use cropcurve_exposure::time_axis::DAY_SECONDS;
use cropcurve_exposure::variable::Variable;
use cropcurve_formats::raster::layer::COARSE;

use super::series::Series;

const SHORTEST_MONTH: i64 = 28 * DAY_SECONDS;
const NOON: i64 = DAY_SECONDS / 2;

/// One step of one series.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Step {
    /// What places it in a day: the middle of its interval in UTC or, for a whole day, that day's noon.
    pub moment: i64,
    pub stamp: i64,
    pub series: u32,
    pub index: u32,
}

#[derive(Clone)]
pub struct Timeline {
    /// There is at least one.
    pub steps: Vec<Step>,
    /// The length of a step; at most a day.
    pub seconds: i64,
    /// The steps that are left out because their bounds cover too little of that length.
    pub short_steps: u64,
}

impl Timeline {
    pub fn is_daily(&self) -> bool {
        self.seconds == DAY_SECONDS
    }

    /// The series that has its first step.
    pub fn first_series<'a>(&self, all: &'a [Series]) -> &'a Series {
        &all[self.steps[0].series as usize]
    }

    /// The first of its series, among `all`, for which `is_so` holds.
    pub fn find_series<'a>(&self, all: &'a [Series], is_so: impl Fn(&Series) -> bool) -> Option<&'a Series> {
        self.steps
            .chunk_by(|a, b| a.series == b.series)
            .map(|run| &all[run[0].series as usize])
            .find(|series| is_so(series))
    }
}

/// Whether an interval of this `length` counts as a whole step of so many `seconds`. Tools that sum hours give the first
/// and the last hour's stamps as the day's bounds, so it may be somewhat shorter.
fn fills(length: i64, seconds: i64) -> bool {
    4 * length >= 3 * seconds
}

fn least_gap(stamps: impl Iterator<Item = i64>) -> Option<i64> {
    let mut stamps: Vec<i64> = stamps.collect();
    stamps.sort_unstable();
    stamps.array_windows().map(|[a, b]| b - a).filter(|&gap| gap > 0).min()
}

/// The length of a series's steps, where its own file shows that.
fn own_step(series: &Series) -> Option<i64> {
    match &series.steps.bounds {
        Some(bounds) => {
            let longest = bounds.iter().map(|[start, end]| end - start).max()?;
            let whole = bounds.iter().filter(|[start, end]| fills(end - start, longest));
            // Bounds that overlap are no guide to the length of a step.
            Some(least_gap(whole.map(|[start, _]| *start)).map_or(longest, |gap| gap.min(longest)))
        }
        None => least_gap(series.steps.stamps.iter().copied()),
    }
}

/// The length of the steps of some series of one variable, of which there is at least one.
fn step_length(of_variable: &[&Series]) -> Result<i64> {
    let stated: Vec<(i64, &Series)> =
        of_variable.iter().filter_map(|&series| Some((own_step(series)?, series))).collect();
    // Files of one step each show their step only together; days may be missing among them, but not always a month.
    let across = least_gap(of_variable.iter().flat_map(|series| series.steps.stamps.iter().copied()));
    if across.is_some_and(|gap| gap >= SHORTEST_MONTH)
        && of_variable.iter().all(|series| series.steps.stamps.len() == 1 && series.steps.bounds.is_none())
    {
        return Err(of_variable[0].layer.error(COARSE));
    }
    if let Some((_, series)) = stated.iter().find(|(seconds, _)| *seconds >= DAY_SECONDS * 3 / 2) {
        return Err(series.layer.error(COARSE));
    }
    let shortest = stated.iter().copied().min_by_key(|(seconds, _)| *seconds);
    let (seconds, example) = shortest.unwrap_or((across.unwrap_or(DAY_SECONDS), of_variable[0]));
    if fills(seconds, DAY_SECONDS) {
        return Ok(DAY_SECONDS);
    }
    if let Some((_, other)) = stated.iter().find(|(own, _)| *own != seconds) {
        let problem =
            format!("has longer steps than {} has; use files with one length of step", example.path().display());
        return Err(other.layer.error(problem));
    }
    if DAY_SECONDS % seconds != 0 {
        let problem =
            format!("has steps of {} minutes, which do not divide a day; use hourly or daily data", seconds / 60);
        return Err(example.layer.error(problem));
    }
    Ok(seconds)
}

/// Whether a daily `stamp` is midnight on a clock that is `offset` ahead of UTC, as tools write it once they have dropped
/// the zone. A stamp at noon is the middle of its own day anywhere.
pub fn is_local_midnight(stamp: i64, offset: i64) -> bool {
    offset != 0 && (stamp + offset) % DAY_SECONDS == 0 && stamp % DAY_SECONDS != NOON
}

/// The number of the day that a daily step with this `stamp` and these `bounds` is of, in a file whose clock is `zone`
/// ahead of UTC, for places whose clock is `offset` ahead.
fn day_of(stamp: i64, bounds: Option<[i64; 2]>, zone: i64, offset: i64) -> i64 {
    let clock = if zone == 0 && is_local_midnight(stamp, offset) { offset } else { zone };
    let of_stamp = (stamp + clock).div_euclid(DAY_SECONDS);
    let Some([start, end]) = bounds else { return of_stamp };
    // From noon to noon, half is in each of two days, and the stamp chooses between them.
    let middle = start.midpoint(end) + zone;
    of_stamp.clamp((middle - 1).div_euclid(DAY_SECONDS), middle.div_euclid(DAY_SECONDS))
}

/// The timeline of a `quantity` among `all` the series, for places whose clock is `offset` ahead of UTC.
pub fn timeline(all: &[Series], quantity: Variable, offset: i64) -> Result<Option<Timeline>> {
    let numbered =
        || (0u32..).zip(all).filter(|(_, series)| series.quantity == quantity && !series.steps.stamps.is_empty());
    let of_variable: Vec<&Series> = numbered().map(|(_, series)| series).collect();
    if of_variable.is_empty() {
        return Ok(None);
    }
    let seconds = step_length(&of_variable)?;
    let mut timeline = Timeline { steps: Vec::new(), seconds, short_steps: 0 };
    for (number, series) in numbered() {
        for (index, &stamp) in series.steps.stamps.iter().enumerate() {
            let bounds = series.steps.bounds.as_ref().map(|bounds| bounds[index]);
            let moment = match bounds {
                Some([start, end]) if !fills(end - start, seconds) => {
                    timeline.short_steps += 1;
                    continue;
                }
                _ if timeline.is_daily() => {
                    day_of(stamp, bounds, series.steps.zone_seconds, offset) * DAY_SECONDS + NOON
                }
                Some([start, end]) => start.midpoint(end),
                None if series.is_stamped_at_end() => stamp - seconds / 2,
                None => stamp,
            };
            timeline.steps.push(Step { moment, stamp, series: number, index: index as u32 });
        }
    }
    timeline.steps.sort_unstable();
    let slot = |step: &Step| step.moment.div_euclid(seconds);
    if let Some([earlier, later]) = timeline.steps.array_windows().find(|[a, b]| slot(a) == slot(b)) {
        let [earlier_series, series] = [earlier, later].map(|step| &all[step.series as usize]);
        let date = series.steps.calendar.date(later.moment.div_euclid(DAY_SECONDS));
        let cure = if quantity == Variable::Temperature && timeline.is_daily() {
            "if they are the day's minimum and maximum, put `tmin` and `tmax` in the files' names"
        } else {
            "keep one of the two"
        };
        let other = earlier_series.path().display();
        return Err(series
            .layer
            .error(format!("gives {} of {date} twice: it is also in {other}; {cure}", quantity.noun())));
    }
    Ok(Some(timeline).filter(|timeline| !timeline.steps.is_empty()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_daily_step_is_of_the_day_that_holds_most_of_it() {
        let hours = |count: i64| 10 * DAY_SECONDS + 3600 * count;
        for (stamp, bounds, zone, offset, day) in [
            (24, Some([0, 24]), 0, 0, 10),
            (30, Some([6, 30]), 0, 0, 10),
            (12, Some([-12, 12]), 0, 0, 10),
            (12, Some([12, 36]), 0, 0, 10),
            (-10, None, 10, 0, 10),
            (-10, None, 0, 10, 10),
            (12, None, 0, 12, 10),
            (0, None, 0, -6, 10),
        ] {
            assert_eq!(
                day_of(hours(stamp), bounds.map(|ends| ends.map(hours)), 3600 * zone, 3600 * offset),
                day,
                "{stamp}"
            );
        }
    }
}
