//! A rerun gives what a fresh run does, whatever has changed since the cache was written.

use serde_json::Value;

use crate::fixtures::world::{self, World};
use crate::support::{Scratch, assert_has};

const WORLD: World = World(2001..=2012);
const CACHE: &str = ".cropcurve/panels.bin";
const STATIONS: &str = "
years = [2001, 2012]
places.file = 'counties.txt'
weather = { source = 'ghcn', stations = 'stations.txt', daily = 'ghcn.tar.gz' }
crops.corn = { yields = 'yields.csv', months = [6, 8] }
inference = { cluster = 'year', draws = 20 }
";
const SYNTHETIC: &str = "
years = [2001, 2012]
weather = { source = 'synthetic', states = 3, counties_per_state = 3 }
crops.corn.months = [6, 8]
inference.draws = 20
";

fn with_data() -> Scratch {
    let scratch = Scratch::new();
    let further = |(row, line): (usize, &str)| match row {
        0 => format!("{line},other,zone\n"),
        _ => format!("{line},{},{}\n", 100 + row * row % 37, &line[..1]),
    };
    scratch.write("data/yields.csv", WORLD.plain_yields().lines().enumerate().map(further).collect::<String>());
    scratch.write("data/fewer.csv", WORLD.plain_yields().replace("17001,2003", "17001,1903"));
    scratch.write("data/bulk.txt", WORLD.bulk_file());
    scratch.write("data/daily.csv", WORLD.daily_table());
    scratch.write("data/counties.txt", world::gazetteer());
    scratch.write("data/renumbered.txt", world::gazetteer().replace("17001", "17777"));
    scratch.write("data/stations.txt", world::station_list());
    scratch.write("data/one_less.txt", world::station_list().split_once('\n').unwrap().1);
    scratch.write("data/ghcn.tar.gz", WORLD.station_archive());
    scratch.write("data/shorter.tar.gz", World(2002..=2012).station_archive());
    scratch.write("data/warming.csv", "fips,month,degrees\n17001,6,1\n17001,7,3\n17001,8,2\n");
    scratch
}

fn merge(table: &mut toml::Table, changes: toml::Table) {
    for (key, change) in changes {
        match (table.get_mut(&key), change) {
            (Some(toml::Value::Table(inner)), toml::Value::Table(changes)) => merge(inner, changes),
            (_, change) => drop(table.insert(key, change)),
        }
    }
}

/// Runs `config` on the cache in `output/earlier`, and on none. Both must give the same files and warnings.
#[track_caller]
fn assert_rerun_is_fresh(scratch: &Scratch, config: &str) {
    scratch.write("study.toml", config);
    let cache = std::fs::read(scratch.path("output/earlier").join(CACHE)).unwrap();
    let outcome = |command: &str, cache: Option<&[u8]>| {
        let _ = std::fs::remove_dir_all(scratch.path("output/study"));
        if let Some(cache) = cache {
            scratch.write(&format!("output/study/{CACHE}"), cache);
        }
        let said = scratch.run(&format!("{command} study.toml")).ok().stderr;
        let warnings: Vec<_> = said.lines().filter(|line| line.starts_with("warning")).map(String::from).collect();
        let files = ["panel", "tables"].map(|folder| scratch.snapshot(&format!("output/study/{folder}")));
        (said.contains("reused from the cache"), (files, warnings))
    };
    // Where the cache is set aside, the panel is all that could differ. Where it is used, the whole study is compared.
    let (is_reused, panel) = outcome("panel", Some(&cache));
    let (command, rerun) = if is_reused { ("run", outcome("run", Some(&cache)).1) } else { ("panel", panel) };
    let (_, fresh) = outcome(command, None);
    assert!(rerun == fresh, "the rerun differs:\n{config}");
}

/// The dotted name of every setting in a manifest's `config`.
fn keys(config: &Value, prefix: &str) -> Vec<String> {
    let Some(table) = config.as_object() else { return vec![prefix.trim_start_matches('.').to_owned()] };
    table.iter().flat_map(|(key, value)| keys(value, &format!("{prefix}.{key}"))).collect()
}

/// Makes each of the `changes` to `config` in turn. Between them they must reach every key under `section`.
fn change_each_key(config: &str, section: &str, changes: &[&str]) {
    let scratch = with_data();
    scratch.study("earlier", config).ok();
    let manifest: Value = serde_json::from_str(&scratch.read("output/earlier/manifest.json")).unwrap();
    for key in keys(&manifest["config"], "").iter().filter(|key| key.starts_with(section)) {
        let key = key.replace("counties.", "places.");
        assert!(changes.iter().any(|change| change.contains(&format!("{key} ="))), "nothing changes {key}");
    }
    for change in changes {
        let mut changed: toml::Table = config.parse().unwrap();
        merge(&mut changed, change.parse().unwrap());
        assert_rerun_is_fresh(&scratch, &changed.to_string());
    }
}

#[test]
fn after_a_change_of_any_key_a_rerun_equals_a_fresh_run() {
    let changes = [
        "title = 'Another'",
        "years = [2002, 2012]",
        "periods = [[2001, 2006], [2007, 2012]]",
        "columns.unit = 'fips'",
        "columns.group = 'zone'",
        "columns.yield = 'other'",
        "columns.area = 'other'",
        "places.file = 'renumbered.txt'",
        "places.east_of = -95",
        "places.states = ['IL', 'IA']",
        "weather.source = 'daily'\nweather.daily = 'daily.csv'",
        "weather.stations = 'one_less.txt'",
        "weather.daily = 'shorter.tar.gz'",
        "weather.radius_km = 500",
        "crops.corn.yields = 'fewer.csv'",
        "crops.corn.yields = 'bulk.txt'\ncrops.corn.item = 'soybeans'",
        "crops.corn.months = [5, 8]",
        "crops.corn.where.zone = 1",
        "crops.corn.area_where.zone = 2",
        "crops.corn.columns.yield = 'other'",
        "crops.corn.year_is = 'sowing'",
        "files.missing = [1005]",
        "piecewise = { break = 25, from = 5, cap = 33 }",
        "crops.maize = { yields = 'fewer.csv', months = [7, 8] }",
        "controls.precipitation = 0",
        "controls.precipitation_by = 'month'",
        "controls.trend = 1",
        "controls.weights = 'area'",
        "controls.year_effects = 'year'",
        "controls.covariates = ['other']",
        "fpls.bins = [5, 35]",
        "fpls.components = 2",
        "steps.range = [3, 36]",
        "steps.width = 5",
        "inference.cluster = 'state'",
        "inference.correction = 'jackknife-t'",
        "inference.level = 0.8",
        "inference.draws = 30",
        "inference.seed = 2",
        "inference.basis = 'legendre'",
        "inference.terms = 3",
        "inference.conley_km = 300",
        "files.decimal = 'point'",
        "files.dates = 'day-first'",
        "sample.without_years = [2005]",
        "sample.third = 'hot'\nsteps.width = 13\ncontrols.trend = 0",
        "timing.by = 'month'",
        "long_differences = { first = [2001, 2003], last = [2008, 2010] }",
        "scenarios.warmer.file = 'warming.csv'",
        "variants.late.crops.corn.months = [7, 8]",
    ];
    change_each_key(STATIONS, "", &changes);
}

#[test]
fn the_same_holds_for_the_keys_of_synthetic_weather() {
    let changes = [
        "weather.source = 'daily'\nweather.daily = 'daily.csv'\ncrops.corn.yields = 'yields.csv'",
        "weather.seed = 2",
        "weather.states = 4",
        "weather.counties_per_state = 4",
        "weather.shocks = 'year'",
        "crops.wheat.months = [3, 5]",
    ];
    change_each_key(SYNTHETIC, "weather.", &changes);
}

#[test]
fn a_crop_s_name_is_part_of_its_panel_where_it_picks_the_series() {
    let scratch = with_data();
    let config = STATIONS.replace("yields.csv", "bulk.txt") + "variants.other.crops.corn.item = 'corn, grain'";
    scratch.study("earlier", &config).ok();
    assert_rerun_is_fresh(&scratch, &config.replace("crops.corn", "crops.soybeans"));
}

#[test]
fn a_scenario_s_file_is_in_the_key_only_if_it_also_shapes_a_panel() {
    let scratch = with_data();
    let places = |westernmost: i32| {
        let row = |(index, county): (i32, &(u32, u32, &str))| format!("{},40,{},2\n", county.0, westernmost + index);
        "fips,lat,lon,degrees\n".to_owned() + &(0..).zip(&world::COUNTIES).map(row).collect::<String>()
    };
    let config = "years = [2001, 2012]\nweather = { source = 'daily', daily = 'daily.csv' }\n\
                  crops.corn = { yields = 'yields.csv', months = [6, 8] }\nscenarios.hot.file = 'places.csv'\n";
    let listed = format!("{config}places = {{ file = 'places.csv', east_of = -96 }}");
    for (config, said) in [(config, "reused from the cache"), (&listed, "the cache is stale")] {
        scratch.write("data/places.csv", places(-95));
        scratch.study("earlier", config).ok();
        scratch.write("data/places.csv", places(-97));
        assert_rerun_is_fresh(&scratch, config);
        assert_has(&scratch.study("earlier", config).ok().stderr, &[said]);
    }
}
