//! A grid is cells in its own coordinates, and outlines are brought into those.

use super::{Downloads, assert_is_june};
use crate::commands::exposure::{PLACES, june, weather};
use crate::fixtures::gridded::{self, Cells, NetCdf};
use crate::fixtures::world;
use crate::support::{assert_close, assert_has};

const RADIUS: f64 = 6_378_137.0;

/// Where Mercator's map of a sphere has a longitude and a latitude, in metres. It keeps the cells' sides straight.
fn mercator([longitude, latitude]: [f64; 2]) -> [f64; 2] {
    [RADIUS * longitude.to_radians(), RADIUS * latitude.to_radians().tan().asinh()]
}

/// [`june`] on the same cells, but in kilometres of Mercator's map.
fn projected() -> NetCdf {
    let x = |longitude: f64| mercator([longitude, 0.0])[0] / 1000.0;
    let y = |latitude: f64| mercator([0.0, latitude])[1] / 1000.0;
    june()
        .edit("lon", |axis| {
            (axis.name, axis.units, axis.values) = ("x", "km".into(), [-89.5, -88.5, -87.5].map(x).into())
        })
        .edit("lat", |axis| (axis.name, axis.units, axis.values) = ("y", "km".into(), [40.5, 41.5].map(y).into()))
        .bounds("y", [40.0, 41.0, 41.0, 42.0].map(y).into())
}

#[test]
fn a_projected_or_rotated_grid_is_read_on_its_own_cells() {
    assert_is_june(&projected().mapping("mercator", &[("earth_radius", RADIUS), ("standard_parallel", 0.0)]), "");

    // With the pole where it is, the rotation only turns the globe.
    let pole = [("grid_north_pole_latitude", 90.0), ("grid_north_pole_longitude", 170.0)];
    let rotated = june().shift("lon", 10.0).edit("lon", |axis| axis.units = "degrees".into());
    assert_is_june(
        &rotated.edit("lat", |axis| axis.units = "degrees".into()).mapping("rotated_latitude_longitude", &pole),
        "",
    );

    let unknown = Downloads::new().with("own.nc", projected().mapping("geostationary", &[]).bytes());
    unknown.call("own.nc").refused(&["own.nc", "projection that is not read", "geostationary", "cdo"]);
    unknown.with("own.nc", projected().bytes()).call("own.nc").refused(&["own.nc", "does not say in which projection"]);
}

#[test]
fn bounds_place_the_cells_and_no_cell_reaches_into_a_gap() {
    assert_is_june(&june().shift("lon", -0.5).bounds("lon", vec![-90.0, -89.0, -89.0, -88.0, -88.0, -87.0]), "");

    let two_regions = Cells { columns: 4, rows: 2 }.days("2012-06-01", 30, |_, column, _| [column as f64; 3]);
    let two_regions = two_regions.edit("lon", |axis| axis.values = vec![-89.5, -88.5, -70.5, -69.5]);
    let found = Downloads::new().with("own.nc", two_regions.bytes()).read("own.nc");
    assert_eq!(found.column("unit"), [19001.0]);
    assert_has(&found.stderr, &["no cell touches", "19003"]);
}

#[test]
fn each_variable_may_have_its_own_grid() {
    let finer = |name| {
        let halves =
            Cells { columns: 6, rows: 2 }.days("2012-06-01", 30, |day, column, row| weather(day, column / 2, row));
        halves
            .only(name)
            .edit("lon", |axis| axis.values = (0..6).map(|column| 270.25 + 0.5 * f64::from(column)).collect())
    };
    let downloads = Downloads::new().with("tmin.nc", june().only("tmin").bytes());
    let downloads = downloads.with("tmax.nc", finer("tmax").bytes()).with("rain.nc", june().only("prcp").bytes());
    downloads.assert_like("tmin.nc tmax.nc rain.nc --save-weights", "june.nc", 1e-9);
    assert!(downloads.0.path("output/exposure/weights_prec.csv").exists());
}

#[test]
fn projected_shapes_are_brought_to_degrees() {
    let mut shapes: serde_json::Value = gridded::geojson(&PLACES).parse().unwrap();
    for feature in shapes["features"].as_array_mut().unwrap() {
        let ring: Vec<[f64; 2]> = serde_json::from_value(feature["geometry"]["coordinates"][0].clone()).unwrap();
        feature["geometry"]["coordinates"][0] = serde_json::json!(ring.into_iter().map(mercator).collect::<Vec<_>>());
    }
    shapes["crs"] = serde_json::json!({ "type": "name", "properties": { "name": "urn:ogc:def:crs:EPSG::3857" } });
    Downloads::new().with("map.json", shapes.to_string()).assert_like("june.nc --shapes map.json", "june.nc", 1e-6);

    let mut from_rome = gridded::shapefile(
        &PLACES.map(|(code, [west, south, east, north])| (code, [west - 12.5, south, east - 12.5, north])),
    );
    let system =
        r#"GEOGCS["Rome",DATUM["D",SPHEROID["S",6378388,297]],PRIMEM["Rome",12.5],UNIT["Degree",0.0174532925199433]]"#;
    from_rome.push(("places.prj".to_owned(), system.into()));
    Downloads::new().with("rome.zip", world::zip(&from_rome)).assert_like("june.nc --shapes rome.zip", "june.nc", 1e-6);
}

#[test]
fn land_that_is_repeated_counts_once_and_far_shapes_under_one_code_are_named() {
    let [first, second] = PLACES;
    let joined = [first, (19001, [0.0, 0.0, 0.5, 1.0]), first, second, (19003, [30.0, 0.0, 31.0, 1.0])];
    let found = Downloads::new().with("joined.json", gridded::geojson(&joined)).assert_like(
        "june.nc --shapes joined.json",
        "june.nc",
        1e-6,
    );
    assert_has(&found.stderr, &["shapes that overlap (1): 19001", "far apart under one \"GEOID\" (1): 19003"]);
}

#[test]
fn cropland_on_another_map_is_shared_out_by_area() {
    // Two pixels span the three columns of cells, so the middle cell has the mean of both.
    let [[west, north], [east, south]] = [[-90.0, 42.0], [-87.0, 40.0]].map(mercator);
    let tiff = gridded::Tiff {
        corner: [west, north],
        steps: [(east - west) / 2.0, north - south],
        epsg: 3857,
        ..Cells { columns: 2, rows: 1 }.image(&[0.2, 0.6])
    };
    let found = Downloads::new().with("map.tif", tiff.bytes()).read("june.nc --weights map.tif");
    assert_close(&found.column("prec"), &[30.0 * (0.5 * 0.4) / (0.2 + 0.5 * 0.4), 60.0], 0.05);
}
