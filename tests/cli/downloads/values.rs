//! Scales, offsets, masks and markers, in NetCDF and GeoTIFF alike.

use super::{Downloads, assert_is_june};
use crate::commands::exposure::{CELLS, june, weather};
use crate::fixtures::gridded::{Cells, Tiff};
use crate::support::{assert_close, assert_has};

const SHARES: [f32; 6] = [0.0, 0.0, 1.0, 0.1, 0.8, 0.0];
const TWIN: &str = "june.nc --weights shares.tif";

fn with_shares() -> Downloads {
    Downloads::new().with("shares.tif", CELLS.tiff(&SHARES))
}

/// GDAL's note of one `role` of a `band`.
fn item(band: usize, role: &str, text: &str) -> String {
    format!(r#"<Item name="X" sample="{band}" role="{role}">{text}</Item>"#)
}

#[test]
fn a_marker_is_a_gap_in_either_precision_and_so_is_a_code_that_is_not_declared() {
    let coast = |marker: f64| {
        CELLS.days(
            "2012-06-01",
            30,
            |day, column, row| if column == 1 { [marker; 3] } else { weather(day, column, row) },
        )
    };
    let mut declared = coast(-9.9);
    for name in ["tmin", "tmax", "prcp"] {
        declared = declared.number(name, "missing_value", f64::from(-9.9f32));
    }
    let downloads = Downloads::new().with("sea.nc", coast(f64::NAN).bytes()).with("declared.nc", declared.bytes());
    downloads.assert_like("declared.nc", "sea.nc", 1e-9);
    for code in [-99.9, 9999.0, 1e20] {
        downloads.0.write("coded.nc", coast(code).bytes());
        assert_has(&downloads.assert_like("coded.nc", "sea.nc", 1e-9).stderr, &["read as a missing value"]);
    }
}

#[test]
fn each_hour_of_era5_is_taken_from_the_version_that_has_it() {
    let mut versions = june();
    versions.dimensions.push(("expver", 2));
    for variable in &mut versions.variables[3..] {
        variable.dimensions.insert(0, 3);
        let part = |is_late: bool| {
            variable
                .values
                .iter()
                .enumerate()
                .map(move |(at, &value)| if (at >= 60) == is_late { value } else { f64::NAN })
        };
        variable.values = part(false).chain(part(true)).collect();
    }
    assert_is_june(&versions, "");
}

#[test]
fn extremes_with_one_name_are_told_apart_by_their_attributes_or_their_files() {
    let called = |own, name| june().only(own).edit(own, |variable| variable.name = name);
    let downloads = Downloads::new()
        .with("rain.nc", june().only("prcp").bytes())
        .with("gridmet/a.nc", called("tmin", "air_temperature").text("air_temperature", "long_name", "tmmn").bytes())
        .with("gridmet/b.nc", called("tmax", "air_temperature").text("air_temperature", "long_name", "tmmx").bytes())
        .with("cds/t_0_daily-min.nc", called("tmin", "t2m").bytes())
        .with("cds/t_0_daily-max.nc", called("tmax", "t2m").bytes());
    for arguments in ["gridmet rain.nc", "cds rain.nc", "cds rain.nc --tmin t2m --tmax t2m"] {
        downloads.assert_like(arguments, "june.nc", 1e-9);
    }
}

#[test]
fn an_image_with_a_band_for_each_day_is_weather() {
    let mut export = Tiff { values: Vec::new(), ..CELLS.image(&[]) };
    for day in 0..30 {
        for (index, (name, offset)) in [("tmmn", 273.15), ("tmmx", 273.15), ("pr", 0.0)].into_iter().enumerate() {
            export.values.extend((0..6).map(|at| (weather(day, at % 3, 1 - at / 3)[index] + offset) as f32));
            export.notes += &item(3 * day + index, "description", &format!("201206{:02}_{name}", day + 1));
        }
    }
    let found = Downloads::new().with("export.tif", export.bytes()).assert_like("export.tif", "june.nc", 1e-2);
    assert_has(&found.stderr, &["\"tmmx\", which is read in K"]);
}

#[test]
fn cropland_is_read_as_gdal_reads_it() {
    let packed = Tiff {
        notes: item(0, "scale", "0.01") + &item(0, "offset", "0.5"),
        ..CELLS.image(&SHARES.map(|share| 100.0 * share - 50.0))
    };
    let marked = CELLS.image(&SHARES.map(|share| if share == 0.0 { 255.0 } else { share }));
    let with_palette = Tiff { has_palette: true, ..CELLS.image(&SHARES) };
    let masked = Tiff {
        mask: SHARES.map(|share| u8::from(share > 0.0)).into(),
        ..CELLS.image(&SHARES.map(|share| if share == 0.0 { 7.0 } else { share }))
    };
    let mut in_netcdf =
        CELLS.days("2000-01-01", 1, |_, column, row| [f64::from(SHARES[3 * (1 - row) + column]); 3]).only("tmin");
    in_netcdf = in_netcdf.edit("tmin", |maize| (maize.name, maize.units) = ("maize", "1".into()));
    let beside = r#"<PAMDataset><PAMRasterBand band="1"><NoDataValue>255</NoDataValue></PAMRasterBand></PAMDataset>"#;
    let downloads = with_shares().with("marked.tif.aux.xml", beside).with("maize.nc", in_netcdf.bytes());
    for (name, tiff) in [("packed", packed), ("marked", marked), ("palette", with_palette), ("masked", masked)] {
        downloads.0.write(&format!("{name}.tif"), tiff.bytes());
        downloads.assert_like(&format!("june.nc --weights {name}.tif"), TWIN, 1e-5);
    }
    downloads.assert_like("june.nc --weights maize.nc", TWIN, 1e-5);

    // A strip that is left out of the file holds zeros.
    let sparse = Tiff { left_out_rows: vec![0], ..CELLS.image(&SHARES) };
    assert_has(
        &downloads.with("sparse.tif", sparse.bytes()).read("june.nc --weights sparse.tif").stderr,
        &["no cropland", "19003"],
    );
}

#[test]
fn classes_and_hectares_are_named_and_read_as_what_they_are() {
    // Ten pixels lie side by side in each cell, and as many of them are cropland as its share says.
    let code =
        |at: usize| if ((at % 10) as f32) < (10.0 * SHARES[at / 10]).round() { [1.0, 5.0][at % 2] } else { 141.0 };
    let classes =
        Tiff { steps: [0.1, 1.0], ..Cells { columns: 30, rows: 2 }.image(&(0..60).map(code).collect::<Vec<_>>()) };
    let downloads = with_shares().with("classes.tif", classes.bytes());
    downloads.assert_like("june.nc --weights classes.tif --classes 1,5", TWIN, 1e-5);
    assert_has(&downloads.read("june.nc --weights classes.tif").stderr, &["codes of land cover", "--classes"]);
    downloads.call("june.nc --weights classes.tif --classes 2").refused(&["classes.tif", "none of the classes 2"]);

    // The northern cell has twice the hectares, and so twice the weight, though it is the smaller.
    let downloads = downloads.with("hectares.tif", CELLS.tiff(&[1001.0, 900.0, 1.0, 500.5, 700.0, 1.0]));
    let downloads = downloads.with("tall.json", crate::fixtures::gridded::geojson(&[(1, [0.0, 0.0, 1.0, 2.0])]));
    let call = "june.nc --shapes tall.json --weights hectares.tif";
    assert_close(&downloads.read(&format!("{call} --weights-are area")).column("tmin"), &[10.0 + 2.0 / 3.0], 1e-9);
    assert_has(&downloads.read(call).stderr, &["areas of cropland", "--weights-are area"]);
}
