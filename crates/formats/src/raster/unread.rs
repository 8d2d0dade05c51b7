//! The formats of grids that are not read, each with the way to one that is.

use cropcurve_base::{Error, Result};

use crate::member::Member;
use crate::text;

const TO_GEOTIFF: &str = "convert it, as with `gdal_translate IN OUT.tif`";
const UNPACK: &str = "unpack it";
/// How each begins, what it is, and the cure.
const UNREAD: [(&[u8], &str, &str); 11] = [
    (b"GRIB", "a GRIB file", "download it as NetCDF, or convert it with `cdo -f nc4 copy IN OUT.nc`"),
    (b"\x0e\x03\x13\x01", "an HDF4 file", TO_GEOTIFF),
    (b"EHFA_HEADER_TAG", "an Erdas Imagine file", TO_GEOTIFF),
    (b"ncols", "an ASCII grid", TO_GEOTIFF),
    (b"NCOLS", "an ASCII grid", TO_GEOTIFF),
    (b"\0\0\0\x0cjP  ", "a JPEG 2000 file", TO_GEOTIFF),
    (b"7z\xbc\xaf", "a 7-Zip archive", UNPACK),
    (b"Rar!", "a RAR archive", UNPACK),
    (b"\xfd7zXZ", "packed with xz", UNPACK),
    (b"BZh", "packed with bzip2", UNPACK),
    (b"\x28\xb5\x2f\xfd", "packed with zstd", UNPACK),
];
/// Where a tar archive has its mark.
const TAR_MARK_AT: usize = 257;

/// Refuses a `member` that begins with `head`, and is no raster that is read. In a zip, one that may be a mere note is
/// let pass.
pub fn refuse_known(member: &Member, head: &[u8]) -> Result<()> {
    let is_tar = head.get(TAR_MARK_AT..).is_some_and(|rest| rest.starts_with(b"ustar"));
    let is_named_as_raster = ["nc", "nc4", "tif", "tiff"].contains(&member.ending().as_str());
    let problem = match UNREAD.iter().find(|(start, ..)| head.starts_with(start)) {
        Some((_, what, cure)) => format!("is {what}, which is not read; {cure}"),
        None if is_tar => format!("is a tar archive, which is not read; {UNPACK}"),
        None if member.is_zipped() && !is_named_as_raster => return Ok(()),
        None if head.is_empty() => "is empty; download it again".to_owned(),
        None if text::is_web_page(head) => "is a web page, not data; download it again".to_owned(),
        None if is_named_as_raster => {
            "is not NetCDF or GeoTIFF, or is damaged at its start; download it again".to_owned()
        }
        None => "is not NetCDF, GeoTIFF or BIL; name only such files, or convert it with `gdal_translate` or `cdo`"
            .to_owned(),
    };
    Err(Error::in_file(&member.path, problem))
}
