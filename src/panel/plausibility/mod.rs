//! Looks at a finished panel, whatever its source, and names what a careful colleague would. It changes nothing.

mod alignment;
mod weather;
mod yields;

use cropcurve_base::message::excerpt;
use cropcurve_base::{Result, parallel};

use super::rows::Panel;
use super::study_panels::Panels;
use crate::config::StudyConfig;

/// The middle one of some `values`, or the lower of the two; `None` if there are none.
fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.collect();
    let middle = values.len().checked_sub(1)? / 2;
    let (_, median, _) = values.select_nth_unstable_by(middle, f64::total_cmp);
    Some(*median)
}

fn doubts(panel: &Panel, config: &StudyConfig) -> Result<Vec<String>> {
    let rows = panel.rows()?;
    if rows.is_empty() {
        return Ok(Vec::new());
    }
    let mut doubts = yields::doubts(&rows, &panel.metadata);
    doubts.extend(weather::doubts(&rows, &panel.metadata, config.controls.precipitation > 0));
    doubts.extend(alignment::doubt(&rows));
    doubts.extend(panel.metadata.losses());
    Ok(doubts)
}

/// Two crops that have the same yields were most likely read from the same column or rows.
fn twins(config: &StudyConfig, panels: &[&Panel]) -> Result<Vec<String>> {
    let yields = |panel: &&Panel| Ok(panel.rows()?.iter().map(|row| row.crop_yield).collect());
    let has_same_height = |panel: &&Panel| panels.iter().filter(|other| other.height() == panel.height()).count() > 1;
    if !panels.iter().any(has_same_height) {
        return Ok(Vec::new());
    }
    let yields: Vec<Vec<f64>> = panels.iter().map(yields).collect::<Result<_>>()?;
    let mut warnings = Vec::new();
    for (index, crop) in config.crops.iter().enumerate() {
        // One crop's yields may well be fitted on two seasons.
        let is_twin = |&other: &usize| yields[other] == yields[index] && config.crops[other].season() == crop.season();
        if let Some(twin) = (0..index).find(is_twin) {
            warnings.push(format!(
                "{}: its yields are the same as those of {} in every row; give each crop its own rows with `where`, or \
                 its own column with `columns`",
                crop.name, config.crops[twin].name
            ));
        }
    }
    Ok(warnings)
}

/// The doubts about each crop's panel, and then those that only a variant's panel raises.
pub fn warnings(study: &StudyConfig, panels: &Panels) -> Result<Vec<String>> {
    let own = panels.of_study();
    let of_study = parallel::each(&own, |panel| doubts(panel, study))?;
    let mut warnings = twins(study, &own)?;
    for (crop, doubts) in study.crops.iter().zip(&of_study) {
        warnings.extend(doubts.iter().map(|doubt| format!("{}: {doubt}", crop.name)));
    }
    let already_said = of_study.concat();
    for (index, variant) in study.variants.iter().enumerate() {
        for (crop, panel) in variant.config.crops.iter().zip(panels.of_variant(index)) {
            if own.iter().any(|own| std::ptr::eq(*own, panel)) {
                continue;
            }
            let new = doubts(panel, &variant.config)?.into_iter().filter(|doubt| !already_said.contains(doubt));
            warnings.extend(new.map(|doubt| format!("{}, variant {}: {doubt}", crop.name, excerpt(&variant.name))));
        }
    }
    Ok(warnings)
}
