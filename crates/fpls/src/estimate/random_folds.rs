//! Cross-validation on five random folds of a sample's rows.
//!
//! Each fold's sums of products are made once. Added up, they give every training sample's moments and the whole
//! sample's, so the folds cost little more than one fit.

use ndarray::{Array1, Array2, Axis};

use super::cross_validation::MOST_COMPONENTS;
use super::krylov::Objective;
use super::moments::Moments;
use super::path::KrylovPath;
use super::reweighted::Rows;
use crate::linalg::vector::apply_transposed;
use crate::linalg::{WIDE, gram, matmul};
use crate::parallel;
use crate::random::{RandomStream, assign_groups};

const FOLDS: usize = 5;

/// Sums over some rows.
#[derive(Clone)]
struct Sums {
    n: f64,
    x: Array1<f64>,
    y: f64,
    xx: Array2<f64>,
    xy: Array1<f64>,
    yy: f64,
}

impl Sums {
    fn of(x: &Array2<f64>, y: &Array1<f64>) -> Self {
        let xy = apply_transposed(x, y);
        Self { n: y.len() as f64, x: x.sum_axis(Axis(0)), y: y.sum(), xx: gram(x.view()), xy, yy: y.dot(y) }
    }

    /// Folds are added, and never taken from the total, since one huge row would then leave only rounding error.
    fn total<'a>(mut parts: impl Iterator<Item = &'a Self>) -> Self {
        let mut total = parts.next().expect("a sample has several folds").clone();
        for part in parts {
            total.n += part.n;
            total.x += &part.x;
            total.y += part.y;
            total.xx += &part.xx;
            total.xy += &part.xy;
            total.yy += part.yy;
        }
        total
    }

    /// The moments around this mean curve and mean response, which are its own or zero.
    fn into_moments(self, mean_x: &Array1<f64>, mean_y: f64, ds: f64) -> Moments {
        let Self { n, xx: mut k, xy, yy, .. } = self;
        for (mut row, &mean) in k.rows_mut().into_iter().zip(mean_x) {
            row.zip_mut_with(mean_x, |product, other| *product = (*product * n.recip() - mean * other) * ds);
        }
        Moments { n, ds, k, r: xy / n - mean_x * mean_y, yy: yy / n - mean_y * mean_y }
    }
}

/// A sample whose rows have been dealt into folds.
pub struct RandomFolds<'a> {
    rows: Rows<'a>,
    /// The rows of each fold, and their sums.
    folds: Vec<(Vec<usize>, Sums)>,
}

impl<'a> RandomFolds<'a> {
    /// There are at least two `rows`.
    pub fn new(rows: Rows<'a>, stream: &mut RandomStream) -> Self {
        let count = FOLDS.min(rows.y.len());
        let mut members = vec![Vec::new(); count];
        for (row, fold) in assign_groups(rows.y.len(), count, stream).into_iter().enumerate() {
            members[fold as usize].push(row);
        }
        let folds = parallel::map_if(rows.x.ncols() >= WIDE, members, |members| {
            let sums = Sums::of(&rows.x.select(Axis(0), &members), &rows.y.select(Axis(0), &members));
            (members, sums)
        });
        Self { rows, folds }
    }

    /// The moments of all the rows.
    pub fn moments(&self) -> Moments {
        let sums = Sums::total(self.folds.iter().map(|(_, sums)| sums));
        sums.into_moments(&Array1::zeros(self.rows.x.ncols()), 0.0, self.rows.ds)
    }

    /// The sum of squared errors on one `fold` for m = 0, 1, 2, …, as far as the other folds hold components.
    fn errors_of(&self, fold: usize, objective: Objective) -> Vec<f64> {
        let Rows { x, y, ds, centred } = self.rows;
        let others = self.folds.iter().enumerate().filter(|(index, _)| *index != fold);
        let training = Sums::total(others.map(|(_, (_, sums))| sums));
        let per_row = if centred { training.n.recip() } else { 0.0 };
        let mean_x = &training.x * per_row;
        let mean_y = training.y * per_row;
        let moments = training.into_moments(&mean_x, mean_y, ds);

        let mut path = KrylovPath::minimising(objective, &moments);
        let steps = path.through(MOST_COMPONENTS);
        let slopes = Array2::from_shape_fn((steps.len(), x.ncols()), |(m, point)| steps[m].slope[point] * ds);
        let (members, _) = &self.folds[fold];
        let fitted = matmul(slopes.view(), (x.select(Axis(0), members) - &mean_x).t());
        let actual = y.select(Axis(0), members) - mean_y;
        fitted.rows().into_iter().map(|fitted| (&actual - &fitted).pow2().sum()).collect()
    }

    /// The sum of held-out squared errors for m = 0, 1, 2, …. A fold whose path has ended keeps its last estimate.
    pub fn errors(&self, objective: Objective) -> Vec<f64> {
        let is_wide = self.rows.x.ncols() >= WIDE;
        let by_fold = parallel::map_if(is_wide, 0..self.folds.len(), |fold| self.errors_of(fold, objective));
        let longest = by_fold.iter().map(Vec::len).max().expect("a sample has several folds");
        (0..longest).map(|m| by_fold.iter().map(|errors| errors[m.min(errors.len() - 1)]).sum()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::stream;
    use crate::testing::regression;

    /// The errors of fits that are each made afresh from their own rows.
    fn errors_from_rows(x: &Array2<f64>, y: &Array1<f64>, labels: &[u32], centred: bool, m: usize) -> f64 {
        let of_fold = |fold: u32| {
            let (held_out, kept): (Vec<usize>, Vec<usize>) = (0..y.len()).partition(|&row| labels[row] == fold);
            let (kept_x, kept_y) = (x.select(Axis(0), &kept), y.select(Axis(0), &kept));
            let mean_x = kept_x.mean_axis(Axis(0)).unwrap() * f64::from(centred);
            let mean_y = kept_y.mean().unwrap() * f64::from(centred);
            let moments = Moments::from_rows((kept_x - &mean_x).view(), (kept_y - mean_y).view(), 0.5);
            let slope = KrylovPath::new(&moments).at(m).slope.clone();
            held_out
                .iter()
                .map(|&row| (y[row] - mean_y - (&x.row(row) - &mean_x).dot(&slope) * 0.5).powi(2))
                .sum::<f64>()
        };
        (0..FOLDS as u32).map(of_fold).sum()
    }

    #[test]
    fn sums_by_fold_give_the_errors_of_fits_from_the_rows() {
        for (seed, centred, points) in [(0, false, 25), (1, true, 25), (2, true, WIDE + 3)] {
            let (x, y) = regression(60, points, seed);
            let labels = assign_groups(60, FOLDS, &mut stream(seed, "folds", &[]));
            let rows = Rows { x: x.view(), y: y.view(), ds: 0.5, centred };
            let folds = RandomFolds::new(rows, &mut stream(seed, "folds", &[]));
            for (m, error) in folds.errors(Objective::Moment)[..6].iter().enumerate() {
                assert!((error / errors_from_rows(&x, &y, &labels, centred, m) - 1.0).abs() < 1e-8, "{seed}, {m}");
            }
            let direct = Moments::from_rows(x.view(), y.view(), 0.5);
            assert!((folds.moments().k - &direct.k).iter().all(|gap| gap.abs() < 1e-12));
        }
    }
}
