//! Every place knows what share of it had weather and cropland.

use super::Downloads;
use crate::commands::exposure::{CELLS, weather};
use crate::fixtures::gridded::{self, Cells};
use crate::support::{assert_close, assert_has};

#[test]
fn a_place_that_is_mostly_sea_or_off_the_grid_is_named_with_its_share() {
    let coast = CELLS.days(
        "2012-06-01",
        30,
        |day, column, row| if column == 0 { [f64::NAN; 3] } else { weather(day, column, row) },
    );
    let places = [(1, [0.0, 0.0, 1.5, 1.0]), (2, [2.0, 0.0, 4.0, 1.0]), (3, [1.0, 1.0, 3.0, 2.0])];
    let found = Downloads::new()
        .with("coast.nc", coast.bytes())
        .with("places.json", gridded::geojson(&places))
        .read("coast.nc");
    assert_close(&found.column("weather_coverage"), &[1.0 / 3.0, 0.5, 1.0], 1e-9);
    assert_has(&found.stderr, &["(2). The share of each that has weather is: 1 (33%), 2 (50%)"]);
}

#[test]
fn a_tile_of_cropland_that_misses_part_of_a_place_is_named_on_every_run() {
    let downloads = Downloads::new().with("tile.tif", Cells { columns: 1, rows: 2 }.tiff(&[0.5, 0.5]));
    for _ in ["made", "cached"] {
        let found = downloads.read("june.nc --weights tile.tif");
        assert_close(&found.column("cropland_coverage"), &[2.0 / 3.0, 0.0], 1e-9);
        assert_has(&found.stderr, &["tile.tif has values for only part of some places (2): 19003 (0%), 19001 (67%)"]);
    }
}
