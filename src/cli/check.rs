//! `cropcurve check`.

use super::shared::StudyArgs;
use crate::config::experiment::ExperimentConfig;
use crate::config::{Document, StudyConfig, inputs};
use crate::error::{Error, Result};

#[derive(Debug, clap::Args)]
pub struct Check {
    #[command(flatten)]
    study: StudyArgs,
}

impl Check {
    pub fn execute(self) -> Result<String> {
        let (document, name) = (Document::open(&self.study.study)?, self.study.study.display());
        if ExperimentConfig::is_meant_by(&document) {
            return ExperimentConfig::parse(&document)
                .map(|_| format!("{name} is a valid experiment, for `cropcurve simulate`\n"));
        }
        let (config, mut problems) = StudyConfig::parse_leniently(&document)?;
        let (files, absent) = inputs::find(&config, &self.study.data);
        problems.extend(absent);
        if !problems.is_empty() {
            return Err(Error::Config(problems));
        }
        Ok(format!("{name} is valid; input files found: {}\n", files.len()))
    }
}
