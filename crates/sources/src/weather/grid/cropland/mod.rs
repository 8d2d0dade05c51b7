//! Cropland from a raster of any resolution and projection, brought to the weather's cells by area.

mod resample;
mod survey;

use std::path::Path;

use cropcurve_base::message::{excerpt, shortlist};
use cropcurve_base::{Error, Result};
use cropcurve_exposure::space::axis::CellAxis;
use cropcurve_exposure::space::cells::{Cell, CellGrid, HECTARES_PER_SQUARE_DEGREE};
use cropcurve_formats::raster::{self, Layer};
use cropcurve_formats::{fingerprint, member};

use super::{CroplandIs, GridSettings};
use crate::weather::weights_cache::{Cropland, WeightsCache};

/// The one layer of the raster at `path`.
fn open(path: &Path) -> Result<Layer> {
    let files = raster::files_in(path)?;
    let [file] = &files[..] else {
        let names = shortlist(files.iter().map(|file| excerpt(&file.member.stem())));
        return Err(Error::in_file(
            path,
            format!("holds several rasters ({names}); unpack it, and name the one of cropland"),
        ));
    };
    let raster = raster::open(file)?;
    let names: Vec<&str> = raster.arrays().iter().map(|array| array.name.as_str()).collect();
    let cure = match file.format {
        raster::Format::NetCdf => "keep one, as with `ncks -v NAME -d time,0 IN.nc OUT.nc`",
        _ => "keep one, as with `gdal_translate -b 1 IN OUT.tif`",
    };
    let [name] = names[..] else {
        let known =
            if names.is_empty() { "none".to_owned() } else { shortlist(names.iter().map(|name| excerpt(name))) };
        return Err(Error::in_file(
            path,
            format!("must have one variable or band of cropland, and has {known}; {cure}"),
        ));
    };
    let layer = raster.layer(name)?;
    if layer.planes != 1 {
        return Err(Error::in_file(
            path,
            format!("has {} bands or steps, where one of cropland is needed; {cure}", layer.planes),
        ));
    }
    Ok(layer)
}

fn read(path: &Path, settings: &GridSettings, grid: &CellGrid, cells: &[Cell]) -> Result<Cropland> {
    let layer = open(path)?;
    let classes: Vec<f64> = settings.cropland_classes.iter().map(|&class| class as f64).collect();
    let holds_areas = settings.cropland_is == Some(CroplandIs::Area);
    let share = |value: f64, pixel_area: f64| match value {
        _ if !classes.is_empty() => f64::from(classes.contains(&value)),
        ..=0.0 => 0.0,
        _ if holds_areas => value.min(f32::MAX.into()) / (pixel_area * HECTARES_PER_SQUARE_DEGREE),
        _ => value.min(f32::MAX.into()),
    };
    let (sums, survey) = resample::onto(&layer, grid, cells, &share)?;
    if sums.iter().all(|sums| sums.reached == 0.0) {
        let problem = format!("covers none of the places: it has {}; use a raster of their region", layer.cells.grid);
        return Err(Error::in_file(path, problem));
    }
    if !classes.is_empty() && sums.iter().all(|sums| sums.cropland == 0.0) {
        let wanted = shortlist(classes.iter());
        let problem =
            format!("has none of the classes {wanted} in the places ({}); correct the classes", survey.describe());
        return Err(Error::in_file(path, problem));
    }
    let is_explained = !classes.is_empty() || settings.cropland_is.is_some();
    Ok(Cropland {
        means: sums.iter().map(|sums| if sums.reached > 0.0 { sums.cropland / sums.reached } else { 0.0 }).collect(),
        coverage: sums.iter().zip(grid.areas(cells)).map(|(sums, area)| (sums.with_values / area).min(1.0)).collect(),
        doubt: survey.doubt(&layer).filter(|_| !is_explained).unwrap_or_default(),
    })
}

/// The cropland of some `cells` of a `grid`, from the raster at `path` unless the `cache` has it.
pub fn of_cells(
    path: &Path,
    settings: &GridSettings,
    grid: &CellGrid,
    cells: &[Cell],
    cache: &WeightsCache,
) -> Result<Cropland> {
    cropcurve_formats::patterns::refuse_zarr(path)?;
    let files = fingerprint::of_files(&member::with_companions(path), Path::new(""))?;
    let contents: Vec<&str> = files.iter().map(|file| file.sha256.as_str()).collect();
    let edges = |axis: &CellAxis| -> Vec<u64> { axis.all().as_flattened().iter().map(|edge| edge.to_bits()).collect() };
    let meaning = (&settings.cropland_classes, settings.cropland_is);
    let identity = (contents, meaning, [&grid.rows, &grid.columns].map(edges), grid.system.describe(), cells);
    cache.cropland(&identity, cells.len(), || read(path, settings, grid, cells))
}
