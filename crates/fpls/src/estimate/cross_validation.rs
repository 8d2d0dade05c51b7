//! The number of components by held-out error.

use ndarray::Array1;

use super::moments::Moments;
use super::path::KrylovPath;

/// Cross-validation looks no further along the path than this.
pub(super) const MOST_COMPONENTS: usize = 40;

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
