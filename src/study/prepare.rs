//! From a config to its panels, by way of the cache.

use std::path::{Path, PathBuf};

use super::geography::Geography;
use crate::config::{StudyConfig, inputs};
use crate::error::{Error, Result};
use crate::panel::cache::{self, Miss};
use crate::panel::fingerprint::{self, Fingerprint};
use crate::panel::{self, Panels};
use crate::progress::{say, stage};
use crate::sources::grid::weights::WeightsCache;

/// A study's panels, and where they came from.
pub struct Prepared {
    pub files: Vec<PathBuf>,
    pub inputs: Vec<Fingerprint>,
    pub panels: Panels,
    /// The key to cache the panels under; `None` if they came from the cache.
    pub cache_key: Option<String>,
    pub weights_cache: WeightsCache,
    pub geography: Geography,
}

/// Finds the inputs and builds the panels, or takes them from the cache under `out` if it is up to date.
pub fn prepare(config: &StudyConfig, data: &Path, out: Option<&Path>) -> Result<Prepared> {
    let (files, problems) = inputs::find(config, data);
    if !problems.is_empty() {
        return Err(Error::Config(problems));
    }
    let inputs = stage("inputs", "taking checksums", || fingerprint::of_files(&files, data))?;
    // No panel depends on a scenario's file.
    let is_scenario = |file: &PathBuf| config.scenarios.iter().any(|scenario| data.join(&scenario.file) == *file);
    let shaping: Vec<_> =
        files.iter().zip(&inputs).filter(|(file, _)| !is_scenario(file)).map(|(_, input)| input.clone()).collect();
    let (key, weights_cache) = (cache::key(config, &shaping), out.map(WeightsCache::under).unwrap_or_default());
    let cached = out
        .map(|out| out.join(cache::FILE))
        .filter(|file| file.exists())
        .map_or(Err(Miss::Absent), |file| stage("cache", "checking the stored panel", || cache::read(&file, &key)));
    let (panels, cache_key) = match cached {
        Ok(panels) => {
            say("panel: reused from the cache, with the reading, weather and exposure stages behind it");
            (panels, None)
        }
        Err(miss) => {
            let doing = match miss {
                Miss::Absent => "building it from the inputs",
                Miss::Stale => "the cache is stale; rebuilding from the inputs",
                Miss::Damaged => "the cache is damaged; rebuilding from the inputs",
            };
            (stage("panel", doing, || panel::load(config, data, &weights_cache, None))?, Some(key))
        }
    };
    Ok(Prepared { files, inputs, geography: Geography::read(config, data, &panels)?, panels, cache_key, weights_cache })
}
