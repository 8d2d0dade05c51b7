//! A season that is still under way: its own days so far, and the rest from each of some earlier years.

use std::iter::once;
use std::ops::Range;

use super::{Calendar, Date, Month, Season, Years};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Outlook {
    /// The year of its harvest.
    pub year: i32,
    /// The last day of its own weather that is used. With none, the whole season is.
    pub through: Option<Date>,
    /// The harvest years that stand in for the later days, each in turn.
    pub analogues: Years,
}

/// Some days of one month that go into the outlook's season.
pub struct Piece {
    /// `None` in the spin-up.
    pub phase: Option<usize>,
    /// The days that are taken, from 0.
    pub days: Range<usize>,
    /// The day of the year, from 0, that the first of them stands for.
    pub day_of_year: usize,
}

impl Outlook {
    /// The numbers of the days that it needs of a `season` and its `spin_up`: first its own, and then those to come.
    pub fn known_and_rest(&self, season: Season, spin_up: usize, calendar: Calendar) -> [Range<i64>; 2] {
        let days = season.days(self.year, calendar);
        let first = days.start - spin_up as i64;
        let cut = self.through.map_or(days.end, |through| (calendar.number(through) + 1).clamp(first, days.end));
        [first..cut, cut..days.end]
    }

    /// The months of weather that it needs, of its own year and of the analogues.
    pub fn months(&self, season: Season, spin_up: usize) -> Vec<Month> {
        let mut months = Vec::new();
        for own in season.months_of(self.year, spin_up) {
            if self.through.is_none_or(|through| own <= through.month) {
                months.push(own);
            }
            if self.through.is_some_and(|through| own >= through.month) {
                months.extend(self.analogues.all().map(|year| Month { year: own.year + year - self.year, ..own }));
            }
        }
        months
    }

    /// What a `month` gives, as one of the harvest `year`'s, in order of time. Days are matched by month and day.
    pub fn pieces(&self, season: Season, spin_up: usize, year: i32, month: Month, calendar: Calendar) -> Vec<Piece> {
        let [known, rest] = self.known_and_rest(season, spin_up, calendar);
        let spin_up_days = known.start..season.days(self.year, calendar).start;
        let wanted = match year {
            _ if year == self.year => known,
            _ if self.analogues.contains(year) => rest,
            _ => return Vec::new(),
        };
        let own = Month { year: month.year + self.year - year, ..month };
        let first = calendar.first_day(own);
        let end = first + calendar.month_length(own) as i64;
        let length = calendar.month_length(month);
        let days_before = (first - calendar.year_start(own.year)) as usize;
        let phases = season.phase_days(self.year, calendar).enumerate().map(|(phase, days)| (Some(phase), days));
        let mut pieces = Vec::new();
        for (phase, days) in once((None, spin_up_days)).chain(phases) {
            let from = days.start.max(wanted.start).max(first) - first;
            let to = days.end.min(wanted.end).min(end) - first;
            if from >= to {
                continue;
            }
            let (from, to) = (from as usize, to as usize);
            if from < length {
                pieces.push(Piece { phase, days: from..to.min(length), day_of_year: days_before + from });
            }
            // 29 February takes the 28th where there is none.
            if to > length {
                pieces.push(Piece { phase, days: length - 1..length, day_of_year: days_before + length });
            }
        }
        pieces
    }
}
