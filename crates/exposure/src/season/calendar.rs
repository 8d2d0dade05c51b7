//! The calendars that weather comes in, and the number of each day in them.

use super::{Date, Month};

/// The rules of months and leap days.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Calendar {
    #[default]
    Gregorian,
    Julian,
    NoLeap,
    AllLeap,
    ThirtyDayMonths,
}

impl Calendar {
    pub fn month_length(self, Month { year, month }: Month) -> usize {
        let like = match self {
            Self::Gregorian => year,
            Self::Julian => 2000 + year.rem_euclid(4),
            Self::NoLeap => 2001,
            Self::AllLeap => 2000,
            Self::ThirtyDayMonths => return 30,
        };
        Month { year: like, month }.length()
    }

    /// Days from 1 January of year 0 to that of `year`. Julian and Gregorian days with one number are the same day.
    pub fn year_start(self, year: i32) -> i64 {
        let multiples = |of: i64| (i64::from(year) + of - 1).div_euclid(of);
        match self {
            Self::Gregorian => 365 * multiples(1) + multiples(4) - multiples(100) + multiples(400),
            Self::Julian => 365 * multiples(1) + multiples(4) - 2,
            Self::NoLeap => 365 * multiples(1),
            Self::AllLeap => 366 * multiples(1),
            Self::ThirtyDayMonths => 360 * multiples(1),
        }
    }

    /// The number of a month's first day.
    pub fn first_day(self, Month { year, month }: Month) -> i64 {
        const DAYS_BEFORE: [i64; 12] = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334];
        let days_before = match self {
            Self::ThirtyDayMonths => 30 * i64::from(month - 1),
            _ if month > 2 => {
                DAYS_BEFORE[usize::from(month) - 1] + self.month_length(Month { year, month: 2 }) as i64 - 28
            }
            _ => DAYS_BEFORE[usize::from(month) - 1],
        };
        self.year_start(year) + days_before
    }

    /// The month of the day with this number.
    pub fn month_of(self, day: i64) -> Month {
        let mut year = (day.div_euclid(366) - 1) as i32;
        while self.year_start(year + 1) <= day {
            year += 1 + ((day - self.year_start(year + 1)) / 367) as i32;
        }
        let started = (2..=12).take_while(|&month| self.first_day(Month { year, month }) <= day).count();
        Month { year, month: 1 + started as u8 }
    }

    /// Whether the day with this number is 31 December of a year that has 366 days.
    pub fn is_day_366(self, day: i64) -> bool {
        day - self.year_start(self.month_of(day).year) == 365
    }

    /// The number of a `date`. One that its month lacks counts as that month's last day.
    pub fn number(self, date: Date) -> i64 {
        self.first_day(date.month) + self.month_length(date.month).min(date.day.into()) as i64 - 1
    }

    /// The date of the day with this number.
    pub fn date(self, day: i64) -> Date {
        let month = self.month_of(day);
        Date { month, day: (1 + day - self.first_day(month)) as u8 }
    }
}
