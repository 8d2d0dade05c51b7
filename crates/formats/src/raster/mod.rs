//! Grids of weather or cropland, from NetCDF, GeoTIFF and BIL files.
//!
//! [`open`] gives a [`Raster`], which lists its arrays. Each can be had as a [`Layer`], whatever the format. A layer's
//! stored numbers become values in one place, [`packing`].

pub mod bands;
pub mod bil;
mod geotiff;
pub mod layer;
pub mod netcdf;
pub mod packing;
mod unread;
pub mod window;

use std::path::Path;

use cropcurve_base::message::{excerpt, file_name, shortlist};
use cropcurve_base::{Error, Result};

use self::bands::Banded;
pub use self::layer::{Array, Layer, Raster};
use crate::member::Member;

/// The endings of the files that publishers and GDAL put beside a raster.
const SIDECARS: [&str; 8] = ["hdr", "prj", "stx", "xml", "msk", "ovr", "tfw", "txt"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    NetCdf,
    GeoTiff,
    Bil,
}

/// A file that holds a raster, and its format.
pub struct RasterFile {
    pub member: Member,
    pub format: Format,
}

/// Whether a file only goes with a raster, and is caught by a pattern that is meant for that.
pub fn is_sidecar(path: &Path) -> bool {
    path.extension().is_some_and(|own| SIDECARS.iter().any(|ending| own.eq_ignore_ascii_case(ending)))
}

fn format_of(member: &Member, head: &[u8]) -> Option<Format> {
    match head {
        _ if member.is_bare_numbers() => Some(Format::Bil),
        _ if netcdf::is_netcdf(head) => Some(Format::NetCdf),
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Some(Format::GeoTiff),
        _ => None,
    }
}

/// The rasters in the file at `path`: itself, or those in a zip. There is at least one.
pub fn files_in(path: &Path) -> Result<Vec<RasterFile>> {
    let members = Member::all_in(path)?;
    if members.iter().any(|member| crate::patterns::marks_zarr(&member.path)) {
        return Err(crate::patterns::zarr_store(path));
    }
    let mut files = Vec::new();
    for member in members.iter().filter(|member| !(member.is_zipped() && is_sidecar(&member.path))) {
        let head = member.head()?;
        match format_of(member, &head) {
            Some(format) => files.push(RasterFile { member: member.clone(), format }),
            None => unread::refuse_known(member, &head)?,
        }
    }
    if files.is_empty() {
        let names: Vec<String> = members.iter().map(|member| excerpt(&file_name(&member.path))).collect();
        let held = if names.is_empty() { "nothing".to_owned() } else { shortlist(names.iter()) };
        return Err(Error::in_file(
            path,
            format!("is a zip file with no NetCDF, GeoTIFF or BIL in it (it holds {held}); name another"),
        ));
    }
    Ok(files)
}

pub fn open(RasterFile { member, format }: &RasterFile) -> Result<Box<dyn Raster>> {
    Ok(match format {
        Format::NetCdf => Box::new(netcdf::NetCdf::open(member)?),
        Format::GeoTiff => Box::new(Banded::new(member, geotiff::open(member)?)),
        Format::Bil => Box::new(Banded::new(member, bil::open(member)?)),
    })
}
