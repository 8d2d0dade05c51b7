//! `cropcurve simulate`.

use std::path::PathBuf;

use cropcurve_base::Result;
use cropcurve_base::progress::{self, Stage};
use cropcurve_fpls::simulation;

use super::shared::{OutArgs, within};
use crate::config::Document;
use crate::config::experiment::{DRAWS, ExperimentConfig};
use crate::job::deliver::deliver;
use crate::{report, results};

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

struct Terminal;

impl simulation::Progress for Terminal {
    fn size(&self, n: usize) -> Box<dyn Send> {
        Box::new(Stage::begin(&format!("n = {n}"), "every experiment on samples of this size"))
    }

    fn draws(&self, model: u8, n: usize, draws: usize) -> Box<dyn Fn() + Sync> {
        let bar = progress::bar(&format!("draws of model {model} at n = {n}"), draws as u64);
        Box::new(move || bar.inc(1))
    }
}

impl Simulate {
    pub fn execute(self) -> Result<String> {
        let mut config = ExperimentConfig::parse(&Document::open(&self.experiment)?)?;
        config.draws = self.draws.unwrap_or(config.draws);
        let outcome = simulation::run(&config.experiment(), &Terminal)?;
        let results = results::simulation::tabulate(&outcome)?;
        let report = report::simulation::report(&config, results)?;
        Ok(deliver(report, Some(&self.out.folder(&self.experiment)), Vec::new(), &[])?.summary)
    }
}
