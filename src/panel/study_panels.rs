//! The panels of a study and its variants.

use std::path::Path;

use cropcurve_base::Result;
use cropcurve_formats::table::account::Accounts;
use cropcurve_sources::tally::WeatherCounts;

use super::identity::Plan;
use super::load::load;
use super::rows::{Loaded, Panel};
use crate::config::StudyConfig;

pub struct Panels {
    pub loaded: Loaded,
    /// For the study and then each variant, the index of each crop's panel.
    of_specification: Vec<Vec<usize>>,
    /// For each crop and each change of climate, the index of the panel of its climate model.
    of_models: Vec<Vec<Option<usize>>>,
}

impl Panels {
    /// `loaded` has the panels of the `plan` of `study`. Each of the study's own must have a row.
    pub fn new(study: &StudyConfig, plan: Plan, loaded: Loaded) -> Result<Self> {
        let panels = Self { loaded, of_specification: plan.of_specification, of_models: plan.of_models };
        for (crop, panel) in study.crops.iter().zip(panels.of_study()) {
            panel.check_rows().map_err(|error| error.about(&crop.name))?;
        }
        Ok(panels)
    }

    /// Builds them from the files under `data`, with no cache.
    pub fn read(study: &StudyConfig, data: &Path, accounts: Option<&Accounts>) -> Result<Self> {
        let plan = Plan::new(study);
        let loaded = load(&plan.identities, data, &Default::default(), accounts)?;
        Self::new(study, plan, loaded)
    }

    /// The panel of each of the study's crops.
    pub fn of_study(&self) -> Vec<&Panel> {
        self.of(0)
    }

    /// The same in the variant at `index`.
    pub fn of_variant(&self, index: usize) -> Vec<&Panel> {
        self.of(1 + index)
    }

    /// For each change of climate, the panel that has its climate model's weather for the `crop` at this index.
    pub fn of_models(&self, crop: usize) -> Vec<Option<&Panel>> {
        self.of_models[crop].iter().map(|index| index.map(|index| &self.loaded.panels[index])).collect()
    }

    fn of(&self, specification: usize) -> Vec<&Panel> {
        self.of_specification[specification].iter().map(|&index| &self.loaded.panels[index]).collect()
    }

    /// What became of the weather records behind the study's own panels.
    pub fn weather_counts(&self) -> WeatherCounts {
        let is_own = |panel: &usize| self.of_specification[0].contains(panel);
        let accounts = self.loaded.weather.iter().filter(|account| account.panels.iter().any(is_own));
        accounts.flat_map(|account| account.counts.clone()).collect()
    }

    /// Whether any data are made up, so that every output must say so.
    pub fn synthetic(&self) -> bool {
        self.loaded.panels.iter().any(|panel| panel.metadata.synthetic)
    }
}
