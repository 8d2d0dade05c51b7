//! Crop calendars, as they are written and as they go wrong.

use super::{DAILY, config, with_world};
use crate::support::{assert_close, assert_has, numbers};

const CALENDAR: &str = "calendar = { file = 'dates.csv', start = 'sown', end = 'ripe' }";

#[test]
fn every_way_to_write_a_day_gives_the_same_season() {
    let scratch = with_world();
    let estimates = |crop: &str| {
        scratch.study("study", &config(crop, DAILY)).ok();
        numbers(&scratch.table("study", "joint"), "", "estimate")
    };
    let expected = estimates("season = ['04-15', '08-20'], phases = ['06-30']");
    for (states, days) in [
        (["IL", "IA", "KS"], "104.5,232.4,181"),
        (["17", "19", "20"], "04-15,08-20,06-30"),
        (["il", "ia", "ks"], "15/04/2020,20/08/2020,30/06/2020"),
        (["IL", "IA", "KS"], "15 Apr,20 Aug,30 Jun"),
    ] {
        let rows: String = states.iter().map(|state| format!("{state},corn,{days}\n{state},oats,1,9,5\n")).collect();
        scratch.write("data/dates.csv", format!("state,crop,sown,ripe,silking\n{rows}"));
        let crop = CALENDAR.replace(" }", ", where = { crop = 'corn' } }, phases = ['silking']");
        assert_close(&estimates(&crop), &expected, 1e-9);
    }
}

#[test]
fn a_place_that_the_calendar_lacks_is_counted_and_an_edited_calendar_is_read_again() {
    let scratch = with_world();
    let sample = |rows: &str| {
        scratch.write("data/dates.csv", format!("state,sown,ripe\n{rows}"));
        let said = scratch.study("study", &config(CALENDAR, DAILY)).ok().stderr;
        (numbers(&scratch.table("study", "sample"), "reason=used", "rows"), said)
    };
    let (used, said) = sample("IL,100,220\nIA,110,230\n");
    assert_eq!(used, [80.0]);
    assert_has(&said, &["40 yields", "add their places to the calendar"]);
    assert_eq!(sample("IL,100,220\nIA,110,230\nKS,90,200\n").0, [120.0]);
}

#[test]
fn a_faulty_calendar_is_refused_with_its_line_and_the_cure() {
    let scratch = with_world();
    for (row, words) in [
        ("17,110,230", &["line 3", "also at line 2", "`where`"][..]),
        ("IA,02-30,230", &["line 3", "02-30", "not a day of the year"]),
        ("IA,110,400", &["line 3", "400", "1 to 365"]),
        ("IA,110,125", &["line 3", "only 6 days", "`phases`"]),
    ] {
        scratch.write("data/dates.csv", format!("state,sown,ripe\nIL,100,220\n{row}\n"));
        let outcome = scratch.study("study", &config(&format!("{CALENDAR}, phases = 3"), DAILY));
        outcome.refused(&["dates.csv"]).refused(words);
    }
    for (crop, words) in [
        ("season = ['02-30', '08-20']", &["`season`", "one of its days"][..]),
        ("season = ['04-01', '08-20'], phases = ['04-05']", &["only 4 days", "`phases`"]),
        ("season = ['04-01', '08-20'], phases = ['silking']", &["silking", "`calendar`"]),
        ("season = ['04-01', '08-20'], months = [4, 8]", &["`months` and `season`", "keep one"]),
    ] {
        scratch.study("study", &config(crop, DAILY)).refused(words);
    }
}
