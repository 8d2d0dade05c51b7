//! [`cropcurve_fpls`]'s model under this crate's [`Error`], which programs written against it expect.

use std::fmt;
use std::str::FromStr;

use cropcurve_base::{Error, Result};
use cropcurve_fpls as inner;
use cropcurve_fpls::model::{Dialect, Model, Params};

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

impl From<Components> for inner::Components {
    fn from(components: Components) -> Self {
        match components {
            Components::Paper => Self::Paper,
            Components::Calibrated => Self::Calibrated,
            Components::CrossValidated => Self::CrossValidated,
            Components::Fixed(count) => Self::Fixed(count),
        }
    }
}

impl fmt::Display for Components {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        inner::Components::from(*self).fmt(f)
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

/// Makes the model take this crate's [`Components`], and return its [`Error`].
#[derive(Clone, Copy, Debug)]
pub struct Own;

impl Dialect for Own {
    type Error = Error;
    type Components = Components;
}

/// Functional partial least squares, fitted to the model `y = a + Σ X(s) β(s) ds + ε`. [`Model`] has its methods.
pub type Fpls = Model<Own>;
/// The settings of a fit. Start from `Fpls::params()`; [`Params`] has their methods.
pub type FplsParams = Params<Own>;
