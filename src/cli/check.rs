//! `cropcurve check`.

use cropcurve_base::progress::{say, warn};
use cropcurve_base::{Error, Result};
use cropcurve_formats::table::account::Accounts;
use cropcurve_sources::locate;

use super::shared::StudyArgs;
use crate::config::experiment::ExperimentConfig;
use crate::config::{Document, StudyConfig};
use crate::panel::{Panels, study_inputs};
use crate::report::understood;
use crate::study::doubts;
use crate::study::geography::Geography;

#[derive(Debug, clap::Args)]
pub struct Check {
    #[command(flatten)]
    study: StudyArgs,
    /// Read the data too, and show how each file was understood
    #[arg(long)]
    deep: bool,
}

impl Check {
    pub fn execute(self) -> Result<String> {
        let document = Document::open(&self.study.study)?;
        let name = self.study.study.display();
        if ExperimentConfig::is_meant_by(&document) {
            return ExperimentConfig::parse(&document)
                .map(|_| format!("{name} is a valid experiment, for `cropcurve simulate`\n"));
        }
        let (config, mut problems) = StudyConfig::parse_leniently(&document)?;
        let (files, absent) = locate::find(study_inputs(&config, &self.study.data));
        problems.extend(absent);
        if !problems.is_empty() {
            return Err(Error::Config(problems));
        }
        let verdict = format!("{name} is valid; input files found: {}\n", files.len());
        if !self.deep {
            warn(&config.idle_keys);
            return Ok(verdict);
        }
        let accounts = Accounts::default();
        let data = &self.study.data;
        let read = || -> Result<(Panels, Vec<String>)> {
            let panels = Panels::read(&config, data, Some(&accounts))?;
            let geography = Geography::read(&config, data, &panels)?;
            let warnings = doubts::of_inputs(&config, &panels, &geography)?;
            Ok((panels, warnings))
        };
        let outcome = read();
        // How the files were understood is most wanted where they were then refused.
        let by_file = understood::files(&accounts.take(), &files, data);
        let (panels, warnings) = outcome.inspect_err(|_| say(by_file.trim_end()))?;
        warn(&warnings);
        Ok(by_file + &understood::panels(&config, &panels)? + &verdict)
    }
}
