//! Studies outside the US, and tables in other formats.

use crate::fixtures::known::{Known, PANEL, Row, YEARS};
use crate::fixtures::world::{self, COUNTIES, World};
use crate::support::{Scratch, assert_close, assert_has, numbers, read_csv};

const OWN: &str = "columns = { unit = 'departement', group = 'region' }\n";

fn curves(scratch: &Scratch, config: &str) -> Vec<f64> {
    scratch.study("study", config).ok();
    let rows = scratch.table("study", "curves");
    [numbers(&rows, "", "estimate"), numbers(&rows, "estimator=flexible", "upper")].concat()
}

/// Codes that would be totals, renamed counties or missing values under the US rules, and groups with accents.
fn french(row: &Row) -> String {
    let code = ["02000", "12025", "12086", "NA", "2A", "=1"]
        .get(row.unit)
        .map_or(format!("{:03}", row.unit), |code| (*code).to_owned());
    format!("{code},Région {}", row.unit / 4)
}

#[test]
fn any_codes_and_names_give_the_same_estimates_and_every_written_panel_reads_back() {
    let scratch = Scratch::new();
    let known = Known::usual();
    scratch.write("data/panel.csv", known.csv());
    let expected = curves(&scratch, &format!("{YEARS}{PANEL}"));
    scratch.write("data/panel.csv", known.with_columns("fips,state", french));
    assert_close(&curves(&scratch, &format!("{YEARS}{PANEL}")), &expected, 1e-9);

    let renamed = OWN.replace(" }", ", year = 'Année', yield = 'rdt', area = 'ha', prec = 'pluie' }");
    scratch.write(
        "data/panel.csv",
        known.with_columns("departement,region", french).replacen("year,yield,area,prec", "année,rdt,ha,pluie", 1),
    );
    let own = curves(&scratch, &format!("{YEARS}{PANEL}{renamed}"));
    assert_close(&own, &expected, 1e-9);
    let report = scratch.read("output/study/report.html");
    assert_has(&report, &["640 departement-years in 32 departements", "clustered by region"]);
    let prose = report.split("<details>").next().unwrap().to_lowercase();
    assert!(!prose.contains("county") && !prose.contains("counties") && !prose.contains(" state"));

    scratch.write("first.toml", format!("{YEARS}{PANEL}{renamed}"));
    for format in ["csv", "parquet"] {
        scratch.run(&format!("panel first.toml --format {format}")).ok();
        for columns in ["", &renamed] {
            assert_eq!(
                curves(
                    &scratch,
                    &format!("{YEARS}crops.corn.panel = '../output/first/panel/corn.{format}'\n{columns}")
                ),
                own
            );
        }
    }
}

#[test]
fn groups_may_come_from_the_list_of_places_and_narrow_the_study() {
    let scratch = Scratch::new();
    let known = Known::usual();
    scratch.write("data/panel.csv", known.with_columns("departement", |row| format!("{}.0", row.unit)));
    let list: String = (1..32).map(|unit| format!("{unit:02};zone {}\n", unit / 4)).collect();
    scratch.write("data/list.csv", format!("departement;region\n{list}O0;zone 0\n"));
    let config = format!("{YEARS}{PANEL}{OWN}places.file = 'list.csv'\n");
    assert_has(&scratch.study("study", &config).ok().stderr, &["0 (the list of places has O0"]);
    assert_eq!(numbers(&scratch.table("study", "tests"), "period=2001-2020 hypothesis=zero", "clusters"), [8.0]);
    scratch.study("study", &format!("{config}places.states = ['zone 1', 'zone 2', 'zone 7']")).ok();
    assert_eq!(numbers(&scratch.table("study", "sample"), "reason=used", "rows"), [240.0]);
    scratch.study("study", &format!("{config}places.states = ['zone 9']")).refused(&["zone 9", "zone 7"]);
    scratch.study("study", &format!("{config}counties.east_of = 1")).refused(&["another name for [counties]"]);
}

#[test]
fn daily_tables_and_both_kinds_of_stations_work_with_own_codes_and_without_precipitation() {
    let scratch = Scratch::new();
    let world = World(2001..=2003);
    let own = |text: String| {
        COUNTIES.iter().fold(text.replace("fips", "departement"), |text, county| {
            text.replace(&format!("{},", county.0), &format!("D{},", county.0))
        })
    };
    let listing = |header: &str| {
        (0..).zip(COUNTIES).fold(format!("{header},lat,lon,region\n"), |text, (index, county)| {
            format!("{text}D{},{},-90,{}\n", county.0, 30 + 3 * index, county.2)
        })
    };
    let dry: String =
        own(world.daily_table()).lines().map(|line| format!("{}\n", line.rsplit_once(',').unwrap().0)).collect();
    scratch.write("data/yields.csv", own(world.plain_yields()));
    scratch.write("data/places.csv", listing("departement"));
    scratch.write("data/daily.csv", own(world.daily_table()));
    scratch.write("data/dry.csv", &dry);
    scratch.write("data/sites.csv", listing("station"));
    scratch.write("data/by_station.csv", dry.replace("departement", "station"));
    scratch.write("data/stations.txt", world::station_list());
    scratch.write("data/ghcn.tar.gz", world.station_archive());
    let config = |weather: &str, precipitation: u8| {
        let crop = "crops.corn = { yields = 'yields.csv', months = [7, 7] }";
        format!(
            "years = [2001, 2003]\n{OWN}places.file = 'places.csv'\n{crop}\nweather = {{ {weather} }}\ncontrols.precipitation = {precipitation}"
        )
    };
    for (weather, precipitation) in [
        ("source = 'daily', daily = 'daily.csv'", 2),
        ("source = 'ghcn', stations = 'stations.txt', daily = 'ghcn.tar.gz'", 2),
        ("source = 'daily', daily = 'dry.csv'", 0),
        ("source = 'stations', stations = 'sites.csv', daily = 'by_station.csv'", 0),
    ] {
        scratch.write("study.toml", config(weather, precipitation));
        assert_has(&scratch.run("panel study.toml").ok().stdout, &["18 departement-years"]);
        let found = numbers(
            &read_csv(&scratch.path("output/study/panel/corn.csv")),
            "departement=D19001 region=IA year=2002",
            "time30C",
        );
        assert_close(&found, &[world::time_above(19001, 2002, 7, 30)], 1e-6);
    }
    scratch
        .study("study", &config("source = 'daily', daily = 'dry.csv'", 2))
        .refused(&["no column `prec`", "precipitation = 0"]);
    scratch.write("data/daily.csv", own(world.daily_table()).replace('D', "d"));
    scratch
        .study("study", &config("source = 'daily', daily = 'daily.csv'", 2))
        .refused(&["no rows are left", "D17001 (the weather has d17001"]);
}

#[test]
fn stata_excel_and_zipped_tables_give_the_results_of_the_text() {
    let scratch = Scratch::new();
    let text = Known::usual().csv().replace("bin-", "binMinus");
    scratch.write("data/panel.csv", &text);
    let expected = curves(&scratch, &format!("{YEARS}{PANEL}"));
    let names: Vec<String> = text.lines().next().unwrap().split(',').map(String::from).collect();
    let rows: Vec<_> = text
        .lines()
        .skip(1)
        .map(|line| ("corn", line.split(',').map(|cell| cell.parse().unwrap()).collect()))
        .collect();
    let stata = world::stata(&names, &rows);
    let zipped = |name: &str, bytes: &[u8]| {
        world::zip(&[(name.to_owned(), bytes.to_vec()), ("README.txt".to_owned(), b"notes".to_vec())])
    };
    let titled = format!("My panel\n\n{text}");
    for bytes in [
        zipped("folder/panel.csv", text.as_bytes()),
        zipped("panel.dta", &stata),
        world::gzip(&stata),
        stata,
        world::workbook(&[("notes", "a,b\n1,2"), ("panel", &titled)]),
    ] {
        scratch.write("data/panel.csv", bytes);
        assert_eq!(curves(&scratch, &format!("{YEARS}{PANEL}")), expected);
    }

    scratch
        .write("data/panel.csv", world::workbook(&[("old", &titled.replacen(",2003,", ",soon,", 1)), ("new", &text)]));
    scratch.study("study", &format!("{YEARS}{PANEL}")).refused(&["several sheets", "`sheet`"]);
    scratch.study("study", &format!("{YEARS}{PANEL}files.sheet = 'old'")).refused(&["row 68, column \"year\"", "soon"]);
    assert_eq!(curves(&scratch, &format!("{YEARS}{PANEL}files.sheet = 'new'")), expected);
    scratch.write(
        "data/panel.csv",
        world::zip(&["a.csv", "b.csv"].map(|name| (name.to_owned(), text.clone().into_bytes()))),
    );
    scratch.study("study", &format!("{YEARS}{PANEL}")).refused(&["several tables", "a.csv"]);
}

#[test]
fn a_damaged_workbook_or_parquet_file_is_refused_by_name_and_never_panics() {
    let scratch = Scratch::new();
    let mut known = Known::usual();
    known.0.truncate(3);
    scratch.write("data/panel.csv", known.csv());
    scratch.write("study.toml", format!("{YEARS}{PANEL}"));
    scratch.run("panel study.toml --format parquet").ok();
    for clean in [
        std::fs::read(scratch.path("output/study/panel/corn.parquet")).unwrap(),
        world::workbook(&[("panel", &known.csv())]),
    ] {
        for place in (0..clean.len()).step_by(clean.len() / 60) {
            let mut flipped = clean.clone();
            flipped[place] ^= 1 << (place % 8);
            for bytes in [&flipped[..], &clean[..place]] {
                scratch.write("data/panel.csv", bytes);
                let outcome = scratch.run("panel study.toml");
                assert!(!outcome.stderr.contains("panicked"), "{}", outcome.stderr);
                if outcome.code != Some(0) {
                    outcome.refused(&["panel.csv"]);
                }
            }
        }
    }
}
