//! The fitted model, for the estimator in `cropcurve/_fpls.py`.
//!
//! Another thread could change an array once the GIL is released. So the estimator hands over copies of its own to be
//! fitted, and any other array is copied here.

use std::sync::{Mutex, PoisonError};

use cropcurve_fpls::ndarray::{Array1, Array2};
use cropcurve_fpls::{Basis, ConfidenceSet, Fpls, Step};
use numpy::{IntoPyArray, PyArray1, PyArray2, PyReadonlyArray1, PyReadonlyArray2, ToPyArray};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::error::bad_input;

type Vector<'py> = Bound<'py, PyArray1<f64>>;

/// Runs `work` without the GIL. Each process has its own pool, since a fork inherits a pool but not its threads.
fn on_all_cores<T: Send>(py: Python, work: impl FnOnce() -> T + Send) -> PyResult<T> {
    static POOL: Mutex<Option<(u32, &ThreadPool)>> = Mutex::new(None);
    let mut slot = POOL.lock().unwrap_or_else(PoisonError::into_inner);
    let pool = match *slot {
        Some((process, pool)) if process == std::process::id() => pool,
        _ => {
            let pool = ThreadPoolBuilder::new().build().map_err(|error| PyRuntimeError::new_err(error.to_string()))?;
            slot.insert((std::process::id(), Box::leak(Box::new(pool)))).1
        }
    };
    drop(slot);
    Ok(py.detach(|| pool.install(work)))
}

#[pyclass(frozen, module = "cropcurve._core")]
pub struct Model(Fpls);

#[pymethods]
impl Model {
    #[new]
    #[pyo3(signature = (curves, response, *, components, spacing, positions, center, clusters, seed))]
    #[expect(clippy::too_many_arguments, reason = "they are keywords in Python")]
    fn new(
        curves: PyReadonlyArray2<f64>,
        response: PyReadonlyArray1<f64>,
        components: &str,
        spacing: f64,
        positions: Option<Vec<f64>>,
        center: bool,
        clusters: Option<Vec<i64>>,
        seed: u64,
    ) -> PyResult<Self> {
        let mut params = Fpls::params().spacing(spacing).center(center).seed(seed);
        params = params.components(components.parse().map_err(bad_input)?);
        params = positions.into_iter().fold(params, |params, positions| params.positions(positions));
        params = clusters.into_iter().fold(params, |params, labels| params.clusters(labels));
        let py = curves.py();
        let x = curves.as_array();
        let y = response.as_array();
        on_all_cores(py, || params.fit(x, y))?.map(Self).map_err(bad_input)
    }

    /// The intercept, the number of components and the rule's threshold.
    fn summary(&self) -> (f64, usize, Option<f64>) {
        (self.0.intercept(), self.0.components(), self.0.threshold())
    }

    /// The slope times each grid point's weight.
    fn coefficients<'py>(&self, py: Python<'py>) -> Vector<'py> {
        self.0.coefficients().into_pyarray(py)
    }

    /// The slopes for m = 0, 1, 2, …, one per row, and their moment norms.
    fn path<'py>(&self, py: Python<'py>) -> (Bound<'py, PyArray2<f64>>, Vector<'py>) {
        let steps = self.0.path();
        let slopes = Array2::from_shape_fn((steps.len(), self.0.slope().len()), |(m, point)| steps[m].slope()[point]);
        (slopes.into_pyarray(py), steps.iter().map(Step::moment_norm).collect::<Array1<f64>>().into_pyarray(py))
    }

    fn held_out_errors<'py>(&self, py: Python<'py>) -> PyResult<Vector<'py>> {
        Ok(on_all_cores(py, || self.0.held_out_errors())?.to_pyarray(py))
    }

    fn test(&self, curve: PyReadonlyArray1<f64>, level: f64) -> PyResult<(f64, f64, f64)> {
        let py = curve.py();
        let curve = curve.as_array().to_owned();
        let test = on_all_cores(py, || self.0.test(curve.view(), level))?.map_err(bad_input)?;
        Ok((test.statistic, test.critical_value, test.p_value))
    }

    fn bands<'py>(&self, py: Python<'py>, level: f64, draws: usize) -> PyResult<[Vector<'py>; 5]> {
        let bands = on_all_cores(py, || self.0.bands(level, draws))?.map_err(bad_input)?;
        let arrays = [bands.std_error, bands.lower, bands.upper, bands.simultaneous_lower, bands.simultaneous_upper];
        Ok(arrays.map(|array| array.into_pyarray(py)))
    }

    /// The set's kind and, if it is bounded, its centre and edges.
    fn confidence_set<'py>(
        &self,
        py: Python<'py>,
        basis: &str,
        terms: usize,
        level: f64,
    ) -> PyResult<(&'static str, Vec<Vector<'py>>)> {
        let basis = match basis {
            "cosine" => Basis::Cosine,
            "legendre" => Basis::Legendre,
            _ => return Err(bad_input(format!("basis is {basis:?}, but must be cosine or legendre"))),
        };
        Ok(match on_all_cores(py, || self.0.confidence_set(basis, terms, level))?.map_err(bad_input)? {
            ConfidenceSet::Bounded(set) => {
                ("bounded", [set.center, set.lower, set.upper].map(|edge| edge.into_pyarray(py)).into())
            }
            ConfidenceSet::Empty { .. } => ("empty", Vec::new()),
            _ => ("unbounded", Vec::new()),
        })
    }
}
