//! The back end that builds fastest, for the crate on its own: ndarray's products and nalgebra's decompositions.

use nalgebra::{DMatrix, DVector};
use ndarray::linalg::general_mat_mul;
use ndarray::{Array1, Array2, ArrayView1, ArrayView2};

pub const NAME: &str = "nalgebra";

/// `None` where a value is not finite, since the iterations would never end.
fn copy(matrix: ArrayView2<f64>) -> Option<DMatrix<f64>> {
    let is_finite = matrix.iter().all(|value| value.is_finite());
    is_finite.then(|| DMatrix::from_fn(matrix.nrows(), matrix.ncols(), |row, column| matrix[[row, column]]))
}

/// `AB`, in row-major order.
pub fn matmul(a: ArrayView2<f64>, b: ArrayView2<f64>) -> Array2<f64> {
    let mut product = Array2::zeros((a.nrows(), b.ncols()));
    general_mat_mul(1.0, &a, &b, 0.0, &mut product);
    product
}

pub fn eigen_ascending(matrix: ArrayView2<f64>) -> Option<(Vec<f64>, Array2<f64>)> {
    const SWEEPS_PER_VALUE: usize = 100;
    let found = copy(matrix)?.try_symmetric_eigen(f64::EPSILON, SWEEPS_PER_VALUE * matrix.nrows())?;
    let mut order: Vec<_> = (0..matrix.nrows()).collect();
    order.sort_by(|&a, &b| found.eigenvalues[a].total_cmp(&found.eigenvalues[b]));
    let vectors = Array2::from_shape_fn(matrix.dim(), |(row, column)| found.eigenvectors[(row, order[column])]);
    Some((order.into_iter().map(|index| found.eigenvalues[index]).collect(), vectors))
}

pub fn eigenvalues_ascending(matrix: ArrayView2<f64>) -> Option<Vec<f64>> {
    let mut values = copy(matrix)?.symmetric_eigenvalues().as_slice().to_vec();
    values.sort_by(f64::total_cmp);
    Some(values)
}

pub fn thin_q(matrix: ArrayView2<f64>) -> Option<Array2<f64>> {
    let q = copy(matrix)?.qr().q();
    Some(Array2::from_shape_fn(q.shape(), |index| q[index]))
}

/// The solution by Cholesky's factor, and that factor's diagonal.
pub fn cholesky_solve(matrix: ArrayView2<f64>, right: ArrayView1<f64>) -> Option<(Array1<f64>, Vec<f64>)> {
    let factor = copy(matrix)?.cholesky()?;
    let solution = factor.solve(&DVector::from_vec(right.to_vec()));
    Some((solution.iter().copied().collect(), factor.l_dirty().diagonal().as_slice().to_vec()))
}
