//! Dates in their usual spellings.

pub use cropcurve_exposure::season::Date;
use cropcurve_exposure::season::{MONTH_NAMES, Month, Years};
use serde::{Deserialize, Serialize};

/// Which comes first in a date such as 01/02/2012, or whose count of days a date such as 19175 is.
#[derive(Clone, Copy, Debug, PartialEq, Hash, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum DateOrder {
    MonthFirst,
    DayFirst,
    /// Days since 30 December 1899.
    Spreadsheet,
    /// Days since 1 January 1960.
    Stata,
}

/// Stata's count reaches this in 2030, and a spreadsheet's did in 1970, so from here up it is taken for the latter.
pub const LEAST_SURE_SERIAL: u32 = 25_600;

/// The count of days in a cell that is one, less any time of day.
pub fn serial(cell: &str) -> Option<u32> {
    let (days, time) = cell.split_once(['.', ',']).unwrap_or((cell, ""));
    if days.len() > 5 || !time.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    days.parse().ok()
}

fn of_serial(days: u32, order: DateOrder) -> Option<Date> {
    let start = match order {
        DateOrder::Spreadsheet => jiff::civil::date(1899, 12, 30),
        DateOrder::Stata => jiff::civil::date(1960, 1, 1),
        DateOrder::MonthFirst | DateOrder::DayFirst => return None,
    };
    let date = start.checked_add(jiff::Span::new().days(days)).ok()?;
    Some(Date { month: Month { year: date.year().into(), month: date.month() as u8 }, day: date.day() as u8 })
}

/// Whether a cell is a date with its year written out.
pub fn is_date(cell: &str) -> bool {
    [DateOrder::MonthFirst, DateOrder::DayFirst].iter().any(|&order| read(cell, order, Years::new(0, 9999)).is_some())
}

/// The date in a cell. `order` settles 01/02/2012, and `years` the century of a two-digit year.
/// A time of day after the date is ignored.
pub fn read(cell: &str, order: DateOrder, years: Years) -> Option<Date> {
    if let Some(days) = serial(cell) {
        return of_serial(days, order);
    }
    let cell = without_time(cell);
    let mut parts = [""; 3];
    let mut count = 0;
    for word in words(cell).filter(|word| !is_filler(word)) {
        *parts.get_mut(count)? = word;
        count += 1;
    }
    let (year, month, day) = match (count, parts) {
        (1, [digits, ..]) if digits.len() == 8 => (&digits[..4], &digits[4..6], &digits[6..]),
        (3, [year, month, day]) if year.len() >= 4 && !is_word(year) => (year, month, day),
        (3, [month, day, year]) if is_word(month) => (year, month, day),
        (3, [day, month, year]) if is_word(month) || order == DateOrder::DayFirst => (year, month, day),
        (3, [month, day, year]) => (year, month, day),
        _ => return None,
    };
    let month = Month { year: full_year(year, years)?, month: month_number(month)? };
    let day = day.parse().ok().filter(|&day: &u8| (1..=month.length()).contains(&usize::from(day)))?;
    Some(Date { month, day })
}

fn without_time(cell: &str) -> &str {
    cell.find(':')
        .map_or(cell, |colon| cell[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).trim_end_matches(['T', ' ']))
}

/// Runs of digits and runs of letters.
fn words(cell: &str) -> impl Iterator<Item = &str> {
    let kind = |byte: &u8| (byte.is_ascii_digit(), byte.is_ascii_alphabetic());
    let runs = cell.as_bytes().chunk_by(move |a, b| kind(a) == kind(b));
    runs.filter(|run| run[0].is_ascii_alphanumeric()).filter_map(|run| std::str::from_utf8(run).ok())
}

fn is_word(part: &str) -> bool {
    part.starts_with(|c: char| c.is_ascii_alphabetic())
}

fn abbreviates(word: &str, name: &str) -> bool {
    word.len() >= 3 && name.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
}

/// A weekday, or the ending of an ordinal.
fn is_filler(word: &str) -> bool {
    const WEEKDAYS: [&str; 7] = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];
    is_word(word) && (["st", "nd", "rd", "th"].contains(&word) || WEEKDAYS.iter().any(|name| abbreviates(word, name)))
}

fn month_number(part: &str) -> Option<u8> {
    let named = || MONTH_NAMES.iter().position(|name| abbreviates(part, name)).map(|index| index as u8 + 1);
    part.parse().ok().or_else(named).filter(|month| (1..=12).contains(month))
}

/// A two-digit year takes the century that puts it nearest the study, which must be short enough for that to be safe.
fn full_year(part: &str, years: Years) -> Option<i32> {
    let year: i32 = part.parse().ok()?;
    match part.len() {
        4..=6 => Some(year),
        2 if years.count() < 99 => {
            let earliest = (years.first + years.last) / 2 - 50;
            Some(earliest + (year - earliest).rem_euclid(100))
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn month_first(cell: &str) -> Option<Date> {
        read(cell, DateOrder::MonthFirst, Years::new(1950, 2018))
    }

    #[test]
    fn the_usual_spellings_give_the_same_day() {
        let expected = Some(Date { month: Month { year: 2012, month: 7 }, day: 4 });
        for cell in [
            "2012-07-04",
            "2012/7/4",
            "20120704",
            "2012-07-04T00:00:00Z",
            "7/4/2012 12:00:00 AM",
            "7/4/12",
            "04jul2012",
            "4-Jul-12",
            "Wednesday, July 4th, 2012",
        ] {
            assert_eq!(month_first(cell), expected, "{cell}");
        }
        assert_eq!(read("04.07.2012", DateOrder::DayFirst, Years::new(2012, 2012)), expected);
        assert_eq!(month_first("7/4/55").unwrap().month.year, 1955);
    }

    #[test]
    fn counts_of_days_have_their_known_dates() {
        let july = Some(Date { month: Month { year: 2012, month: 7 }, day: 4 });
        assert_eq!(read("41094.5", DateOrder::Spreadsheet, Years::new(2012, 2012)), july);
        assert_eq!(read("19178", DateOrder::Stata, Years::new(2012, 2012)), july);
        assert_eq!([Date::ordinal(2012, 186), Date::ordinal(2013, 366), Date::ordinal(2012, 0)], [july, None, None]);
    }

    #[test]
    fn days_that_do_not_exist_are_refused() {
        for cell in ["2011-02-29", "1900-02-29", "13/01/2012", "2012-07", "41094", "", "2012-07-04-01"] {
            assert_eq!(month_first(cell), None, "{cell}");
        }
    }
}
