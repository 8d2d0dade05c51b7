//! Growing seasons and the calendar.

use std::fmt;

use serde::Serialize;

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
}

/// A month of some year; `month` runs from 1 to 12.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Month {
    pub year: i32,
    pub month: u8,
}

impl Month {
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

/// The first and last month of a season. If the first is the later, the season starts in the year
/// before the harvest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Season(pub u8, pub u8);

impl Season {
    /// The harvest that `month` belongs to, or `None` if it is out of season.
    pub fn harvest_year(self, month: Month) -> Option<i32> {
        let Self(first, last) = self;
        if first <= last {
            (first..=last).contains(&month.month).then_some(month.year)
        } else if month.month >= first {
            Some(month.year + 1)
        } else {
            (month.month <= last).then_some(month.year)
        }
    }

    /// Its months, in order of time.
    pub fn months(self) -> impl Iterator<Item = u8> {
        (0..self.month_count()).map(move |offset| (self.0 + offset - 1) % 12 + 1)
    }

    /// Its months before the harvest of `year`.
    pub fn months_of(self, year: i32) -> impl Iterator<Item = Month> {
        self.months().map(move |month| Month { year: year - i32::from(month > self.1), month })
    }

    pub fn month_count(self) -> u8 {
        (self.1 + 12 - self.0) % 12 + 1
    }
}

impl fmt::Display for Season {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} to {}", month_name(self.0), month_name(self.1))
    }
}

/// An inclusive range of harvest years.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Years(pub i32, pub i32);

impl Years {
    pub fn contains(self, year: i32) -> bool {
        (self.0..=self.1).contains(&year)
    }

    pub fn count(self) -> usize {
        (self.1 - self.0 + 1) as usize
    }
}

impl fmt::Display for Years {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{}", self.0, self.1)
    }
}

/// How much is kept of each month of a season.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Monthly {
    #[default]
    Nothing,
    Precipitation,
    /// Its precipitation and its days in each bin.
    Everything,
}

/// The months that some seasons need over some years, each with a slot for storage.
#[derive(Clone, Debug)]
pub struct Calendar {
    pub years: Years,
    pub seasons: Vec<Season>,
    pub monthly: Monthly,
    /// In order of time.
    pub months: Vec<Month>,
    /// The slot of every month from the January before the first harvest year.
    slots: Vec<Option<usize>>,
}

impl Calendar {
    pub fn new(years: Years, seasons: impl IntoIterator<Item = Season>) -> Self {
        Self::joining(&seasons.into_iter().map(|season| (years, season)).collect::<Vec<_>>(), Monthly::Nothing)
    }

    /// The calendar of several seasons, each `wanted` in its own years.
    pub fn joining(wanted: &[(Years, Season)], monthly: Monthly) -> Self {
        let span = wanted.iter().map(|pair| pair.0).reduce(|a, b| Years(a.0.min(b.0), a.1.max(b.1)));
        let years = span.unwrap_or(Years(0, 0));
        let mut calendar = Self { years, seasons: Vec::new(), monthly, months: Vec::new(), slots: Vec::new() };
        for (_, season) in wanted {
            if !calendar.seasons.contains(season) {
                calendar.seasons.push(*season);
            }
        }
        for month in (years.0 - 1..=years.1).flat_map(|year| (1..=12).map(move |month| Month { year, month })) {
            let needed = wanted
                .iter()
                .any(|(years, season)| season.harvest_year(month).is_some_and(|year| years.contains(year)));
            calendar.slots.push(needed.then_some(calendar.months.len()));
            calendar.months.extend(needed.then_some(month));
        }
        calendar
    }

    /// The index of `month` in [`Self::months`], if it is needed.
    #[inline]
    pub fn slot(&self, month: Month) -> Option<usize> {
        let years_in = usize::try_from(month.year - (self.years.0 - 1)).ok()?;
        *self.slots.get(years_in * 12 + usize::from(month.month) - 1)?
    }
}
