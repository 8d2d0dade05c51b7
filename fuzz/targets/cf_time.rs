//! Three lines are a calendar, the units of time and a value. They give no instant, or one that lies in its own month.

#![no_main]

use cropcurve_exposure::time_axis::{DAY_SECONDS, TimeUnits};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let [calendar, units, value] = text.splitn(3, '\n').collect::<Vec<_>>()[..] else { return };
    let Ok(units) = TimeUnits::parse(units, Some(calendar)) else { return };
    assert!(units.zone_seconds.abs() <= DAY_SECONDS);
    let Some(instant) = value.parse().ok().and_then(|value| units.instant(value)) else { return };
    let day = instant / DAY_SECONDS;
    let month = units.calendar.month_of(day);
    assert!((0..units.calendar.month_length(month) as i64).contains(&(day - units.calendar.first_day(month))));
});
