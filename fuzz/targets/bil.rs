//! The bytes before the first zero are a header, and those after it the numbers. They give an error, or cells that have
//! a width and values that are finite or missing.

#![no_main]

use cropcurve_formats::raster;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let [header, numbers] = bytes.splitn(2, |&byte| byte == 0).collect::<Vec<_>>()[..] else { return };
    cropcurve_fuzz::file("tmin_20110615.hdr", header);
    let path = cropcurve_fuzz::file("tmin_20110615.bil", numbers);
    let Ok(raster) = raster::files_in(&path).and_then(|files| raster::open(&files[0])) else { return };
    let Ok(layer) = raster.layer(&raster.arrays()[0].name) else { return };
    let grid = &layer.cells.grid;
    assert!(grid.rows.all().iter().chain(grid.columns.all()).all(|[low, high]| low < high));
    if let Ok(values) = layer.read_block(&[0..grid.rows.count().min(9), 0..grid.columns.count().min(9)]) {
        assert!(!values.iter().any(|value| value.is_infinite()));
    }
});
