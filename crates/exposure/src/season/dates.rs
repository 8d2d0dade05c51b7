//! One place's season: from a day of the year to another, in phases of growth.

use std::fmt;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::{Calendar, Month, month_name};

pub const MOST_PHASES: usize = 12;
/// A season or a phase with fewer days than this has too little weather for a curve of its own.
pub const FEWEST_DAYS: usize = 7;
const LEAP_YEAR: i32 = 2000;
/// Neither this year nor the one before has a leap day.
const COMMON_YEAR: i32 = 2002;

/// A day of any year.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct MonthDay {
    month: u8,
    day: u8,
}

impl MonthDay {
    /// `None` if no year has such a day.
    pub fn new(month: u8, day: u8) -> Option<Self> {
        let exists = (1..=12).contains(&month) && (1..=Self::last_of(month).day).contains(&day);
        exists.then_some(Self { month, day })
    }

    const fn last_of(month: u8) -> Self {
        Self { month, day: [31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][month as usize - 1] }
    }

    /// From `04-01`.
    pub fn parse(text: &str) -> Option<Self> {
        let (month, day) = text.trim().split_once('-')?;
        Self::new(month.parse().ok()?, day.parse().ok()?)
    }

    /// The day with this `number`, from 1, in a year of 365 days. So 60 is always 1 March, and 366 is the last day too.
    pub fn of_day_of_year(number: i64) -> Option<Self> {
        (1..=366)
            .contains(&number)
            .then(|| Self::of_day(Calendar::NoLeap.year_start(COMMON_YEAR) + number.min(365) - 1, Calendar::NoLeap))
    }

    fn of_day(number: i64, calendar: Calendar) -> Self {
        let month = calendar.month_of(number);
        Self { month: month.month, day: (1 + number - calendar.first_day(month)) as u8 }
    }

    /// As a config has it, such as `04-01`.
    pub fn code(self) -> String {
        format!("{:02}-{:02}", self.month, self.day)
    }
}

impl fmt::Display for MonthDay {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.day, month_name(self.month))
    }
}

/// Why a season cannot have some phases.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum PhaseFault {
    #[error("there may be from 1 to {MOST_PHASES} phases")]
    Count,
    #[error("a phase starts on {0}, which is not within the season, or not after the phase before")]
    OutOfOrder(MonthDay),
    #[error("the season has only {0} days, and needs {FEWEST_DAYS} or more")]
    ShortSeason(usize),
    #[error("phase {number} has only {days} days, and needs {FEWEST_DAYS} or more")]
    ShortPhase { number: usize, days: usize },
}

/// The part of each year whose weather bears on a harvest. Both its ends are in it, and it belongs to the year in which
/// it ends. Where its first day is the later, it starts in the year before.
///
/// Its fields are private, so that everything else asks it which days belong to a harvest and to each phase.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Season {
    first: MonthDay,
    last: MonthDay,
    phases: u8,
    /// The first days of the later phases. Where there are none, the phases are of equal length.
    starts: [Option<MonthDay>; MOST_PHASES - 1],
}

impl Season {
    /// It has one phase.
    pub const fn between(first: MonthDay, last: MonthDay) -> Self {
        Self { first, last, phases: 1, starts: [None; _] }
    }

    pub const fn of_months(first_month: u8, last_month: u8) -> Self {
        Self::between(MonthDay { month: first_month, day: 1 }, MonthDay::last_of(last_month))
    }

    pub fn in_equal_phases(self, count: usize) -> Result<Self, PhaseFault> {
        if !(1..=MOST_PHASES).contains(&count) {
            return Err(PhaseFault::Count);
        }
        Self { phases: count as u8, starts: [None; _], ..self }.checked()
    }

    /// With a further phase from each of the `starts`.
    pub fn in_phases_from(self, starts: &[MonthDay]) -> Result<Self, PhaseFault> {
        if starts.len() >= MOST_PHASES {
            return Err(PhaseFault::Count);
        }
        Self { phases: 1 + starts.len() as u8, starts: std::array::from_fn(|index| starts.get(index).copied()), ..self }
            .checked()
    }

    fn checked(self) -> Result<Self, PhaseFault> {
        let days = self.days(COMMON_YEAR, Calendar::Gregorian);
        let mut earlier = days.start;
        for &start in self.starts.iter().flatten() {
            let day = self.day_from(start, COMMON_YEAR, Calendar::Gregorian);
            if day <= earlier || day >= days.end {
                return Err(PhaseFault::OutOfOrder(start));
            }
            earlier = day;
        }
        let lengths = self.phase_days(COMMON_YEAR, Calendar::Gregorian).map(Range::count);
        match (1..).zip(lengths).find(|(_, days)| *days < FEWEST_DAYS) {
            None => Ok(self),
            Some((_, days)) if self.phases == 1 => Err(PhaseFault::ShortSeason(days)),
            Some((number, days)) => Err(PhaseFault::ShortPhase { number, days }),
        }
    }

    pub fn ends(self) -> [MonthDay; 2] {
        [self.first, self.last]
    }

    /// Its first and its last month, if it has all their days.
    pub fn whole_months(self) -> Option<[u8; 2]> {
        (self.first.day == 1 && self.last == MonthDay::last_of(self.last.month))
            .then_some([self.first.month, self.last.month])
    }

    pub fn phase_count(self) -> usize {
        self.phases.into()
    }

    /// Whether it starts in the year before the harvest.
    pub fn crosses_new_year(self) -> bool {
        self.first > self.last
    }

    /// The month in which a `date` of it falls, before the harvest of `year`.
    fn month_of(self, date: MonthDay, year: i32) -> Month {
        Month { year: year - i32::from(self.crosses_new_year() && date >= self.first), month: date.month }
    }

    /// The number of the first day from a `date` of it on. A month that lacks the date ends before it.
    fn day_from(self, date: MonthDay, year: i32, calendar: Calendar) -> i64 {
        let month = self.month_of(date, year);
        calendar.first_day(month) + calendar.month_length(month).min(usize::from(date.day) - 1) as i64
    }

    /// The numbers of its days before the harvest of `year`.
    pub fn days(self, year: i32, calendar: Calendar) -> Range<i64> {
        let month = self.month_of(self.last, year);
        let length = calendar.month_length(month);
        // The last day of February stands for the end of that month, which in some calendars has 30 days.
        let days = if self.last == MonthDay::last_of(month.month) { length } else { length.min(self.last.day.into()) };
        self.day_from(self.first, year, calendar)..calendar.first_day(month) + days as i64
    }

    /// The same for each of its phases. Of n days in P equal phases, day i is in phase `floor(P i / n)`.
    pub fn phase_days(self, year: i32, calendar: Calendar) -> impl Iterator<Item = Range<i64>> {
        let days = self.days(year, calendar);
        let count = self.phase_count();
        let start = move |phase: usize| match phase.checked_sub(1).and_then(|later| *self.starts.get(later)?) {
            Some(date) => self.day_from(date, year, calendar),
            None => days.start + (phase * days.clone().count()).div_ceil(count) as i64,
        };
        (0..count).map(move |phase| start(phase)..start(phase + 1))
    }

    /// Each phase's first and last day, in a year with no leap day.
    pub fn phase_ends(self) -> impl Iterator<Item = [MonthDay; 2]> {
        let ends = |days: Range<i64>| [days.start, days.end - 1].map(|day| MonthDay::of_day(day, Calendar::Gregorian));
        self.phase_days(COMMON_YEAR, Calendar::Gregorian).map(ends)
    }

    /// Its days in a year with no leap day.
    pub fn length(self) -> usize {
        self.days(COMMON_YEAR, Calendar::Gregorian).count()
    }

    /// Its days in each month of such a year, from January.
    pub fn days_by_month(self) -> [f64; 12] {
        let days = self.days(COMMON_YEAR, Calendar::Gregorian);
        let mut counts = [0.0; 12];
        for month in self.months_of(COMMON_YEAR, 0) {
            let first = Calendar::Gregorian.first_day(month);
            counts[usize::from(month.month) - 1] +=
                (days.end.min(first + month.length() as i64) - days.start.max(first)) as f64;
        }
        counts
    }

    /// The months that have its days before the harvest of `year`, and so many days `earlier`; in order of time.
    pub fn months_of(self, year: i32, earlier: usize) -> impl Iterator<Item = Month> {
        let first = match earlier {
            0 => self.month_of(self.first, year),
            _ => Calendar::Gregorian.month_of(self.day_from(self.first, year, Calendar::Gregorian) - earlier as i64),
        };
        let last = self.month_of(self.last, year);
        std::iter::successors(Some(first), |month| Some(month.next())).take_while(move |&month| month <= last)
    }

    /// The months that it reaches in any year, in order of time. The first may come again at the end.
    pub fn months(self) -> impl Iterator<Item = u8> {
        self.months_of(LEAP_YEAR, 0).map(|month| month.month)
    }
}

impl fmt::Display for Season {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.whole_months() {
            Some([first, last]) => write!(f, "{} to {}", month_name(first), month_name(last)),
            None => write!(f, "{} to {}", self.first, self.last),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn day(text: &str) -> MonthDay {
        MonthDay::parse(text).unwrap()
    }

    fn lengths(season: Season, year: i32, calendar: Calendar) -> Vec<usize> {
        season.phase_days(year, calendar).map(Range::count).collect()
    }

    #[test]
    fn equal_phases_follow_the_floor_rule_in_every_calendar() {
        let winter = Season::between(day("10-20"), day("03-05")).in_equal_phases(3).unwrap();
        for (year, calendar, days) in
            [(2011, Calendar::Gregorian, 137), (2012, Calendar::Gregorian, 138), (2012, Calendar::ThirtyDayMonths, 136)]
        {
            let by_rule = [0, 1, 2].map(|phase| (0..days).filter(|day| 3 * day / days == phase).count());
            assert_eq!(lengths(winter, year, calendar), by_rule);
        }
    }

    #[test]
    fn phases_from_dates_may_cross_new_year_and_must_be_in_order_and_a_week_long() {
        let winter = Season::between(day("10-01"), day("06-30"));
        assert_eq!(
            lengths(winter.in_phases_from(&[day("12-01"), day("03-01")]).unwrap(), 2012, Calendar::Gregorian),
            [61, 91, 122]
        );
        assert_eq!(winter.in_phases_from(&[day("03-01"), day("12-01")]), Err(PhaseFault::OutOfOrder(day("12-01"))));
        assert_eq!(winter.in_phases_from(&[day("08-01")]), Err(PhaseFault::OutOfOrder(day("08-01"))));
        assert_eq!(winter.in_phases_from(&[day("06-25")]), Err(PhaseFault::ShortPhase { number: 2, days: 6 }));
    }

    #[test]
    fn a_day_of_the_year_is_read_in_a_year_of_365_days() {
        assert_eq!([59, 60, 366].map(MonthDay::of_day_of_year), ["02-28", "03-01", "12-31"].map(MonthDay::parse));
        assert_eq!([MonthDay::of_day_of_year(400), MonthDay::of_day_of_year(0), MonthDay::parse("02-30")], [None; 3]);
    }
}
