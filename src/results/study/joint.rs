//! The table of the joint model's curves, and the names under which it stands beside the other estimators.

use std::fmt;

use cropcurve_base::Result;

use crate::config::StudyConfig;
use crate::results::Results;
use crate::results::columns::{choice_column, columns};
use crate::study::findings::CropResults;
use crate::study::fit::estimator::Estimator;
use crate::study::joint::curves::Harm;
use crate::study::joint::{JointResults, Through};

/// What a row of the tables of warming and validation is of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Model {
    /// One curve of temperature.
    Curve(Estimator),
    Joint(Through),
}

impl Model {
    pub fn curve(self) -> Option<Estimator> {
        if let Self::Curve(estimator) = self { Some(estimator) } else { None }
    }
}

impl PartialEq<Estimator> for Model {
    fn eq(&self, estimator: &Estimator) -> bool {
        self.curve() == Some(*estimator)
    }
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Curve(estimator) => estimator.fmt(f),
            Self::Joint(Through::All) => f.write_str("joint"),
            Self::Joint(Through::Temperature) => f.write_str("joint-temperature"),
            Self::Joint(Through::Moisture) => f.write_str("joint-moisture"),
        }
    }
}

choice_column!(Model, Estimator::ALL.map(Model::Curve).into_iter().chain(Through::ALL.map(Model::Joint)));
choice_column!(Harm, Harm::ALL);

columns! {
    pub struct JointRow in "joint" {
        crop: String,
        variable: String,
        /// From 1.
        phase: usize,
        value: f64,
        estimate: f64,
        std_error: Option<f64>,
        interval: Option<[f64; 2]> = "lower upper",
        mean_days: f64,
        planted: Option<f64>,
    }
    for_report {
        /// When the phase is, in a few words.
        when: String,
        bin_width: f64,
        is_thin: bool,
        harm: Option<Harm>,
    }
}

columns! {
    /// The joint model of the study itself, or of one of its variants.
    pub struct JointFitRow in "joint_fits" {}
    for_report {
        crop: String,
        variant: Option<String>,
        predicts: bool,
        /// Why it is not estimated, if it is not.
        problem: Option<String>,
    }
}

/// A crop's joint model, if it has one that is estimated.
pub(super) fn of(crop: &CropResults) -> Option<&JointResults> {
    crop.joint.as_ref()?.as_ref().ok()
}

/// Its dates, where all places share them.
fn when(crop: &CropResults, phase: usize) -> String {
    let ends = crop.metadata.seasons.common().and_then(|season| season.phase_ends().nth(phase));
    ends.map_or_else(String::new, |[first, last]| format!("{first} to {last}"))
}

fn joint_rows(crop: &CropResults) -> impl Iterator<Item = JointRow> {
    of(crop).into_iter().flat_map(|joint| &joint.curves).flat_map(move |curve| {
        curve.points.iter().map(move |point| JointRow {
            crop: crop.name.clone(),
            variable: curve.variable.name().to_owned(),
            phase: 1 + curve.phase,
            value: point.value,
            estimate: point.estimate.value,
            std_error: point.std_error,
            interval: point.estimate.interval,
            mean_days: point.mean_days,
            planted: point.planted,
            when: when(crop, curve.phase),
            bin_width: curve.variable.bin_width(),
            is_thin: point.is_thin(),
            harm: point.harm,
        })
    })
}

fn fit_rows(crop: &CropResults) -> impl Iterator<Item = JointFitRow> {
    let variants =
        crop.variants.iter().filter_map(|variant| Some((Some(variant.name.clone()), variant.results.as_ref().ok()?)));
    std::iter::once((None, crop)).chain(variants).filter_map(move |(variant, results)| {
        let joint = results.joint.as_ref()?.as_ref();
        let predicts = joint.is_ok_and(JointResults::predicts);
        Some(JointFitRow { crop: crop.name.clone(), variant, predicts, problem: joint.err().cloned() })
    })
}

pub(super) fn add(results: &mut Results, config: &StudyConfig, crops: &[CropResults]) -> Result<()> {
    if crops.iter().any(|crop| crop.joint.is_some()) {
        results.add(crops.iter().flat_map(joint_rows))?;
    }
    if config.truth(0).is_none() {
        results.withhold("planted");
    }
    results.add(crops.iter().flat_map(fit_rows))
}
