//! Keeps the cropland of a grid's cells from one run to the next.

use std::hash::Hash;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use cropcurve_base::Result;
use cropcurve_base::progress::say;
use cropcurve_formats::fingerprint;

/// Where the cache is, under OUT.
pub const FILE: &str = ".cropcurve/cropland.bin";

/// The cropland of the cells that some place touches.
#[derive(Clone, Debug, PartialEq)]
pub struct Cropland {
    /// Each cell's mean, over the part of it that the raster reaches.
    pub means: Vec<f64>,
    /// The share of each cell in which the raster has values.
    pub coverage: Vec<f64>,
    /// Why the raster may not hold what it was taken for; empty if there is no such doubt.
    pub doubt: String,
}

impl Cropland {
    /// The `key`, the content, and a digest of both.
    fn record(&self, key: &str) -> Vec<u8> {
        let mut bytes = key.as_bytes().to_vec();
        bytes.extend(self.means.iter().chain(&self.coverage).flat_map(|value| value.to_le_bytes()));
        bytes.extend(self.doubt.bytes().chain([0]));
        bytes.extend(fingerprint::of_bytes(&bytes).into_bytes());
        bytes
    }

    /// The one with this `key` and so many `cells`, if the `stored` records have it whole.
    fn find(stored: &[u8], key: &str, cells: usize) -> Option<Self> {
        let record = &stored[memchr::memmem::find(stored, key.as_bytes())?..];
        let (numbers, rest) = record[key.len()..].split_at_checked(16 * cells)?;
        let mut means: Vec<f64> = numbers.as_chunks().0.iter().copied().map(f64::from_le_bytes).collect();
        let coverage = means.split_off(cells);
        let doubt = str::from_utf8(&rest[..memchr::memchr(0, rest)?]).ok()?.to_owned();
        Some(Self { means, coverage, doubt }).filter(|found| record.starts_with(&found.record(key)))
    }
}

/// The cropland is the part of the weights that can be slow to make, so it is kept under OUT. The cells' shares take
/// less time to compute than to read back.
#[derive(Default)]
pub struct WeightsCache {
    file: Option<PathBuf>,
    this_run: Mutex<Records>,
}

#[derive(Default)]
struct Records {
    /// One for each grid that the run has used.
    bytes: Vec<u8>,
    has_new: bool,
}

impl WeightsCache {
    pub fn under(out: &Path) -> Self {
        Self { file: Some(out.join(FILE)), ..Self::default() }
    }

    /// What is to be stored as [`FILE`], if this run has made anything.
    pub fn take_fresh(&self) -> Option<Vec<u8>> {
        let records = std::mem::take(&mut *self.this_run.lock().unwrap_or_else(PoisonError::into_inner));
        records.has_new.then_some(records.bytes)
    }

    /// The cropland of so many `cells` that is stored for this `identity`, or else what `make` gives.
    pub fn cropland(
        &self,
        identity: &impl Hash,
        cells: usize,
        make: impl FnOnce() -> Result<Cropland>,
    ) -> Result<Cropland> {
        let key = fingerprint::of_value(&(env!("CARGO_PKG_VERSION"), identity));
        let stored = self.file.as_ref().and_then(|file| std::fs::read(file).ok()).unwrap_or_default();
        let found = Cropland::find(&stored, &key, cells).inspect(|_| say("weights: cropland reused from the cache"));
        let is_new = found.is_none();
        let cropland = found.map_or_else(make, Ok)?;
        let mut records = self.this_run.lock().unwrap_or_else(PoisonError::into_inner);
        records.bytes.extend(cropland.record(&key));
        records.has_new |= is_new;
        Ok(cropland)
    }
}
