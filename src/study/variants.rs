//! The variants of a study, each estimated as a study of its own.

use cropcurve_base::parallel::each;
use cropcurve_base::{Error, Result, progress};

use super::crop::{Fitted, Scope};
use super::findings::{CropResults, VariantResults};
use super::fit::sample::Sample;
use super::geography::Geography;
use crate::config::{StudyConfig, Variant};
use crate::panel::{Panel, Panels};

/// A variant whose sample is too thin says so in its results, so that the others still run.
fn estimate(variant: &Variant, crop: usize, panel: &Panel) -> Result<VariantResults> {
    let panel = panel.sample(&variant.config)?;
    let attempt = || {
        let sample = Sample::new(&variant.config, &panel)?;
        Fitted::new(&sample, Scope::Variant)?.finish(crop, &Geography::default(), &[])
    };
    let results = match attempt() {
        Err(Error::Degenerate(problem)) => Err(problem),
        outcome => Ok(outcome?),
    };
    Ok(VariantResults { name: variant.name.clone(), tally: panel.metadata.tally, results })
}

/// Gives each of the study's `crops` its variants.
pub fn add(study: &StudyConfig, panels: &Panels, crops: &mut [CropResults]) -> Result<()> {
    let bar = progress::bar("variants", study.variants.len() as u64);
    // They go one at a time, so that only one variant's residuals are in memory.
    for (index, variant) in study.variants.iter().enumerate() {
        let own_panels = panels.of_variant(index).into_iter().enumerate();
        let estimated = each(own_panels, |(crop, panel)| estimate(variant, crop, panel))?;
        for (crop, results) in crops.iter_mut().zip(estimated) {
            crop.variants.push(results);
        }
        bar.inc(1);
    }
    Ok(())
}
