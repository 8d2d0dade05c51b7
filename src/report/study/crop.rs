//! One crop's rows of every table, which is all that a section knows of it.

use cropcurve_base::Result;

use super::curve::Curve;
use crate::results::Results;
use crate::results::study::checks::{LongDifferenceRow, SetRow, SurfaceRow, TestRow, TimingRow, ValidationRow};
use crate::results::study::crops::{CropRow, NearestRow, UnmatchedRow};
use crate::results::study::curves::{
    BinRangeRow, CurveRow, ExposureRow, FitRow, Period, PiecewiseRow, RuleRow, StoppingRow,
};
use crate::results::study::effects::{AdaptationRow, ClimateRow, MapRow, ScenarioRow, WarmingRow};
use crate::results::study::forecast::{BacktestRow, ForecastRow, ForecastSampleRow, OutlookRow};
use crate::results::study::joint::{JointFitRow, JointRow};
use crate::results::study::sample::SampleRow;
use crate::results::study::variants::{SpecificationRow, VariantCurveRow, VariantRow};
use crate::study::effects::warming::HEADLINE_DEGREES;
use crate::study::fit::estimator::Estimator;

pub struct Crop {
    pub name: String,
    /// Its name in the names of files.
    pub stem: String,
    pub overview: CropRow,
    pub curves: Vec<CurveRow>,
    pub fits: Vec<FitRow>,
    /// It has one row for all years, and then one for each period.
    pub piecewise: Vec<PiecewiseRow>,
    pub exposure: Vec<ExposureRow>,
    pub stopping: Vec<StoppingRow>,
    pub rules: Vec<RuleRow>,
    pub bin_ranges: Vec<BinRangeRow>,
    pub warming: Vec<WarmingRow>,
    pub adaptation: Vec<AdaptationRow>,
    pub map: Vec<MapRow>,
    pub scenarios: Vec<ScenarioRow>,
    pub climates: Vec<ClimateRow>,
    /// That of the whole comes first.
    pub forecast: Vec<ForecastRow>,
    pub outlook: Option<OutlookRow>,
    pub backtest: Vec<BacktestRow>,
    pub forecast_sample: Vec<ForecastSampleRow>,
    pub validation: Vec<ValidationRow>,
    pub tests: Vec<TestRow>,
    pub sets: Vec<SetRow>,
    pub timing: Vec<TimingRow>,
    pub surface: Vec<SurfaceRow>,
    pub joint: Vec<JointRow>,
    pub joint_fits: Vec<JointFitRow>,
    pub long_differences: Option<LongDifferenceRow>,
    pub specifications: Vec<SpecificationRow>,
    pub variants: Vec<VariantRow>,
    pub variant_curves: Vec<VariantCurveRow>,
    pub sample: Vec<SampleRow>,
    pub unmatched: Vec<UnmatchedRow>,
    pub nearest: Vec<NearestRow>,
}

/// The number of the period that has all the years.
pub const ALL_YEARS: usize = 0;

impl Crop {
    pub fn read(results: &Results, overview: CropRow, stem: String) -> Result<Self> {
        let name = overview.crop.clone();
        Ok(Self {
            curves: results.rows_of(&name)?,
            fits: results.rows_of(&name)?,
            piecewise: results.rows_of(&name)?,
            exposure: results.rows_of(&name)?,
            stopping: results.rows_of(&name)?,
            rules: results.rows_of(&name)?,
            bin_ranges: results.rows_of(&name)?,
            warming: results.rows_of(&name)?,
            adaptation: results.rows_of(&name)?,
            map: results.rows_of(&name)?,
            scenarios: results.rows_of(&name)?,
            climates: results.rows_of(&name)?,
            forecast: results.rows_of(&name)?,
            outlook: results.rows_of(&name)?.pop(),
            backtest: results.rows_of(&name)?,
            forecast_sample: results.rows_of(&name)?,
            validation: results.rows_of(&name)?,
            tests: results.rows_of(&name)?,
            sets: results.rows_of(&name)?,
            timing: results.rows_of(&name)?,
            surface: results.rows_of(&name)?,
            joint: results.rows_of(&name)?,
            joint_fits: results.rows_of(&name)?,
            long_differences: results.rows_of(&name)?.pop(),
            specifications: results.rows_of(&name)?,
            variants: results.rows_of(&name)?,
            variant_curves: results.rows_of(&name)?,
            sample: results.rows_of(&name)?,
            unmatched: results.rows_of(&name)?,
            nearest: results.rows_of(&name)?,
            name,
            stem,
            overview,
        })
    }

    /// The study's own joint model, and not a variant's.
    pub fn joint_fit(&self) -> Option<&JointFitRow> {
        self.joint_fits.iter().find(|fit| fit.variant.is_none())
    }

    /// Whether that clearly predicts years that it has not seen.
    pub fn joint_predicts(&self) -> bool {
        self.joint_fit().is_some_and(|fit| fit.predicts)
    }

    /// All years first, and then the config's periods.
    pub fn periods(&self) -> impl Iterator<Item = &Period> {
        self.piecewise.iter().map(|row| &row.period)
    }

    pub fn curve_rows(&self, period: usize, estimator: Estimator) -> impl Iterator<Item = &CurveRow> {
        self.curves.iter().filter(move |row| row.period.number == period && row.estimator == estimator)
    }

    pub fn curve(&self, period: usize, estimator: Estimator) -> Curve<'_> {
        Curve::new(estimator, self.curve_rows(period, estimator).map(|row| &row.point))
    }

    pub fn fit(&self, period: usize, estimator: Estimator) -> &FitRow {
        &self.fits[period * Estimator::ALL.len() + estimator.position()]
    }

    pub fn warming_by(&self, estimator: Estimator) -> impl Iterator<Item = &WarmingRow> {
        self.warming.iter().filter(move |row| row.estimator == estimator)
    }

    /// The change in production at the headline's warming.
    pub fn headline(&self, estimator: Estimator) -> &WarmingRow {
        self.warming_by(estimator).find(|row| row.degrees == HEADLINE_DEGREES).expect("it is among the warmings")
    }

    /// Each curve of temperature's validation.
    pub fn curve_validations(&self) -> impl DoubleEndedIterator<Item = (Estimator, &ValidationRow)> + Clone {
        self.validation.iter().filter_map(|row| Some((row.estimator.curve()?, row)))
    }

    /// What a day is compared with.
    pub fn reference(&self) -> &'static str {
        if self.overview.has_frost { "a day below freezing" } else { "the season's average day" }
    }
}
