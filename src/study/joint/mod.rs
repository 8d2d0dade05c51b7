//! The estimator `joint`: a curve of temperature and one of soil moisture for each phase of growth, in one regression.
//!
//! Hot summers are dry ones, so a curve of temperature alone is charged with some of the drought. This parts the two.

mod basis;
pub mod climate;
pub mod curves;
pub mod model;

use cropcurve_base::Result;
use cropcurve_exposure::TemperatureGrid;
use cropcurve_exposure::variable::Binned;
use cropcurve_exposure::weather::JOINT_WARMING;
use cropcurve_sources::weather::synthetic::Truth;

use self::curves::JointCurve;
use self::model::{JointFit, Model, mean_days};
use super::checks::validation::{Validation, Yardstick};
use super::effects::other_weather::EXTRAPOLATED_DAYS;
use super::effects::warming::{HEADLINE_DEGREES, Warming};
use crate::controls::cells::Cells;

// The seasons keep their days under one warming only, which must be the one that is reported.
const _: () = assert!(JOINT_WARMING == HEADLINE_DEGREES);

/// The variables through which a warming is let act.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Through {
    All,
    Temperature,
    Moisture,
}

impl Through {
    pub const ALL: [Self; 3] = [Self::All, Self::Temperature, Self::Moisture];

    pub fn variables(self) -> &'static [Binned] {
        match self {
            Self::All => &[Binned::TemperatureWithFrost, Binned::Moisture],
            Self::Temperature => &[Binned::TemperatureWithFrost],
            Self::Moisture => &[Binned::Moisture],
        }
    }
}

pub struct JointResults {
    pub fit: JointFit,
    pub curves: Vec<JointCurve>,
    /// The whole change and, where there is moisture, that through each variable alone.
    pub warming: Vec<(Through, Warming)>,
    /// `None` where the years fall in one fold.
    pub validation: Option<Validation>,
}

/// The results, or why the sample is too thin for them.
pub type JointOutcome = std::result::Result<JointResults, String>;

impl JointResults {
    /// Whether it clearly predicts years that it has not seen. If not, it gets no verdict.
    pub fn predicts(&self) -> bool {
        self.validation.is_some_and(|validation| validation.cut.is_clearly_positive())
    }
}

/// The days that the warming moves into thin bins of a `variable`, over all the phases of the mean season.
fn days_into_thin_bins(model: &Model, variable: Binned) -> f64 {
    let mut days = 0.0;
    for term in model.terms.iter().filter(|term| term.variable == variable) {
        let warmed = mean_days(&model.sample.rows, variable, term.phase, true);
        let thin = term.mean_days.iter().zip(warmed).filter(|(today, _)| **today < TemperatureGrid::THIN_DAYS);
        days += thin.map(|(today, warmed)| (warmed - today).max(0.0)).sum::<f64>();
    }
    days
}

/// Fits a `model` on all its sample's years. A synthetic crop has its `truth`.
pub fn estimate(model: &Model, yardstick: Option<&Yardstick>, truth: Option<Truth>) -> Result<JointOutcome> {
    let sample = model.sample;
    let rows = sample.rows.len();
    let parameters = sample.residuals.terms.all + model.design.width();
    if rows <= parameters {
        return Ok(Err(format!(
            "{rows} rows are too few for {parameters} parameters; add years or places, or use fewer phases"
        )));
    }
    let cells = Cells::new(model.residuals()?.into(), &sample.residuals);
    let fit = model.fit(&cells)?;
    let validation = yardstick.map(|yardstick| yardstick.of_errors(&model.held_out_errors(&cells)));
    drop(cells);

    let ways = if sample.config.moisture.is_some() { &Through::ALL[..] } else { &[Through::All] };
    let effects = model.warming(&fit, &ways.iter().map(|through| through.variables()).collect::<Vec<_>>());
    let into_thin_bins: Vec<_> =
        Through::All.variables().iter().map(|&variable| (variable, days_into_thin_bins(model, variable))).collect();
    let warming = |(&through, effect): (&Through, _)| {
        let is_far =
            |(variable, days): &(Binned, f64)| through.variables().contains(variable) && *days >= EXTRAPOLATED_DAYS;
        let extrapolated = into_thin_bins.iter().any(is_far);
        (through, Warming { extrapolated, ..Warming::new(JOINT_WARMING, effect, sample.level()) })
    };
    Ok(Ok(JointResults {
        curves: curves::curves(model, &fit, truth),
        warming: ways.iter().zip(&effects).map(warming).collect(),
        validation,
        fit,
    }))
}
