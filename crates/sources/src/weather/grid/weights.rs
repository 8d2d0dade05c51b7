//! Makes the weights of a grid's cells in some places, or takes them from the last run.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use cropcurve_base::message::shortlist;
use cropcurve_base::progress::say;
use cropcurve_base::{Error, Result, parallel};
use cropcurve_exposure::cells::{CellAxis, CellGrid};
use cropcurve_exposure::coverage;
use cropcurve_exposure::outline::{Outline, bounds};
use cropcurve_exposure::place::Code;
use cropcurve_exposure::weights::Weights;
use cropcurve_formats::fingerprint;
use cropcurve_formats::raster::geotiff;
use cropcurve_formats::table::ReadOptions;

use crate::places::shapes::Shapes;
use crate::tally::WeatherCounts;

/// Where the cache is, under OUT.
pub const FILE: &str = ".cropcurve/cropland.bin";
/// A place with more than this share of its area off the grid is named.
const OFF_THE_GRID: f64 = 0.05;

/// The cropland of the cells that some place touches, kept under OUT. It is the part of the weights that can be slow
/// to make: the cells' shares take less time to compute than to read back.
#[derive(Default)]
pub struct WeightsCache {
    file: Option<PathBuf>,
    /// What this run has made: a key, the values, and a digest of both.
    fresh: Mutex<Option<Vec<u8>>>,
}

impl WeightsCache {
    pub fn under(out: &Path) -> Self {
        Self { file: Some(out.join(FILE)), ..Self::default() }
    }

    /// What is to be stored as [`FILE`], if this run has made anything.
    pub fn take_fresh(&self) -> Option<Vec<u8>> {
        self.fresh.lock().unwrap_or_else(PoisonError::into_inner).take()
    }

    fn cropland(&self, path: &Path, grid: &CellGrid, weights: &Weights) -> Result<Vec<f64>> {
        let raster = fingerprint::of_files(&[path.to_owned()], Path::new(""))?.remove(0).sha256;
        let centres = |axis: &CellAxis| -> Vec<[u64; 2]> {
            (0..axis.count()).map(|cell| [axis.centre(cell), axis.width(cell)].map(f64::to_bits)).collect()
        };
        let axes = [&grid.latitudes, &grid.longitudes].map(centres);
        let key = fingerprint::of_value(&(env!("CARGO_PKG_VERSION"), raster, axes, &weights.cells)).into_bytes();
        let stored = self.file.as_ref().and_then(|file| std::fs::read(file).ok()).unwrap_or_default();
        if let Some((content, digest)) = stored.split_at_checked(key.len() + 8 * weights.cells.len())
            && let Some(values) = content.strip_prefix(&key[..])
            && digest == fingerprint::of_bytes(content).as_bytes()
        {
            say("weights: cropland reused from the cache");
            return Ok(values.as_chunks().0.iter().copied().map(f64::from_le_bytes).collect());
        }
        let (values, mut bytes) = (geotiff::read(path, grid, &weights.cells)?, key);
        bytes.extend(values.iter().flat_map(|value| value.to_le_bytes()));
        bytes.extend(fingerprint::of_bytes(&bytes).into_bytes());
        *self.fresh.lock().unwrap_or_else(PoisonError::into_inner) = Some(bytes);
        Ok(values)
    }
}

/// The weights of those `places` of the `shapes` that touch the grid, and a count of the others.
pub fn by_area(
    grid: &CellGrid,
    shapes: &Shapes,
    places: &[(&Code, &Outline)],
    read_options: &ReadOptions,
) -> Result<(Weights, WeatherCounts)> {
    let shares = parallel::map(places, |(code, outline)| ((*code).clone(), coverage::shares(outline, grid)));
    let (mut untouched, mut overhanging) = (Vec::new(), Vec::new());
    for ((code, outline), (_, shares)) in places.iter().zip(&shares) {
        let area = |&([row, column], share): &([u32; 2], f64)| {
            share * grid.latitudes.width(row as usize) * grid.longitudes.width(column as usize)
        };
        if shares.is_empty() {
            untouched.push(*code);
        } else if shares.iter().map(area).sum::<f64>() < (1.0 - OFF_THE_GRID) * outline.area() {
            overhanging.push(*code);
        }
    }
    if untouched.len() == places.len() {
        let [[west, south], [east, north]] =
            bounds(places.iter().filter_map(|place| place.1.bounds()).flatten()).unwrap_or_default();
        let problem = format!(
            "misses the grid: its places lie at longitudes {west:.2} to {east:.2} and latitudes {south:.2} to {north:.2}, and the grid has \
             {grid}; check that both are of one region, and that longitude comes first"
        );
        return Err(Error::in_file(&shapes.path, problem));
    }
    let mut counts = WeatherCounts::new();
    for (what, codes) in
        [("places that no cell touches, left out", untouched), ("places that lie partly off the grid", overhanging)]
    {
        if !codes.is_empty() {
            read_options.warn(&shapes.path, format_args!("has {what} ({}): {}", codes.len(), shortlist(codes.iter())));
            counts.push((what.to_owned(), codes.len() as u64));
        }
    }
    Ok((Weights::new(grid, shares.into_iter().filter(|(_, shares)| !shares.is_empty()).collect()), counts))
}

/// Multiplies the `weights` by the cropland in a raster, if there is one.
pub fn add_cropland(weights: &mut Weights, grid: &CellGrid, raster: Option<&Path>, cache: &WeightsCache) -> Result<()> {
    if let Some(path) = raster {
        weights.cropland = cache.cropland(path, grid, weights)?;
    }
    Ok(())
}
