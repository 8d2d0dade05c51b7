//! Growing seasons, and the months that they need.

mod calendar;
mod dates;
mod outlook;
mod schedule;

use std::fmt;

use serde::{Deserialize, Serialize};

pub use self::calendar::Calendar;
pub use self::dates::{FEWEST_DAYS, MOST_PHASES, MonthDay, PhaseFault, Season};
pub use self::outlook::Outlook;
pub use self::schedule::{Monthly, Schedule, Site, Timetable, Track};

/// The months' names, January first.
pub const MONTH_NAMES: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];

/// The name of a `month`, from 1 to 12.
pub fn month_name(month: u8) -> &'static str {
    MONTH_NAMES[usize::from(month) - 1]
}

pub fn is_leap_year(year: i32) -> bool {
    year % 4 == 0 && (year % 100 != 0 || year % 400 == 0)
}

/// A part of a season that has a curve of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    /// All of it.
    Season,
    /// Its month at this position, from 0.
    Month(usize),
    /// Its phase of growth at this position, from 0.
    Growth(usize),
}

/// A month of some year; `month` runs from 1 to 12.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Month {
    pub year: i32,
    pub month: u8,
}

impl Month {
    pub fn next(self) -> Self {
        if self.month == 12 { Self { year: self.year + 1, month: 1 } } else { Self { month: self.month + 1, ..self } }
    }

    /// Its length in days.
    pub fn length(self) -> usize {
        let february = if is_leap_year(self.year) { 29 } else { 28 };
        [31, february, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][usize::from(self.month) - 1]
    }
}

impl fmt::Display for Month {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{:02}", self.year, self.month)
    }
}

/// A day of the calendar; `day` runs from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Date {
    pub month: Month,
    pub day: u8,
}

impl Date {
    /// The day of `year` whose number, from 1, is `day`.
    pub fn ordinal(year: i32, day: usize) -> Option<Self> {
        let mut left = day.checked_sub(1)?;
        for month in (1..=12).map(|month| Month { year, month }) {
            match left.checked_sub(month.length()) {
                Some(rest) => left = rest,
                None => return Some(Self { month, day: left as u8 + 1 }),
            }
        }
        None
    }
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{:02}", self.month, self.day)
    }
}

impl From<Date> for String {
    fn from(date: Date) -> Self {
        date.to_string()
    }
}

impl TryFrom<String> for Date {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let read = || {
            let (year, rest) = text.split_once('-')?;
            let (month, day) = rest.split_once('-')?;
            let month =
                Month { year: year.parse().ok()?, month: month.parse().ok().filter(|month| (1..=12).contains(month))? };
            Some(Self { month, day: day.parse().ok()? })
        };
        read().ok_or("it is no date")
    }
}

/// An inclusive range of harvest years.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(into = "[i32; 2]")]
pub struct Years {
    pub first: i32,
    pub last: i32,
}

impl From<Years> for [i32; 2] {
    fn from(years: Years) -> Self {
        [years.first, years.last]
    }
}

impl Years {
    pub const fn new(first: i32, last: i32) -> Self {
        Self { first, last }
    }

    /// The shortest range that holds both.
    pub fn joined(self, other: Self) -> Self {
        Self::new(self.first.min(other.first), self.last.max(other.last))
    }

    pub fn contains(self, year: i32) -> bool {
        (self.first..=self.last).contains(&year)
    }

    pub fn all(self) -> std::ops::RangeInclusive<i32> {
        self.first..=self.last
    }

    pub fn count(self) -> usize {
        (self.last - self.first + 1) as usize
    }
}

impl fmt::Display for Years {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{}", self.first, self.last)
    }
}
