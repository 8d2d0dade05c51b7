//! The estimates for m = 0, 1, 2, …, computed as far as they are asked for.

use ndarray::{Array1, ArrayView1};

use super::krylov::{Objective, Recursion};
use super::moments::Moments;
use crate::linalg::vector::apply;

/// The estimate with a given number of components.
#[derive(Clone, Debug)]
pub struct Step {
    pub(crate) components: usize,
    pub(crate) slope: Array1<f64>,
    pub(crate) moment_norm: f64,
}

impl Step {
    /// The number of components, m.
    pub fn components(&self) -> usize {
        self.components
    }

    /// The estimate of β, one value per grid point.
    pub fn slope(&self) -> ArrayView1<'_, f64> {
        self.slope.view()
    }

    /// `‖r − K b‖`, which the stopping rules watch. It never rises with m.
    pub fn moment_norm(&self) -> f64 {
        self.moment_norm
    }
}

/// The path of estimates on one sample's moments.
pub struct KrylovPath<'a> {
    moments: &'a Moments,
    recursion: Recursion,
    steps: Vec<Step>,
}

impl<'a> KrylovPath<'a> {
    /// The paper's FPLS.
    pub fn new(moments: &'a Moments) -> Self {
        Self::minimising(Objective::Moment, moments)
    }

    pub fn minimising(objective: Objective, moments: &'a Moments) -> Self {
        let mut path = Self { moments, recursion: Recursion::new(moments.r.clone(), objective), steps: Vec::new() };
        path.record();
        path
    }

    pub fn moments(&self) -> &'a Moments {
        self.moments
    }

    fn record(&mut self) {
        self.steps.push(Step {
            components: self.steps.len(),
            slope: self.recursion.slope().clone(),
            moment_norm: self.moments.norm_squared(self.recursion.residual()).sqrt(),
        });
    }

    /// The steps from 0 to `components`, or to the last one that the data hold.
    pub fn through(&mut self, components: usize) -> &[Step] {
        while self.steps.len() <= components && !self.recursion.used_up() {
            if self.recursion.advance(apply(&self.moments.k, self.recursion.residual())) {
                self.record();
            }
        }
        &self.steps[..=components.min(self.steps.len() - 1)]
    }

    /// The estimate with `components` components, or the last one that the data hold.
    pub fn at(&mut self, components: usize) -> &Step {
        let steps = self.through(components);
        &steps[steps.len() - 1]
    }

    /// The first m whose moment norm is at most `threshold`, or the last one that the data hold.
    pub fn first_below(&mut self, threshold: f64) -> usize {
        let mut m = 0;
        while self.at(m).moment_norm > threshold && self.at(m + 1).components > m {
            m += 1;
        }
        m
    }
}

#[cfg(test)]
mod tests {
    use ndarray::{Array2, s};
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{assert_close, gaussian, krylov_basis, least_squares, regression};

    fn direct_fpls(moments: &Moments, m: usize) -> Array1<f64> {
        let basis = krylov_basis(&moments.k, &moments.r, m);
        basis.dot(&least_squares(moments.k.dot(&basis).view(), moments.r.view()))
    }

    #[test]
    fn fpls_equals_direct_least_squares_over_the_krylov_space() {
        let (x, y) = regression(80, 12, 1);
        let moments = Moments::from_rows(x.view(), y.view(), 0.25);
        for m in 1..=12 {
            assert_close(&KrylovPath::new(&moments).at(m).slope, &direct_fpls(&moments, m), 1e-9);
        }
    }

    #[test]
    fn delaigle_and_hall_equals_least_squares_of_y_over_the_krylov_space() {
        let (x, y) = regression(80, 12, 2);
        let moments = Moments::from_rows(x.view(), y.view(), 0.25);
        for m in 1..=12 {
            let basis = krylov_basis(&moments.k, &moments.r, m);
            let direct = basis.dot(&least_squares((x.dot(&basis) * 0.25).view(), y.view()));
            assert_close(&KrylovPath::minimising(Objective::Response, &moments).at(m).slope, &direct, 1e-9);
        }
    }

    #[test]
    fn seventy_components_stay_accurate_on_200_points_of_rank_100() {
        let (scores, y) = regression(100, 100, 3);
        let cosines = Array2::from_shape_fn((100, 200), |(j, i)| (std::f64::consts::PI * (j * i) as f64 / 199.0).cos());
        let moments = Moments::from_rows(scores.dot(&cosines).view(), y.view(), 0.005);
        let step = KrylovPath::new(&moments).at(70).clone();
        assert_eq!(step.components, 70);
        assert_close(&step.slope, &direct_fpls(&moments, 70), 1e-5);
        let true_norm = moments.norm_squared(&(&moments.r - moments.k.dot(&step.slope))).sqrt();
        assert_close(&[step.moment_norm / true_norm], &[1.0], 1e-6);
    }

    #[test]
    fn an_empty_grid_point_changes_nothing() {
        let (mut x, y) = regression(50, 6, 4);
        x.column_mut(5).fill(0.0);
        let with = Moments::from_rows(x.view(), y.view(), 1.0);
        let without = with.restricted(0..5);
        for m in [2, 9] {
            let slope = KrylovPath::new(&with).at(m).slope.clone();
            assert_close(slope.slice(s![..5]), &KrylovPath::new(&without).at(m).slope, 1e-12);
            assert_eq!(slope[5], 0.0);
        }
    }

    proptest! {
            #![proptest_config(crate::seeded!(64))]

            #[test]
            fn the_moment_norm_never_rises(seed: u64, rows in 3usize..40, points in 1usize..30) {
                let (x, y) = regression(rows, points, seed);
                let moments = Moments::from_rows(x.view(), y.view(), 1.0);
                let mut path = KrylovPath::new(&moments);
                for pair in path.through(99).windows(2) {
                    prop_assert!(pair[1].moment_norm <= pair[0].moment_norm * (1.0 + 1e-12));
                }
            }

            #[test]
            fn at_full_rank_fpls_is_ols(seed: u64, points in 1usize..20) {
                let (x, y) = regression(60, points, seed);
                let moments = Moments::from_rows(x.view(), y.view(), 1.0);
                assert_close(&KrylovPath::new(&moments).at(points).slope, &least_squares(x.view(), y.view()), 1e-9);
            }

            #[test]
            fn units_only_rescale_the_estimate(seed: u64, m in 1usize..9, a in -20i32..20, b in -20i32..20) {
                let (x, y) = regression(40, 8, seed);
    let x_unit = 10f64.powi(a);
    let y_unit = 10f64.powi(b);
                let plain = Moments::from_rows(x.view(), y.view(), 1.0);
                let scaled = Moments::from_rows((&x * x_unit).view(), (&y * y_unit).view(), 1.0);
                assert_close(&(&KrylovPath::new(&scaled).at(m).slope * (x_unit / y_unit)), &KrylovPath::new(&plain).at(m).slope, 1e-9);
            }

            #[test]
            fn the_path_ends_at_the_rank_in_any_units(seed: u64, rank in 1usize..6, unit in -9i32..9) {
                let (scores, y) = regression(300, rank, seed);
                let x = scores.dot(&gaussian(rank, 25, seed ^ 1)) * 10f64.powi(unit);
                let moments = Moments::from_rows(x.view(), y.view(), 1.0);
                prop_assert_eq!(KrylovPath::new(&moments).at(20).components, rank);
            }
        }
}
