//! Experiment 5: the envelope of the confidence set on five cosines, and its coverage.

use ndarray::{Array1, Array2, s};

use super::LEVEL;
use super::design::{Analysis, Model, pointwise, share};
use crate::inference::bounded_set;
use crate::inference::confidence_set::Quadratic;
use crate::inference::mixture::Mixture;
use crate::inference::test::statistic;
use crate::linalg::matmul;

pub const TERMS: usize = 5;
/// The range of each coefficient.
pub const BOX: [f64; 2] = [0.0, 4.5];

pub struct SetCoverage {
    pub model: u8,
    pub n: usize,
    pub truth: Array1<f64>,
    /// With the critical value of the model's own λ_j, as in the paper.
    pub known_variance: Sets,
    /// With V estimated in each sample.
    pub estimated_variance: Sets,
}

/// The sets of all draws, under one critical value.
pub struct Sets {
    /// The median lower and upper edge over the sets that are not empty, if any is not.
    pub median: Option<[Array1<f64>; 2]>,
    /// The share of draws in which the test accepts the true β, with all its terms.
    pub accepts_truth: f64,
    /// The share in which the set holds β's first five terms.
    pub holds_truncation: f64,
    /// The share in which the envelope holds the true β at every point.
    pub encloses_truth: f64,
    pub empty: f64,
}

/// Whether the test accepts the true β and its first terms, and the set's envelope unless it is empty.
pub type Draw = ([bool; 2], Option<[Array1<f64>; 2]>);

fn sets(truth: &Array1<f64>, draws: &[Draw]) -> Sets {
    let edges: Vec<_> = draws.iter().filter_map(|(_, edges)| edges.as_ref()).collect();
    let encloses = |[lower, upper]: &[Array1<f64>; 2]| {
        truth.indexed_iter().all(|(point, value)| (lower[point]..=upper[point]).contains(value))
    };
    Sets {
        median: (!edges.is_empty())
            .then(|| [0, 1].map(|side| pointwise(edges.iter().map(|edges| edges[side].view()), 0.5))),
        accepts_truth: share(draws.iter().map(|(accepts, _)| accepts[0])),
        holds_truncation: share(draws.iter().map(|(accepts, _)| accepts[1])),
        encloses_truth: share(draws.iter().map(|(_, edges)| edges.as_ref().is_some_and(encloses))),
        empty: share(draws.iter().map(|(_, edges)| edges.is_none())),
    }
}

/// What is the same in every draw of a model.
pub struct Setting<'a> {
    model: &'a Model,
    on_grid: Array2<f64>,
    in_frame: Array2<f64>,
    truncation: Array1<f64>,
    known_critical_value: f64,
}

impl<'a> Setting<'a> {
    pub fn new(model: &'a Model) -> Self {
        let on_grid = model.basis.slice(s![.., ..TERMS]).to_owned();
        let in_frame = matmul(model.frame.t(), on_grid.view());
        let truncation = in_frame.dot(&model.coefficients.slice(s![..TERMS]));
        Self {
            model,
            on_grid,
            in_frame,
            truncation,
            known_critical_value: Mixture::new(&model.eigenvalues).quantile(LEVEL),
        }
    }

    /// Under the known variance, and the estimated one.
    pub fn draw(&self, Analysis { moments, null, .. }: &Analysis) -> [Draw; 2] {
        let statistics =
            [&self.model.coordinates, &self.truncation].map(|curve| statistic(moments, &moments.r, curve.view()));
        let quadratic = Quadratic::new(moments, self.in_frame.view());
        [self.known_critical_value, null.mixture.quantile(LEVEL)].map(|critical_value| {
            let envelope = bounded_set::envelope(&quadratic, self.on_grid.view(), critical_value, BOX);
            (statistics.map(|statistic| statistic <= critical_value), envelope)
        })
    }
}

pub fn summarise(model: &Model, n: usize, draws: Vec<[Draw; 2]>) -> SetCoverage {
    let (known, estimated): (Vec<Draw>, Vec<Draw>) = draws.into_iter().map(<(Draw, Draw)>::from).unzip();
    SetCoverage {
        model: model.number,
        n,
        truth: model.slope.clone(),
        known_variance: sets(&model.slope, &known),
        estimated_variance: sets(&model.slope, &estimated),
    }
}
