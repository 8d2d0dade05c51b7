//! The stages of a crop study in order, and what is fitted for each crop and period.

mod adaptation;
mod api;
mod bootstrap;
mod conley;
pub mod coverage;
mod crop;
pub mod curves;
pub mod estimator;
pub mod long_differences;
pub mod no_effect;
mod period;
pub mod results;
mod sample;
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
pub use adaptation::Adaptation;
pub use api::{Estimates, PanelResiduals, Study};
use crop::{Fitted, Scope};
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
}

/// Finds the inputs and builds the panels, or takes them from the file `cache` if it is up to date.
pub fn prepare(config: &StudyConfig, data: &Path, cache: Option<&Path>) -> Result<Prepared> {
    let (files, problems) = inputs::find(config, data);
    if !problems.is_empty() {
        return Err(Error::Config(problems));
    }
    let inputs = stage("inputs", "taking checksums", || fingerprint::of_files(&files, data))?;
    let key = cache::key(config, &inputs);
    let cached = cache
        .filter(|file| file.exists())
        .map_or(Err(Miss::Absent), |file| stage("cache", "checking the stored panel", || cache::read(file, &key)));
    let doing = match cached {
        Ok(panels) => {
            say("panel: reused from the cache, with the reading, weather and exposure stages behind it");
            return Ok(Prepared { files, inputs, panels, cache_key: None });
        }
        Err(Miss::Absent) => "building it from the inputs",
        Err(Miss::Stale) => "the cache is stale; rebuilding from the inputs",
        Err(Miss::Damaged) => "the cache is damaged; rebuilding from the inputs",
    };
    Ok(Prepared { files, inputs, panels: stage("panel", doing, || panel::load(config, data))?, cache_key: Some(key) })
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
fn estimate_baseline(config: &StudyConfig, panels: &Panels) -> Result<(Vec<CropResults>, Vec<Residuals>)> {
    let panels = per_crop(config, panels.of(0), |panel| panel.sample(config))?;
    let samples = stage("controls", "removing fixed effects, trends and precipitation", || {
        per_crop(config, panels.iter().collect(), |panel| Sample::new(config, panel))
    })?;
    let fitted = stage("estimates", "fitting each crop and period", || {
        per_crop(config, samples.iter().collect(), |sample| Fitted::new(sample, Scope::Everything))
    })?;
    let results =
        stage("bootstrap", &format!("{} draws; bands, tests, warming and adaptation", config.inference.draws), || {
            per_crop(config, fitted.into_iter().enumerate().collect(), |(index, fitted)| fitted.finish(index))
        })?;
    Ok((results, samples.into_iter().map(|sample| sample.residuals).collect()))
}

/// Everything that is estimated from the panels. `keep` takes what it wants of the study's residuals.
pub fn estimate<T>(
    config: &StudyConfig,
    panels: &Panels,
    keep: impl FnOnce(Vec<Residuals>) -> T,
) -> Result<(Vec<CropResults>, T)> {
    let (mut crops, residuals) = estimate_baseline(config, panels)?;
    let kept = keep(residuals);
    if !config.variants.is_empty() {
        stage("variants", "each as a study of its own", || variants::add(config, panels, &mut crops))?;
    }
    Ok((crops, kept))
}
