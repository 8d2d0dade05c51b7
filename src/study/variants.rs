//! The variants of a study, each estimated as a study of its own.

use super::crop::{Fitted, Scope};
use super::each;
use super::geography::Geography;
use super::results::{CropResults, VariantResults};
use super::sample::Sample;
use crate::config::StudyConfig;
use crate::error::{Error, Result};
use crate::panel::Panels;
use crate::progress;

/// Gives each of the study's `crops` its variants. One whose sample is too thin says so, and the others still run.
pub fn add(study: &StudyConfig, panels: &Panels, crops: &mut [CropResults]) -> Result<()> {
    let bar = progress::bar("variants", study.variants.len() as u64);
    // One variant at a time, so that only its residuals are in memory.
    for (number, variant) in (1..).zip(&study.variants) {
        let estimated = each(panels.of(number).into_iter().enumerate(), |(index, panel)| {
            let panel = panel.sample(&variant.config)?;
            let attempt = || {
                Fitted::new(&Sample::new(&variant.config, &panel)?, Scope::AllYears)?
                    .finish(index, &Geography::default())
            };
            let results = match attempt() {
                Err(Error::Degenerate(problem)) => Err(problem),
                outcome => Ok(outcome?),
            };
            Ok(VariantResults { name: variant.name.clone(), tally: panel.about.tally, results })
        })?;
        for (crop, variant) in crops.iter_mut().zip(estimated) {
            crop.variants.push(variant);
        }
        bar.inc(1);
    }
    Ok(())
}
