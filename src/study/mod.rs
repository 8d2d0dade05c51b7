//! The stages of a crop study in order, and what is fitted for each crop and period.

mod api;
mod bands;
mod bootstrap;
mod crop;
mod fitting;
mod impacts;
mod recipe;
pub mod results;
mod sample;
pub mod table_fit;
mod validation;
mod warming;
mod warnings;

use std::path::{Path, PathBuf};

use rayon::prelude::*;

use crate::config::{StudyConfig, Weights, inputs};
use crate::error::{Error, Result};
use crate::panel::cache::{self, Miss};
use crate::panel::controls::{Residuals, partial_out};
use crate::panel::fingerprint::{self, Fingerprint};
use crate::panel::{self, Panels};
use crate::progress::{say, stage};
use crate::sources::tally::Reason;
pub use api::{Estimates, PanelResiduals, Study};
use crop::Fitted;
use results::CropResults;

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
    work: impl Fn(T) -> Result<U> + Sync,
) -> Result<Vec<U>> {
    let outcomes: Vec<_> = items
        .into_par_iter()
        .zip(&config.crops)
        .map(|(item, crop)| work(item).map_err(|error| error.about(&crop.name)))
        .collect();
    outcomes.into_iter().collect()
}

/// Everything that is estimated from the panels, and the residuals that it was estimated on.
pub fn estimate(config: &StudyConfig, panels: &Panels) -> Result<(Vec<CropResults>, Vec<Residuals>)> {
    let weighted: Option<Vec<_>> =
        (config.controls.weights == Weights::Area).then(|| panels.crops.iter().map(with_area).collect());
    let panels: Vec<_> = weighted.as_ref().unwrap_or(&panels.crops).iter().collect();
    let residuals = stage("controls", "removing county effects, trends and precipitation", || {
        per_crop(config, panels.clone(), |panel| {
            if panel.rows.is_empty() {
                return Err(Error::Degenerate(
                    "no row has a positive area; add areas, or set `weights = \"none\"` under [controls]".into(),
                ));
            }
            partial_out(&panel.rows, &config.controls)
        })
    })?;
    let fitted = stage("estimates", "fitting each crop and period, with errors and tests", || {
        per_crop(config, residuals.iter().collect(), |residuals| Fitted::new(config, residuals))
    })?;
    let results =
        stage("bootstrap", &format!("{} draws for bands, warming and adaptation", config.inference.draws), || {
            per_crop(config, fitted.into_iter().zip(panels).enumerate().collect(), |(index, (fitted, panel))| {
                fitted.finish(config, index, panel)
            })
        })?;
    Ok((results, residuals))
}

/// The panel less its rows that cannot be weighted.
fn with_area(panel: &panel::Panel) -> panel::Panel {
    let mut kept = panel.clone();
    kept.rows.retain(|row| row.harvest.area.is_some_and(|area| area > 0.0));
    kept.tally.withdraw(Reason::NoArea, (panel.rows.len() - kept.rows.len()) as u64);
    kept
}
