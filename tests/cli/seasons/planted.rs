//! The joint model finds curves that were planted, in a made-up crop or by the synthetic source.

use super::DAILY;
use super::winter::{GRID, PER_BUCKET, PER_DEGREE, STUDY, effect, harvests, winter_crop};
use crate::support::{Row, Scratch, assert_close, assert_has, numbers};

#[track_caller]
fn assert_slope(joint: &[Row], curve: &str, slope: f64) {
    let [values, estimates] = ["value", "estimate"].map(|column| numbers(joint, curve, column));
    let line: Vec<f64> = values.iter().map(|value| estimates[0] + slope * (value - values[0])).collect();
    assert_close(&estimates, &line, 2e-5);
}

#[test]
fn lines_planted_in_seasons_that_cross_new_year_are_found_from_a_table_and_from_a_grid() {
    let scratch = winter_crop();
    let total = |warmer| harvests().map(|harvest| effect(harvest, warmer).exp()).sum::<f64>();
    let loss = 100.0 * (total(2.0) / total(0.0) - 1.0);
    for source in [DAILY, GRID] {
        scratch.study("study", &format!("{STUDY}{source}")).ok();
        assert_eq!(numbers(&scratch.table("study", "sample"), "reason=used", "rows"), [288.0]);
        let joint = scratch.table("study", "joint");
        assert_slope(&joint, "variable=temperature phase=1", PER_DEGREE);
        assert_slope(&joint, "variable=temperature phase=2", 0.0);
        assert_slope(&joint, "variable=moisture phase=1", 0.0);
        assert_slope(&joint, "variable=moisture phase=2", PER_BUCKET);
        assert_close(&numbers(&scratch.table("study", "warming"), "estimator=joint", "percent"), &[loss], 0.02);
    }
}

#[test]
fn the_synthetic_source_s_curves_are_recovered_and_the_report_names_the_harms() {
    let scratch = Scratch::new();
    let study = "years = [1981, 2010]\ninference.draws = 50\ncrops.corn = { months = [4, 9], phases = 3 }\n\
                 weather = { source = 'synthetic', states = 30, counties_per_state = 12, plant = 'phases' }\n[moisture]";
    scratch.study("study", study).ok();
    let joint = scratch.table("study", "joint");
    for variable in ["temperature", "moisture"] {
        let common = || joint.iter().filter(|row| row.text("variable") == variable && row.number("mean_days") > 0.5);
        let squares = |of: fn(&Row) -> f64| common().map(|row| row.number("mean_days") * of(row).powi(2)).sum::<f64>();
        let missed =
            squares(|row| row.number("estimate") - row.number("planted")) / squares(|row| row.number("planted"));
        assert!(missed < 0.1, "{variable}: {missed}");
    }
    let report = scratch.read("output/study/report.html");
    assert_has(&report, &["Heat hurts in phase 2 (1 June to 31 July)", "Dry soil hurts", "True synthetic curve"]);
}
