//! Time as the CF conventions count it: a unit since an epoch, in one of several calendars.

pub use crate::season::Calendar;
use crate::season::Month;

pub const HOUR_SECONDS: i64 = 3600;
pub const DAY_SECONDS: i64 = 86_400;

/// What the numbers of a time axis mean.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TimeUnits {
    pub calendar: Calendar,
    pub unit_seconds: f64,
    /// The seconds by which the epoch's clock is ahead of UTC.
    pub zone_seconds: i64,
    epoch_seconds: f64,
}

/// Why the attributes of a time axis cannot be read.
#[derive(Debug, PartialEq, Eq)]
pub enum TimeFault {
    Calendar,
    Units,
    /// It counts months or years.
    Coarse,
}

/// Seconds in `12:30:15.5`, or in its first parts.
fn clock_seconds(text: &str) -> Option<f64> {
    text.split(':').zip([3600.0, 60.0, 1.0]).map(|(part, seconds)| Some(part.parse::<f64>().ok()? * seconds)).sum()
}

/// The seconds after midnight, and those by which the zone is ahead of UTC, in `12:00`, `12:00:00Z` or `12:00 -6:00`.
fn clock_and_zone(text: &str) -> Option<(f64, f64)> {
    let text = text.replace("utc", "").replace("gmt", "").replace(['z', ' '], "");
    let (clock, zone) = text.split_at(text.find(['+', '-']).unwrap_or(text.len()));
    let offset = match zone.get(1..) {
        None => 0.0,
        Some(digits) if digits.len() == 4 && !digits.contains(':') => {
            clock_seconds(&format!("{}:{}", digits.get(..2)?, digits.get(2..)?))?
        }
        Some(digits) => clock_seconds(digits)?,
    };
    let clock = if clock.is_empty() { 0.0 } else { clock_seconds(clock)? };
    let is_possible = |seconds: f64| (0.0..=DAY_SECONDS as f64).contains(&seconds);
    (is_possible(clock) && is_possible(offset)).then_some((clock, if zone.starts_with('-') { -offset } else { offset }))
}

impl TimeUnits {
    /// From the attributes `units`, such as `hours since 1900-01-01 00:00`, and `calendar`.
    pub fn parse(units: &str, calendar: Option<&str>) -> Result<Self, TimeFault> {
        let name = calendar.unwrap_or("standard").trim().to_lowercase();
        let calendar = match name.as_str() {
            "standard" | "gregorian" | "proleptic_gregorian" => Calendar::Gregorian,
            "julian" => Calendar::Julian,
            "noleap" | "no_leap" | "365_day" => Calendar::NoLeap,
            "all_leap" | "366_day" => Calendar::AllLeap,
            "360_day" => Calendar::ThirtyDayMonths,
            _ => return Err(TimeFault::Calendar),
        };
        let units = units.trim().to_lowercase();
        let (unit, epoch) = units.split_once(" since ").ok_or(TimeFault::Units)?;
        let unit_seconds = match unit.trim().trim_end_matches('s') {
            "nanosecond" => 1e-9,
            "microsecond" => 1e-6,
            "millisecond" => 1e-3,
            "second" | "sec" | "" => 1.0,
            "minute" | "min" => 60.0,
            "hour" | "hr" | "h" => 3600.0,
            "day" | "d" => 86_400.0,
            "month" | "year" => return Err(TimeFault::Coarse),
            _ => return Err(TimeFault::Units),
        };
        let (date, time) = epoch.trim().split_once([' ', 't']).unwrap_or((epoch.trim(), ""));
        let parts: Option<Vec<u16>> = date.split('-').map(|part| part.parse().ok()).collect();
        let Some(&[year, month @ 1..=12, day @ 1..=31]) = parts.as_deref() else { return Err(TimeFault::Units) };
        // The standard calendar is Julian until the reform, and old reanalyses count from year 1.
        let is_early = matches!(name.as_str(), "standard" | "gregorian") && (year, month, day) < (1582, 10, 15);
        let first = if is_early { Calendar::Julian } else { calendar }
            .first_day(Month { year: year.into(), month: month as u8 });
        let midnight = ((first + i64::from(day) - 1) * DAY_SECONDS) as f64;
        let (clock, zone) = clock_and_zone(time).ok_or(TimeFault::Units)?;
        Ok(Self { calendar, unit_seconds, zone_seconds: zone as i64, epoch_seconds: midnight + clock - zone })
    }

    /// Seconds since the start of year 0, to the nearest minute; `None` outside the years 0 to 9999.
    pub fn instant(&self, value: f64) -> Option<i64> {
        let minutes = ((self.epoch_seconds + value * self.unit_seconds) / 60.0).round();
        (0.0..(self.calendar.year_start(10_000) * 1440) as f64).contains(&minutes).then(|| minutes as i64 * 60)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The expected dates are cftime's.
    #[test]
    fn each_calendar_gives_the_published_date() {
        for (units, calendar, value, date, hour) in [
            ("hours since 1900-01-01 00:00:00.0", "gregorian", 1_090_609.0, "2024-06-01", 1),
            ("seconds since 1970-01-01", "proleptic_gregorian", 1_388_577_600.0, "2014-01-01", 12),
            ("days since 0001-01-01 00:00:00", "noleap", 729_694.0, "2000-03-01", 0),
            ("days since 1850-01-01", "360_day", 40_019.5, "1961-02-30", 12),
            ("hours since 1-1-1 00:00:0.0", "standard", 17_067_072.0, "1948-01-01", 0),
            ("days since 1900-02-28T18:00:00-06:00", "julian", 0.0, "1900-02-29", 0),
            ("Days since 2001-02-28 UTC", "all_leap", 1.0, "2001-02-29", 0),
        ] {
            let units = TimeUnits::parse(units, Some(calendar)).unwrap();
            let instant = units.instant(value).unwrap();
            assert_eq!(
                (units.calendar.date(instant / DAY_SECONDS).to_string().as_str(), instant % DAY_SECONDS / 3600),
                (date, hour)
            );
        }
        assert_eq!(TimeUnits::parse("months since 2000-01-01", None), Err(TimeFault::Coarse));
        assert_eq!(TimeUnits::parse("days since 2000-13-01", None), Err(TimeFault::Units));
        assert_eq!(TimeUnits::parse("days since 2000-01-01", None).unwrap().instant(f64::NAN), None);
    }
}
