//! Changes of climate, in the study's own weather and in made-up climate models.

use super::DAILY;
use super::winter::{CELLS, DAYS, STUDY, effect, harvests, new_year, weather, winter_crop};
use crate::support::{Scratch, assert_close, assert_has, numbers};

const MODEL: &str = "[scenarios.model]\nfrom = [2001, 2012]\nto = [2041, 2052]\n\
                     weather = { source = 'grid', files = ['model/*.nc'] }";

/// Writes a model in a `calendar`, with the `days` of its early window from 2000 and those of its late one from 2040.
fn write_model(scratch: &Scratch, calendar: &str, days: impl Fn(bool, usize, usize, usize) -> [f64; 3]) {
    for (start, is_late) in [("2000-01-01", false), ("2040-01-01", true)] {
        let grid = CELLS.days(start, DAYS, |day, column, row| days(is_late, day, column, row));
        scratch.write(&format!("data/model/{start}.nc"), grid.text("time", "calendar", calendar).bytes());
    }
}

fn scenario(scratch: &Scratch, column: &str) -> Vec<f64> {
    numbers(&scratch.table("study", "scenarios"), "estimator=joint", column)
}

#[test]
fn a_model_whose_late_window_is_its_early_one_two_degrees_warmer_gives_the_loss_at_two_degrees() {
    let scratch = winter_crop();
    write_model(&scratch, "standard", |is_late, day, column, row| {
        let [low, high, rain] = weather(day, column, row);
        if is_late { [low + 2.0, high + 2.0, rain] } else { [low, high, rain] }
    });
    for _cold_and_then_cached in 0..2 {
        let said = scratch.study("study", &format!("{STUDY}{DAILY}{MODEL}")).ok().stderr;
        let loss = numbers(&scratch.table("study", "warming"), "estimator=joint", "percent");
        assert!(loss[0] < -3.0 && !said.contains("far from the observed"), "{loss:?} {said}");
        assert_close(&scenario(&scratch, "percent"), &loss, 0.02);
        assert_close(&scenario(&scratch, "mean_degrees"), &[2.0], 0.2);
    }
    assert_has(&scratch.read("output/study/report.html"), &["should be bias-corrected"]);
}

#[test]
fn a_model_with_short_years_has_no_shorter_season_and_one_far_from_the_observed_weather_is_warned_of() {
    let scratch = winter_crop();
    let summer = "years = [2001, 2012]\nplaces = { shapes = 'places.json', id = 'GEOID' }\ninference.draws = 50\n\
                  crops.wheat = { yields = 'yields.csv', months = [12, 1] }\n";
    let [real, short @ ..] = ["standard", "noleap", "360_day"].map(|calendar| {
        write_model(&scratch, calendar, |is_late, _, _, _| if is_late { [21.0, 33.0, 3.0] } else { [18.0, 30.0, 2.0] });
        let said = scratch.study("study", &format!("{summer}{DAILY}{MODEL}")).ok().stderr;
        assert_has(&said, &["far from the observed weather", "bias-corrected"]);
        scenario(&scratch, "percent")[0]
    });
    // December and January have 62 real days, and 60 in a year of 360.
    assert_close(&short.map(|percent| percent / real), &[1.0; 2], 1e-3);
}

#[test]
fn the_study_s_own_change_is_that_of_the_planted_effects_and_counts_the_places_that_lack_a_window() {
    let scratch = winter_crop();
    let config = format!("{STUDY}{DAILY}scenarios.own = {{ from = [2001, 2004], to = [2009, 2012] }}");
    scratch.study("study", &config).ok();
    let usual =
        |first: usize, column, row| (first..first + 4).map(|year| effect((year, column, row), 0.0)).sum::<f64>() / 4.0;
    let moved =
        |harvest @ (_, column, row)| (effect(harvest, 0.0) + usual(2009, column, row) - usual(2001, column, row)).exp();
    let ratio = harvests().map(moved).sum::<f64>() / harvests().map(|harvest| effect(harvest, 0.0).exp()).sum::<f64>();
    assert_close(&scenario(&scratch, "percent"), &[100.0 * (ratio - 1.0)], 2e-3);
    assert_eq!(scratch.table("study", "scenarios")[0].text("model"), "observed");

    let table = scratch.read("data/daily.csv");
    let is_lost =
        |line: &str| line.starts_with("17001,") && line[6..11].parse::<usize>().unwrap() > 36526 + new_year(2009);
    scratch.write(
        "data/daily.csv",
        table.lines().filter(|line| !is_lost(line)).map(|line| format!("{line}\n")).collect::<String>(),
    );
    assert_has(&scratch.study("study", &config).ok().stderr, &["left out of the total (1): 17001"]);
    let beyond = scratch.study("study", &config.replace("[2009, 2012]", "[2020, 2030]"));
    beyond.refused(&["no place has whole seasons", "2020-2030", "`from` and `to`"]);
    scratch.study("study", &config.replace("from =", "file = 'a.csv', from =")).refused(&["`file`", "keep one"]);
}
