//! From a config to its panels, by way of the cache.

use std::path::{Path, PathBuf};

use cropcurve_base::progress::{say, stage};
use cropcurve_base::{Error, Result};
use cropcurve_formats::fingerprint::{self, Fingerprint};
use cropcurve_sources::locate;
use cropcurve_sources::weather::weights_cache::WeightsCache;

use super::doubts;
use super::geography::Geography;
use crate::config::StudyConfig;
use crate::panel::cache::{self, Miss};
use crate::panel::{self, Panels, Plan, study_inputs};

/// A study's panels, and where they came from.
pub struct Prepared {
    pub files: Vec<PathBuf>,
    pub inputs: Vec<Fingerprint>,
    pub panels: Panels,
    /// The key to cache the panels under; `None` if they came from the cache.
    pub cache_key: Option<String>,
    pub weights_cache: WeightsCache,
    pub geography: Geography,
    /// What there is to say of the config and the inputs.
    pub warnings: Vec<String>,
}

/// Finds the inputs and builds the panels, or takes them from the cache under `out` if it is up to date.
pub fn prepare(config: &StudyConfig, data: &Path, out: Option<&Path>) -> Result<Prepared> {
    let (files, problems) = locate::find(study_inputs(config, data));
    if !problems.is_empty() {
        return Err(Error::Config(problems));
    }
    let inputs = stage("inputs", "taking checksums", || fingerprint::of_inputs(&files, data, &config.files.frames))?;
    let plan = Plan::new(config);
    let (panel_files, _) = locate::find(plan.inputs(data));
    let of_panels = files.iter().zip(&inputs).filter(|(file, _)| panel_files.binary_search(file).is_ok());
    let key = cache::key(&plan.identities, &of_panels.map(|(_, input)| input).collect::<Vec<_>>());

    let weights_cache = out.map_or_else(WeightsCache::default, WeightsCache::under);
    let cached = match out.map(|out| out.join(cache::FILE)) {
        Some(file) if file.exists() => stage("cache", "checking the stored panel", || cache::read(&file, &key)),
        _ => Err(Miss::Absent),
    };
    let cache_key = cached.is_err().then_some(key);
    let loaded = match cached {
        Ok(loaded) => {
            say("panel: reused from the cache, so the inputs are not read again");
            loaded
        }
        Err(miss) => {
            let doing = match miss {
                Miss::Absent => "building it from the inputs",
                Miss::Stale => "the cache is stale; rebuilding from the inputs",
                Miss::Damaged => "the cache is damaged; rebuilding from the inputs",
            };
            stage("panel", doing, || panel::load(&plan.identities, data, &weights_cache, None))?
        }
    };
    let panels = Panels::new(config, plan, loaded)?;
    let geography = Geography::read(config, data, &panels)?;
    let warnings = stage("plausibility", "looking over the panels", || doubts::of_inputs(config, &panels, &geography))?;
    Ok(Prepared { files, inputs, geography, panels, cache_key, weights_cache, warnings })
}
