//! Studies on a synthetic grid whose yields follow a known curve: the sources, the maps and the scenarios.

use std::fmt::Write;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::fixtures::gridded::{self, Cells, NetCdf, Rectangle, Variable, time_above};
use crate::fixtures::known::piecewise;
use crate::fixtures::server::Server;
use crate::fixtures::world;
use crate::support::{Scratch, assert_close, assert_has, numbers, shipped};

const CELLS: Cells = Cells { columns: 8, rows: 6 };
const YEARS: std::ops::RangeInclusive<usize> = 2001..=2016;
const STUDY: &str = "years = [2001, 2016]\nplaces = { shapes = 'places.json', id = 'GEOID' }\n\
                     crops.corn = { yields = 'yields.csv', months = [7, 8] }\ninference.draws = 50\n";
const GRID: &str = "weather = { source = 'grid', files = ['grids/*.nc'] }\n";

/// Six states of four counties, each of two cells.
fn places() -> Vec<Rectangle> {
    let place = |index: u32| {
        let west = f64::from(index % 4 * 2);
        let south = f64::from(index / 4);
        ((17 + index / 4) * 1000 + 1 + index % 4, [west, south, west + 2.0, south + 1.0])
    };
    (0..24).map(place).collect()
}

fn weather(year: usize, day: usize, column: usize, row: usize) -> [f64; 3] {
    let mut random = Xoshiro256PlusPlus::seed_from_u64((((year * 62 + day) * 8 + column) * 6 + row) as u64);
    let low = random.random_range(-12.0..28.0);
    [low, low + random.random_range(4.0..16.0), random.random_range(0.0..9.0)]
}

fn month(year: usize, month: usize) -> Vec<u8> {
    CELLS
        .days(&format!("{year}-{month}-01"), 31, |day, column, row| weather(year, (month - 7) * 31 + day, column, row))
        .bytes()
}

fn study() -> Scratch {
    let scratch = Scratch::new();
    let curve = piecewise(29.0, -0.006);
    let mut yields = "fips,year,yield,area\n".to_owned();
    for year in YEARS {
        [7, 8]
            .into_iter()
            .for_each(|number| scratch.write(&format!("data/grids/{year}-{number}.nc"), month(year, number)));
        for (code, [west, south, ..]) in places() {
            let days: Vec<_> =
                (0..124).map(|at| weather(year, at / 2, west as usize + at % 2, south as usize)).collect();
            let above = |bin: i32| {
                if bin > 40 { 0.0 } else { days.iter().map(|&day| time_above(day, bin.into())).sum::<f64>() / 2.0 }
            };
            let effect: f64 = (0..=40).map(|bin| curve(bin) * (above(bin) - above(bin + 1))).sum();
            let noise = (code as usize * year % 17) as f64 * 1e-6;
            writeln!(yields, "{code},{year},{},100", (5.0 + effect + noise).exp()).unwrap();
        }
    }
    scratch.write("data/yields.csv", yields);
    scratch.write("data/places.json", gridded::geojson(&[places(), vec![(23001, [9.0, 0.0, 10.0, 1.0])]].concat()));
    scratch
}

#[test]
fn a_study_on_a_grid_recovers_its_curve_and_equals_one_on_exposure_tables() {
    let scratch = study();
    scratch.study("grid", &format!("{STUDY}{GRID}")).ok();
    let found = ["break", "slope_below", "slope_above"]
        .map(|column| numbers(&scratch.table("grid", "piecewise"), "", column)[0]);
    assert_close(&found, &[29.0, 0.0003, -0.006], 1e-5);

    for years in ["2001-2009", "2010-2016"] {
        scratch
            .run(&format!(
                "exposure data/grids --shapes data/places.json --id GEOID --years {years} --out data/parts/{years}"
            ))
            .ok();
    }
    scratch
        .study("tables", &format!("{STUDY}weather = {{ source = 'exposure', files = ['parts/*/exposure.csv'] }}"))
        .ok();
    let [direct, joined] = ["grid", "tables"].map(|name| numbers(&scratch.table(name, "curves"), "", "estimate"));
    assert_close(&direct, &joined, 1e-10);
    for map in ["map_heat_corn", "map_warming_corn"] {
        assert_has(&scratch.read(&format!("output/grid/figures/{map}.svg")), &["no data", "<title>17001: "]);
    }
}

#[test]
fn a_scenario_of_two_degrees_everywhere_is_the_study_s_own_warming() {
    let scratch = study();
    let table = places()
        .iter()
        .fold("fips,model,degrees\n".to_owned(), |text, (code, _)| format!("{text}{code},mild,0.5\n{code},hot,1\n"));
    scratch.write("data/models.csv", table);
    let mut pattern: NetCdf = CELLS.days("2000-01-01", 1, |_, _, _| [0.0; 3]);
    pattern.variables.truncate(3);
    pattern.variables[0] = Variable {
        name: "tas",
        dimensions: vec![1, 2],
        units: "K".into(),
        values: vec![1.0; 48],
        ..Variable::default()
    };
    scratch.write("data/pattern.nc", pattern.bytes());
    let scenarios = "scenarios.table = { file = 'models.csv', scale = 2 }\nscenarios.grid = { file = 'pattern.nc', variable = 'tas', scale = 2 }";
    scratch.study("study", &format!("{STUDY}{GRID}{scenarios}")).ok();
    let own = |degrees| {
        numbers(&scratch.table("study", "warming"), &format!("estimator=flexible degrees={degrees}"), "percent")
    };
    for (wanted, degrees) in [("model=mild", 1), ("model=hot", 2), ("scenario=grid", 2)] {
        let found = numbers(&scratch.table("study", "scenarios"), &format!("estimator=flexible {wanted}"), "percent");
        assert_close(&found, &own(degrees), 1e-6);
    }
    assert_eq!(numbers(&scratch.table("study", "places"), "estimator=flexible degrees=2", "percent").len(), 24);
    assert_has(&scratch.read("output/study/report.html"), &["Only temperature changes"]);
}

#[test]
fn the_shipped_grid_study_fetches_its_months_and_runs() {
    let scratch = study();
    let server = Server::start();
    YEARS.for_each(|year| {
        [7, 8].into_iter().for_each(|number| {
            server.serve(&format!("{year}/ncdd-{year}{number:02}-grd-scaled.nc"), month(year, number))
        })
    });
    server.serve("cb_2018_us_county_20m.zip", world::zip(&gridded::shapefile(&places())));
    let listed = places()
        .iter()
        .fold("GEOID,INTPTLAT,INTPTLONG\n".to_owned(), |text, (code, _)| format!("{text}{code},42,-88\n"));
    scratch.write("data/census/Gaz_counties_national.txt", listed);
    for crop in ["corn", "soybeans"] {
        scratch.write(&format!("data/nass/{crop}.csv.gz"), world::gzip(scratch.read("data/yields.csv")));
    }
    let config =
        shipped("grid").replace("[1951, 2020]", "[2001, 2016]").replace("periods =", "# ").replace("[3, 8]", "[7, 8]");
    scratch.write("grid.toml", config);
    assert_has(&scratch.run(&format!("fetch grid.toml --mirror {}", server.address)).ok().stderr, &["about 1.9 GB"]);
    scratch.run("run grid.toml").ok();
    assert_eq!(numbers(&scratch.table("grid", "piecewise"), "", "break"), [29.0; 2]);
}
