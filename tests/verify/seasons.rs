//! Seasons by day and place, phases of growth and soil moisture; the forecast and the change of climate.

use crate::support::{Scratch, assert_close, assert_has, numbers, shipped};
use crate::{Absolute, Relative, assert_matches, folder, reference, run};

const INTERVAL: [&str; 3] = ["percent", "lower", "upper"];

#[test]
#[ignore = "needs the real data"]
fn the_seasons_study_gives_the_joint_model_s_references() {
    let scratch = Scratch::new();
    run(&scratch, "run", &shipped("seasons"), "DATA");
    let found = |table, wanted: &str, column| numbers(&scratch.table("study", table), wanted, column);
    let columns = ["estimate", "std_error"].map(|column| (column, column, Absolute(1e-6)));
    let curves = reference("stations_joint", "");
    assert_matches(&scratch.table("study", "joint"), "", &curves, "crop variable phase value", &columns);
    for crop in ["crop=corn", "crop=soybeans"] {
        let effects = reference("stations_joint_effects", crop);
        for (estimator, through) in
            [("joint", "all"), ("joint-temperature", "temperature"), ("joint-moisture", "moisture")]
        {
            let expected = effects.iter().find(|row| row.text("change") == format!("+2 through {through}")).unwrap();
            for column in INTERVAL {
                let loss = found("warming", &format!("{crop} estimator={estimator}"), column);
                assert_close(&loss, &[expected.number(column)], 0.01);
            }
        }
        let change = effects.iter().find(|row| row.text("change") == "1950-1979 to 1988-2017").unwrap();
        for column in INTERVAL {
            let found = found("scenarios", &format!("{crop} model=observed estimator=joint"), column);
            assert_close(&found, &[change.number(column)], 0.01);
        }
        assert_eq!(found("sample", &format!("{crop} reason=used"), "rows"), [effects[0].number("observations")]);
        let cut = found("validation", &format!("{crop} estimator=joint"), "rms_cut_percent");
        assert_close(&cut, &[effects[0].number("rms_cut_percent")], 0.01);
    }
}

#[test]
#[ignore = "needs the real data"]
fn the_forecasts_and_the_backtest_give_the_references() {
    let scratch = Scratch::new();
    let assert_forecast = |year: &str| {
        let columns = ["yield", "lower", "upper", "normal", "places"].map(|column| (column, column, Relative(1e-4)));
        let expected = reference("stations_forecasts", year);
        assert_matches(&scratch.table("study", "forecast"), "level=all", &expected, "crop year", &columns);
    };
    let said = run(&scratch, "run", &shipped("seasons"), "DATA").stdout;
    assert_has(&said, &["weather to 31 July 2018", "170 (95% interval: 143 to 202), and the normal yield is 163"]);
    assert_forecast("year=2018");
    let columns = ["actual", "predicted", "normal"].map(|column| (column, column, Relative(1e-4)));
    let backtest = reference("stations_backtest", "");
    assert_matches(&scratch.table("study", "backtest"), "", &backtest, "crop year", &columns);
    assert_eq!(scratch.table("study", "backtest").len(), backtest.len());
    run(&scratch, "run", &shipped("seasons").replace("year = 2018\nthrough = 2018-07-31", "year = 2012"), "DATA");
    assert_forecast("year=2012");
}

#[test]
#[ignore = "needs the real data"]
fn each_state_s_own_season_gives_the_reference() {
    let scratch = Scratch::new();
    let config = format!(
        "years = [1951, 2017]\ncounties = {{ file = 'census/Gaz_counties_national.txt', east_of = -100 }}\n\
         weather = {{ source = 'ghcn', stations = 'noaa/ghcnd-stations.txt', daily = 'noaa/ghcnd_hcn.tar.gz' }}\n\
         [moisture]\n[crops.corn]\nyields = 'nass/corn.csv.gz'\nphases = 3\n\
         calendar = {{ file = '{}', start = 'plant_median', end = 'harvest_start', where = {{ crop = 'corn' }} }}",
        folder("WORLD").join("calendars/sacks_us_states.csv").display()
    );
    run(&scratch, "run", &config, "DATA");
    let table = |name| scratch.table("study", name);
    let columns = INTERVAL.map(|column| (column, column, Absolute(0.01)));
    assert_matches(&table("warming"), "degrees=2", &reference("stations_calendar", ""), "estimator", &columns);
    let joint = reference("stations_calendar", "estimator=joint");
    assert_matches(&table("sample"), "reason=used", &joint, "crop", &[("rows", "observations", Absolute(0.0))]);
    let cut = [("rms_cut_percent", "rms_cut_percent", Absolute(0.01))];
    assert_matches(&table("validation"), "", &joint, "estimator", &cut);
}

#[test]
#[ignore = "needs the real data"]
fn spain_s_joint_model_does_not_predict_and_gets_no_verdict() {
    let scratch = Scratch::new();
    let config = "years = [1999, 2011]\ncolumns = { unit = 'adm_id', group = 'region' }\n\
                  places.file = 'spain/provinces.csv'\n\
                  weather = { source = 'daily', daily = 'spain/daily_by_province.csv.gz' }\n\
                  [moisture]\n[crops.maize]\nyields = 'spain/yield_maize_ES.csv'\nphases = 3\n\
                  calendar = { file = 'spain/crop_calendar_maize_ES.csv', start = 'sos', end = 'eos' }";
    run(&scratch, "run", config, "WORLD");
    assert!(numbers(&scratch.table("study", "validation"), "estimator=joint", "rms_cut_percent")[0] < 0.0);
    let report = scratch.read("output/study/report.html");
    assert_has(&report, &["No verdict: the data do not show that the joint model predicts"]);
    assert!(!report.contains("hurts in phase"));
}
