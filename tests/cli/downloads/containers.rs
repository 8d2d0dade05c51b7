//! A zip is opened for what it holds, and what is not read is refused as what it is.

use super::Downloads;
use crate::commands::exposure::{CELLS, PLACES, june};
use crate::fixtures::{gridded, world};
use crate::support::{assert_close, assert_has};

/// Two synthetic days of `tmin` on the usual cells, which the netCDF library has compressed with bzip2.
const BZIP2: &[u8] = include_bytes!("synthetic_bzip2.nc");

fn zip(members: &[(&str, Vec<u8>)]) -> Vec<u8> {
    world::zip(&members.iter().map(|(name, bytes)| ((*name).to_owned(), bytes.clone())).collect::<Vec<_>>())
}

#[test]
fn grids_are_read_from_a_zip_or_gzip() {
    let wind = june().only("tmin").edit("tmin", |wind| wind.name = "u10");
    let members = ["tmin", "tmax", "prcp"].map(|name| (name, june().only(name).bytes()));
    let downloads = Downloads::new()
        .with(
            "download.zip",
            zip(&[&members[..], &[("wind.nc", wind.bytes()), ("licence.pdf", b"%PDF".to_vec())]].concat()),
        )
        .with("june.nc.gz", world::gzip(june().bytes()))
        .with("prism.zip", zip(&[("prism_tmin_us_25m_20110615.tif", CELLS.tiff(&[0.0, 0.0, 7.0, 3.0, 6.0, 0.0]))]));
    assert_has(&downloads.assert_like("download.zip", "june.nc", 1e-9).stderr, &["skipped (1): wind.nc"]);
    downloads.assert_like("june.nc.gz", "june.nc", 1e-9);
    assert_close(&downloads.read("prism.zip").column("tmin"), &[4.0, 7.0], 1e-6);
}

#[test]
fn shapes_are_read_from_a_geopackage_and_from_zips_in_zips() {
    let geopackage = gridded::geopackage(&[("country", &[(1, [0.0, 0.0, 3.0, 2.0])]), ("counties", &PLACES)]);
    let inner = zip(&[("places.geojson", gridded::geojson(&PLACES).into())]);
    let downloads = Downloads::new()
        .with("gadm/gadm.gpkg", &geopackage)
        .with("gadm.zip", zip(&[("gadm.gpkg", geopackage)]))
        .with("nuts.zip", zip(&[("inner.zip", inner)]));
    for shapes in ["gadm/gadm.gpkg --layer counties", "gadm.zip --layer counties", "nuts.zip"] {
        downloads.assert_like(&format!("june.nc --shapes {shapes}"), "june.nc", 1e-9);
    }
    assert_has(&downloads.read("june.nc --shapes gadm.zip").stderr, &["of which \"counties\" is read"]);
    downloads.call("june.nc --shapes gadm.zip --layer towns").refused(&["gadm.gpkg", "\"towns\"", "\"country\""]);
    assert_eq!(downloads.0.snapshot("gadm").len(), 1);
}

#[test]
fn a_shapefile_s_deleted_row_is_passed_over() {
    let mut files = gridded::shapefile(&[&[(19001, [2.0, 0.0, 3.0, 2.0])], &PLACES[..]].concat());
    let (_, table) = &mut files[1];
    let first_row = usize::from(u16::from_le_bytes([table[8], table[9]]));
    table[first_row] = b'*';
    Downloads::new().with("edited.zip", world::zip(&files)).assert_like("june.nc --shapes edited.zip", "june.nc", 1e-9);
}

#[test]
fn what_is_not_read_is_refused_as_what_it_is() {
    let downloads = Downloads::new()
        .with("folder/era5.grib", "GRIB....")
        .with("grib.zip", zip(&[("data.grib", b"GRIB....".to_vec())]))
        .with("weather.zarr/.zgroup", "{}")
        .with("zarr.zip", zip(&[("weather/zarr.json", b"{}".to_vec())]))
        .with("bzip2.nc", BZIP2)
        .with("places.kmz", zip(&[("doc.kml", b"<kml/>".to_vec())]));
    for (arguments, words) in [
        ("folder", ["is a GRIB file", "cdo"]),
        ("grib.zip", ["is a GRIB file", "cdo"]),
        ("bzip2.nc", ["filter that is not read", "nccopy"]),
        ("weather.zarr", ["is a Zarr store", "to_netcdf"]),
        ("zarr.zip", ["is a Zarr store", "to_netcdf"]),
        ("june.nc --shapes places.kmz", ["is KML", "ogr2ogr"]),
    ] {
        let stderr = downloads.call(arguments).refused(&words).stderr;
        assert!(!stderr.contains("damaged") && !stderr.contains("not found"), "{stderr}");
    }
}
