//! The joint model's curves with their bands, and which harms those bear out.

use std::fmt;

use cropcurve_exposure::TemperatureGrid;
use cropcurve_exposure::design::Block;
use cropcurve_exposure::variable::Binned;
use cropcurve_sources::weather::synthetic::Truth;
use ndarray::{Array1, Array2, s};

use super::model::{JointFit, Model, Term};
use crate::study::fit::spread::{Estimate, Spread};

/// A day is not called hot below this, in °C.
const LEAST_HEAT: f64 = 20.0;

/// The change in log yield from a day in one bin, in place of the phase's average day.
pub struct JointPoint {
    /// The bin's middle.
    pub value: f64,
    pub estimate: Estimate,
    pub std_error: Option<f64>,
    pub mean_days: f64,
    /// The curve that is planted in synthetic yields, against the same reference.
    pub planted: Option<f64>,
    /// The harm that this bin shows, if it lies at an end of its curve and is clearly below the average day.
    pub harm: Option<Harm>,
}

impl JointPoint {
    pub fn is_thin(&self) -> bool {
        self.mean_days < TemperatureGrid::THIN_DAYS
    }
}

pub struct JointCurve {
    pub variable: Binned,
    /// From 0.
    pub phase: usize,
    pub points: Vec<JointPoint>,
}

/// What may hurt a crop, at an end of a curve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Harm {
    Heat,
    Drought,
    Wetness,
}

impl Harm {
    pub const ALL: [Self; 3] = [Self::Heat, Self::Drought, Self::Wetness];
}

impl fmt::Display for Harm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, f)
    }
}

/// The bins at which a `term` is judged: the furthest that are not thin. The days alone choose them, and not the yields.
fn ends(term: &Term) -> Vec<(Harm, usize)> {
    let mut observed = (0..term.mean_days.len()).filter(|&bin| term.mean_days[bin] >= TemperatureGrid::THIN_DAYS);
    let lowest = observed.next();
    let highest = observed.next_back();
    let ends = match term.variable {
        Binned::Moisture => vec![(Harm::Drought, lowest.filter(|_| highest.is_some())), (Harm::Wetness, highest)],
        temperature => vec![(Harm::Heat, highest.filter(|&bin| temperature.middle(bin) > LEAST_HEAT))],
    };
    ends.into_iter().filter_map(|(harm, bin)| Some((harm, bin?))).collect()
}

/// Every curve of a `model` under its `fit`. A synthetic crop has its `truth`.
pub fn curves(model: &Model, fit: &JointFit, truth: Option<Truth>) -> Vec<JointCurve> {
    let level = model.sample.level();
    // Every end is looked at, so their intervals must hold all at once.
    let tests: usize = model.terms.iter().map(|term| ends(term).len()).sum();
    let curve = |(term, block): (&Term, &Block)| {
        let mut to_bins = Array2::zeros((model.width(), term.variable.bins()));
        if let Some(basis) = &block.basis {
            to_bins.slice_mut(s![term.columns.clone(), ..]).assign(&basis.t());
        }
        let estimates = fit.coefficients.dot(&to_bins);
        let errors = match &fit.spread {
            Spread::Jackknife(jackknife) => Some(jackknife.combined(to_bins.view()).errors()),
            _ => None,
        };
        let std_errors = errors.as_ref().map(|errors| errors.std_errors());
        let reaches = errors.as_ref().map(|errors| errors.simultaneous_half_widths(level, tests.max(1)));
        let planted = truth.map(|truth| {
            let curve = Array1::from_shape_fn(estimates.len(), |bin| truth.in_phase(term.variable, term.phase, bin));
            &curve - curve.dot(&term.mean_days) / term.mean_days.sum()
        });
        let ends = ends(term);
        let point = |(bin, &estimate): (usize, &f64)| {
            let is_clearly_bad = reaches.as_ref().is_some_and(|reaches| estimate + reaches[bin] < 0.0);
            JointPoint {
                value: term.variable.middle(bin),
                estimate: Estimate::new(estimate, errors.as_ref().map(|errors| errors.interval(bin, estimate, level))),
                std_error: std_errors.as_ref().map(|errors| errors[bin]),
                mean_days: term.mean_days[bin],
                planted: planted.as_ref().map(|curve| curve[bin]),
                harm: ends.iter().find(|(_, end)| *end == bin && is_clearly_bad).map(|(harm, _)| *harm),
            }
        };
        JointCurve {
            variable: term.variable,
            phase: term.phase,
            points: estimates.iter().enumerate().map(point).collect(),
        }
    };
    model.terms.iter().zip(model.design.blocks()).map(curve).collect()
}
