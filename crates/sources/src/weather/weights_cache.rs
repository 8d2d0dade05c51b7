//! Keeps the cropland of a grid's cells from one run to the next.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use cropcurve_base::Result;
use cropcurve_base::progress::say;
use cropcurve_exposure::space::cells::{CellAxis, CellGrid};
use cropcurve_exposure::space::weights::Weights;
use cropcurve_formats::fingerprint;
use cropcurve_formats::raster::geotiff;

/// Where the cache is, under OUT.
pub const FILE: &str = ".cropcurve/cropland.bin";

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

    /// The cropland of each cell of the `weights`, from the raster at `path` unless it is stored.
    pub fn cropland(&self, path: &Path, grid: &CellGrid, weights: &Weights) -> Result<Vec<f64>> {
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
        let values = geotiff::read(path, grid, &weights.cells)?;
        let mut bytes = key;
        bytes.extend(values.iter().flat_map(|value| value.to_le_bytes()));
        bytes.extend(fingerprint::of_bytes(&bytes).into_bytes());
        *self.fresh.lock().unwrap_or_else(PoisonError::into_inner) = Some(bytes);
        Ok(values)
    }
}
