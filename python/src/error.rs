//! The package's exception.

use std::fmt::Display;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

pyo3::create_exception!(cropcurve, Error, PyValueError, "Bad input. The message names the place and the cure.");

pub fn bad_input(problem: impl Display) -> PyErr {
    Error::new_err(problem.to_string())
}
