//! What a study finds: plain records, which the tables of results are made from.

use cropcurve_exposure::TemperatureGrid;
use cropcurve_exposure::season::Years;
use cropcurve_fpls::estimate::stopping::Stop;
use cropcurve_fpls::solution::Solution;
use cropcurve_fpls::{Components, ConfidenceSet, Test};
use cropcurve_sources::tally::Tally;

use super::checks::long_differences::LongDifferences;
use super::checks::no_effect::NoEffect;
use super::checks::timing::Timing;
use super::checks::validation::Validation;
use super::effects::adaptation::Adaptation;
use super::effects::places::PlaceResults;
use super::effects::scenarios::ScenarioResults;
use super::effects::warming::Warming;
use super::fit::curve::Curve;
use super::fit::estimator::Estimator;
use super::forecast::Forecast;
use super::joint::JointOutcome;
use super::joint::climate::ClimateResults;
use crate::panel::PanelMetadata;

pub struct PeriodResults {
    pub years: Years,
    pub observations: usize,
    pub units: usize,
    /// The number of clusters that the config's `cluster` makes of its rows.
    pub clusters: usize,
    /// One for each estimator.
    pub curves: Vec<Curve>,
    /// The piecewise curve's break, in °C.
    pub break_at: usize,
    /// The interval of the slope above it, which allows for the search.
    pub heat_slope_interval: Option<[f64; 2]>,
    /// FPLS on its bins, which can test any curve.
    pub solution: Solution,
    /// The paper's test of β = 0, under the config's `cluster`.
    pub test: Test,
    pub no_effect: NoEffect,
    /// On the FPLS bins.
    pub confidence_set: ConfidenceSet,
}

impl PeriodResults {
    pub fn curve(&self, estimator: Estimator) -> &Curve {
        &self.curves[estimator.position()]
    }

    /// The number of groups that have a row.
    pub fn groups(&self) -> usize {
        self.no_effect.by_group.clusters
    }

    pub fn years_with_rows(&self) -> usize {
        self.no_effect.by_year.clusters
    }
}

/// What one estimator's curves say.
pub struct Answers {
    pub estimator: Estimator,
    pub warming: Vec<Warming>,
    /// `None` with fewer than two periods.
    pub adaptation: Option<Adaptation>,
    /// `None` where the years fall in one fold.
    pub validation: Option<Validation>,
}

pub struct CropResults {
    pub name: String,
    pub metadata: PanelMetadata,
    /// All the bins, with the mean season's days in each.
    pub grid: TemperatureGrid,
    /// All years first, then the config's periods.
    pub periods: Vec<PeriodResults>,
    /// What each rule picks on all years; `None` for cross-validation where there are no folds.
    pub rules: Vec<(Components, Option<Stop>)>,
    /// FPLS on the authors' bins and on all of them, on all years.
    pub bin_ranges: Vec<Curve>,
    /// One for each estimator.
    pub answers: Vec<Answers>,
    /// `None` unless the crop has phases, or the study soil moisture, a forecast or a change of climate.
    pub joint: Option<JointOutcome>,
    /// The bootstrap draws that were used.
    pub draws: usize,
    pub folds: usize,
    /// `None` unless it was asked for and the source has months.
    pub timing: Option<Timing>,
    pub long_differences: Option<LongDifferences>,
    pub variants: Vec<VariantResults>,
    pub places: Vec<PlaceResults>,
    pub scenarios: Vec<ScenarioResults>,
    pub climates: Vec<ClimateResults>,
    pub forecast: Option<Forecast>,
    /// The curve that made a synthetic panel.
    pub truth: Option<Vec<f64>>,
    pub warnings: Vec<String>,
}

/// One variant of one crop, on all its years.
pub struct VariantResults {
    pub name: String,
    pub tally: Tally,
    /// Or why its sample is too thin.
    pub results: Result<CropResults, String>,
}

impl CropResults {
    pub fn all_years(&self) -> &PeriodResults {
        &self.periods[0]
    }

    /// FPLS's, as chosen on all years.
    pub fn components(&self) -> usize {
        self.all_years().solution.components()
    }

    pub fn answers(&self, estimator: Estimator) -> &Answers {
        &self.answers[estimator.position()]
    }
}
