//! Experiment 1: estimation and prediction error of FPLS under each rule, and of four rivals.

use ndarray::Array1;

use super::design::{Analysis, DS, Model, POINTS, Runner, Sample, median};
use crate::error::{Error, Result};
use crate::estimate::krylov::Objective;
use crate::estimate::path::KrylovPath;
use crate::estimate::smoother::Smoother;
use crate::estimate::{cross_validation, principal, stopping};
use crate::inference::bands::quantile;
use crate::linalg::matmul;
use crate::random::RandomStream;

/// The whiskers, hinges and median of a box plot.
const BOX: [f64; 5] = [0.05, 0.25, 0.5, 0.75, 0.95];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    FplsPaper,
    FplsCalibrated,
    FplsCv,
    Pca,
    Spline,
    Rkhs,
    Apls,
}

impl Method {
    /// Its name in `tables/errors.csv`.
    pub fn key(self) -> &'static str {
        ["fpls-paper", "fpls-calibrated", "fpls-cv", "pca", "spline", "rkhs", "apls"][self as usize]
    }

    pub fn is_fpls(self) -> bool {
        matches!(self, Self::FplsPaper | Self::FplsCalibrated | Self::FplsCv)
    }

    /// Whether its size is a number of components, and not effective degrees of freedom.
    pub fn has_components(self) -> bool {
        !matches!(self, Self::Spline | Self::Rkhs)
    }
}

/// The penalties, which are the same in every draw.
pub struct Rivals {
    splines: Vec<Smoother>,
    rkhs: Smoother,
}

impl Rivals {
    pub fn new() -> Result<Self> {
        Ok(Self {
            splines: (1..=3).map(|order| Smoother::spline(POINTS, order)).collect::<Result<_>>()?,
            rkhs: Smoother::rkhs(POINTS),
        })
    }
}

/// One method's estimate in one draw.
pub struct Estimate {
    pub method: Method,
    /// On the grid.
    pub slope: Array1<f64>,
    pub size: f64,
}

#[derive(Clone, Copy)]
pub struct Score {
    method: Method,
    ise: f64,
    ise_in_span: f64,
    mspe: f64,
    size: f64,
}

impl Estimate {
    pub fn score(&self, model: &Model, fresh: &Sample) -> Score {
        let coordinates = self.slope.dot(&model.frame);
        let integrated = |error: Array1<f64>| error.dot(&error) * DS;
        Score {
            method: self.method,
            ise: integrated(&self.slope - &model.slope),
            ise_in_span: integrated(&coordinates - &model.coordinates),
            mspe: fresh.prediction_error(&coordinates),
            size: self.size,
        }
    }
}

/// One method over all draws.
#[derive(Clone)]
pub struct Summary {
    pub method: Method,
    /// The 5, 25, 50, 75 and 95% points.
    pub ise: [f64; 5],
    pub mspe: [f64; 5],
    /// The median ISE of the part of the estimate that lies in the span of the curves.
    pub ise_in_span: f64,
    pub median_size: f64,
}

#[derive(Clone)]
pub struct Accuracy {
    pub model: u8,
    pub n: usize,
    pub methods: Vec<Summary>,
}

impl Accuracy {
    /// Every draw has the scores of the same methods, in the same order.
    pub fn summarise(runner: &Runner, draws: &[&[Score]]) -> Self {
        let summary = |index: usize| {
            let boxed = |measure: fn(&Score) -> f64| {
                let mut values: Vec<f64> = draws.iter().map(|scores| measure(&scores[index])).collect();
                BOX.map(|probability| quantile(&mut values, probability))
            };
            let median_size = median(draws.iter().map(|scores| scores[index].size));
            Summary {
                method: draws[0][index].method,
                ise: boxed(|score| score.ise),
                mspe: boxed(|score| score.mspe),
                ise_in_span: boxed(|score| score.ise_in_span)[2],
                median_size,
            }
        };
        Self { model: runner.model.number, n: runner.n, methods: (0..draws[0].len()).map(summary).collect() }
    }

    pub fn of(&self, method: Method) -> Option<&Summary> {
        self.methods.iter().find(|summary| summary.method == method)
    }
}

fn along(model: &Model, method: Method, path: &mut KrylovPath, components: usize) -> Estimate {
    let step = path.at(components);
    Estimate { method, slope: model.on_grid(&step.slope), size: step.components as f64 }
}

/// FPLS under the paper's rule and the calibrated one, and principal components, with the two thresholds.
pub fn by_rule(model: &Model, analysis: &Analysis, path: &mut KrylovPath) -> Result<([Estimate; 3], [f64; 2])> {
    let stops = [
        stopping::paper(path, analysis.pilot.mean_squared_error, 1.0),
        stopping::calibrated(path, analysis.null.trace),
    ];
    let by_gcv;
    let pca = if principal::pilot_is_ols(&analysis.moments, POINTS) {
        by_gcv = principal::by_gcv(&analysis.moments)?;
        &by_gcv
    } else {
        &analysis.pilot
    };
    let estimates = [
        along(model, Method::FplsPaper, path, stops[0].components),
        along(model, Method::FplsCalibrated, path, stops[1].components),
        Estimate { method: Method::Pca, slope: model.on_grid(&pca.slope), size: pca.components as f64 },
    ];
    Ok((estimates, stops.map(|stop| stop.threshold.unwrap_or_default())))
}

fn estimates(model: &Model, rivals: &Rivals, sample: &Sample, stream: &RandomStream) -> Result<[Estimate; 7]> {
    let analysis = sample.analyse()?;
    let ([paper, calibrated, pca], _) = by_rule(model, &analysis, &mut KrylovPath::new(&analysis.moments))?;
    // Both see the same folds.
    let [cv, apls] =
        [(Method::FplsCv, Objective::Moment), (Method::Apls, Objective::Response)].map(|(method, objective)| {
            let components = cross_validation::on_rows(sample.rows(), objective, &mut stream.clone());
            along(model, method, &mut KrylovPath::minimising(objective, &analysis.moments), components)
        });

    let curves = matmul(sample.x.view(), model.frame.t());
    let best = |method, smoothers: &[Smoother]| {
        let fits = smoothers
            .iter()
            .map(|smoother| smoother.fit(curves.view(), sample.y.view(), DS))
            .collect::<Result<Vec<_>>>()?;
        let fit = fits
            .into_iter()
            .min_by(|a, b| a.gcv.total_cmp(&b.gcv))
            .ok_or_else(|| Error::Degenerate("no smoother was given".into()))?;
        Ok::<_, Error>(Estimate { method, slope: fit.slope, size: fit.degrees_of_freedom })
    };
    Ok([
        paper,
        calibrated,
        cv,
        pca,
        best(Method::Spline, &rivals.splines)?,
        best(Method::Rkhs, std::slice::from_ref(&rivals.rkhs))?,
        apls,
    ])
}

pub fn run(runner: &Runner, rivals: &Rivals) -> Result<Accuracy> {
    let draws = runner.each(|sample, stream| {
        let fresh = runner.model.sample(runner.n, stream);
        Ok(estimates(runner.model, rivals, &sample, stream)?.map(|estimate| estimate.score(runner.model, &fresh)))
    })?;
    Ok(Accuracy::summarise(runner, &draws.iter().map(|scores| &scores[..]).collect::<Vec<_>>()))
}
