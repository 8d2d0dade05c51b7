//! Growing seasons, and the months that they need.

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

/// The part of each year whose weather bears on a harvest.
///
/// Its fields are private, so that everything else asks it which days belong to a harvest and to each phase.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(into = "[u8; 2]")]
pub struct Season {
    first_month: u8,
    last_month: u8,
}

impl From<Season> for [u8; 2] {
    fn from(season: Season) -> Self {
        [season.first_month, season.last_month]
    }
}

impl Season {
    /// A season of whole months. If the first is the later, it starts in the year before the harvest.
    pub const fn of_months(first_month: u8, last_month: u8) -> Self {
        Self { first_month, last_month }
    }

    /// The harvest that `month` belongs to, or `None` if it is out of season.
    pub fn harvest_year(self, month: Month) -> Option<i32> {
        let is_in_season = self.position_of(month) < usize::from(self.month_count());
        is_in_season.then(|| month.year + self.years_to_harvest(month.month))
    }

    /// Whether it starts in the year before the harvest.
    pub fn crosses_new_year(self) -> bool {
        self.first_month > self.last_month
    }

    fn years_to_harvest(self, month: u8) -> i32 {
        i32::from(month > self.last_month)
    }

    /// How many of its months come before `month`.
    pub fn position_of(self, month: Month) -> usize {
        usize::from((month.month + 12 - self.first_month) % 12)
    }

    /// Its months, in order of time.
    pub fn months(self) -> impl Iterator<Item = u8> {
        (0..self.month_count()).map(move |offset| (self.first_month + offset - 1) % 12 + 1)
    }

    /// Its months before the harvest of `year`.
    pub fn months_of(self, year: i32) -> impl Iterator<Item = Month> {
        self.months().map(move |month| Month { year: year - self.years_to_harvest(month), month })
    }

    pub fn month_count(self) -> u8 {
        (self.last_month + 12 - self.first_month) % 12 + 1
    }
}

impl fmt::Display for Season {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} to {}", month_name(self.first_month), month_name(self.last_month))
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

    pub fn count(self) -> usize {
        (self.last - self.first + 1) as usize
    }
}

impl fmt::Display for Years {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{}", self.first, self.last)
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
pub struct Schedule {
    pub years: Years,
    pub seasons: Vec<Season>,
    pub monthly: Monthly,
    /// The months that some harvest needs, in order of time.
    pub months: Vec<Month>,
    /// The slot of every month from the January before the first harvest year.
    slots: Vec<Option<usize>>,
}

impl Schedule {
    pub fn new(years: Years, seasons: impl IntoIterator<Item = Season>) -> Self {
        Self::joining(&seasons.into_iter().map(|season| (years, season)).collect::<Vec<_>>(), Monthly::Nothing)
    }

    /// The schedule of several seasons, each `wanted` in its own years.
    pub fn joining(wanted: &[(Years, Season)], monthly: Monthly) -> Self {
        let span = wanted.iter().map(|(years, _)| *years).reduce(Years::joined);
        let years = span.unwrap_or(Years::new(0, 0));
        let mut schedule = Self { years, seasons: Vec::new(), monthly, months: Vec::new(), slots: Vec::new() };
        for (_, season) in wanted {
            if !schedule.seasons.contains(season) {
                schedule.seasons.push(*season);
            }
        }
        for month in (years.first - 1..=years.last).flat_map(|year| (1..=12).map(move |month| Month { year, month })) {
            let needed = wanted
                .iter()
                .any(|(years, season)| season.harvest_year(month).is_some_and(|year| years.contains(year)));
            schedule.slots.push(needed.then_some(schedule.months.len()));
            if needed {
                schedule.months.push(month);
            }
        }
        schedule
    }

    /// The index of `month` in [`Self::months`], if it is needed.
    #[inline]
    pub fn slot(&self, month: Month) -> Option<usize> {
        let years_in = usize::try_from(month.year - (self.years.first - 1)).ok()?;
        *self.slots.get(years_in * 12 + usize::from(month.month) - 1)?
    }
}
