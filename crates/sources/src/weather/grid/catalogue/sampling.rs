//! Whether a variable's steps are enough to give each day's value.

use cropcurve_exposure::time_axis::{DAY_SECONDS, HOUR_SECONDS};
use cropcurve_exposure::variable::Variable;

use super::series::{Series, Span};
use super::timeline::Timeline;
use crate::weather::grid::{GridSettings, Rain};

/// Temperatures further apart than this say too little of a day's extremes.
const LONGEST_SNAPSHOT_STEP: i64 = 6 * HOUR_SECONDS;
const MISSES_EXTREMES: &str = "has steps longer than an hour, which miss some of each day's extremes";
const NO_EXTREMES: &str = "has a daily mean or only a few readings a day, which cannot give both the day's minimum and \
    maximum; use a file for each, with `tmin` and `tmax` in their names, or hourly data";
const ONE_HOUR_OF_RAIN: &str = "has ERA5's rain of only one hour of each day; download every hour, or the daily sums. \
    If it is ERA5-Land's, download 00:00, and set `rain` or --rain to since-midnight";
const RAIN_AT_MIDNIGHT: &str = "has ERA5's rain once a day, at 00:00. It is read as the rain of the day that starts \
    then, which is right only if its hours were summed. From ERA5-Land it is the rain of the day before: set `rain` \
    or --rain to since-midnight. From ERA5 it is one hour's rain: download every hour";
const EXTREME_AT_MIDNIGHT: &str = "has ERA5's extremes once a day, at 00:00. They are read as the extremes of the day \
    that starts then. That is right only if they were calculated over all its hours; as downloaded, they cover one \
    hour";

pub enum Verdict {
    Sound,
    /// It is read, with this warning about its file.
    Doubtful(&'static str),
    /// It is not read, for this reason.
    Useless(&'static str),
}

/// Whether the `timeline` of rain in a `series` has one sum since midnight for each day, at the day's end or an hour before.
pub fn has_daily_sums_since_midnight(timeline: &Timeline, series: &Series, settings: &GridSettings) -> bool {
    let are_at_the_end =
        timeline.steps.iter().all(|step| [0, DAY_SECONDS - HOUR_SECONDS].contains(&(step.stamp % DAY_SECONDS)));
    let says_its_days = series.steps.bounds.is_some() || series.steps.are_daily_statistics;
    settings.rain == Some(Rain::SinceMidnight) && timeline.is_daily() && are_at_the_end && !says_its_days
}

/// The verdict on a `timeline`, and the series among `all` that it is about.
pub fn review<'a>(timeline: &Timeline, all: &'a [Series], settings: &GridSettings) -> (Verdict, &'a Series) {
    let of_one_hour = timeline.find_series(all, |series| series.span == Span::HourBefore);
    let series = of_one_hour.unwrap_or(timeline.first_series(all));
    let is_rain = series.quantity == Variable::Precipitation;
    let clock = series.steps.stamps[0] % DAY_SECONDS;
    let verdict = if series.quantity == Variable::Temperature {
        of_readings(timeline.seconds)
    } else if of_one_hour.is_none() {
        Verdict::Sound
    } else if !timeline.is_daily() {
        // What rain at some hours means depends on whether it is a sum since midnight, which its numbers have yet to tell.
        if is_rain { Verdict::Sound } else { of_readings(timeline.seconds) }
    } else if (is_rain && has_daily_sums_since_midnight(timeline, series, settings)) || clock % HOUR_SECONDS != 0 {
        // No download is stamped between two hours. A tool has made that step from a day's hours, and kept their attributes.
        Verdict::Sound
    } else if clock == 0 {
        Verdict::Doubtful(if is_rain { RAIN_AT_MIDNIGHT } else { EXTREME_AT_MIDNIGHT })
    } else {
        Verdict::Useless(if is_rain { ONE_HOUR_OF_RAIN } else { NO_EXTREMES })
    };
    (verdict, series)
}

/// The verdict on temperatures that are read so many `seconds` apart.
fn of_readings(seconds: i64) -> Verdict {
    match seconds {
        ..=HOUR_SECONDS => Verdict::Sound,
        seconds if seconds <= LONGEST_SNAPSHOT_STEP => Verdict::Doubtful(MISSES_EXTREMES),
        _ => Verdict::Useless(NO_EXTREMES),
    }
}
