//! The stages of a crop study after its panels, in order.

use cropcurve_base::Result;
use cropcurve_base::parallel::each;
use cropcurve_base::progress::stage;

use super::crop::{Fitted, Scope};
use super::findings::CropResults;
use super::fit::sample::Sample;
use super::prepare::Prepared;
use super::variants;
use crate::config::StudyConfig;
use crate::controls::Residuals;

/// Runs `work` on each crop's item in parallel, and names the crop in the first error.
fn per_crop<T: Send, U: Send>(
    config: &StudyConfig,
    items: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> Result<U> + Sync,
) -> Result<Vec<U>> {
    each(items.into_iter().zip(&config.crops), |(item, crop)| work(item).map_err(|error| error.about(&crop.name)))
}

/// The study's own results, without its variants, and the residuals that they were estimated on.
pub fn baseline(config: &StudyConfig, prepared: &Prepared) -> Result<(Vec<CropResults>, Vec<Residuals>)> {
    let panels = per_crop(config, prepared.panels.of_study(), |panel| panel.sample(config))?;
    let samples = stage("controls", "removing fixed effects, trends and precipitation", || {
        per_crop(config, &panels, |panel| Sample::new(config, panel))
    })?;
    let fitted = stage("estimates", "fitting each crop and period", || {
        per_crop(config, &samples, |sample| Fitted::new(sample, Scope::Full))
    })?;
    let doing = format!("{} draws; bands, tests, warming and adaptation", config.inference.draws);
    let crops = stage("bootstrap", &doing, || {
        per_crop(config, fitted.into_iter().enumerate(), |(index, fitted)| {
            fitted.finish(index, &prepared.geography, &prepared.panels.of_models(index))
        })
    })?;
    Ok((crops, samples.into_iter().map(|sample| sample.residuals).collect()))
}

/// Gives each of the study's `crops` its variants.
pub fn add_variants(config: &StudyConfig, prepared: &Prepared, crops: &mut [CropResults]) -> Result<()> {
    if config.variants.is_empty() {
        return Ok(());
    }
    stage("variants", "each as a study of its own", || variants::add(config, &prepared.panels, crops))
}

/// Everything that is estimated from the panels.
pub fn estimate(config: &StudyConfig, prepared: &Prepared) -> Result<Vec<CropResults>> {
    let (mut crops, residuals) = baseline(config, prepared)?;
    // The variants need their memory.
    drop(residuals);
    add_variants(config, prepared, &mut crops)?;
    Ok(crops)
}
