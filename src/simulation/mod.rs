//! The paper's Monte Carlo, on the estimator and the test that the crop study uses.

pub mod accuracy;
pub mod design;
pub mod envelope;
pub mod power;
pub mod selection;
pub mod size;

use crate::config::experiment::ExperimentConfig;
use crate::error::Result;
use crate::progress::stage;
use accuracy::{Accuracy, Rivals};
use design::{Model, Runner};

/// The confidence level of the test and of the confidence set.
pub const LEVEL: f64 = 0.95;

/// Each experiment's results, by model and then sample size.
pub struct Results {
    pub accuracy: Vec<Accuracy>,
    pub size: Vec<size::Size>,
    pub power: Vec<power::Power>,
    pub selection: Vec<selection::Selection>,
    pub envelope: Vec<envelope::Envelope>,
}

pub fn run(config: &ExperimentConfig) -> Result<Results> {
    let models = config.models.iter().map(|&number| Model::new(number)).collect::<Result<Vec<_>>>()?;
    let runners = |sizes: &[usize]| -> Vec<Runner> {
        models
            .iter()
            .flat_map(|model| sizes.iter().map(move |&n| Runner { model, n, draws: config.draws, seed: config.seed }))
            .collect()
    };
    let rivals = Rivals::new()?;
    let components = config.null.components;
    Ok(Results {
        accuracy: experiment("errors", "FPLS against four rivals", &runners(&config.errors.n), |runner| {
            accuracy::run(runner, &rivals)
        })?,
        size: experiment("null", "the test's distribution", &runners(&[config.null.n]), |runner| {
            size::run(runner, components)
        })?,
        power: experiment("power", "the test against tilted slopes", &runners(&config.power.n), |runner| {
            power::run(runner, components)
        })?,
        selection: experiment("stopping", "the path over m", &runners(&[config.stopping.n]), selection::run)?,
        envelope: experiment(
            "confidence set",
            "its envelope and coverage",
            &runners(&[config.confidence_set.n]),
            envelope::run,
        )?,
    })
}

fn experiment<T>(name: &str, doing: &str, runners: &[Runner], run: impl Fn(&Runner) -> Result<T>) -> Result<Vec<T>> {
    stage(name, doing, || runners.iter().map(run).collect())
}
