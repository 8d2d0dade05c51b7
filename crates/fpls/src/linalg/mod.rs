//! The dense operations, behind one small interface: faer, or OpenBLAS with the feature `lapack`.
//!
//! Every back end runs on the calling thread. Callers split work into pieces of a fixed size, which
//! keeps every sum in the same order on any number of threads.

#[cfg_attr(not(feature = "lapack"), path = "faer.rs")]
#[cfg_attr(feature = "lapack", path = "lapack.rs")]
mod backend;
pub mod tridiagonal;
pub mod vector;

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis, s};

use crate::error::{Error, Result};
use crate::parallel;
pub use backend::{NAME as BACKEND, matmul};

/// From this order on, the parts of one matrix product are worth a task each.
pub const WIDE: usize = 256;
/// Eigenvalues below this share of the largest are rounding error.
const RANK_TOLERANCE: f64 = 1e-12;

/// The spectrum of a symmetric matrix, largest eigenvalue first.
pub struct Eigen {
    pub values: Array1<f64>,
    /// One unit eigenvector per column.
    pub vectors: Array2<f64>,
}

impl Eigen {
    /// How many eigenvalues stand clear of rounding error.
    pub fn rank(&self) -> usize {
        let floor = self.values.first().map_or(0.0, |largest| largest.max(0.0) * RANK_TOLERANCE);
        self.values.iter().take_while(|&&value| value > floor).count()
    }
}

fn unsolved() -> Error {
    Error::Degenerate("a matrix could not be decomposed; rescale values that are extremely large or small".into())
}

/// Eigenvalues and eigenvectors of a symmetric matrix.
pub fn eigen(matrix: ArrayView2<f64>) -> Result<Eigen> {
    let (values, vectors) = backend::eigen_ascending(matrix).ok_or_else(unsolved)?;
    Ok(Eigen {
        values: values.iter().rev().copied().collect(),
        vectors: vectors.slice(s![.., ..;-1]).as_standard_layout().into_owned(),
    })
}

/// Eigenvalues of a symmetric matrix, largest first.
pub fn eigenvalues(matrix: ArrayView2<f64>) -> Result<Vec<f64>> {
    let mut values = backend::eigenvalues_ascending(matrix).ok_or_else(unsolved)?;
    values.reverse();
    Ok(values)
}

/// Q of the thin QR decomposition of a matrix with no more columns than rows.
pub fn orthonormal(matrix: ArrayView2<f64>) -> Result<Array2<f64>> {
    backend::thin_q(matrix).ok_or_else(unsolved)
}

/// `A⁺b` for a positive semi-definite A: by Cholesky where A is clearly of full rank, else from its spectrum.
pub fn solve_symmetric(matrix: ArrayView2<f64>, right: ArrayView1<f64>) -> Result<Array1<f64>> {
    const CLEAR_PIVOT: f64 = 1e-9;
    let floor = CLEAR_PIVOT * matrix.diag().fold(0.0, |largest: f64, &value| largest.max(value));
    match backend::cholesky_solve(matrix, right) {
        Some((solution, pivots)) if pivots.iter().all(|pivot| pivot * pivot > floor) => Ok(solution),
        _ => {
            let spectrum = eigen(matrix)?;
            let vectors = spectrum.vectors.slice(s![.., ..spectrum.rank()]);
            Ok(vectors.dot(&(vectors.t().dot(&right) / spectrum.values.slice(s![..spectrum.rank()]))))
        }
    }
}

/// `X'X` of one block of rows. Strips of its lower triangle are computed, and mirrored.
fn own_products(x: ArrayView2<f64>) -> Array2<f64> {
    let order = x.ncols();
    if order < 96 {
        return matmul(x.t(), x);
    }
    let height = order.div_ceil(8).next_multiple_of(36);
    let bounds = (0..order).step_by(height).map(|from| (from, order.min(from + height)));
    let strips = parallel::map_if(order >= WIDE, bounds, |(from, to)| {
        (from, to, matmul(x.slice(s![.., from..to]).t(), x.slice(s![.., ..to])))
    });
    let mut products = Array2::zeros((order, order));
    for (from, to, strip) in strips {
        products.slice_mut(s![..from, from..to]).assign(&strip.slice(s![.., ..from]).t());
        products.slice_mut(s![from..to, ..to]).assign(&strip);
    }
    products
}

/// `X'X`, summed over blocks of rows in parallel.
pub fn gram(x: ArrayView2<f64>) -> Array2<f64> {
    const BLOCK_ROWS: usize = 4096;
    const MOST_BLOCKS: usize = 8;
    if x.nrows() <= BLOCK_ROWS {
        return own_products(x);
    }
    let blocks: Vec<_> = x.axis_chunks_iter(Axis(0), BLOCK_ROWS.max(x.nrows().div_ceil(MOST_BLOCKS))).collect();
    let parts: Vec<_> = parallel::map(blocks, own_products);
    parts.iter().fold(Array2::zeros((x.ncols(), x.ncols())), |sum, part| sum + part)
}

/// `B'AB`.
pub fn congruence(a: ArrayView2<f64>, b: ArrayView2<f64>) -> Array2<f64> {
    matmul(b.t(), matmul(a, b).view())
}

#[cfg(test)]
mod tests {
    use ndarray::array;

    use super::*;
    use crate::testing::{assert_close, gaussian};

    #[test]
    fn products_equal_the_triple_loop_for_any_strides() {
        let a = gaussian(9, 14, 1);
        let b = gaussian(12, 7, 2);
        let a = a.slice(s![..;-1, ..;2]);
        let b = b.t();
        let expected = Array2::from_shape_fn((9, 12), |(i, j)| (0..7).map(|k| a[[i, k]] * b[[k, j]]).sum::<f64>());
        assert_close(&matmul(a, b), &expected, 1e-13);
    }

    #[test]
    fn blocked_gram_equals_the_plain_product() {
        for x in [gaussian(9000, 3, 3), gaussian(7, 110, 3)] {
            assert_close(&gram(x.view()), &x.t().dot(&x), 1e-9);
        }
    }

    #[test]
    fn eigenvalues_match_the_closed_form_in_falling_order() {
        let a = array![[2.0, -1.0, 0.0], [-1.0, 2.0, -1.0], [0.0, -1.0, 2.0]];
        let expected = [2.0 + 2f64.sqrt(), 2.0, 2.0 - 2f64.sqrt()];
        let found = eigen(a.view()).unwrap();
        assert_close(&found.values, &expected, 1e-14);
        assert_close(&eigenvalues(a.view()).unwrap(), &expected, 1e-14);
        assert_close(&a.dot(&found.vectors), &(&found.vectors * &found.values), 1e-14);
    }

    #[test]
    fn the_spectrum_rebuilds_matrices_that_are_graded_or_short_of_rank() {
        for seed in 0..400 {
            let order = 2 + seed % 41;
            let rank = 1 + seed % 53;
            let decay = [1.0, 0.7, 0.1, 0.001f64][seed % 4];
            let scales = Array1::from_shape_fn(order, |column| decay.powi((column * 7 % order % 12) as i32));
            let a = gram((gaussian(rank, order, seed as u64) * scales).view());
            let a = &a / a.diag().sum();
            let Eigen { values, vectors } = eigen(a.view()).unwrap();
            assert_close(&(&vectors * &values).dot(&vectors.t()), &a, 1e-13);
            assert_close(&eigenvalues(a.view()).unwrap(), &values, 1e-13);
        }
    }

    #[test]
    fn a_singular_system_gets_its_shortest_solution() {
        let solve = |a: Array2<f64>| solve_symmetric(a.view(), array![3.0, 3.0].view()).unwrap();
        assert_close(&solve(array![[2.0, 1.0], [1.0, 5.0]]), &[4.0 / 3.0, 1.0 / 3.0], 1e-14);
        assert_close(&solve(array![[1.0, 1.0], [1.0, 1.0]]), &[1.5, 1.5], 1e-14);
    }

    #[test]
    fn the_orthonormal_basis_spans_its_matrix() {
        let a = gaussian(8, 3, 4);
        let q = orthonormal(a.view()).unwrap();
        assert_close(&q.t().dot(&q), &Array2::eye(3), 1e-14);
        assert_close(&q.dot(&q.t().dot(&a)), &a, 1e-13);
    }
}
