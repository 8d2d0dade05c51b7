//! The number of components by held-out error.

use ndarray::{Array1, Array2, ArrayView2, Axis};

use super::krylov::Objective;
use super::moments::Moments;
use super::path::KrylovPath;
use super::reweighted::{Refits, Rows};
use crate::linalg::matmul;
use crate::random::{RandomStream, assign_groups};

/// Cross-validation looks no further along the path than this.
const MOST_COMPONENTS: usize = 40;
const RANDOM_FOLDS: usize = 5;

/// The moments that one fold is fitted on and scored on.
pub struct Fold {
    pub training: Moments,
    pub held_out: Moments,
}

impl Fold {
    /// The sum of squared errors of `slope` on the held-out rows.
    pub fn error(&self, slope: &Array1<f64>) -> f64 {
        self.held_out.n * self.held_out.mean_squared_error(slope)
    }
}

/// The first m with the least error, so that a tie goes to the simpler fit.
pub fn least(errors: &[f64]) -> usize {
    (0..errors.len()).min_by(|&a, &b| errors[a].total_cmp(&errors[b])).unwrap_or(0)
}

/// Chooses m on folds that are given as moments.
pub fn on_folds(folds: &[Fold]) -> usize {
    let mut errors = [0.0; MOST_COMPONENTS + 1];
    for fold in folds {
        let mut path = KrylovPath::new(&fold.training);
        for (m, error) in errors.iter_mut().enumerate() {
            *error += fold.error(&path.at(m).slope);
        }
    }
    least(&errors)
}

/// Chooses m on five random folds of the rows.
pub fn on_rows(rows: Rows, objective: Objective, stream: &mut RandomStream) -> usize {
    least(&errors_on_rows(rows, objective, stream))
}

/// The sum of held-out squared errors for m = 0, 1, 2, …, on five random folds of the rows.
pub fn errors_on_rows(rows: Rows, objective: Objective, stream: &mut RandomStream) -> Vec<f64> {
    let count = RANDOM_FOLDS.min(rows.y.len());
    let labels = assign_groups(rows.y.len(), count, stream);
    let training = Array2::from_shape_fn((count, labels.len()), |(fold, row)| f64::from(labels[row] as usize != fold));
    let mut refits = Refits::new(rows, training.view(), objective);
    let mut errors = vec![held_out_error(rows, training.view(), &refits)];
    while errors.len() <= MOST_COMPONENTS && refits.advance() {
        errors.push(held_out_error(rows, training.view(), &refits));
    }
    errors
}

fn held_out_error(rows: Rows, training: ArrayView2<f64>, refits: &Refits) -> f64 {
    let fitted = matmul(refits.slopes().view(), rows.x.t()) * rows.ds;
    let folds = fitted.axis_iter(Axis(0)).zip(training.rows());
    folds
        .map(|(fitted, weights)| {
            let residuals = &rows.y - &fitted;
            let intercept = if rows.centred { residuals.dot(&weights) / weights.sum() } else { 0.0 };
            residuals
                .iter()
                .zip(weights)
                .map(|(residual, weight)| (1.0 - weight) * (residual - intercept).powi(2))
                .sum::<f64>()
        })
        .sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::stream;
    use crate::testing::regression;

    #[test]
    fn rows_and_moments_choose_alike_on_the_same_folds() {
        for seed in 0..8 {
            let (x, y) = regression(60, 25, seed);
            let labels = assign_groups(60, RANDOM_FOLDS, &mut stream(seed, "folds", &[]));
            let moments = |fold: u32, held_out: bool| {
                let rows: Vec<_> = (0..60).filter(|&row| (labels[row] == fold) == held_out).collect();
                Moments::from_rows(x.select(Axis(0), &rows).view(), y.select(Axis(0), &rows).view(), 0.5)
            };
            let folds: Vec<_> =
                (0..5).map(|f| Fold { training: moments(f, false), held_out: moments(f, true) }).collect();
            let rows = Rows { x: x.view(), y: y.view(), ds: 0.5, centred: false };
            assert_eq!(on_rows(rows, Objective::Moment, &mut stream(seed, "folds", &[])), on_folds(&folds));
        }
    }
}
