//! Principal-component regression: a rival estimator, and the pilot fit that measures the noise.

use ndarray::{Array1, s};

use super::krylov::{Objective, Recursion};
use super::moments::Moments;
use crate::error::Result;
use crate::linalg::vector::apply_transposed;
use crate::linalg::{Eigen, eigen};

/// The pilot is OLS from this many rows per grid point.
const ROWS_PER_POINT_FOR_OLS: f64 = 10.0;
const MOST_COMPONENTS: usize = 50;

/// A regression on the leading principal components.
pub struct PrincipalFit {
    pub slope: Array1<f64>,
    pub components: usize,
    pub mean_squared_error: f64,
}

/// Whether rows are plenty enough for the pilot to be OLS.
pub fn pilot_is_ols(moments: &Moments, grid_points: usize) -> bool {
    moments.n >= ROWS_PER_POINT_FOR_OLS * grid_points as f64
}

/// The pilot fit for curves of `grid_points` points: OLS where rows are plenty, else [`by_gcv`].
pub fn pilot(moments: &Moments, grid_points: usize) -> Result<PrincipalFit> {
    Ok(Spectrum::of(moments)?.pilot(moments, grid_points))
}

/// Chooses up to min(n/2, 50) components by generalised cross-validation.
pub fn by_gcv(moments: &Moments) -> Result<PrincipalFit> {
    Ok(Spectrum::of(moments)?.regress(moments, false))
}

/// The principal components of a sample's curves, which serve any response.
pub struct Spectrum(Eigen);

impl Spectrum {
    pub fn of(moments: &Moments) -> Result<Self> {
        eigen(moments.k.view()).map(Self)
    }

    /// As [`pilot`], for `moments` with the K that this spectrum is of.
    pub fn pilot(&self, moments: &Moments, grid_points: usize) -> PrincipalFit {
        self.regress(moments, pilot_is_ols(moments, grid_points))
    }

    /// `‖r − Kb‖` for m = 0, 1, 2, … components of FPLS. On these axes K is diagonal, so a step needs no matrix.
    pub fn moment_norms(&self, moments: &Moments) -> impl Iterator<Item = f64> {
        let Eigen { values, vectors } = &self.0;
        let mut recursion = Recursion::new(apply_transposed(vectors, &moments.r), Objective::Moment);
        let later = std::iter::from_fn(move || {
            let has_advanced = recursion.advance(values * recursion.residual());
            has_advanced.then(|| moments.norm_squared(recursion.residual()))
        });
        std::iter::once(moments.norm_squared(&moments.r)).chain(later).map(f64::sqrt)
    }

    /// Regresses on `all` the components, or on as many as GCV chooses.
    fn regress(&self, moments: &Moments, all: bool) -> PrincipalFit {
        let Eigen { values, vectors } = &self.0;
        let rank = self.0.rank();
        let most = if all { rank } else { rank.min(MOST_COMPONENTS).min((moments.n / 2.0) as usize) };
        let loadings = apply_transposed(vectors, &moments.r);
        let scores = (1..=most).scan(moments.yy, |error, k| {
            *error -= moments.ds * loadings[k - 1].powi(2) / values[k - 1];
            let gcv = error.max(0.0) / (1.0 - k as f64 / moments.n).powi(2);
            Some((gcv, k))
        });
        let components = if all { most } else { scores.min_by(|(a, _), (b, _)| a.total_cmp(b)).map_or(0, |(_, k)| k) };
        let slope = vectors
            .slice(s![.., ..components])
            .dot(&(&loadings.slice(s![..components]) / &values.slice(s![..components])));
        PrincipalFit { mean_squared_error: moments.mean_squared_error(&slope), slope, components }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_close, least_squares, regression};

    #[test]
    fn gcv_picks_the_best_direct_regression_on_scores() {
        let (x, y) = regression(30, 40, 1);
        let moments = Moments::from_rows(x.view(), y.view(), 0.1);
        let axes = eigen(x.t().dot(&x).view()).unwrap().vectors;
        let direct = (1..=15).map(|k| {
            let axes = axes.slice(s![.., ..k]);
            let slope = axes.dot(&least_squares((x.dot(&axes) * 0.1).view(), y.view()));
            let residuals = &y - x.dot(&slope) * 0.1;
            (residuals.dot(&residuals) / (30.0 - k as f64).powi(2), k, slope)
        });
        let (_, components, slope) = direct.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
        let fit = by_gcv(&moments).unwrap();
        assert_eq!(fit.components, components);
        assert_close(&fit.slope, &slope, 1e-9);
    }

    #[test]
    fn the_pilot_is_ols_with_ten_rows_a_point() {
        let (x, y) = regression(80, 8, 2);
        let fit = pilot(&Moments::from_rows(x.view(), y.view(), 1.0), 8).unwrap();
        assert_close(&fit.slope, &least_squares(x.view(), y.view()), 1e-11);
    }
}
