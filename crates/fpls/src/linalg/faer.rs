//! The back end of the program and the Python package: pure Rust, choosing its instructions at run time.

use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::{ComputeEigenvectors, SelfAdjointEvdParams, self_adjoint_evd, self_adjoint_evd_scratch};
use faer::linalg::solvers::Solve;
use faer::{Accum, Auto, Mat, MatMut, MatRef, Par, Side};
use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis};

pub const NAME: &str = "faer";

fn borrow(matrix: ArrayView2<'_, f64>) -> MatRef<'_, f64> {
    let (rows, columns) = matrix.dim();
    let strides = matrix.strides();
    // SAFETY: the pointer, shape and strides describe a live ndarray view, whose lifetime the result keeps.
    unsafe { MatRef::from_raw_parts(matrix.as_ptr(), rows, columns, strides[0], strides[1]) }
}

fn own(matrix: MatRef<'_, f64>) -> Array2<f64> {
    Array2::from_shape_fn(matrix.shape(), |(row, column)| matrix[(row, column)])
}

/// `AB`, in row-major order.
pub fn matmul(a: ArrayView2<f64>, b: ArrayView2<f64>) -> Array2<f64> {
    let mut product = Array2::zeros((a.nrows(), b.ncols()));
    let cells = product.as_slice_mut().expect("a new array is contiguous");
    let target = MatMut::from_row_major_slice_mut(cells, a.nrows(), b.ncols());
    faer::linalg::matmul::matmul(target, Accum::Replace, borrow(a), borrow(b), 1.0, Par::Seq);
    product
}

pub fn eigen_ascending(matrix: ArrayView2<f64>) -> Option<(Vec<f64>, Array2<f64>)> {
    // Dividing and conquering pays from much smaller matrices than faer's default has it.
    let params = SelfAdjointEvdParams { recursion_threshold: 16, ..Auto::<f64>::auto() }.into();
    let order = matrix.nrows();
    let mut values = Diag::zeros(order);
    let mut vectors = Mat::zeros(order, order);
    let mut scratch =
        MemBuffer::new(self_adjoint_evd_scratch::<f64>(order, ComputeEigenvectors::Yes, Par::Seq, params));
    self_adjoint_evd(
        borrow(matrix),
        values.as_mut(),
        Some(vectors.as_mut()),
        Par::Seq,
        MemStack::new(&mut scratch),
        params,
    )
    .ok()?;
    Some((values.column_vector().iter().copied().collect(), own(vectors.as_ref())))
}

pub fn eigenvalues_ascending(matrix: ArrayView2<f64>) -> Option<Vec<f64>> {
    borrow(matrix).self_adjoint_eigenvalues(Side::Lower).ok()
}

pub fn thin_q(matrix: ArrayView2<f64>) -> Option<Array2<f64>> {
    Some(own(borrow(matrix).qr().compute_thin_Q().as_ref()))
}

/// The solution by Cholesky's factor, and that factor's diagonal.
pub fn cholesky_solve(matrix: ArrayView2<f64>, right: ArrayView1<f64>) -> Option<(Array1<f64>, Vec<f64>)> {
    let factor = borrow(matrix).llt(Side::Lower).ok()?;
    let solution = factor.solve(borrow(right.insert_axis(Axis(1))));
    let diagonal = factor.L().diagonal().column_vector().iter().copied().collect();
    Some((solution.col(0).iter().copied().collect(), diagonal))
}
