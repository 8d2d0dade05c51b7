//! BIL, in which PRISM published until 2025: a `.bil` file of numbers, and a `.hdr` file that lays them out.

use std::collections::BTreeMap;
use std::sync::Arc;

use cropcurve_base::{Error, Result, limits};

use super::bands::{self, Band, Image, PixelAxis, Pixels, REPROJECT};
use super::packing::Packing;
use super::window::{Block, Values};
use crate::crs;
use crate::member::Member;
use crate::unpack::damaged;

/// Its rows run from the north.
struct Bil {
    member: Member,
    rows: usize,
    columns: usize,
    is_big_endian: bool,
}

pub fn open(member: &Member) -> Result<Image> {
    let path = &member.path;
    member.required("hdr")?;
    let header = member.text_of("hdr")?.to_uppercase();
    let lines = header.lines().filter_map(|line| line.trim().split_once(char::is_whitespace));
    let fields: BTreeMap<&str, &str> = lines.map(|(key, value)| (key, value.trim())).collect();
    let number = |key: &str| {
        let value = fields.get(key).and_then(|value| value.parse::<f64>().ok()).filter(|value| value.is_finite());
        value.ok_or_else(|| damaged(path, format!("its header has no number for {key}")))
    };
    let is = |key: &str, value: &str| fields.get(key).is_some_and(|own| own.starts_with(value));
    let is_one_band = number("NBANDS").unwrap_or(1.0) == 1.0 && number("SKIPBYTES").unwrap_or(0.0) == 0.0;
    if !(is_one_band && is("NBITS", "32") && is("PIXELTYPE", "F")) {
        let problem = "is not one band of 32-bit floats; convert it, as with `gdal_translate IN.bil OUT.tif`";
        return Err(Error::in_file(path, problem));
    }
    let rows = number("NROWS")?;
    let columns = number("NCOLS")?;
    if rows * columns > limits::GRID_CELLS as f64 {
        let problem =
            format!("claims {columns} × {rows} cells, past the limit of {}; check its header", limits::GRID_CELLS);
        return Err(Error::in_file(path, problem));
    }
    let width = number("XDIM")?;
    let height = number("YDIM")?;
    // The header gives the centre of the north-western cell.
    let across = PixelAxis { edge: number("ULXMAP")? - width / 2.0, step: width, count: columns as u32 };
    let down = PixelAxis { edge: number("ULYMAP")? + height / 2.0, step: -height, count: rows as u32 };
    let system = crs::from_wkt(&member.text_of("prj")?).map_err(|unknown| unknown.error(path, REPROJECT))?;
    let cells = bands::grid(path, across, down, system)?;
    let marker = number("NODATA").or_else(|_| number("NODATA_VALUE")).unwrap_or(-9999.0);
    let band = Band { packing: Packing { markers: vec![marker], ..Packing::default() }, ..Band::default() };
    let bil = Bil {
        member: member.clone(),
        rows: rows as usize,
        columns: columns as usize,
        is_big_endian: is("BYTEORDER", "M"),
    };
    Ok(Image { bands: vec![band], cells, chunk: [bil.rows, bil.columns], has_palette: false, pixels: Arc::new(bil) })
}

impl Pixels for Bil {
    fn read(&self, _band: usize, [rows, columns]: &Block) -> Result<Values> {
        let bytes = self.member.bytes()?;
        if bytes.len() != 4 * self.columns * self.rows {
            return Err(damaged(&self.member.path, "its size is not what its header says"));
        }
        let number =
            |bytes: &[u8; 4]| if self.is_big_endian { f32::from_be_bytes(*bytes) } else { f32::from_le_bytes(*bytes) };
        let lines = rows.clone().map(|row| &bytes.as_chunks().0[row * self.columns..][columns.clone()]);
        Ok(Values::Single(lines.flatten().map(number).collect()))
    }
}

#[cfg(test)]
mod tests {
    use crate::raster;

    /// The fuzzer found the first of these.
    #[test]
    fn numbers_that_begin_like_another_format_are_still_numbers() {
        for start in [*b"CDF\x41", *b"II*\0", *b"\x1f\x8b\x08\x41", *b"PK\x03\x04"] {
            let (_folder, path) = cropcurve_testing::file("tmin_20110615.bil", start);
            let header = "NROWS 1\nNCOLS 1\nNBITS 32\nPIXELTYPE FLOAT\nULXMAP 0\nULYMAP 0\nXDIM 1\nYDIM 1";
            std::fs::write(path.with_extension("hdr"), header).unwrap();
            let layer = raster::open(&raster::files_in(&path).unwrap()[0]).unwrap().layer("tmin").unwrap();
            assert_eq!(layer.read_block(&[0..1, 0..1]).unwrap(), [f64::from(f32::from_le_bytes(start))]);
        }
    }
}
