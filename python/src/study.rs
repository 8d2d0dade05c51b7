//! A study, for `run` and `panel` in `cropcurve/_study.py`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use cropcurve::host::{self, Config};
use cropcurve_formats::table::InputFrames;
use polars_core::frame::DataFrame;
use pyo3::prelude::*;

use crate::arrow::{self, Table};
use crate::error::bad_input;
use crate::supervise::supervise;

type Tables = Vec<(String, Table)>;
type Warnings = Vec<String>;

/// Tells the cache which file this `module` is.
pub fn name_library(module: &Bound<PyModule>) -> PyResult<()> {
    host::set_library(module.filename()?.extract()?);
    Ok(())
}

fn exported(frames: Vec<(String, DataFrame)>) -> Tables {
    frames.into_iter().map(|(name, frame)| (name, Table(frame))).collect()
}

#[pyclass(frozen, module = "cropcurve._core")]
pub struct Request {
    request: host::Request,
    say: Py<PyAny>,
}

impl Request {
    fn supervised<T: Send>(
        &self,
        py: Python,
        work: fn(&host::Request) -> cropcurve::Result<T>,
    ) -> PyResult<(T, Warnings)> {
        name_library(&py.import("cropcurve._core")?)?;
        let request = &self.request;
        let (outcome, warnings) = supervise(py, &self.say, || work(request))?;
        let worded = |error: cropcurve::Error| request.frames.without_folder(error.to_string(), &request.data);
        Ok((outcome.map_err(worded).map_err(bad_input)?, warnings))
    }
}

#[pymethods]
impl Request {
    /// A `config` that is a string is JSON. Anything else is the path of a file.
    #[new]
    fn new(
        config: &Bound<PyAny>,
        frames: BTreeMap<String, Bound<PyAny>>,
        data: PathBuf,
        out: Option<PathBuf>,
        say: Py<PyAny>,
    ) -> PyResult<Self> {
        let config = match config.extract() {
            Ok(json) => Config::Json(json),
            Err(_) => Config::File(config.extract()?),
        };
        let mut imported = BTreeMap::new();
        for (name, frame) in frames {
            imported.insert(name.clone(), arrow::import(&name, &frame)?);
        }
        Ok(Self { request: host::Request { config, frames: InputFrames::new(imported), data, out }, say })
    }

    /// The tables, the summary, the page and the warnings.
    fn run(&self, py: Python) -> PyResult<(Tables, String, String, Warnings)> {
        let (findings, warnings) = self.supervised(py, host::Request::run)?;
        Ok((exported(findings.tables), findings.summary, findings.html, warnings))
    }

    fn panel(&self, py: Python) -> PyResult<(Tables, Warnings)> {
        let (panels, warnings) = self.supervised(py, host::Request::panel)?;
        Ok((exported(panels), warnings))
    }
}
