//! `cropcurve fetch`.

use cropcurve_base::Result;
use cropcurve_sources::fetch::addresses::Addresses;

use super::shared::StudyArgs;
use crate::panel::{study_downloads, study_inputs};

#[derive(Debug, clap::Args)]
pub struct Fetch {
    #[command(flatten)]
    study: StudyArgs,
    /// Take every file from this folder on the web, under its usual name
    #[arg(long, value_name = "URL", value_parser = address)]
    mirror: Option<String>,
}

fn address(text: &str) -> std::result::Result<String, &'static str> {
    Addresses::is_address(text).then(|| text.to_owned()).ok_or("must start with http:// or https://")
}

impl Fetch {
    pub fn execute(self) -> Result<String> {
        let config = self.study.config()?;
        let addresses = self.mirror.map_or_else(|| config.fetch.clone(), |mirror| config.fetch.mirrored(&mirror));
        let data = &self.study.data;
        let downloads = study_downloads(&config, data);
        let fetched = cropcurve_sources::fetch::fetch(study_inputs(&config, data), downloads, &addresses)?;
        Ok(format!(
            "Inputs in {}: {} fetched, {} already there\n",
            self.study.data.display(),
            fetched.downloaded,
            fetched.kept
        ))
    }
}
