//! Lets one model serve two crates.

use std::fmt::Debug;

use crate::error::Error;
use crate::estimate::stopping::Components;

/// The types in which a [`Model`](super::Model) speaks to its caller.
///
/// This crate and `cropcurve` each have an error of their own, which programs match on. Naming it here saves
/// `cropcurve` from wrapping every method only to convert its error.
pub trait Dialect: Clone + Debug + Sync {
    type Error: From<Error>;
    type Components: Into<Components>;
}

/// The dialect of this crate's own types.
#[derive(Clone, Copy, Debug)]
pub struct Native;

impl Dialect for Native {
    type Error = Error;
    type Components = Components;
}
