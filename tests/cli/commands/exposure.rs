//! `cropcurve exposure`, on grids small enough to work out by hand.

use crate::fixtures::gridded::{self, Cells, NetCdf, Rectangle, time_above};
use crate::fixtures::world;
use crate::support::{Outcome, Row, Scratch, assert_close, assert_has, numbers, read_csv};

pub const CELLS: Cells = Cells { columns: 3, rows: 2 };
/// One has a whole cell and half of the next, and the other lies inside the last cell.
pub const PLACES: [Rectangle; 2] = [(19001, [0.0, 0.0, 1.5, 1.0]), (19003, [2.2, 1.2, 2.4, 1.3])];

pub fn weather(day: usize, column: usize, row: usize) -> [f64; 3] {
    let low = (8 + day % 5 + 6 * column + row) as f64;
    [low, low + 12.0, column as f64]
}

pub fn june() -> NetCdf {
    CELLS.days("2012-06-01", 30, weather)
}

fn run(grids: &[NetCdf], flags: &str) -> (Scratch, Outcome) {
    let scratch = Scratch::new();
    grids.iter().enumerate().for_each(|(index, grid)| scratch.write(&format!("grids/{index}.nc"), grid.bytes()));
    scratch.write("places.json", gridded::geojson(&PLACES));
    scratch.write("cropland.tif", CELLS.tiff(&[0.0, 0.0, 1.0, 0.1, 0.8, 0.0]));
    let outcome = scratch.run(&format!("exposure grids --shapes places.json --id GEOID {flags}"));
    (scratch, outcome)
}

fn rows(grids: &[NetCdf], flags: &str) -> Vec<Row> {
    let (scratch, outcome) = run(grids, flags);
    outcome.ok();
    read_csv(&scratch.path("output/exposure/exposure.csv"))
}

fn values(rows: &[Row]) -> Vec<f64> {
    ["days", "tmin", "tmax", "prec", "time29C"].iter().flat_map(|column| numbers(rows, "", column)).collect()
}

#[test]
fn bins_are_taken_in_each_cell_and_then_weighted() {
    let heat = |column, row| (0..30).map(|day| time_above(weather(day, column, row), 25.0)).sum::<f64>();
    for (flags, second) in [("", 1.0 / 3.0), ("--weights cropland.tif", 0.8)] {
        let found = rows(&[june()], flags);
        assert_close(
            &numbers(&found, "", "time25C"),
            &[(1.0 - second) * heat(0, 0) + second * heat(1, 0), heat(2, 1)],
            1e-6,
        );
        assert_close(&numbers(&found, "", "prec"), &[30.0 * second, 60.0], 1e-6);
    }
    let (scratch, _) = run(&[june()], "--save-weights");
    assert_close(
        &numbers(&read_csv(&scratch.path("output/exposure/weights.csv")), "", "share"),
        &[1.0, 0.5, 0.02],
        1e-9,
    );
}

#[test]
fn the_order_of_files_axes_and_units_changes_nothing() {
    let halves = [CELLS.days("2012-06-16", 15, weather), CELLS.days("2012-06-01", 15, weather)];
    let mut turned = CELLS.days("2012-06-01", 30, |day, column, row| weather(day, column, 1 - row));
    turned = turned.edit("lat", |axis| axis.values.reverse()).shift("lon", 360.0);
    let kelvin = june().edit("tmax", |tmax| {
        (tmax.units, tmax.values) = ("K".into(), tmax.values.iter().map(|t| t + 273.15).collect())
    });
    let flux = june().edit("prcp", |rain| {
        (rain.units, rain.values) = ("kg m-2 s-1".into(), rain.values.iter().map(|mm| mm / 86_400.0).collect())
    });
    let apart = ["tmin", "tmax", "prcp"].map(|name| june().only(name));
    let expected = values(&rows(&[june()], ""));
    for grids in [&halves[..], &[turned], &[kelvin], &[flux], &apart] {
        assert_close(&values(&rows(grids, "")), &expected, 1e-4);
    }
}

#[test]
fn every_format_of_shapes_and_grids_gives_the_same_places() {
    let (scratch, _) = run(&[june()], "");
    let table = || read_csv(&scratch.path("output/exposure/exposure.csv"));
    let expected = values(&table());
    scratch.write("places.zip", world::zip(&gridded::shapefile(&PLACES)));
    scratch.write("places.topo.json", gridded::topojson(&PLACES));
    scratch.write("packed.nc", crate::damage::NETCDF_4);
    for call in ["grids --shapes places.zip", "grids --shapes places.topo.json", "packed.nc --shapes places.json"] {
        scratch.run(&format!("exposure {call} --id GEOID")).ok();
        assert_close(&values(&table()), &expected, 1e-4);
    }
    scratch.write("prism.zip", world::zip(&CELLS.prism(&[0.0, 0.0, 7.0, 3.0, 6.0, -9999.0])));
    scratch.run("exposure prism.zip --shapes places.json --id GEOID").ok();
    assert_close(&numbers(&table(), "year=2011 month=6", "tmin"), &[4.0, 7.0], 1e-6);
}

#[test]
fn hours_give_each_local_day_s_extremes() {
    let mut hourly = CELLS
        .days("2012-06-01", 48, |hour, _, _| [hour as f64; 3])
        .edit("time", |time| time.units = "hours since 2012-06-01".into());
    hourly = hourly.edit("tmin", |variable| variable.name = "t2m");
    hourly.variables.truncate(4);
    for (flags, expected) in [("", [2.0, 12.0, 35.0]), ("--utc-offset -5", [1.0, 5.0, 28.0])] {
        let found = rows(std::slice::from_ref(&hourly), flags);
        assert_close(&["days", "tmin", "tmax"].map(|column| numbers(&found, "", column)[0]), &expected, 1e-9);
    }
}

#[test]
fn a_cell_that_lacks_a_day_never_counts_as_zero() {
    let gap = june().edit("tmax", |tmax| tmax.values[6 * 9 + 1] = f64::NAN);
    let found = rows(&[gap], "");
    assert_eq!([found[0].text("time20C").is_empty(), found[1].text("time20C").is_empty()], [true, false]);

    let sea = CELLS.days(
        "2012-06-01",
        30,
        |day, column, row| if column == 1 { [f64::NAN; 3] } else { weather(day, column, row) },
    );
    assert_close(&numbers(&rows(&[sea], ""), "unit=19001", "tmin"), &[10.0], 1e-9);
}

#[test]
fn what_cannot_be_read_rightly_is_refused_by_name() {
    let mut huge = june();
    (huge.dimensions[1].1, huge.dimensions[2].1) = (2_000_000_000, 2_000_000_000);
    for (grids, words) in [
        (vec![june(), june()], ["1.nc", "twice"]),
        (vec![june(), CELLS.days("2012-07-01", 3, weather).shift("lon", 0.5)], ["1.nc", "different grid"]),
        (vec![june().shift("lon", 100.0)], ["places.json", "does not overlap the grid"]),
        (
            vec![june().edit("time", |time| time.values.iter_mut().for_each(|day| *day *= 7.0))],
            ["0.nc", "longer than a day"],
        ),
        (vec![june().edit("tmin", |tmin| tmin.units = "furlongs".into())], ["0.nc", "furlongs"]),
        (
            vec![june().edit("lon", |lon| (lon.units, lon.values) = ("m".into(), vec![0.0, 1e3, 2e3]))],
            ["0.nc", "project"],
        ),
        (vec![huge], ["0.nc", ""]),
    ] {
        let (scratch, outcome) = run(&grids, "");
        outcome.refused(&words);
        assert!(!scratch.path("output/exposure/exposure.csv").exists());
    }
    let (scratch, _) = run(&[june()], "");
    let before = scratch.snapshot("output");
    scratch.write("metres.json", gridded::geojson(&[(1, [5e5, 4e6, 6e5, 5e6])]));
    scratch.run("exposure grids --shapes metres.json --id GEOID").refused(&["metres.json", "project"]);
    scratch.write("cut.nc", &june().bytes()[..3000]);
    assert_has(
        &scratch.run("exposure cut.nc --shapes places.json --id GEOID").refused(&["cut.nc"]).stderr,
        &["cut short"],
    );
    assert!(scratch.snapshot("output") == before);
}
