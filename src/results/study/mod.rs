//! The tables of a crop study. All but `weather` have the crop's name in their first column.

pub mod checks;
pub mod crops;
pub mod curves;
pub mod effects;
pub mod forecast;
pub mod joint;
pub mod sample;
pub mod variants;

use cropcurve_base::Result;

use super::Results;
use crate::config::StudyConfig;
use crate::study::findings::CropResults;
use crate::study::prepare::Prepared;
use crate::study::warnings;

pub fn tabulate(config: &StudyConfig, prepared: &Prepared, crops: &[CropResults]) -> Result<Results> {
    let mut results = sample::tabulate(config, crops.iter().map(|crop| &crop.metadata.tally), &prepared.panels)?;
    results.warnings.extend_from_slice(&prepared.warnings);
    results.warnings.extend(crops.iter().flat_map(warnings::all));

    crops::add(&mut results, crops)?;
    curves::add(&mut results, crops)?;
    effects::add(&mut results, config, crops)?;
    checks::add(&mut results, config, crops)?;
    joint::add(&mut results, config, crops)?;
    if config.forecast.is_some() {
        forecast::add(&mut results, crops)?;
    }
    if !config.variants.is_empty() {
        variants::add(&mut results, crops)?;
    }
    if config.inference.conley_km.is_none() {
        results.withhold("conley_");
    }
    Ok(results)
}
