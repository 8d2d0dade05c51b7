//! What a forecast sees and does not see, and what it refuses.

use super::winter::{self, GRID, winter_crop};
use super::{DAILY, with_files_of};
use crate::fixtures::known::{Known, PANEL, YEARS};
use crate::fixtures::world::{self, World};
use crate::support::{Scratch, assert_close, assert_has, numbers};

const STUDY: &str = "years = [1991, 2019]\nplaces.file = 'counties.txt'\ninference.draws = 50\nmoisture.spin_up_days = 60\n\
                     crops.corn = { yields = 'yields.csv', season = ['05-10', '08-20'], phases = 2 }\n";
const IN_SEASON: &str = "forecast.through = 2020-07-10";

fn thirty_years() -> Scratch {
    with_files_of(&World(1991..=2020))
}

/// Every number of the forecast, for the whole, the groups and the places.
fn forecast(scratch: &Scratch, config: &str) -> Vec<f64> {
    scratch.study("study", config).ok();
    let table = scratch.table("study", "forecast");
    let cells = table.iter().flat_map(|row| ["yield", "lower", "upper", "normal"].map(|column| row.text(column)));
    cells.filter_map(|cell| cell.parse().ok()).collect()
}

/// Passes the cells of each row of the file with this `name` through `edit`, which says whether the row stays.
fn edit_rows(scratch: &Scratch, name: &str, edit: impl Fn(&mut Vec<String>) -> bool) {
    let text = scratch.read(name);
    let mut lines: Vec<String> = text.lines().take(1).map(str::to_owned).collect();
    for line in text.lines().skip(1) {
        let mut cells = line.split(',').map(str::to_owned).collect();
        if edit(&mut cells) {
            lines.push(cells.join(","));
        }
    }
    scratch.write(name, lines.join("\n") + "\n");
}

#[test]
fn a_forecast_does_not_see_the_yields_from_its_own_year_on() {
    let scratch = thirty_years();
    let config = format!("{STUDY}{DAILY}forecast = {{ year = 2015, through = '2015-07-10' }}");
    let scale_from = |year: &str| {
        edit_rows(&scratch, "data/yields.csv", |cells| {
            if cells[1].as_str() >= year {
                cells[2] = (1.5 * cells[2].parse::<f64>().unwrap()).to_string();
                cells[3] = cells[0].clone();
            }
            true
        });
    };
    let expected = forecast(&scratch, &config);
    assert_eq!(expected.len(), 4 * (1 + 3 + 6));
    scale_from("2015");
    assert_close(&forecast(&scratch, &config), &expected, 1e-9);
    scale_from("2014");
    assert!(forecast(&scratch, &config)[0] > 1.05 * expected[0]);
}

#[test]
fn a_forecast_does_not_see_the_weather_after_through_which_is_by_default_the_weather_s_last_day() {
    let scratch = thirty_years();
    let expected = forecast(&scratch, &format!("{STUDY}{DAILY}{IN_SEASON}"));
    assert_eq!(forecast(&scratch, &format!("{STUDY}{DAILY}{IN_SEASON}")), expected, "from the cache");
    assert_ne!(forecast(&scratch, &format!("{STUDY}{DAILY}[forecast]")), expected);
    // One place's record runs on, which is not most.
    edit_rows(&scratch, "data/daily.csv", |cells| cells[1].as_str() <= "2020-07-10" || cells[0] == "17001");
    assert_close(&forecast(&scratch, &format!("{STUDY}{DAILY}{IN_SEASON}")), &expected, 1e-9);
    assert_close(&forecast(&scratch, &format!("{STUDY}{DAILY}[forecast]")), &expected, 1e-9);
    assert_eq!(scratch.table("study", "forecast")[0].text("through"), "2020-07-10");
    let late = scratch.study("study", &format!("{STUDY}{DAILY}forecast.through = 2020-07-11"));
    late.refused(&["2020-07-11", "ends on 2020-07-10", "remove `through`"]);
}

#[test]
fn stations_and_a_folder_of_months_that_ends_early_give_the_table_s_forecast() {
    let scratch = thirty_years();
    let world = World(1991..=2020);
    let expected = forecast(&scratch, &format!("{STUDY}{DAILY}forecast.through = 2020-06-30"));
    scratch.write("data/stations.txt", world::station_list());
    scratch.write("data/ghcn.tar.gz", world.station_archive());
    let is_out = |name: &str| !name.contains("202007") && !name.contains("202008");
    for (name, text) in world.nclimgrid_files().into_iter().filter(|(name, _)| is_out(name)) {
        scratch.write(&format!("data/grid/{name}"), text);
    }
    for source in [
        "weather = { source = 'ghcn', stations = 'stations.txt', daily = 'ghcn.tar.gz' }\nforecast.through = 2020-06-30",
        "weather = { source = 'nclimgrid', daily = 'grid' }\n[forecast]",
    ] {
        assert_close(&forecast(&scratch, &format!("{STUDY}{source}")), &expected, 1e-3);
    }
}

#[test]
fn a_forecast_may_come_before_most_places_of_a_calendar_are_sown() {
    let scratch = thirty_years();
    scratch.write("data/stations.txt", world::station_list());
    scratch.write("data/ghcn.tar.gz", World(1991..=2020).station_archive());
    scratch.write("data/dates.csv", "state,sown,ripe\nKS,03-10,07-20\nIL,05-01,08-20\nIA,05-10,08-30\n");
    let config = "years = [1991, 2019]\nplaces.file = 'counties.txt'\ninference.draws = 50\nforecast.through = 2020-04-15\n\
                  weather = { source = 'ghcn', stations = 'stations.txt', daily = 'ghcn.tar.gz' }\n\
                  crops.corn = { yields = 'yields.csv', calendar = { file = 'dates.csv', start = 'sown', end = 'ripe' } }";
    scratch.study("study", config).ok();
    let percents = numbers(&scratch.table("study", "forecast"), "level=group", "percent");
    let [illinois, iowa, kansas] = percents[..] else { panic!("{percents:?}") };
    assert_close(&[illinois, iowa], &[0.0; 2], 1e-6);
    assert!(kansas.abs() > 1e-3);
}

#[test]
fn where_every_year_ends_alike_the_forecast_in_season_is_that_of_the_whole_season() {
    let scratch = thirty_years();
    edit_rows(&scratch, "data/daily.csv", |cells| {
        if &cells[1][5..] > "08-05" {
            let day: u8 = cells[1][8..].parse().unwrap();
            cells.splice(2.., [day / 2, 20 + day / 2, day % 7].map(|value| value.to_string()));
        }
        true
    });
    let whole = forecast(&scratch, &format!("{STUDY}{DAILY}[forecast]"));
    assert_close(&forecast(&scratch, &format!("{STUDY}{DAILY}forecast.through = 2020-08-05")), &whole, 1e-3);
}

#[test]
fn a_forecast_from_before_the_season_is_the_normal_yield() {
    let winter = winter::STUDY.replace("2012]", "2011]");
    for (scratch, config) in [
        (thirty_years(), format!("{STUDY}{DAILY}forecast.through = 2020-02-01")),
        (winter_crop(), format!("{winter}{DAILY}forecast.through = 2011-08-31")),
    ] {
        assert_has(&scratch.study("study", &config).ok().stdout, &["before the season"]);
        let table = scratch.table("study", "forecast");
        assert_close(&numbers(&table, "", "yield"), &numbers(&table, "", "normal"), 1e-9);
    }
}

#[test]
fn a_winter_crop_s_planted_yields_are_forecast_and_a_grid_splices_a_leap_year_as_a_table_does() {
    let scratch = winter_crop();
    let study = winter::STUDY.replace("2012]", "2011]");
    let said = scratch.study("study", &format!("{study}{DAILY}[forecast]")).ok();
    let planted =
        winter::harvests().filter(|&(year, ..)| year == 2012).map(|harvest| (2.0 + winter::effect(harvest, 0.0)).exp());
    assert_close(
        &numbers(&scratch.table("study", "forecast"), "level=unit", "yield"),
        &planted.collect::<Vec<_>>(),
        1e-3,
    );
    assert_has(&said.stderr, &["the backtest has 1 year", "for an interval and a verdict"]);
    assert_has(&said.stdout, &["No verdict on 2012"]);
    assert!(scratch.path("output/study/figures/map_forecast_wheat.svg").exists());
    let [table, grid] =
        [DAILY, GRID].map(|source| forecast(&scratch, &format!("{study}{source}forecast.through = 2011-12-12")));
    assert_close(&grid, &table, 1e-5);
    assert_eq!(numbers(&scratch.table("study", "forecast"), "level=all", "places"), [24.0]);
}

#[test]
fn places_that_a_total_leaves_out_are_counted() {
    let scratch = thirty_years();
    edit_rows(&scratch, "data/yields.csv", |cells| match &cells[0][..2] {
        "20" => cells[1].as_str() > "2012",
        _ => cells[0] != "17001" || cells[1].as_str() < "2014",
    });
    edit_rows(&scratch, "data/daily.csv", |cells| cells[..2] != ["19001", "2020-06-02"]);
    let said = scratch.study("study", &format!("{STUDY}{DAILY}{IN_SEASON}")).ok().stderr;
    assert_has(&said, &["leaves out 2 counties (in a group with under 10 years", "1 county (a gap in the weather)"]);
    assert_eq!(numbers(&scratch.table("study", "forecast_sample"), "", "places"), [2.0, 1.0, 2.0, 1.0]);
}

#[test]
fn what_cannot_be_forecast_is_refused_with_the_cure() {
    let scratch = thirty_years();
    for (keys, words) in [
        ("controls.year_effects = 'year'\n[forecast]", &["`year_effects`", "variant"][..]),
        ("controls.covariates = ['area']\n[forecast]", &["`covariates`", "remove them"]),
        ("forecast.year = 1998", &["needs 10 earlier years", "add earlier years"]),
        ("forecast.year = 2030", &["the 5 years before it", "add later years"]),
        ("forecast.through = 2002-07-31", &["`through`", "the season of 2020"]),
        ("forecast.through = 'July'", &["`through`", "a date, such as"]),
    ] {
        scratch.study("study", &format!("{STUDY}{DAILY}{keys}")).refused(words);
    }
    scratch.write("data/panel.csv", Known::usual().csv());
    scratch.study("ready", &format!("{YEARS}{PANEL}[forecast]")).refused(&["[forecast]", "ready panel", "daily"]);
}
