//! Experiment 1: estimation and prediction error of FPLS under each rule, and of four rivals.

use ndarray::Array1;

use super::design::{Analysis, DS, Model, POINTS, Sample, Scores, median};
use crate::error::{Error, Result};
use crate::estimate::krylov::Objective;
use crate::estimate::path::KrylovPath;
use crate::estimate::random_folds::RandomFolds;
use crate::estimate::smoother::Smoother;
use crate::estimate::{cross_validation, principal, stopping};
use crate::inference::bands::quantile;
use crate::linalg::vector::apply_transposed;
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
    pub const ALL: [Self; 7] =
        [Self::FplsPaper, Self::FplsCalibrated, Self::FplsCv, Self::Pca, Self::Spline, Self::Rkhs, Self::Apls];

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
    pub fn new(model: &Model) -> Result<Self> {
        let frame = model.frame.view();
        Ok(Self {
            splines: (1..=3).map(|order| Ok(Smoother::spline(POINTS, order)?.within(frame))).collect::<Result<_>>()?,
            rkhs: Smoother::rkhs(POINTS).within(frame),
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
    pub fn score(&self, model: &Model, fresh: &Scores) -> Score {
        let coordinates = apply_transposed(&model.frame, &self.slope);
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
    pub fn summarise(model: &Model, n: usize, draws: &[&[Score]]) -> Self {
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
        Self { model: model.number, n, methods: (0..draws[0].len()).map(summary).collect() }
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
    Ok((estimates, stops.map(|stop| stop.threshold.expect("both rules stop at a threshold"))))
}

impl Rivals {
    /// Their estimates, and those of FPLS.
    pub fn estimates(
        &self,
        model: &Model,
        sample: &Sample,
        analysis: &Analysis,
        stream: &RandomStream,
    ) -> Result<[Estimate; 7]> {
        let ([paper, calibrated, pca], _) = by_rule(model, analysis, &mut KrylovPath::new(&analysis.moments))?;
        let folds = RandomFolds::new(sample.rows(), &mut stream.clone());
        let [cv, apls] =
            [(Method::FplsCv, Objective::Moment), (Method::Apls, Objective::Response)].map(|(method, objective)| {
                let components = cross_validation::least(&folds.errors(objective));
                along(model, method, &mut KrylovPath::minimising(objective, &analysis.moments), components)
            });

        let best = |method, smoothers: &[Smoother]| {
            let fits = smoothers
                .iter()
                .map(|smoother| smoother.fit(sample.x.view(), sample.y.view(), DS))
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
            best(Method::Spline, &self.splines)?,
            best(Method::Rkhs, std::slice::from_ref(&self.rkhs))?,
            apls,
        ])
    }
}
