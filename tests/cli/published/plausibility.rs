//! Panels that cannot be right, each made from one that is.

use super::{assert_quiet, assert_warns, warnings};
use crate::fixtures::known::{Known, PANEL, Row, YEARS};
use crate::support::{Outcome, Scratch, assert_has};

fn with_panel(change: impl Fn(&mut Row)) -> Scratch {
    let mut known = Known::usual();
    known.0.iter_mut().for_each(change);
    let scratch = Scratch::new();
    scratch.write("data/panel.csv", known.csv());
    scratch.write("study.toml", format!("{YEARS}{PANEL}inference.draws = 20"));
    scratch
}

fn checked(change: impl Fn(&mut Row)) -> Outcome {
    with_panel(change).run("check study.toml --deep")
}

fn scale_days(row: &mut Row, factor: f64) {
    row.days.iter_mut().for_each(|days| *days *= factor);
}

#[test]
fn a_sound_panel_and_a_real_crop_failure_raise_no_doubt() {
    assert_quiet(checked(|_| {}));
    assert_quiet(checked(|row| row.crop_yield *= if (row.unit, row.year) == (3, 2012) { 0.03 } else { 1.0 }));
    assert_quiet(checked(|row| row.crop_yield *= if row.year == 2012 { 0.4 } else { 1.0 }));
}

#[test]
fn exposures_and_rain_in_other_units_are_named() {
    assert_warns(checked(|row| scale_days(row, 1.0 / 150.0)), &["shares of the season"]);
    assert_warns(checked(|row| scale_days(row, 100.0 / 150.0)), &["percentage"]);
    assert_warns(checked(|row| scale_days(row, 1.0 / 7.0)), &["21.4 days", "weeks"]);
    assert_warns(checked(|row| row.rain /= 25.4), &["inches"]);
    assert_warns(checked(|row| row.rain *= 10.0), &["tenths of a mm"]);
    let all_in =
        |bin: usize| move |row: &mut Row| row.days = (0..46).map(|own| if own == bin { 150.0 } else { 0.0 }).collect();
    assert_warns(checked(all_in(45)), &["640 of 640 seasons", "\"01001\" in 2001", "°F"]);
    assert_warns(checked(all_in(2)), &["below 0 °C", "`months`"]);

    let scratch = with_panel(|row| row.rain /= 25.4);
    scratch.write("data/panel.csv", scratch.read("data/panel.csv").replacen("prec", "prec (in)", 1));
    assert_quiet(scratch.run("check study.toml --deep"));
}

#[test]
fn jumps_and_logs_among_the_yields_are_named() {
    assert_warns(
        checked(|row| row.crop_yield *= if row.year >= 2015 { 10.0 } else { 1.0 }),
        &["yields rise", "in 2015"],
    );
    assert_warns(
        checked(|row| row.area /= if row.year >= 2015 { 1e3 } else { 1.0 }),
        &["areas fall 1000-fold in 2015"],
    );
    assert_warns(checked(|row| row.crop_yield = (60.0 * row.crop_yield).ln()), &["`logged = true`"]);
}

#[test]
fn a_stray_yield_is_named_in_the_terminal_and_above_the_report_s_sections_and_stays_in() {
    let scratch = with_panel(|row| row.crop_yield *= if (row.unit, row.year) == (5, 2007) { 10.0 } else { 1.0 });
    let named = "in \"02002\" in 2007";
    assert_warns(scratch.run("check study.toml --deep"), &["corn: ", named, "decimal mark"]);
    assert_has(&warnings(scratch.run("run study.toml"))[0], &[named]);
    let page = scratch.read("output/study/report.html");
    assert_has(page.split_once("<nav").unwrap().0, &["02002", "far from their county"]);
    assert_eq!(scratch.table("study", "sample")[0].text("rows"), "640");
}
