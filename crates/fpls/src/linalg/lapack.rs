//! The `lapack` back end: ndarray-linalg on the system's OpenBLAS.

use std::sync::Once;

use ndarray::linalg::general_mat_mul;
use ndarray::{Array1, Array2, ArrayView1, ArrayView2};
use ndarray_linalg::{EigValshInto, EighInto, FactorizeCInto, QRInto, SolveC, UPLO};

pub const NAME: &str = "OpenBLAS";

unsafe extern "C" {
    safe fn openblas_set_num_threads(threads: std::ffi::c_int);
}

/// OpenBLAS's own threads would fight the callers' and make sums depend on their number.
fn single_threaded() {
    static DONE: Once = Once::new();
    DONE.call_once(|| openblas_set_num_threads(1));
}

/// A fresh row-major copy, with the strides that LAPACK expects even on axes of length one.
fn prepared(matrix: ArrayView2<f64>) -> Array2<f64> {
    single_threaded();
    Array2::from_shape_fn(matrix.dim(), |index| matrix[index])
}

/// `AB`, in row-major order.
pub fn matmul(a: ArrayView2<f64>, b: ArrayView2<f64>) -> Array2<f64> {
    single_threaded();
    let mut product = Array2::zeros((a.nrows(), b.ncols()));
    general_mat_mul(1.0, &a, &b, 0.0, &mut product);
    product
}

pub fn eigen_ascending(matrix: ArrayView2<f64>) -> Option<(Vec<f64>, Array2<f64>)> {
    let (values, vectors) = prepared(matrix).eigh_into(UPLO::Lower).ok()?;
    Some((values.to_vec(), vectors))
}

pub fn eigenvalues_ascending(matrix: ArrayView2<f64>) -> Option<Vec<f64>> {
    Some(prepared(matrix).eigvalsh_into(UPLO::Lower).ok()?.to_vec())
}

pub fn thin_q(matrix: ArrayView2<f64>) -> Option<Array2<f64>> {
    Some(prepared(matrix).qr_into().ok()?.0)
}

/// The solution by Cholesky's factor, and that factor's diagonal.
pub fn cholesky_solve(matrix: ArrayView2<f64>, right: ArrayView1<f64>) -> Option<(Array1<f64>, Vec<f64>)> {
    let factor = prepared(matrix).factorizec_into(UPLO::Lower).ok()?;
    Some((factor.solvec_into(right.to_owned()).ok()?, factor.factor.diag().to_vec()))
}
