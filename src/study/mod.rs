//! The stages of a crop study in order, and what is fitted for each crop and period.

mod adaptation;
mod api;
mod bootstrap;
mod conley;
pub mod coverage;
mod crop;
pub mod curves;
pub mod estimator;
pub mod geography;
pub mod long_differences;
pub mod no_effect;
mod period;
pub mod places;
pub mod results;
mod sample;
pub mod scenarios;
mod spread;
pub mod table_fit;
pub mod timing;
mod validation;
mod variants;
pub mod verdicts;
pub mod warming;
pub mod warnings;

use std::path::{Path, PathBuf};

use crate::config::{StudyConfig, inputs};
use crate::controls::Residuals;
use crate::error::{Error, Result};
use crate::panel::cache::{self, Miss};
use crate::panel::fingerprint::{self, Fingerprint};
use crate::panel::{self, Panels};
use crate::parallel::each;
use crate::progress::{say, stage};
use crate::sources::grid::weights::WeightsCache;
pub use adaptation::Adaptation;
pub use api::{Estimates, PanelResiduals, Study};
use crop::{Fitted, Scope};
use geography::Geography;
use results::CropResults;
use sample::Sample;
pub use spread::Estimate;
pub use validation::Validation;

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

/// Runs `work` on each crop's item in parallel, and names the crop in the first error.
fn per_crop<T: Send, U: Send>(
    config: &StudyConfig,
    items: Vec<T>,
    work: impl Fn(T) -> Result<U> + Sync + Send,
) -> Result<Vec<U>> {
    each(items.into_iter().zip(&config.crops), |(item, crop)| work(item).map_err(|error| error.about(&crop.name)))
}

/// The study's own results, and the residuals that they were estimated on.
fn estimate_baseline(config: &StudyConfig, prepared: &Prepared) -> Result<(Vec<CropResults>, Vec<Residuals>)> {
    let panels = per_crop(config, prepared.panels.of(0), |panel| panel.sample(config))?;
    let samples = stage("controls", "removing fixed effects, trends and precipitation", || {
        per_crop(config, panels.iter().collect(), |panel| Sample::new(config, panel))
    })?;
    let fitted = stage("estimates", "fitting each crop and period", || {
        per_crop(config, samples.iter().collect(), |sample| Fitted::new(sample, Scope::Everything))
    })?;
    let results =
        stage("bootstrap", &format!("{} draws; bands, tests, warming and adaptation", config.inference.draws), || {
            per_crop(config, fitted.into_iter().enumerate().collect(), |(index, fitted)| {
                fitted.finish(index, &prepared.geography)
            })
        })?;
    Ok((results, samples.into_iter().map(|sample| sample.residuals).collect()))
}

/// Everything that is estimated from the panels. `keep` takes what it wants of the study's residuals.
pub fn estimate<T>(
    config: &StudyConfig,
    prepared: &Prepared,
    keep: impl FnOnce(Vec<Residuals>) -> T,
) -> Result<(Vec<CropResults>, T)> {
    let (mut crops, residuals) = estimate_baseline(config, prepared)?;
    let kept = keep(residuals);
    if !config.variants.is_empty() {
        stage("variants", "each as a study of its own", || variants::add(config, &prepared.panels, &mut crops))?;
    }
    Ok((crops, kept))
}
