//! [`cropcurve_fpls`]'s model under this crate's [`Error`], which programs written against it expect.

use std::fmt;
use std::str::FromStr;

use cropcurve_fpls::{self as inner, Bands, Basis, ConfidenceSet, Step, Test};
use ndarray::{Array1, ArrayView1, ArrayView2};

use crate::error::{Error, Result};

/// How many components to fit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Components {
    /// The paper's early-stopping rule.
    #[default]
    Paper,
    /// Stop where the moment is as small as noise alone would leave it. Beyond the paper.
    Calibrated,
    /// The least held-out squared error. Beyond the paper.
    CrossValidated,
    /// This many, at least 1; or as many as the data hold, if that is fewer.
    Fixed(usize),
}

impl Components {
    fn inner(self) -> inner::Components {
        match self {
            Self::Paper => inner::Components::Paper,
            Self::Calibrated => inner::Components::Calibrated,
            Self::CrossValidated => inner::Components::CrossValidated,
            Self::Fixed(count) => inner::Components::Fixed(count),
        }
    }
}

impl fmt::Display for Components {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.inner().fmt(f)
    }
}

impl FromStr for Components {
    type Err = Error;

    /// Reads `paper`, `calibrated`, `cv` or a whole number.
    fn from_str(text: &str) -> Result<Self> {
        Ok(match text.parse()? {
            inner::Components::Fixed(count) => Self::Fixed(count),
            inner::Components::Calibrated => Self::Calibrated,
            inner::Components::CrossValidated => Self::CrossValidated,
            _ => Self::Paper,
        })
    }
}

/// The settings of a fit. Start from [`Fpls::params`]; [`cropcurve_fpls::FplsParams`] describes each in full.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct FplsParams(inner::FplsParams);

impl FplsParams {
    /// How many components; by default the paper's rule.
    pub fn components(self, components: Components) -> Self {
        Self(self.0.components(components.inner()))
    }

    /// The distance between grid points; by default 1.
    pub fn spacing(self, spacing: f64) -> Self {
        Self(self.0.spacing(spacing))
    }

    /// Whether to fit an intercept, which is the default.
    pub fn center(self, center: bool) -> Self {
        Self(self.0.center(center))
    }

    /// One label per row, for rows that may share their shocks; by default none do.
    pub fn clusters(self, labels: impl IntoIterator<Item = i64>) -> Self {
        Self(self.0.clusters(labels))
    }

    /// The seed of the folds and the bootstrap; by default 1.
    pub fn seed(self, seed: u64) -> Self {
        Self(self.0.seed(seed))
    }

    /// Fits `response` on `curves`, which has one curve per row. It fails on bad settings or arrays, and on
    /// data that cannot support a fit.
    pub fn fit(&self, curves: ArrayView2<f64>, response: ArrayView1<f64>) -> Result<Fpls> {
        Ok(Fpls(self.0.fit(curves, response)?))
    }
}

/// Functional partial least squares, fitted to the model `y = a + Σ X(s) β(s) ds + ε`.
/// [`cropcurve_fpls::Fpls`] describes each method in full, and needs nothing of this crate.
#[derive(Clone, Debug)]
pub struct Fpls(inner::Fpls);

impl Fpls {
    /// The default settings.
    pub fn params() -> FplsParams {
        FplsParams::default()
    }

    /// The estimate of β, one value per grid point.
    pub fn slope(&self) -> ArrayView1<'_, f64> {
        self.0.slope()
    }

    /// The intercept; zero without centring.
    pub fn intercept(&self) -> f64 {
        self.0.intercept()
    }

    /// The number of components in the slope.
    pub fn components(&self) -> usize {
        self.0.components()
    }

    /// Whether more components were asked for than the data hold.
    pub fn exhausted(&self) -> bool {
        self.0.exhausted()
    }

    /// The stopping rule's bound on the moment norm, if it has one.
    pub fn threshold(&self) -> Option<f64> {
        self.0.threshold()
    }

    /// R² in the sample.
    pub fn r_squared(&self) -> f64 {
        self.0.r_squared()
    }

    /// The estimates for m = 0, 1, 2, …, to a few past the one chosen.
    pub fn path(&self) -> &[Step] {
        self.0.path()
    }

    /// The predicted response of each row of `curves`.
    pub fn predict(&self, curves: ArrayView2<f64>) -> Result<Array1<f64>> {
        Ok(self.0.predict(curves)?)
    }

    /// The paper's test of β = `curve`, at a confidence `level` such as 0.95.
    pub fn test(&self, curve: ArrayView1<f64>, level: f64) -> Result<Test> {
        Ok(self.0.test(curve, level)?)
    }

    /// The curves on the first `terms` functions of `basis` that the test does not reject.
    pub fn confidence_set(&self, basis: Basis, terms: usize, level: f64) -> Result<ConfidenceSet> {
        Ok(self.0.confidence_set(basis, terms, level)?)
    }

    /// The sampling spread of the slope, from `draws` refits with the number of components fixed.
    pub fn bands(&self, level: f64, draws: usize) -> Result<Bands> {
        Ok(self.0.bands(level, draws)?)
    }
}
