//! `cropcurve._core`: what the Python package calls. It is a thin binding, and `cropcurve/_core.pyi` has its types.

mod arrow;
mod error;
mod model;
mod study;
mod supervise;

use std::ffi::OsString;

use pyo3::prelude::*;

/// As in the program. It serves this library alone, and Python keeps its own allocator.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The `cropcurve` command. It returns the exit code.
#[pyfunction]
#[pyo3(pass_module)]
fn command(module: &Bound<PyModule>, arguments: Vec<OsString>) -> PyResult<u8> {
    study::name_library(module)?;
    Ok(module.py().detach(|| cropcurve::cli::main(arguments)))
}

#[pymodule]
fn _core(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("Error", module.py().get_type::<error::Error>())?;
    module.add_class::<arrow::Table>()?;
    module.add_class::<model::Model>()?;
    module.add_class::<study::Request>()?;
    module.add_function(wrap_pyfunction!(command, module)?)
}
