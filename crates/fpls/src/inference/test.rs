//! The paper's test of β = b.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2};

use super::clusters::Clusters;
use super::mixture::Mixture;
use crate::error::{Error, Result};
use crate::estimate::moments::Moments;
use crate::estimate::principal::PrincipalFit;
use crate::estimate::reweighted::Rows;
use crate::linalg::eigenvalues;

/// The confidence levels that may be asked for.
pub const LEVELS: std::ops::RangeInclusive<f64> = 0.5..=0.9999;

/// The outcome of testing whether β equals a given curve.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Test {
    /// `T = n ‖r − K b‖²` for the curve b under test.
    pub statistic: f64,
    /// The value of T above which the test rejects, at the level asked for.
    pub critical_value: f64,
    /// The probability of a larger T if the curve is the true one. It is 0 below about 1e-308.
    pub p_value: f64,
}

impl Test {
    /// Whether the data rule the curve out, at the level asked for.
    pub fn rejects(&self) -> bool {
        self.statistic > self.critical_value
    }
}

/// V: the covariance that noise gives the moment `r − Kβ`, times n.
pub struct ScoreVariance {
    v: Array2<f64>,
    /// The trace before the small-sample factor.
    trace: f64,
    repaired: bool,
}

impl ScoreVariance {
    /// Estimates it from the residuals of the pilot fit.
    pub fn estimate(rows: Rows, pilot: &PrincipalFit, clusters: &Clusters) -> Result<Self> {
        let products = clusters.score_products(rows, &pilot.slope) * rows.ds;
        Self::new(products, rows.y.len(), pilot.components + usize::from(rows.centred), clusters)
    }

    /// From `Σ_g S_g ⊗ S_g` over the `n` residuals of a pilot with so many `parameters`.
    pub fn new(score_products: Array2<f64>, n: usize, parameters: usize, clusters: &Clusters) -> Result<Self> {
        if n <= parameters {
            return Err(Error::Degenerate(format!("{n} rows are too few for {parameters} parameters; add rows")));
        }
        let mut v = score_products * (n as f64).recip();
        let repaired = clusters.repair(&mut v)?;
        Ok(Self { trace: v.diag().sum(), v: v * (n as f64 / (n - parameters) as f64), repaired })
    }

    pub fn null_distribution(&self) -> Result<NullDistribution> {
        Ok(NullDistribution {
            trace: self.trace,
            mixture: Mixture::new(&eigenvalues(self.v.view())?),
            repaired: self.repaired,
        })
    }
}

/// What the test and the calibrated rule need of V.
#[derive(Clone, Debug)]
pub struct NullDistribution {
    /// The trace of V, before its small-sample factor.
    pub trace: f64,
    /// The distribution of T under the null.
    pub mixture: Mixture,
    /// Whether two-way clustering left negative eigenvalues, which were set to zero.
    pub repaired: bool,
}

impl NullDistribution {
    /// Tests β = `curve` with the Krylov space used up, where `K b_m = r`.
    pub fn test(&self, moments: &Moments, curve: ArrayView1<f64>, level: f64) -> Test {
        let statistic = statistic(moments, &moments.r, curve);
        Test { statistic, critical_value: self.mixture.quantile(level), p_value: self.mixture.survival(statistic) }
    }
}

/// `n ‖K b_m − K b‖²`, given the fitted moment `K b_m` and the curve b.
pub fn statistic(moments: &Moments, fitted_moment: &Array1<f64>, curve: ArrayView1<f64>) -> f64 {
    moments.n * moments.norm_squared(&(fitted_moment - moments.k.dot(&curve)))
}

/// Refuses a confidence level that is not a usable probability.
pub fn check_level(level: f64) -> Result<()> {
    if LEVELS.contains(&level) { Ok(()) } else { Err(Error::parameter("level", level, "between 0.5 and 0.9999")) }
}

/// Refuses curves that are not finite, or not on a grid of `points` points.
pub fn check_curves(what: &'static str, curves: ArrayView2<f64>, points: usize) -> Result<()> {
    if curves.ncols() != points {
        return Err(Error::Shape { what: "grid points", expected: points, found: curves.ncols() });
    }
    // This pass is vectorised, and the search for the place is not.
    if curves.fold(true, |are_finite, value| are_finite & value.is_finite()) {
        return Ok(());
    }
    match curves.indexed_iter().find(|(_, value)| !value.is_finite()) {
        Some(((row, column), _)) => Err(Error::NotFinite { what, row, column }),
        None => Ok(()),
    }
}
