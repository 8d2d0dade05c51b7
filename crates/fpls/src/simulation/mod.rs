//! The paper's Monte Carlo.

pub mod accuracy;
pub mod design;
pub mod envelope;
pub mod power;
pub mod selection;
pub mod size;

use crate::error::Result;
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
    pub envelope: Vec<envelope::SetCoverage>,
}

/// What to simulate. The lists and sizes are numbers of observations in a sample.
pub struct Experiment {
    /// Among 1, 2 and 3.
    pub models: Vec<u8>,
    pub draws: usize,
    pub seed: u64,
    pub errors: Vec<usize>,
    pub null: usize,
    /// The m of the test statistic.
    pub components: usize,
    pub power: Vec<usize>,
    pub stopping: usize,
    pub confidence_set: usize,
}

/// Where a run says how far it is.
pub trait Progress: Sync {
    /// An experiment begins. It ends when the result is dropped.
    fn experiment(&self, name: &str, doing: &str) -> Box<dyn Send>;

    /// The draws of one model begin. The result is called after each.
    fn draws(&self, model: u8, n: usize, draws: usize) -> Box<dyn Fn() + Sync>;
}

pub fn run(experiment: &Experiment, progress: &dyn Progress) -> Result<Results> {
    let &Experiment { draws, seed, components, .. } = experiment;
    let models = experiment.models.iter().map(|&number| Model::new(number)).collect::<Result<Vec<_>>>()?;
    let runners = |name: &str, doing: &str, sizes: &[usize]| {
        let runner = |model, &n| Runner { model, n, draws, seed, progress };
        let runners = models.iter().flat_map(|model| sizes.iter().map(move |n| runner(model, n)));
        (progress.experiment(name, doing), runners.collect())
    };
    let rivals = Rivals::new()?;
    Ok(Results {
        accuracy: each(runners("errors", "FPLS against four rivals", &experiment.errors), |runner| {
            accuracy::run(runner, &rivals)
        })?,
        size: each(runners("null", "the test's distribution", &[experiment.null]), |runner| {
            size::run(runner, components)
        })?,
        power: each(runners("power", "the test against tilted slopes", &experiment.power), |runner| {
            power::run(runner, components)
        })?,
        selection: each(runners("stopping", "the path over m", &[experiment.stopping]), selection::run)?,
        envelope: each(
            runners("confidence set", "its envelope and coverage", &[experiment.confidence_set]),
            envelope::run,
        )?,
    })
}

fn each<T>((_running, runners): (Box<dyn Send>, Vec<Runner>), run: impl Fn(&Runner) -> Result<T>) -> Result<Vec<T>> {
    runners.iter().map(run).collect()
}
