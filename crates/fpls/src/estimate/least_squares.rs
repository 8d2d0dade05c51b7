//! OLS of the response on the curves times a basis, from moments alone.

use ndarray::{Array1, Array2, ArrayView2};

use super::moments::Moments;
use crate::linalg::congruence;

/// A column is empty below this share of the largest sum of squares.
const EMPTY: f64 = 1e-14;
/// A column is collinear once earlier columns leave less than this share of its sum of squares.
const COLLINEAR: f64 = 1e-10;

/// The inverse of a Gram matrix over the columns that are neither empty nor collinear with earlier
/// ones. The rows and columns of the others are zero, so their coefficients are too.
pub struct Inverse {
    pub matrix: Array2<f64>,
    pub kept: Vec<bool>,
}

impl Inverse {
    /// Inverts by the sweep operator, which can pass over a column.
    pub fn of(gram: Array2<f64>) -> Self {
        let squares = gram.diag().to_owned();
        let floor = squares.fold(0.0, |a: f64, &b| a.max(b)) * EMPTY;
        let mut swept = gram;
        let mut kept = vec![false; squares.len()];
        for (j, keep) in kept.iter_mut().enumerate() {
            let pivot = swept[[j, j]];
            *keep = squares[j] > floor && pivot > COLLINEAR * squares[j];
            let column = if *keep { swept.row(j).to_vec() } else { vec![0.0; squares.len()] };
            let scale = if *keep { pivot.recip() } else { 0.0 };
            for (i, mut row) in swept.rows_mut().into_iter().enumerate() {
                for (cell, other) in row.iter_mut().zip(&column) {
                    *cell -= column[i] * scale * other;
                }
            }
            for (i, value) in column.iter().enumerate() {
                swept[[i, j]] = value * scale;
                swept[[j, i]] = value * scale;
            }
            swept[[j, j]] = -scale;
        }
        Self { matrix: -swept, kept }
    }

    pub fn rank(&self) -> usize {
        self.kept.iter().filter(|&&kept| kept).count()
    }
}

/// A least-squares curve `β = B c`.
pub struct BasisFit {
    pub coefficients: Array1<f64>,
    /// `B c`, one value per grid point.
    pub slope: Array1<f64>,
    /// `(B'KB)⁻¹`.
    pub inverse: Inverse,
}

impl BasisFit {
    /// `basis` has one row per grid point and one column per parameter.
    pub fn new(moments: &Moments, basis: ArrayView2<f64>) -> Self {
        let inverse = Inverse::of(congruence(moments.k.view(), basis));
        let coefficients = inverse.matrix.dot(&basis.t().dot(&moments.r));
        Self { slope: basis.dot(&coefficients), coefficients, inverse }
    }
}

#[cfg(test)]
mod tests {
    use ndarray::Axis;

    use super::*;
    use crate::testing::{assert_close, gaussian, least_squares, regression};

    #[test]
    fn equals_ols_on_the_transformed_rows() {
        let (x, y) = regression(50, 9, 1);
        let basis = gaussian(9, 4, 2);
        let fit = BasisFit::new(&Moments::from_rows(x.view(), y.view(), 1.0), basis.view());
        assert_close(&fit.coefficients, &least_squares(x.dot(&basis).view(), y.view()), 1e-12);
    }

    #[test]
    fn empty_and_collinear_columns_are_dropped() {
        let (mut x, y) = regression(50, 5, 3);
        x.column_mut(1).fill(0.0);
        let sum = &x.column(0) + &x.column(2);
        x.column_mut(3).assign(&sum);
        let fit = BasisFit::new(&Moments::from_rows(x.view(), y.view(), 1.0), Array2::eye(5).view());
        assert_eq!(fit.inverse.kept, [true, false, true, false, true]);
        let direct = least_squares(x.select(Axis(1), &[0, 2, 4]).view(), y.view());
        assert_close(&fit.coefficients, &[direct[0], 0.0, direct[1], 0.0, direct[2]], 1e-12);
    }
}
