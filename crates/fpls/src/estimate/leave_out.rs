//! How far a linear estimator moves when one group of rows is left out.
//!
//! A large group is taken out of the sums, and the estimator refitted. A small one has the exact update
//! `b₋g − b = −A⁻¹ X_g' (I − X_g A⁻¹ X_g')⁻¹ e_g`, which needs no system of the estimator's own size.

use std::ops::Range;

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis, s};

use super::group_sums::GroupSums;
use super::least_squares::BasisFit;
use super::moments::Moments;
use super::penalised::Penalty;
use crate::error::{Error, Result};
use crate::linalg::{congruence, gram, matmul};
use crate::parallel;

/// Groups whose deviations are made together. It is fixed, so that no sum depends on the threads.
const BLOCK_GROUPS: usize = 128;
/// Where `I − H` has a pivot below this, the group all but decides some coefficient, and the fit is made anew.
const LEAST_PIVOT: f64 = 1e-6;

/// An estimator that is linear in the response.
#[derive(Clone, Copy)]
pub enum Linear<'a> {
    /// One coefficient for each grid point, with the penalty held fixed.
    Penalised(&'a Penalty),
    /// Least squares on the curves times this basis.
    OnBasis(&'a Array2<f64>),
}

impl Linear<'_> {
    fn coefficients(self, moments: &Moments) -> Result<Array1<f64>> {
        match self {
            Self::Penalised(penalty) => penalty.fit(moments),
            Self::OnBasis(basis) => Ok(BasisFit::new(moments, basis.view()).coefficients),
        }
    }
}

/// A linear estimator on a whole sample, ready to do without any group of it.
pub struct LeaveOut<'a> {
    estimator: Linear<'a>,
    /// The sample's sums, packed.
    total: Vec<f64>,
    coefficients: Array1<f64>,
    /// The fitted curve, on the grid.
    slope: Array1<f64>,
    /// A row's curve times this is its pull on the coefficients, for each unit of its residual.
    influence: Array2<f64>,
    /// The hat matrix is `X · leverage · X'`.
    leverage: Array2<f64>,
}

impl<'a> LeaveOut<'a> {
    /// Fits `estimator` on all the groups of `sample`.
    pub fn new(estimator: Linear<'a>, sample: &GroupSums) -> Result<Self> {
        let total = sample.packed_total(|_| true);
        let moments = sample.unpack(&total).ok_or_else(|| Error::Degenerate("there are no rows to fit".into()))?;
        Ok(match estimator {
            Linear::Penalised(penalty) => {
                let inverse = penalty.inverse(&moments)?;
                let slope = penalty.fit(&moments)?;
                Self {
                    estimator,
                    total,
                    coefficients: slope.clone(),
                    slope,
                    influence: inverse.clone(),
                    leverage: inverse,
                }
            }
            Linear::OnBasis(basis) => {
                let BasisFit { coefficients, slope, inverse } = BasisFit::new(&moments, basis.view());
                let inverse = inverse.matrix / moments.n;
                let influence = matmul(basis.view(), inverse.view());
                Self {
                    estimator,
                    total,
                    coefficients,
                    slope,
                    influence,
                    leverage: congruence(inverse.view(), basis.t()),
                }
            }
        })
    }

    /// The jackknife's covariance of the coefficients, `(n − 1)/n Σ d_g d_g'`, over a division of the sample.
    pub fn covariance(&self, groups: &GroupSums) -> Result<Array2<f64>> {
        /// The blocks are dealt into so many piles, so that only so many matrices are held at once.
        const PILES: usize = 16;
        let zero = Array2::zeros((self.coefficients.len(), self.coefficients.len()));
        let of_pile = |pile: usize| -> Result<Array2<f64>> {
            let mut products = zero.clone();
            for block in blocks(groups).skip(pile).step_by(PILES) {
                products += &gram(self.deviations(groups, block)?.view());
            }
            Ok(products)
        };
        let piles = parallel::each(0..PILES, of_pile)?;
        Ok(piles.iter().fold(zero.clone(), |sum, pile| sum + pile) * jackknife_factor(groups.count()))
    }

    /// How far one linear `combination` of the coefficients moves without each of the `groups`.
    pub fn changes(&self, groups: &GroupSums, combination: ArrayView1<f64>) -> Result<Vec<f64>> {
        let of_block = |block| -> Result<Vec<f64>> { Ok(self.deviations(groups, block)?.dot(&combination).to_vec()) };
        Ok(parallel::each(blocks(groups), of_block)?.concat())
    }

    /// One row for each group of `block`: the coefficients without it, less those of the whole sample.
    fn deviations(&self, groups: &GroupSums, block: Range<usize>) -> Result<Array2<f64>> {
        let listed: Vec<u32> = block.clone().filter_map(|group| groups.listed(group)).flatten().copied().collect();
        let rows = groups.gathered(&listed);
        let (x, y) = rows.view().split_at(Axis(1), self.slope.len());
        let residuals = &y.column(0) - x.dot(&self.slope);
        let leveraged = matmul(x, self.leverage.view());
        let pulls = matmul(x, self.influence.view());

        let mut deviations = Array2::zeros((block.len(), self.coefficients.len()));
        let mut next_row = 0;
        for (group, mut deviation) in block.zip(deviations.rows_mut()) {
            let own = next_row..next_row + groups.listed(group).map_or(0, <[u32]>::len);
            next_row = own.end;
            let held_out = groups.listed(group).and_then(|_| {
                let rows = s![own.clone(), ..];
                held_out_residuals(x.slice(rows), leveraged.slice(rows), residuals.slice(s![own.clone()]))
            });
            if let Some(held_out) = held_out {
                for (row, residual) in own.zip(held_out) {
                    deviation.scaled_add(-residual, &pulls.row(row));
                }
            } else if let Some(rest) = groups.without(&self.total, group) {
                deviation.assign(&(self.estimator.coefficients(&rest)? - &self.coefficients));
            }
        }
        Ok(deviations)
    }
}

/// `(n − 1)/n`, which turns the squared deviations of n groups into a variance.
pub fn jackknife_factor(groups: usize) -> f64 {
    1.0 - 1.0 / groups as f64
}

fn blocks(groups: &GroupSums) -> impl Iterator<Item = Range<usize>> {
    (0..groups.count()).step_by(BLOCK_GROUPS).map(|start| start..groups.count().min(start + BLOCK_GROUPS))
}

/// `(I − H)⁻¹ e` for a group's rows: their errors under the fit without them. `None` if that is close to singular.
fn held_out_residuals(x: ArrayView2<f64>, leveraged: ArrayView2<f64>, residuals: ArrayView1<f64>) -> Option<Vec<f64>> {
    let order = residuals.len();
    let mut solution = residuals.to_vec();
    let mut system = vec![0.0; order * order];
    for row in 0..order {
        for column in row..order {
            system[row * order + column] = f64::from(row == column) - x.row(row).dot(&leveraged.row(column));
        }
    }
    // The matrix is symmetric and positive definite, so elimination needs only its upper triangle, and no pivoting.
    for pivot in 0..order {
        if system[pivot * order + pivot] < LEAST_PIVOT {
            return None;
        }
        for row in pivot + 1..order {
            let multiple = system[pivot * order + row] / system[pivot * order + pivot];
            for column in row..order {
                system[row * order + column] -= multiple * system[pivot * order + column];
            }
            solution[row] -= multiple * solution[pivot];
        }
    }
    for row in (0..order).rev() {
        let known: f64 = (row + 1..order).map(|column| system[row * order + column] * solution[column]).sum();
        solution[row] = (solution[row] - known) / system[row * order + row];
    }
    Some(solution)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_close, gaussian};

    #[test]
    fn small_and_large_groups_move_the_estimate_as_a_refit_on_the_other_rows_does() {
        let mut data = gaussian(300, 10, 1);
        // Only the first row says anything about the first point, so its group has a leverage of one.
        data.slice_mut(s![1.., 0]).fill(0.0);
        let labels: Vec<u32> = (0..300).map(|row: u32| if row < 200 { row.isqrt() } else { row - 185 }).collect();
        let groups = GroupSums::new(data.to_shared(), &labels, 115);
        let penalty = Penalty::with_degrees_of_freedom(&groups.total(|_| true).unwrap(), 7.0).unwrap();
        let [narrow, full] = [gaussian(9, 3, 2), Array2::eye(9)];
        for estimator in [Linear::Penalised(&penalty), Linear::OnBasis(&narrow), Linear::OnBasis(&full)] {
            let without = |group: u32| {
                let kept: Vec<usize> = (0..300).filter(|&row| labels[row] != group).collect();
                let rows = data.select(Axis(0), &kept);
                estimator.coefficients(&Moments::from_rows(rows.slice(s![.., ..9]), rows.column(9), 1.0)).unwrap()
            };
            let whole = without(u32::MAX);
            let moved: Vec<_> = (0..115).map(|group| without(group) - &whole).collect();
            let expected = Array2::from_shape_fn((115, whole.len()), |(group, column)| moved[group][column]);

            let leave_out = LeaveOut::new(estimator, &groups).unwrap();
            let ones = Array1::ones(whole.len());
            assert_close(&leave_out.changes(&groups, ones.view()).unwrap(), &expected.dot(&ones), 1e-11);
            let covariance = expected.t().dot(&expected) * (114.0 / 115.0);
            assert_close(&leave_out.covariance(&groups).unwrap(), &covariance, 1e-11);
        }
    }
}
