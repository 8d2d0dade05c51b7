//! A daily table's dates: in one column, as a year and its day, or as year, month and day.

use cropcurve_base::Result;
use cropcurve_exposure::season::{Month, Years};
use cropcurve_formats::table::Table;
use cropcurve_formats::table::date::{self, Date, DateOrder, LEAST_SURE_SERIAL};
use cropcurve_formats::table::options::Setting;

use crate::fields;

const DAY_OF_YEAR: [&str; 5] = ["yday", "doy", "day_of_year", "jday", "julian_day"];
const MONTH: [&str; 3] = ["month", "mo", "mm"];
const DAY: [&str; 3] = ["day", "dy", "dd"];
const ORDERS: [DateOrder; 2] = [DateOrder::MonthFirst, DateOrder::DayFirst];

/// The names that dates go by, other than `date` and `year`.
pub fn names() -> impl Iterator<Item = &'static str> {
    DAY_OF_YEAR.into_iter().chain(MONTH).chain(DAY)
}

#[derive(Clone, Copy)]
pub enum DateColumns {
    Whole(usize),
    Ordinal { year: usize, day: usize },
    Parts { year: usize, month: usize, day: usize },
}

/// What is known of how one file writes a date that reads two ways.
#[derive(Default)]
pub struct Conventions {
    order: Option<DateOrder>,
    epoch: Option<DateOrder>,
}

impl Conventions {
    pub fn stated(stated: Option<DateOrder>) -> Self {
        Self {
            order: stated.filter(|order| ORDERS.contains(order)),
            epoch: stated.filter(|order| !ORDERS.contains(order)),
        }
    }

    /// Those of the first date in `column` that reads only one way, if any does.
    fn proven(mut table: Table, column: usize, years: Years) -> Result<Self> {
        while table.advance()? {
            let cell = table.text(column);
            if date::serial(&cell).is_some_and(|days| days >= LEAST_SURE_SERIAL) {
                return Ok(Self::stated(Some(DateOrder::Spreadsheet)));
            }
            let mut possible = ORDERS.into_iter().filter(|&order| date::read(&cell, order, years).is_some());
            if let (Some(only), None) = (possible.next(), possible.next()) {
                return Ok(Self::stated(Some(only)));
            }
        }
        Ok(Self::default())
    }
}

impl DateColumns {
    pub fn find(table: &Table) -> Result<Self> {
        if let Some(column) = table.optional_field(fields::DATE)? {
            table.read_options.mark_used(Setting::Dates);
            return Ok(Self::Whole(column));
        }
        let year = table.optional_field(fields::YEAR)?;
        match (year, table.optional(&DAY_OF_YEAR)?, table.optional(&MONTH)?, table.optional(&DAY)?) {
            (Some(year), Some(day), ..) => Ok(Self::Ordinal { year, day }),
            (Some(year), _, Some(month), Some(day)) => Ok(Self::Parts { year, month, day }),
            _ => Err(table.lacks_field(fields::DATE)),
        }
    }

    /// The current row's date. `again` opens the table anew, for a date that only later rows can settle.
    pub fn read<'a>(
        self,
        table: &Table,
        years: Years,
        known: &mut Conventions,
        again: impl FnOnce() -> Result<Table<'a>>,
    ) -> Result<Date> {
        let whole = |column, last, what| table.required(column, table.whole(column, 1..=last, what)?);
        let column = match self {
            Self::Whole(column) => column,
            Self::Ordinal { year, day } => {
                return Date::ordinal(table.year(year)?, whole(day, 366, "a day of the year")? as usize)
                    .ok_or_else(|| table.bad_cell(day, "is not a day of that year; correct it"));
            }
            Self::Parts { year, month, day } => {
                let month = Month { year: table.year(year)?, month: whole(month, 12, "a month")? as u8 };
                return Ok(Date { month, day: whole(day, month.length() as i32, "a day of that month")? as u8 });
            }
        };
        let cell = table.text(column);
        let in_order = |order| date::read(&cell, order, years);
        let is_serial = date::serial(&cell).is_some();
        let slot = if is_serial { &mut known.epoch } else { &mut known.order };
        let date = match (*slot, is_serial) {
            (Some(order), _) => in_order(order),
            (None, false) if in_order(ORDERS[0]) == in_order(ORDERS[1]) => in_order(ORDERS[0]),
            (None, _) => {
                let proven = Conventions::proven(again()?, column, years)?;
                let (proven, doubt) = if is_serial {
                    (proven.epoch, "may count days from 1900 or 1960; set `dates = \"spreadsheet\"` or `\"stata\"`")
                } else {
                    (
                        proven.order,
                        "may have the month or the day first; set `dates = \"month-first\"` or `\"day-first\"`",
                    )
                };
                in_order(*slot.insert(proven.ok_or_else(|| table.bad_cell(column, format!("{doubt} under [files]")))?))
            }
        };
        date.ok_or_else(|| {
            table.bad_cell(
                column,
                "is not a date, or not in the order of the file's other dates; write it as 2012-07-31",
            )
        })
    }
}
