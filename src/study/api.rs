//! A crop study for Rust programs.

use std::path::Path;

use cropcurve_base::message::shortlist;
use cropcurve_base::{Error, Result};
use cropcurve_exposure::season::Years;
use cropcurve_formats::unpack::blame_damage;
use cropcurve_fpls::Test;
use cropcurve_fpls::inference::test::check_curves;
use cropcurve_sources::places::fips;
use ndarray::{ArrayView1, ArrayView2, Axis};

use super::checks::validation::Validation;
use super::effects::adaptation::Adaptation;
use super::effects::warming::Warming;
use super::findings::{CropResults, PeriodResults};
use super::fit::curve::CurvePoint;
use super::fit::estimator::Estimator;
use super::prepare::prepare;
use super::{stages, warnings};
use crate::config::{Document, StudyConfig};
use crate::controls::Residuals;

/// A crop study, as a TOML config describes it.
///
/// ```
/// use cropcurve::{Estimator, Study, ndarray::Array1};
///
/// let study = Study::from_toml(
///     r#"
///     years = [1991, 2010]
///     weather = { source = "synthetic", counties_per_state = 3 }
///     crops.corn = { months = [3, 8] }
///     inference = { draws = 99 }
///     "#,
/// )?;
/// let estimates = study.estimate("data")?;
///
/// let curve = estimates.curve("corn", [1991, 2010], Estimator::Piecewise)?;
/// assert!(curve[35].estimate < 0.0);
/// let two_degrees = estimates.warming("corn", Estimator::Flexible)?[1].percent;
/// assert!(two_degrees.interval.is_some_and(|[_, upper]| upper < 0.0));
/// // Is a day at every temperature from 0 to 36 °C worth the same 0.1%?
/// assert!(estimates.test("corn", [1991, 2010], Array1::from_elem(37, 0.001).view())?.rejects());
/// # Ok::<(), cropcurve::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Study {
    config: StudyConfig,
}

impl Study {
    /// Reads a config file.
    ///
    /// # Errors
    ///
    /// If the file cannot be read or has problems, all of which the error lists.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        StudyConfig::parse(&Document::open(path.as_ref())?).map(|config| Self { config })
    }

    /// Reads the text of a config.
    ///
    /// # Errors
    ///
    /// If it has problems, all of which the error lists.
    pub fn from_toml(text: &str) -> Result<Self> {
        StudyConfig::parse(&Document::new(Path::new("config"), text.to_owned())).map(|config| Self { config })
    }

    /// Runs every stage on the inputs under the folder `data`. It writes and prints nothing.
    ///
    /// # Errors
    ///
    /// If an input is missing or bad, or the data are too thin for some crop or period.
    pub fn estimate(&self, data: impl AsRef<Path>) -> Result<Estimates> {
        let prepared = prepare(&self.config, data.as_ref(), None).map_err(blame_damage)?;
        let (mut crops, mut residuals) = stages::baseline(&self.config, &prepared)?;
        stages::add_variants(&self.config, &prepared, &mut crops)?;
        for (crop, residuals) in crops.iter().zip(&mut residuals) {
            if crop.metadata.is_fips {
                for unit in &mut residuals.units {
                    *unit = fips::number(crop.metadata.places.code(*unit)).expect("the panel's codes are FIPS codes");
                }
            }
        }
        let warnings = prepared.warnings.into_iter().chain(crops.iter().flat_map(warnings::all)).collect();
        Ok(Estimates { level: self.config.inference.level, crops, residuals, warnings })
    }
}

/// What [`Study::estimate`] found. A period is given as `[first, last]`: the config's `years`, or
/// one of its `periods`.
pub struct Estimates {
    level: f64,
    crops: Vec<CropResults>,
    residuals: Vec<Residuals>,
    warnings: Vec<String>,
}

/// A crop's panel after the controls, with rows in order of year and then county.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct PanelResiduals<'a> {
    /// Days in bins 0 to 40.
    pub exposure: ArrayView2<'a, f64>,
    /// Log yield.
    pub log_yield: ArrayView1<'a, f64>,
    /// Each row's county. Outside the US, its index in [`Estimates::units`].
    pub fips: &'a [u32],
    /// Each row's year.
    pub years: &'a [i32],
}

impl std::fmt::Debug for Estimates {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Estimates")
            .field("crops", &self.crops.iter().map(|crop| &crop.name).collect::<Vec<_>>())
            .finish_non_exhaustive()
    }
}

impl Estimates {
    fn index(&self, crop: &str) -> Result<usize> {
        let known = || format!("one of {}", shortlist(self.crops.iter().map(|crop| &crop.name)));
        self.crops
            .iter()
            .position(|known| known.name == crop)
            .ok_or_else(|| Error::parameter("the crop", crop, known()))
    }

    fn period(&self, crop: &str, [first, last]: [i32; 2]) -> Result<&PeriodResults> {
        let periods = &self.crops[self.index(crop)?].periods;
        let years = Years::new(first, last);
        let known = || format!("one of {}", shortlist(periods.iter().map(|period| period.years)));
        periods
            .iter()
            .find(|period| period.years == years)
            .ok_or_else(|| Error::parameter("the period", years, known()))
    }

    /// A fitted curve, one point for each bin in which it is defined.
    ///
    /// # Errors
    ///
    /// If the study has no such crop or period.
    pub fn curve(&self, crop: &str, period: [i32; 2], estimator: Estimator) -> Result<&[CurvePoint]> {
        Ok(&self.period(crop, period)?.curve(estimator).points)
    }

    /// The change in total production at +1 to +5 °C, under the curve of all years.
    ///
    /// # Errors
    ///
    /// If the study has no such crop.
    pub fn warming(&self, crop: &str, estimator: Estimator) -> Result<&[Warming]> {
        Ok(&self.crops[self.index(crop)?].answers(estimator).warming)
    }

    /// The change at +2 °C under each period's curve; `None` with fewer than two periods.
    ///
    /// # Errors
    ///
    /// If the study has no such crop.
    pub fn adaptation(&self, crop: &str, estimator: Estimator) -> Result<Option<&Adaptation>> {
        Ok(self.crops[self.index(crop)?].answers(estimator).adaptation.as_ref())
    }

    /// How well the curve predicts held-out years; `None` where all years fall in one fold.
    ///
    /// # Errors
    ///
    /// If the study has no such crop.
    pub fn validation(&self, crop: &str, estimator: Estimator) -> Result<Option<&Validation>> {
        Ok(self.crops[self.index(crop)?].answers(estimator).validation.as_ref())
    }

    /// The paper's test of β = `curve`, which has one value for each of the config's FPLS bins. The
    /// clustering and the level are the config's.
    ///
    /// # Errors
    ///
    /// If the study has no such crop or period, or the curve has the wrong length or is not finite.
    pub fn test(&self, crop: &str, period: [i32; 2], curve: ArrayView1<f64>) -> Result<Test> {
        let period = self.period(crop, period)?;
        check_curves("tested curve", curve.insert_axis(Axis(0)), period.solution.path.moments.r.len())?;
        Ok(period.solution.test(curve, self.level))
    }

    /// The residuals that the curves were fitted on, for an analysis of one's own.
    ///
    /// # Errors
    ///
    /// If the study has no such crop.
    pub fn residuals(&self, crop: &str) -> Result<PanelResiduals<'_>> {
        let residuals @ Residuals { units, years, .. } = &self.residuals[self.index(crop)?];
        Ok(PanelResiduals { exposure: residuals.exposure(), log_yield: residuals.log_yield(), fips: units, years })
    }

    /// The code of each place that has a yield of `crop`, with that of its state or group.
    ///
    /// # Errors
    ///
    /// If the study has no such crop.
    pub fn units(&self, crop: &str) -> Result<Vec<(String, String)>> {
        let places = &self.crops[self.index(crop)?].metadata.places;
        Ok((0..)
            .zip(places.codes())
            .map(|(unit, code)| (code.to_string(), places.group_code(unit).to_string()))
            .collect())
    }

    /// The curve on bins 0 to 40 that made a synthetic crop's yields; `None` for any other crop.
    pub fn true_curve(&self, crop: &str) -> Option<&[f64]> {
        self.crops[self.index(crop).ok()?].truth.as_ref().map(|curve| &curve[..])
    }

    /// What the command line would have warned of, such as few clusters.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}
