//! Experiment 5: the envelope of the confidence set on five cosines, and its coverage.

use ndarray::{Array1, s};

use super::LEVEL;
use super::design::{Runner, pointwise, share};
use crate::error::Result;
use crate::inference::bounded_set;
use crate::inference::confidence_set::Quadratic;
use crate::inference::test::statistic;
use crate::linalg::matmul;

pub const TERMS: usize = 5;
/// The range of each coefficient.
pub const BOX: [f64; 2] = [0.0, 4.5];

pub struct Envelope {
    pub model: u8,
    pub n: usize,
    pub truth: Array1<f64>,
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

pub fn run(runner: &Runner) -> Result<Envelope> {
    let model = runner.model;
    let on_grid = model.basis.slice(s![.., ..TERMS]).to_owned();
    let in_frame = matmul(model.frame.t(), on_grid.view());
    let truncation = in_frame.dot(&model.coefficients.slice(s![..TERMS]));
    let draws = runner.each(|sample, _| {
        let analysis = sample.analyse()?;
        let (moments, critical_value) = (&analysis.moments, analysis.noise.null.quantile(LEVEL));
        let accepts = [&model.coordinates, &truncation]
            .map(|curve| statistic(moments, &moments.r, curve.view()) <= critical_value);
        Ok((
            accepts,
            bounded_set::envelope(&Quadratic::new(moments, in_frame.view()), on_grid.view(), critical_value, BOX),
        ))
    })?;

    let edges: Vec<_> = draws.iter().filter_map(|(_, edges)| edges.as_ref()).collect();
    let encloses = |[lower, upper]: &[Array1<f64>; 2]| {
        model.slope.indexed_iter().all(|(point, value)| (lower[point]..=upper[point]).contains(value))
    };
    Ok(Envelope {
        model: model.number,
        n: runner.n,
        truth: model.slope.clone(),
        median: (!edges.is_empty())
            .then(|| [0, 1].map(|side| pointwise(edges.iter().map(|edges| edges[side].view()), 0.5))),
        accepts_truth: share(draws.iter().map(|(accepts, _)| accepts[0])),
        holds_truncation: share(draws.iter().map(|(accepts, _)| accepts[1])),
        encloses_truth: share(draws.iter().map(|(_, edges)| edges.as_ref().is_some_and(encloses))),
        empty: share(draws.iter().map(|(_, edges)| edges.is_none())),
    })
}
