//! Seeded damage to each format of grid, raster and shapes. The program must go on, or refuse a file by name.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::commands::exposure::{CELLS, PLACES, june};
use crate::fixtures::gridded;
use crate::support::Scratch;

/// The synthetic weather of [`june`], as the netCDF library writes it: version 4, chunked, shuffled, deflated and
/// packed into 16 bits.
pub const NETCDF_4: &[u8] = include_bytes!("synthetic_june.nc");
const ROUNDS: usize = 80;

/// Damages each of `files` in turn, while the others are whole.
fn assert_survives(files: &[(String, Vec<u8>)], call: &str) {
    let scratch = Scratch::new();
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    scratch.write("june.nc", june().bytes());
    scratch.write("whole.json", gridded::geojson(&PLACES));
    files.iter().for_each(|(name, bytes)| scratch.write(name, bytes));
    let call = format!("exposure {call} --id GEOID");
    scratch.run(&call).ok();
    for (name, whole) in files {
        for round in 0..ROUNDS {
            let mut bytes = whole.clone();
            for _ in 0..random.random_range(1..4) {
                // Half of the damage falls on the header.
                let at = random.random_range(0..if round % 2 == 0 { bytes.len() } else { bytes.len().min(400) });
                bytes[at] = [0, 0x7f, 0xff, b'9', random.random()][random.random_range(0..5)];
            }
            bytes.truncate(if round % 8 == 0 { random.random_range(0..bytes.len()) } else { bytes.len() });
            scratch.write(name, bytes);
            let outcome = scratch.run(&call);
            let names_a_file =
                [name.split('.').next().unwrap(), "whole.json"].iter().any(|name| outcome.stderr.contains(name));
            let is_sound = match outcome.code {
                Some(0) => {
                    !["NaN", "inf"].iter().any(|word| scratch.read("output/exposure/exposure.csv").contains(word))
                }
                code => code == Some(1) && names_a_file,
            };
            assert!(is_sound && !outcome.stderr.contains("panicked"), "{name}, round {round}: {}", outcome.stderr);
        }
        scratch.write(name, whole);
    }
}

#[test]
fn netcdf() {
    for bytes in [june().bytes(), NETCDF_4.to_vec()] {
        assert_survives(&[("grid.nc".to_owned(), bytes)], "grid.nc --shapes whole.json");
    }
}

#[test]
fn rasters() {
    let values = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0];
    let prism = "PRISM_tmin_stable_4kmD2_20110615_bil.bil";
    assert_survives(&CELLS.prism(&values), &format!("{prism} --shapes whole.json"));
    assert_survives(
        &[("crops.tif".to_owned(), CELLS.tiff(&values))],
        "june.nc --shapes whole.json --weights crops.tif",
    );
}

#[test]
fn shapes() {
    assert_survives(&gridded::shapefile(&PLACES), "june.nc --shapes places.shp");
    let geopackage = gridded::geopackage(&[("places", &PLACES)]);
    assert_survives(&[("places.gpkg".to_owned(), geopackage)], "june.nc --shapes places.gpkg");
    for text in [gridded::geojson(&PLACES), gridded::topojson(&PLACES)] {
        assert_survives(&[("places.json".to_owned(), text.into())], "june.nc --shapes places.json");
    }
}
