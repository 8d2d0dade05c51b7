//! Clustered errors of a least-squares curve, with the small-sample conventions of fixest.

use ndarray::{Array1, Array2, ArrayView2, Axis};

use super::clusters::Clusters;
use crate::error::{Error, Result};
use crate::estimate::least_squares::BasisFit;
use crate::linalg::{congruence, matmul};

/// The covariance of a fit's coefficients.
pub struct Sandwich {
    pub covariance: Array2<f64>,
    /// Degrees of freedom of the t distribution: G − 1, or N − K without clusters.
    pub degrees_of_freedom: f64,
    /// Whether negative eigenvalues were set to zero.
    pub repaired: bool,
}

impl Sandwich {
    /// `meat` is `Σ_g S_g S_g'` over the fit's residuals. `absorbed` counts the parameters that were
    /// partialled out and that K includes.
    pub fn new(
        meat: Array2<f64>,
        rows_count: usize,
        basis: ArrayView2<f64>,
        fit: &BasisFit,
        clusters: &Clusters,
        absorbed: usize,
    ) -> Result<Self> {
        let parameters = fit.inverse.rank() + absorbed;
        if rows_count <= parameters {
            return Err(Error::Degenerate(format!(
                "{rows_count} rows are too few for {parameters} parameters; add rows, or use fewer controls"
            )));
        }
        let n = rows_count as f64;
        let k = parameters as f64;
        let g = clusters.count() as f64;
        let bread = matmul(basis, fit.inverse.matrix.view()) / n;
        let mut covariance = congruence(meat.view(), bread.view()) * ((n - 1.0) / (n - k) * g / (g - 1.0));
        let repaired = clusters.repair(&mut covariance)?;
        let degrees_of_freedom = if matches!(clusters, Clusters::Independent(_)) { n - k } else { g - 1.0 };
        Ok(Self { covariance, degrees_of_freedom, repaired })
    }

    /// The standard error of each row of `combinations` times the coefficients.
    pub fn errors(&self, combinations: ArrayView2<f64>) -> Array1<f64> {
        let variances = (matmul(combinations, self.covariance.view()) * combinations).sum_axis(Axis(1));
        variances.mapv(|variance| variance.max(0.0).sqrt())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::estimate::moments::Moments;
    use crate::estimate::reweighted::Rows;
    use crate::inference::clusters::Partition;
    use crate::testing::{assert_close, gaussian};

    #[test]
    fn the_error_of_a_mean_is_that_of_its_cluster_means() {
        let x = Array2::ones((40, 1));
        let y = gaussian(40, 1, 1).column(0).to_owned();
        let rows = Rows { x: x.view(), y: y.view(), ds: 1.0, centred: false };
        let basis = Array2::eye(1);
        let fit = BasisFit::new(&Moments::from_rows(x.view(), y.view(), 1.0), basis.view());
        let error = |clusters: Clusters| {
            Sandwich::new(clusters.score_products(rows, &fit.slope), 40, basis.view(), &fit, &clusters, 0)
                .unwrap()
                .errors(basis.view())
        };

        assert_close(&error(Clusters::Independent(40)), &[y.std(1.0) / 40f64.sqrt()], 1e-14);
        let means = y.to_shape((8, 5)).unwrap().mean_axis(Axis(1)).unwrap();
        let by_fives = Clusters::OneWay(Partition::new((0..40).map(|row| row / 5)));
        assert_close(&error(by_fives), &[means.std(1.0) / 8f64.sqrt()], 1e-14);
    }
}
