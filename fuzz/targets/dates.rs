//! Any text as a date gives none, or a day that exists.

#![no_main]

use cropcurve_exposure::season::Years;
use cropcurve_formats::table::date::{self, DateOrder};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let _ = (date::is_date(text), date::serial(text));
    for order in [DateOrder::DayFirst, DateOrder::MonthFirst] {
        if let Some(date) = date::read(text, order, Years::new(1950, 2020)) {
            assert!((1..=12).contains(&date.month.month));
            assert!((1..=date.month.length()).contains(&usize::from(date.day)));
        }
    }
});
