//! Real grids and shapes, against values that other tools computed.

use crate::support::{Outcome, Row, Scratch, assert_close, numbers, read_csv};
use crate::{Absolute, assert_matches, folder};

const COUNTIES: &str = "--shapes counties/cb_2018_us_county_20m.zip --id GEOID";
const NEW_JERSEY: &str = "grids/NJ_temperature_jun_2024.nc";
const FRANCE: &str = "--shapes france/departements-version-simplifiee.geojson --id code";

fn call(scratch: &Scratch, arguments: &str) -> Outcome {
    let mut command = scratch.command(&format!("exposure {arguments} --out"));
    Outcome::of(command.arg(scratch.path("out")).current_dir(folder("WORLD")))
}

fn exposure(arguments: &str) -> Vec<Row> {
    let scratch = Scratch::new();
    call(&scratch, arguments).ok();
    read_csv(&scratch.path("out/exposure.csv"))
}

/// A reference's rows, with `unit` for their codes.
fn reference(name: &str, wanted: &str) -> Vec<Row> {
    let rows = read_csv(&folder("WORLD").join(format!("grids/{name}.csv"))).into_iter().filter(|row| row.is(wanted));
    rows.map(|row| {
        Row(row.0.clone().into_iter().chain([("unit".into(), format!("{:05}", row.number("fips")))]).collect())
    })
    .collect()
}

/// The arguments for one place, from 5°S to 35°N and 25°E to 100°E.
fn tropics(scratch: &Scratch) -> String {
    let ring = "[[25,-5],[100,-5],[100,35],[25,35],[25,-5]]";
    let feature = format!(
        r#"{{"type":"Feature","id":"a","properties":{{}},"geometry":{{"type":"Polygon","coordinates":[{ring}]}}}}"#
    );
    scratch.write("box.json", format!(r#"{{"type":"FeatureCollection","features":[{feature}]}}"#));
    format!("--shapes {} --id id", scratch.path("box.json").display())
}

#[test]
#[ignore = "needs the real grids"]
fn new_jersey_by_area_and_by_cropland() {
    let columns = [("tmin", "mean_tmin"), ("tmax", "mean_tmax"), ("time10C", "days_ge_10"), ("time20C", "days_ge_20")];
    let columns = columns.into_iter().chain([("time29C", "days_ge_29"), ("time30C", "days_ge_30")]);
    let columns: Vec<_> = columns.map(|(ours, theirs)| (ours, theirs, Absolute(2e-4))).collect();
    for (weights, more) in [("area", ""), ("cropland", "--weights cropland/cropland_world_2015_quarter_degree.tif")] {
        let expected = reference("NJ_county_reference_june", &format!("weights={weights}"));
        assert_matches(&exposure(&format!("{NEW_JERSEY} {COUNTIES} {more}")), "", &expected, "unit", &columns);
    }
    let found = exposure(&format!("{NEW_JERSEY} {COUNTIES}"));
    let by_day = reference("NJ_county_reference", "");
    for row in reference("NJ_county_reference_june", "weights=area") {
        let county = format!("unit={}", row.text("unit"));
        assert_close(
            &numbers(&found, &county, "time29C"),
            &[numbers(&by_day, &county, "days_ge_29").iter().sum()],
            2e-3,
        );
    }
    // The finer raster is of the same cropland, so it moves no county far.
    let finer = exposure(&format!("{NEW_JERSEY} {COUNTIES} --weights cropland/cropland_nj_2015_percent.tif"));
    let expected = reference("NJ_county_reference_june", "weights=cropland fips=34041");
    assert_matches(&finer, "", &expected, "unit", &[("tmax", "mean_tmax", Absolute(0.1))]);
}

#[test]
#[ignore = "needs the real grids"]
fn every_county_on_nclimgrid_and_gridmet() {
    let expected = reference("US_county_tmax_reference", "");
    for (grids, column) in [("grids/*-202201-grd-prelim.nc", "nclimgrid_tmax"), ("grids/daily_m*.nc", "gridmet_tmax")] {
        let found = exposure(&format!("{grids} {COUNTIES}"));
        let of = |rows: &[Row]| rows.iter().map(|row| row.text("unit").to_owned()).collect::<Vec<_>>();
        assert_eq!(of(&found), of(&expected));
        assert_close(&numbers(&found, "", "tmax"), &numbers(&expected, "", column), 1e-3);
    }
}

#[test]
#[ignore = "needs the real grids"]
fn the_three_county_files_differ_only_by_their_outlines() {
    let expected = reference("NJ_county_reference_june", "weights=area");
    for shapes in ["geojson-counties-fips.json", "counties-10m.json"] {
        let found = exposure(&format!("{NEW_JERSEY} --shapes counties/{shapes} --id id"));
        assert_matches(&found, "", &expected, "unit", &[("tmax", "mean_tmax", Absolute(0.25))]);
    }
}

#[test]
#[ignore = "needs the real grids"]
fn the_other_grids_are_read_or_refused_for_a_true_reason() {
    let scratch = Scratch::new();
    let tropics = tropics(&scratch);
    for (arguments, wanted, column, range) in [
        (format!("grids/PRISM* {COUNTIES}"), "unit=19153 year=2011 month=6 days=1", "tmin", 12.0..20.0),
        (format!("grids/livneh* {COUNTIES}"), "unit=48137 year=1950 month=1 days=31", "prec", 5.0..30.0),
        (format!("grids/tasmin_day* {FRANCE}"), "unit=01 year=1961 month=2 days=30", "tmin", -10.0..20.0),
        (format!("grids/pr_day* {FRANCE}"), "unit=74 year=2023 month=1 days=31", "prec", 30.0..400.0),
        (format!("grids/ERA5land_R* {tropics}"), "year=2016 month=1 days=1", "tmax", 20.0..28.0),
    ] {
        let value = numbers(&exposure(&arguments), wanted, column)[0];
        assert!(range.contains(&value), "{arguments}: {value}");
    }
    call(&scratch, &format!("grids/era5_valid_time_india.nc {tropics}")).refused(&["longer than a day"]);
    call(&scratch, &format!("grids/era5land_valid_time_kerala.nc {tropics}")).refused(&["no complete day"]);
    call(&scratch, &format!("grids/tas_day* {FRANCE}")).refused(&["has a daily mean"]);
    // CESM2 stamps each day at its end, so its first step is the last day of 1999.
    let cesm = exposure(&format!("grids/tas_day* {tropics} --tmax tas"));
    assert_eq!(["year=1999 month=12", "year=2009 month=12"].map(|month| numbers(&cesm, month, "days")[0]), [1.0, 30.0]);
    call(&scratch, &format!("{NEW_JERSEY} {FRANCE}")).refused(&["does not overlap the grid"]);
}
