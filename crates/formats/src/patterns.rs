//! The files that a pattern names.

use std::path::{Path, PathBuf};

use cropcurve_base::{Error, Result};

use crate::table::is_frame;
use crate::unpack::files_under;

/// The endings of the files that a folder stands for.
const READ: [&str; 11] =
    [".nc", ".nc4", ".nc.gz", ".tif", ".tiff", ".tif.gz", ".bil", ".zip", ".csv", ".csv.gz", ".parquet"];
/// Those of grids that are not read. They are taken only where there is nothing else, so that the error can say what they are.
const UNREAD: [&str; 7] = [".grib", ".grib2", ".grb", ".grb2", ".hdf", ".asc", ".img"];
/// The files of which a Zarr store has one at its top.
const ZARR_MARKS: [&str; 3] = [".zgroup", ".zarray", "zarr.json"];

pub fn marks_zarr(path: &Path) -> bool {
    path.file_name().is_some_and(|name| ZARR_MARKS.iter().any(|mark| name == *mark))
}

pub fn zarr_store(path: &Path) -> Error {
    let cure = "convert it to NetCDF, as with `xarray.open_zarr(IN).to_netcdf(\"OUT.nc\")` in Python";
    Error::in_file(path, format!("is a Zarr store, which is not read; {cure}"))
}

pub fn refuse_zarr(folder: &Path) -> Result<()> {
    if ZARR_MARKS.iter().any(|mark| folder.join(mark).is_file()) { Err(zarr_store(folder)) } else { Ok(()) }
}

fn in_folder(folder: &Path) -> Result<Vec<PathBuf>> {
    refuse_zarr(folder)?;
    let ending_in = |endings: &[&str]| files_under(folder, |name| endings.iter().any(|ending| name.ends_with(ending)));
    let found = ending_in(&READ)?;
    if !found.is_empty() {
        return Ok(found);
    }
    for entry in std::fs::read_dir(folder).into_iter().flatten().flatten() {
        refuse_zarr(&entry.path())?;
    }
    ending_in(&UNREAD)
}

fn by_pattern(data: &Path, pattern: &Path) -> Result<Vec<PathBuf>> {
    let text = Path::new(&glob::Pattern::escape(&data.to_string_lossy())).join(pattern);
    let options = glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
    let paths = glob::glob_with(&text.to_string_lossy(), options).map_err(|error| {
        Error::in_file(&data.join(pattern), format!("is not a valid pattern of file names ({}); correct it", error.msg))
    })?;
    let (files, folders): (Vec<_>, Vec<_>) = paths.filter_map(|path| path.ok()).partition(|path| path.is_file());
    if files.is_empty() {
        folders.iter().try_for_each(|folder| refuse_zarr(folder))?;
    }
    Ok(files)
}

/// The files that `pattern` names under the folder `data`, in order. It may have `*`, `?` and `**`, or name a folder.
pub fn matching(data: &Path, pattern: &Path) -> Result<Vec<PathBuf>> {
    let whole = data.join(pattern);
    if whole.is_file() || is_frame(&whole) {
        return Ok(vec![whole]);
    }
    let found = if whole.is_dir() { in_folder(&whole)? } else { by_pattern(data, pattern)? };
    if found.is_empty() {
        return Err(Error::in_file(
            &whole,
            "not found: no file matches it; fetch or put the files there, or correct the path",
        ));
    }
    Ok(found)
}

/// The same for several patterns, with each file once.
pub fn all_matching(data: &Path, patterns: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut files = patterns.iter().map(|pattern| matching(data, pattern)).collect::<Result<Vec<_>>>()?.concat();
    files.sort();
    files.dedup();
    Ok(files)
}
