//! `cropcurve simulate`.

use std::path::PathBuf;

use super::shared::{OutArgs, deliver, within};
use crate::config::Document;
use crate::config::experiment::{DRAWS, ExperimentConfig};
use crate::error::Result;
use crate::{report, simulation};

#[derive(Debug, clap::Args)]
pub struct Simulate {
    /// The experiment's config
    #[arg(value_name = "EXPERIMENT.toml")]
    experiment: PathBuf,
    /// Samples for each model and experiment, in place of the config's
    #[arg(long, value_name = "N", value_parser = within(DRAWS))]
    draws: Option<usize>,
    #[command(flatten)]
    out: OutArgs,
}

impl Simulate {
    pub fn execute(self) -> Result<String> {
        let mut config = ExperimentConfig::parse(&Document::open(&self.experiment)?)?;
        config.draws = self.draws.unwrap_or(config.draws);
        let results = simulation::run(&config)?;
        deliver(report::simulation::report(&config, &results)?, &self.out.folder(&self.experiment), None, &[])
    }
}
