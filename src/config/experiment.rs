//! The config of the Monte Carlo.

use cropcurve_base::{Result, limits};
use cropcurve_fpls::simulation::Experiment;
use serde::Serialize;

use super::document::{Document, Section};
use super::values::OneOrMany;

pub const DRAWS: std::ops::RangeInclusive<usize> = 1..=limits::DRAWS;
const SAMPLE_SIZES: std::ops::RangeInclusive<usize> = 20..=limits::SIMULATED_ROWS;
/// The penalised rivals decompose an n × n matrix in every draw.
const RIVAL_SAMPLE_SIZES: std::ops::RangeInclusive<usize> = 20..=limits::MATRIX_ORDER;

#[derive(Clone, Debug, Serialize)]
pub struct ExperimentConfig {
    pub title: String,
    pub models: Vec<u8>,
    pub draws: usize,
    pub seed: u64,
    pub errors: Sizes,
    pub null: Null,
    pub power: Sizes,
    pub stopping: Size,
    pub confidence_set: Size,
}

#[derive(Clone, Debug, Serialize)]
pub struct Sizes {
    pub n: Vec<usize>,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Size {
    pub n: usize,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Null {
    pub n: usize,
    /// The m of the test statistic, in this experiment and in the one on power.
    pub components: usize,
}

fn sizes(mut section: Section, allowed: std::ops::RangeInclusive<usize>, default: &[usize]) -> Sizes {
    let expected =
        format!("a list of different sample sizes from {} to the limit of {}", allowed.start(), allowed.end());
    let n = section
        .checked("n", &expected, |n: OneOrMany<usize>| n.distinct().filter(|n| n.iter().all(|n| allowed.contains(n))));
    Sizes { n: n.unwrap_or_else(|| default.to_vec()) }
}

impl ExperimentConfig {
    pub fn experiment(&self) -> Experiment {
        Experiment {
            models: self.models.clone(),
            draws: self.draws,
            seed: self.seed,
            errors: self.errors.n.clone(),
            null: self.null.n,
            components: self.null.components,
            power: self.power.n.clone(),
            stopping: self.stopping.n,
            confidence_set: self.confidence_set.n,
        }
    }

    /// Whether `document` is meant as an experiment, and not as a study.
    pub fn is_meant_by(document: &Document) -> bool {
        document.read(|root| root.has("models") && !root.has("crops")).is_ok_and(|(meant, _)| meant)
    }

    pub fn parse(document: &Document) -> Result<Self> {
        document.read_valid(Self::read)
    }

    pub(super) fn read(root: &mut Section) -> Self {
        let models = root.checked("models", "a list of the models 1, 2 and 3", |models: OneOrMany<u8>| {
            models.distinct().filter(|models| models.iter().all(|model| (1..=3).contains(model)))
        });
        let mut null = root.section("null");
        Self {
            title: root.text("title").unwrap_or_else(|| "Functional partial least squares: Monte Carlo".to_owned()),
            models: models.unwrap_or_else(|| vec![1, 2, 3]),
            draws: root.whole("draws", DRAWS).unwrap_or(5000),
            seed: root.whole("seed", 0..=limits::SEED).unwrap_or(1),
            errors: sizes(root.section("errors"), RIVAL_SAMPLE_SIZES, &[100]),
            null: Null {
                n: null.whole("n", SAMPLE_SIZES).unwrap_or(100),
                components: null.whole("components", 1..=200).unwrap_or(70),
            },
            power: sizes(root.section("power"), SAMPLE_SIZES, &[100, 200]),
            stopping: Size { n: root.section("stopping").whole("n", SAMPLE_SIZES).unwrap_or(1000) },
            confidence_set: Size { n: root.section("confidence_set").whole("n", SAMPLE_SIZES).unwrap_or(1000) },
        }
    }
}
