//! The paper's Monte Carlo. Experiments with the same sample size see the same samples, and so share the work.

pub mod accuracy;
pub mod design;
pub mod envelope;
pub mod power;
pub mod selection;
pub mod size;

use crate::error::Result;
use crate::estimate::principal::Spectrum;
use crate::parallel;
use crate::random::stream;
use accuracy::{Accuracy, Rivals};
use design::Model;

/// The confidence level of the test and of the confidence set.
pub const LEVEL: f64 = 0.95;

/// Each experiment's results, by model and then sample size.
#[derive(Default)]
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
    /// The samples of size `n` begin. They end when the result is dropped.
    fn size(&self, n: usize) -> Box<dyn Send>;

    /// The draws of one model begin. The result is called after each.
    fn draws(&self, model: u8, n: usize, draws: usize) -> Box<dyn Fn() + Sync>;
}

/// What one sample gives to each experiment that has its size.
struct Draw {
    accuracy: Option<[accuracy::Score; 7]>,
    size: Option<size::Draw>,
    power: Option<Vec<bool>>,
    selection: Option<selection::Draw>,
    envelope: Option<[envelope::Draw; 2]>,
}

/// The draws of one model at one sample size.
struct Runner<'a> {
    experiment: &'a Experiment,
    model: &'a Model,
    n: usize,
    rivals: Option<Rivals>,
    sets: Option<envelope::Setting<'a>>,
}

impl Runner<'_> {
    /// A sample depends on neither the threads nor the other models and experiments that are run.
    fn draw(&self, number: usize) -> Result<Draw> {
        let &Self { experiment, model, n, .. } = self;
        let mut stream = stream(experiment.seed, "sample", &[model.number.into(), n as u64, number as u64]);
        let sample = model.sample(n, &mut stream);
        let moments = sample.moments();
        let spectrum = Spectrum::of(&moments)?;
        let power = experiment
            .power
            .contains(&n)
            .then(|| power::draw(model, &sample, &moments, &spectrum, experiment.components));
        let mut draw = Draw { accuracy: None, size: None, power: power.transpose()?, selection: None, envelope: None };
        let predicts = self.rivals.is_some() || n == experiment.stopping;
        if !(predicts || n == experiment.null || self.sets.is_some()) {
            return Ok(draw);
        }
        let analysis = sample.analyse(moments, &spectrum)?;
        draw.size = (n == experiment.null).then(|| size::draw(model, &analysis, experiment.components));
        draw.envelope = self.sets.as_ref().map(|sets| sets.draw(&analysis));
        if predicts {
            let fresh = model.scores(n, &mut stream);
            let estimates = self.rivals.as_ref().map(|rivals| rivals.estimates(model, &sample, &analysis, &stream));
            draw.accuracy = estimates.transpose()?.map(|all| all.map(|estimate| estimate.score(model, &fresh)));
            draw.selection =
                (n == experiment.stopping).then(|| selection::draw(model, &analysis, &fresh)).transpose()?;
        }
        Ok(draw)
    }

    fn run(&self, progress: &dyn Progress, results: &mut Results) -> Result<()> {
        let model = self.model;
        let n = self.n;
        let count_draw = progress.draws(self.model.number, self.n, self.experiment.draws);
        let mut draws = parallel::each(0..self.experiment.draws, |number| self.draw(number).inspect(|_| count_draw()))?;
        fn taken<T>(draws: &mut [Draw], part: fn(&mut Draw) -> &mut Option<T>) -> Option<Vec<T>> {
            draws.iter_mut().map(|draw| part(draw).take()).collect()
        }
        let scores = taken(&mut draws, |draw| &mut draw.accuracy);
        results.accuracy.extend(
            scores.map(|all| Accuracy::summarise(model, n, &all.iter().map(|scores| &scores[..]).collect::<Vec<_>>())),
        );
        results.size.extend(taken(&mut draws, |draw| &mut draw.size).map(|all| size::summarise(model, n, all)));
        results.power.extend(taken(&mut draws, |draw| &mut draw.power).map(|all| power::summarise(model, n, &all)));
        results
            .selection
            .extend(taken(&mut draws, |draw| &mut draw.selection).map(|all| selection::summarise(model, n, &all)));
        results
            .envelope
            .extend(taken(&mut draws, |draw| &mut draw.envelope).map(|all| envelope::summarise(model, n, all)));
        Ok(())
    }
}

pub fn run(experiment: &Experiment, progress: &dyn Progress) -> Result<Results> {
    let models = experiment.models.iter().map(|&number| Model::new(number)).collect::<Result<Vec<_>>>()?;
    let single = [experiment.null, experiment.stopping, experiment.confidence_set];
    let sizes: std::collections::BTreeSet<usize> =
        experiment.errors.iter().chain(&experiment.power).chain(&single).copied().collect();
    let mut results = Results::default();
    for n in sizes {
        let _running = progress.size(n);
        for model in &models {
            let rivals = experiment.errors.contains(&n).then(|| Rivals::new(model)).transpose()?;
            let sets = (n == experiment.confidence_set).then(|| envelope::Setting::new(model));
            Runner { experiment, model, n, rivals, sets }.run(progress, &mut results)?;
        }
    }
    let place = |model: u8, n: usize, sizes: &[usize]| {
        (experiment.models.iter().position(|&number| number == model), sizes.iter().position(|&size| size == n))
    };
    results.accuracy.sort_by_key(|found| place(found.model, found.n, &experiment.errors));
    results.power.sort_by_key(|found| place(found.model, found.n, &experiment.power));
    Ok(results)
}
