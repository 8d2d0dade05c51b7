//! All that a user should hear of a study's config and inputs, before anything is estimated.

use std::collections::BTreeSet;

use cropcurve_base::Result;

use super::geography::Geography;
use crate::config::StudyConfig;
use crate::panel::{Panels, plausibility};

/// The doubts about the panels, then the settings that changed nothing, and then what the readers had to say.
pub fn of_inputs(config: &StudyConfig, panels: &Panels, geography: &Geography) -> Result<Vec<String>> {
    let mut remarks = panels.loaded.remarks.clone();
    remarks.add(geography.remarks.clone());
    let settings: BTreeSet<_> = config.specifications().flat_map(|config| config.read_options().settings()).collect();

    let mut warnings = plausibility::warnings(config, panels)?;
    warnings.extend_from_slice(&config.idle_keys);
    warnings.extend(settings.difference(&remarks.used).map(|setting| setting.idle_warning()));
    warnings.extend(remarks.warnings);
    Ok(warnings)
}
