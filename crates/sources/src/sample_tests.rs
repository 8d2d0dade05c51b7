//! Loads the real files in the folder `SAMPLES`, and holds each reader to a plain reading of the
//! same bytes. `make verify` runs these.

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;

use cropcurve_exposure::TemperatureGrid;
use cropcurve_exposure::season::{Month, Monthly, Schedule, Season, Years};
use cropcurve_exposure::space::interpolate::Tenths;
use cropcurve_formats::table::ReadOptions;
use cropcurve_testing::file;

use crate::places::fips;
use crate::weather::{ghcn, nclimgrid, ready_panel};
use crate::yields::{files, harvests};

fn sample(name: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("SAMPLES").expect("set SAMPLES, as `make verify` does")).join(name)
}

fn rows(name: &str) -> Vec<HashMap<String, String>> {
    csv::Reader::from_path(sample(name)).unwrap().deserialize().map(Result::unwrap).collect()
}

fn number(text: &str) -> f64 {
    text.trim().replace(',', "").parse().unwrap()
}

/// A Quick Stats export's values, by county and year.
fn export(name: &str) -> BTreeMap<(String, i32), f64> {
    let single = rows(name).into_iter().filter(|row| !row["County ANSI"].is_empty());
    let entry = |row: HashMap<String, String>| {
        let fips = (number(&row["State ANSI"]) * 1000.0 + number(&row["County ANSI"])) as u32;
        ((fips::canonical(&fips::code(fips)).to_string(), number(&row["Year"]) as i32), number(&row["Value"]))
    };
    single.map(entry).collect()
}

#[test]
#[ignore = "needs the sample files"]
fn quick_stats_exports_as_downloaded_and_as_resaved() {
    for files in [&["quickstats_wisconsin.csv"][..], &["quickstats_resaved_yield.csv", "quickstats_resaved_acres.csv"]]
    {
        let paths: Vec<_> = files.iter().map(|name| sample(name)).collect();
        let read_options = ReadOptions::default();
        let entries = files::YieldFiles::read(&paths, &Default::default(), &Default::default(), &read_options)
            .unwrap()
            .select(None, &read_options)
            .unwrap();
        let found = harvests::Harvests::new(entries, None, &read_options).unwrap();
        let areas = files.get(1).map(|name| export(name)).unwrap_or_default();
        let expected: Vec<_> = export(files[0])
            .into_iter()
            .map(|(key, value)| (key.0.clone(), key.1, value, areas.get(&key).copied()))
            .collect();
        let harvests = found.rows();
        assert!(harvests.len() > 6000 && harvests == expected, "{files:?}");
        let counted = found.tally.iter().map(|(_, rows)| rows as usize).sum::<usize>() + harvests.len();
        assert_eq!(counted, files.iter().map(|name| rows(name).len()).sum::<usize>());
    }
}

#[test]
#[ignore = "needs the sample files"]
fn the_authors_panel() {
    let needs = ready_panel::WeatherNeeds { precipitation: true, monthly: Monthly::Nothing };
    let path = sample("schlenker_corn_rows.csv");
    let expected = rows("schlenker_corn_rows.csv");
    let panel =
        ready_panel::read(&path, &Default::default(), &Default::default(), needs, &ReadOptions::default()).unwrap();
    assert_eq!(panel.entries.rows.len(), expected.len());
    for (index, (row, entry)) in (0..).zip(expected.iter().zip(&panel.entries.rows)) {
        let totals = panel.seasons.store.get(index).totals;
        let fips = entry.code.as_ref().and_then(fips::number).unwrap();
        assert_eq!(
            [f64::from(fips), f64::from(entry.year), entry.value.unwrap(), totals.precipitation],
            ["fips", "year", "yield", "prec"].map(|name| number(&row[name]))
        );
        assert!(TemperatureGrid::time_columns().map(|name| number(&row[&name])).eq(totals.times));
    }
}

#[test]
#[ignore = "needs the sample files"]
fn nclimgrid_files_and_noaa_s_state_codes() {
    let codes = rows("us-state-codes_ncei-to-fips.csv");
    let states: HashMap<u32, u32> =
        codes.iter().map(|row| (number(&row["NCEI_code"]) as u32, number(&row["FIPS_code"]) as u32)).collect();
    assert!(states.iter().all(|(noaa, fips)| fips::from_noaa(noaa * 1000 + 1) == Some(fips::county(*fips, 1))));

    for (variable, month) in [("tavg", Month { year: 2021, month: 2 }), ("prcp", Month { year: 2021, month: 7 })] {
        let path = sample(&nclimgrid::file_name(variable, month));
        let found = nclimgrid::read_file(&path, variable, month, &ReadOptions::default()).unwrap();
        let text = std::fs::read_to_string(&path).unwrap();
        assert_eq!(found.len(), text.lines().count());
        for cells in text.lines().map(|line| line.split(',').collect::<Vec<_>>()) {
            let code = number(cells[1]) as u32;
            let fips = if cells[2].starts_with("DC") {
                fips::code(11001)
            } else {
                fips::canonical(&fips::county(states[&(code / 1000)], code % 1000))
            };
            let expected: Vec<f64> = cells[6..6 + month.length()].iter().map(|cell| number(cell)).collect();
            assert_eq!(found[&fips].0[..month.length()], expected, "{}", cells[2]);
        }
    }
}

#[test]
#[ignore = "needs the sample files"]
fn a_whole_station_file() {
    let path = sample("USC00130112.dly");
    let schedule = Schedule::new(Years::new(1800, 2100), [Season::of_months(1, 12)]);
    let (_folder, list) = file("stations.txt", "USC00130112  41.0656  -92.7867\n");
    let (stations, counts) = ghcn::read(&list, &path, &schedule, |_| true).unwrap();
    let text = std::fs::read_to_string(&path).unwrap();
    assert_eq!(counts[0].1 + counts[1].1, text.lines().count() as u64);
    for line in text.lines() {
        let Some(element) = ["TMIN", "TMAX", "PRCP"].iter().position(|name| *name == &line[17..21]) else { continue };
        let month = Month { year: number(&line[11..15]) as i32, month: number(&line[15..17]) as u8 };
        for day in 0..month.length() {
            let field = &line[21 + 8 * day..29 + 8 * day];
            let expected =
                if &field[..5] == "-9999" || &field[6..7] != " " { i16::MISSING } else { number(&field[..5]) as i16 };
            assert_eq!(stations[0].months[schedule.slot(month).unwrap()][element][day], expected, "{line}");
        }
    }
}
