//! The two penalised rivals: the smoothing spline of Crambes, Kneip and Sarda (2009), and the RKHS
//! estimator of Yuan and Cai (2010).
//!
//! Both minimise `‖y − X b ds‖² + ρ · penalty(b)`, and both are solved through the inverse of the
//! penalty, a kernel that is known in closed form. Nothing ill-conditioned is inverted, and one
//! reduction of an n × n matrix serves every ρ.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2};

use super::basis::{self, Basis, position};
use super::least_squares::Inverse;
use crate::error::{Error, Result};
use crate::linalg::tridiagonal::Tridiagonal;
use crate::linalg::vector::{apply, apply_transposed};
use crate::linalg::{congruence, gram, matmul, orthonormal};

/// Penalties run over these powers of ten of the largest eigenvalue: from all but no fit to the
/// edge of rounding error.
const DECADES: std::ops::RangeInclusive<i32> = -14..=3;
const PENALTIES_PER_DECADE: i32 = 10;

/// A penalty on a grid from 0 to 1, built once and shared by every sample.
pub struct Smoother {
    /// `b = kernel · a` costs `a' kernel a`.
    kernel: Array2<f64>,
    /// Columns that cost nothing.
    free: Array2<f64>,
    /// The same two with their rows on the grid, where those above are in the coordinates of a frame.
    on_grid: [Array2<f64>; 2],
}

/// The fit at the penalty that GCV chose.
pub struct SmoothFit {
    pub slope: Array1<f64>,
    pub gcv: f64,
    pub degrees_of_freedom: f64,
}

fn on_grid(points: usize, kernel: impl Fn(f64, f64) -> f64) -> Array2<f64> {
    Array2::from_shape_fn((points, points), |(i, j)| kernel(position(i, points), position(j, points)))
}

impl Smoother {
    /// The penalty is `∫ (b⁽ᵐ⁾)²` of the natural spline through b, plus the mean square of b's
    /// projection on the polynomials of degree below m = `order`.
    pub fn spline(points: usize, order: usize) -> Result<Self> {
        let polynomials = orthonormal(basis::on_grid(Basis::Legendre, points, order).view())?;
        let projection = gram(polynomials.t());
        let power = 2 * order as i32 - 1;
        let scale = (-1f64).powi(order as i32) / (2.0 * f64::from((1..=power).product::<i32>()));
        let green = on_grid(points, |s, t| scale * (s - t).abs().powi(power));
        let rough = congruence(green.view(), (Array2::eye(points) - &projection).view());
        Ok(Self::new(rough + projection * points as f64, Array2::zeros((points, 0))))
    }

    /// The penalty is `∫ (b″)²`, whose kernel is written in Bernoulli polynomials; 1 and s are free.
    pub fn rkhs(points: usize) -> Self {
        let b2 = |s: f64| s * s - s + 1.0 / 6.0;
        let b4 = |s: f64| (s * (1.0 - s)).powi(2) - 1.0 / 30.0;
        let kernel = on_grid(points, |s, t| b2(s) * b2(t) / 4.0 - b4((s - t).abs()) / 24.0);
        Self::new(kernel, basis::on_grid(Basis::Legendre, points, 2))
    }

    fn new(kernel: Array2<f64>, free: Array2<f64>) -> Self {
        Self { on_grid: [kernel.clone(), free.clone()], kernel, free }
    }

    /// The same penalty, for curves that are given as coordinates in an orthonormal `frame`.
    pub fn within(self, frame: ArrayView2<f64>) -> Self {
        let kernel = matmul(self.kernel.view(), frame);
        Self {
            kernel: matmul(frame.t(), kernel.view()),
            free: matmul(frame.t(), self.free.view()),
            on_grid: [kernel, self.free],
        }
    }

    /// Chooses ρ by GCV among the fits with at most n/2 degrees of freedom, the same cap as for
    /// principal components. Without it GCV now and then interpolates the sample.
    pub fn fit(&self, x: ArrayView2<f64>, y: ArrayView1<f64>, ds: f64) -> Result<SmoothFit> {
        self.fit_among(x, y, ds, |largest| {
            let exponents = DECADES.start() * PENALTIES_PER_DECADE..=DECADES.end() * PENALTIES_PER_DECADE;
            exponents.map(|step| largest * 10f64.powf(f64::from(step) / f64::from(PENALTIES_PER_DECADE))).collect()
        })
    }

    fn fit_among(
        &self,
        x: ArrayView2<f64>,
        y: ArrayView1<f64>,
        ds: f64,
        penalties: impl Fn(f64) -> Vec<f64>,
    ) -> Result<SmoothFit> {
        let n = y.len() as f64;
        let design = &x * ds;
        let free = matmul(design.view(), self.free.view());
        let free_inverse = Inverse::of(gram(free.view()));
        let free_solver = matmul(free_inverse.matrix.view(), free.t());
        let partialled = &design - matmul(free.view(), matmul(free_solver.view(), design.view()).view());
        let representers = matmul(partialled.view(), self.kernel.view());
        let reduced = Tridiagonal::of(matmul(representers.view(), partialled.t()));
        let rotated = reduced.rotate(&(&y - free.dot(&free_solver.dot(&y))));
        // From the heaviest penalty down, the degrees of freedom only rise.
        let mut penalties = penalties(reduced.largest_eigenvalue());
        penalties.reverse();
        let solutions = reduced.solutions(&penalties, &rotated);
        let scored = penalties.iter().zip(solutions).map_while(|(penalty, (weights, trace))| {
            let degrees_of_freedom = free_inverse.rank() as f64 + n - penalty * trace;
            let error = penalty * penalty * weights.iter().map(|weight| weight * weight).sum::<f64>();
            let gcv = error / n / (1.0 - degrees_of_freedom / n).powi(2);
            (degrees_of_freedom <= n / 2.0).then_some((gcv, degrees_of_freedom, weights))
        });
        let (gcv, degrees_of_freedom, weights) = scored.min_by(|(a, ..), (b, ..)| a.total_cmp(b)).ok_or_else(|| {
            Error::Degenerate(format!("{n} rows are too few for a penalised fit; use a larger sample"))
        })?;

        let coefficients = apply_transposed(&partialled, &reduced.rotate_back(weights));
        let unpenalised = free_solver.dot(&(&y - apply(&design, &apply(&self.kernel, &coefficients))));
        let slope = apply(&self.on_grid[0], &coefficients) + self.on_grid[1].dot(&unpenalised);
        Ok(SmoothFit { slope, gcv, degrees_of_freedom })
    }
}

#[cfg(test)]
mod tests {
    use ndarray::s;

    use super::*;
    use crate::testing::{assert_close, least_squares, regression};

    const POINTS: usize = 9;
    const DS: f64 = 1.0 / POINTS as f64;

    fn solve(a: &Array2<f64>, b: &Array2<f64>) -> Array2<f64> {
        let columns: Vec<_> = b.columns().into_iter().map(|b| least_squares(a.view(), b)).collect();
        Array2::from_shape_fn((a.ncols(), b.ncols()), |(i, j)| columns[j][i])
    }

    /// The matrix of `min ∫ (f⁽ᵐ⁾)²` over functions through given grid values. Their m-th differences
    /// are integrals of f⁽ᵐ⁾ against B-splines, whose Gram matrix holds Eulerian numbers.
    fn roughness(order: usize) -> Array2<f64> {
        let mut differences = Array2::<f64>::eye(POINTS);
        for _ in 0..order {
            differences = &differences.slice(s![1.., ..]) - &differences.slice(s![..-1, ..]);
        }
        let bands = [vec![1.0], vec![4.0 / 6.0, 1.0 / 6.0], vec![66.0 / 120.0, 26.0 / 120.0, 1.0 / 120.0]];
        let size = POINTS - order;
        let overlap =
            Array2::from_shape_fn((size, size), |(i, j)| bands[order - 1].get(i.abs_diff(j)).copied().unwrap_or(0.0));
        differences.t().dot(&solve(&overlap, &differences)) * ((POINTS - 1) as f64).powi(2 * order as i32 - 1)
    }

    /// Checks a fit against the normal equations of `‖y − X B c ds‖² + ρ c' P c`, GCV included.
    fn assert_solves(smoother: &Smoother, basis: &Array2<f64>, penalty: &Array2<f64>, rho: f64) {
        let (x, y) = regression(40, POINTS, 1);
        let design = x.dot(basis) * DS;
        let solver = solve(&(design.t().dot(&design) + penalty * rho), &design.t().to_owned());
        let fit = smoother.fit_among(x.view(), y.view(), DS, |_| vec![rho]).unwrap();
        assert_close(&fit.slope, &basis.dot(&solver.dot(&y)), 1e-6);
        let hat = design.dot(&solver);
        let residuals = &y - hat.dot(&y);
        let gcv = residuals.dot(&residuals) / 40.0 / (1.0 - hat.diag().sum() / 40.0).powi(2);
        assert_close(&[fit.gcv, fit.degrees_of_freedom], &[gcv, hat.diag().sum()], 1e-6);
    }

    #[test]
    fn the_spline_solves_its_penalised_objective_at_each_order() {
        for (order, rho) in [(1, 1e-2), (2, 1e-4), (3, 1e-6)] {
            let powers = Array2::from_shape_fn((POINTS, order), |(i, j)| position(i, POINTS).powi(j as i32));
            let projection = powers.dot(&solve(&powers, &Array2::eye(POINTS)));
            let penalty = roughness(order) + projection / POINTS as f64;
            assert_solves(&Smoother::spline(POINTS, order).unwrap(), &Array2::eye(POINTS), &penalty, rho);
        }
    }

    #[test]
    fn the_rkhs_estimator_minimises_the_integrated_squared_second_derivative() {
        assert_solves(&Smoother::rkhs(POINTS), &Array2::eye(POINTS), &roughness(2), 1e-4);
    }

    #[test]
    fn gcv_keeps_a_straight_line_and_bends_for_a_wave() {
        let (x, _) = regression(200, POINTS, 2);
        let mean_size = |shape: fn(f64) -> f64| {
            let signal = x.dot(&Array1::from_shape_fn(POINTS, |i| shape(position(i, POINTS)))) * DS;
            let noise = crate::testing::gaussian(20, 200, 3) * 1e-3;
            let fit = |noise| Smoother::rkhs(POINTS).fit(x.view(), (&signal + &noise).view(), DS).unwrap();
            noise.rows().into_iter().map(|noise| fit(noise).degrees_of_freedom).sum::<f64>() / 20.0
        };
        assert!(mean_size(|s| 1.0 + s) < 4.0);
        assert!(mean_size(|s| (9.0 * s).sin()) > 8.0);
    }
}
