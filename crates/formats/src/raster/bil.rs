//! PRISM's daily rasters: a `.bil` file of numbers, a `.hdr` file that lays them out, and a name that dates them.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;

use cropcurve_base::{Error, Result, limits};
use cropcurve_exposure::season::Month;
use cropcurve_exposure::space::cells::{CellAxis, CellGrid};
use cropcurve_exposure::time_axis::Calendar;
use cropcurve_exposure::variable::Variable;

use crate::bundle::{Bundle, projected};
use crate::netcdf::cf::COARSE;
use crate::netcdf::dataset::Values;
use crate::text;
use crate::unpack::damaged;

pub const REPROJECT: &str = "gdalwarp -t_srs EPSG:4326";

/// A raster whose rows run from the north.
pub struct Raster {
    pub quantity: Variable,
    /// The number of its day.
    pub day: i64,
    pub grid: CellGrid,
    pub fill: f64,
    is_big_endian: bool,
}

/// The variable and the day in a name such as `PRISM_tmin_stable_4kmD2_20110615_bil`.
fn read_name(path: &Path, name: &str) -> Result<(Variable, i64)> {
    let words = name.rsplit('/').next().unwrap_or_default().split(['_', '-', '.']);
    let digits =
        |count: usize| words.clone().find(|word| word.len() == count && word.bytes().all(|byte| byte.is_ascii_digit()));
    let date = digits(8).and_then(|digits| {
        let month = Month {
            year: digits[..4].parse().ok()?,
            month: digits[4..6].parse().ok().filter(|month| (1..=12).contains(month))?,
        };
        let day = digits[6..].parse().ok().filter(|day| (1..=month.length() as i64).contains(day))?;
        Some(Calendar::Gregorian.first_day(month) + day - 1)
    });
    match (words.clone().find_map(Variable::of_grid_name), date) {
        (_, None) if digits(6).or(digits(4)).is_some() => Err(Error::in_file(path, COARSE)),
        (Some(quantity), Some(day)) => Ok((quantity, day)),
        _ => Err(Error::in_file(
            path,
            "has no variable and day in its name; name it as PRISM does, with `tmin`, `tmax` or `ppt` and `_20110615`",
        )),
    }
}

impl Raster {
    pub fn open(path: &Path) -> Result<Self> {
        let mut bundle = Bundle::open(path, "bil", None)?;
        bundle.check_degrees(REPROJECT)?;
        let header = text::decode(&bundle.member("hdr")?).to_uppercase();
        let fields: BTreeMap<&str, &str> = header
            .lines()
            .filter_map(|line| line.trim().split_once(char::is_whitespace))
            .map(|(key, value)| (key, value.trim()))
            .collect();
        let number = |key: &str| {
            let value = fields.get(key).and_then(|value| value.parse::<f64>().ok()).filter(|value| value.is_finite());
            value.ok_or_else(|| damaged(path, format!("its header has no number for {key}")))
        };
        let is =
            |key: &str, value: &str, unstated: bool| fields.get(key).map_or(unstated, |own| own.starts_with(value));
        if !(is("NBITS", "32", false)
            && is("PIXELTYPE", "F", false)
            && number("NBANDS").unwrap_or(1.0) == 1.0
            && is("SKIPBYTES", "0", true))
        {
            return Err(Error::in_file(
                path,
                "is not one band of 32-bit floats; convert it, as with `gdal_translate -of EHdr -ot Float32`",
            ));
        }
        let [rows, columns] = [number("NROWS")?, number("NCOLS")?];
        let [width, height] = [number("XDIM")?, number("YDIM")?];
        if rows.min(columns) < 1.0
            || rows.max(columns) > limits::AXIS_LENGTH as f64
            || rows * columns > limits::GRID_CELLS as f64
        {
            return Err(Error::in_file(
                path,
                format!(
                    "claims {columns} × {rows} cells, outside 1 to the limit of {}; check its header",
                    limits::GRID_CELLS
                ),
            ));
        }
        // The header gives the centre of the north-western cell.
        let west = number("ULXMAP")? - width / 2.0;
        let north = number("ULYMAP")? + height / 2.0;
        if west.abs() > 361.0 || north.abs() > 91.0 || !(1e-7..90.0).contains(&width) || !(1e-7..90.0).contains(&height)
        {
            return Err(projected(path, REPROJECT));
        }
        let (quantity, day) = read_name(path, &bundle.stem)?;
        let grid = CellGrid {
            longitudes: CellAxis::even(west, width, columns as usize),
            latitudes: CellAxis::even(north - height * rows.trunc(), height, rows as usize),
        };
        let fill = f64::from(number("NODATA").or_else(|_| number("NODATA_VALUE")).unwrap_or(-9999.0) as f32);
        Ok(Self { quantity, day, grid, fill, is_big_endian: is("BYTEORDER", "M", false) })
    }

    /// The numbers within a range of rows and one of columns.
    pub fn read(&self, path: &Path, ranges: &[Range<usize>]) -> Result<Values> {
        let bytes = Bundle::open(path, "bil", None)?.member("bil")?;
        let width = self.grid.longitudes.count();
        if bytes.len() != 4 * width * self.grid.latitudes.count() {
            return Err(damaged(path, "its size is not what its header says"));
        }
        let number =
            |bytes: &[u8; 4]| if self.is_big_endian { f32::from_be_bytes(*bytes) } else { f32::from_le_bytes(*bytes) };
        let rows = ranges[0].clone().map(|row| &bytes.as_chunks().0[row * width..][ranges[1].clone()]);
        Ok(Values::Single(rows.flatten().map(number).collect()))
    }
}
