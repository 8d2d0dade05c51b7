//! Least squares on every grid point, with a light penalty on second differences:
//! `b = (X'X + λ D'D)⁺ X'y`.

use ndarray::{Array1, Array2, s};

use super::moments::Moments;
use crate::error::Result;
use crate::linalg::{congruence, eigen, gram, solve_symmetric};

/// λ is searched within this many powers of ten of the one that gives the penalty the size of X'X.
const DECADES: f64 = 8.0;

/// A penalty whose weight is settled, so that it can be held fixed while the sample changes.
#[derive(Clone, Debug)]
pub struct Penalty {
    /// λ.
    pub weight: f64,
    /// `trace[(X'X + λ D'D)⁺ X'X]` on the sample that it was tuned on.
    pub degrees_of_freedom: f64,
    /// `λ D'D`, plus a term that holds at zero the directions which neither it nor the data can see.
    matrix: Array2<f64>,
}

fn roughness(points: usize) -> Array2<f64> {
    let entry = |(row, column): (usize, usize)| *[1.0, -2.0, 1.0].get(column.wrapping_sub(row)).unwrap_or(&0.0);
    gram(Array2::from_shape_fn((points - 2, points), entry).view())
}

impl Penalty {
    /// The penalty that leaves the fit to `moments`, on three points or more, so many effective
    /// `degrees_of_freedom`, or as near as any does. It does not depend on the response.
    pub fn with_degrees_of_freedom(moments: &Moments, degrees_of_freedom: f64) -> Result<Self> {
        let products = &moments.k * moments.n;
        let roughness = roughness(moments.r.len());
        let scale = Some(products.diag().sum() / roughness.diag().sum()).filter(|&scale| scale > 0.0).unwrap_or(1.0);
        // One basis makes both matrices diagonal. `shares` is the data's part of each of its directions.
        let both = eigen((&products + &roughness * scale).view())?;
        let (seen, unseen) = both.vectors.view().split_at(ndarray::Axis(1), both.rank());
        let whitening = &seen / &both.values.slice(s![..both.rank()]).sqrt();
        let shares = eigen(congruence(products.view(), whitening.view()).view())?.values.clamp(0.0, 1.0);
        let trace = |decades: f64| -> f64 {
            shares.iter().map(|share| share / (share + 10f64.powf(decades) * (1.0 - share))).sum()
        };
        let mut low = -DECADES;
        let mut high = DECADES;
        for _ in 0..60 {
            let middle = (low + high) / 2.0;
            *(if trace(middle) > degrees_of_freedom { &mut low } else { &mut high }) = middle;
        }
        let weight = scale * 10f64.powf(low);
        let matrix = roughness * weight + unseen.dot(&unseen.t()) * scale;
        Ok(Self { weight, degrees_of_freedom: trace(low), matrix })
    }

    /// `(X'X + λ D'D) / n`.
    fn system(&self, moments: &Moments) -> Array2<f64> {
        &self.matrix * moments.n.recip() + &moments.k
    }

    pub fn fit(&self, moments: &Moments) -> Result<Array1<f64>> {
        solve_symmetric(self.system(moments).view(), moments.r.view())
    }

    /// `(X'X + λ D'D)⁺`.
    pub(super) fn inverse(&self, moments: &Moments) -> Result<Array2<f64>> {
        let spectrum = eigen(self.system(moments).view())?;
        let rank = spectrum.rank();
        let root = &spectrum.vectors.slice(s![.., ..rank]) / &spectrum.values.slice(s![..rank]).sqrt();
        Ok(gram(root.t()) / moments.n)
    }
}

#[cfg(test)]
mod tests {
    use ndarray::{Axis, concatenate};

    use super::*;
    use crate::testing::{assert_close, least_squares, regression};

    #[test]
    fn it_equals_least_squares_with_the_differences_as_extra_rows_and_has_the_trace_asked_for() {
        let (x, y) = regression(40, 9, 1);
        let moments = Moments::from_rows(x.view(), y.view(), 1.0);
        let penalty = Penalty::with_degrees_of_freedom(&moments, 6.0).unwrap();
        let eye = Array2::<f64>::eye(9);
        let differences = &eye.slice(s![2.., ..]) - &eye.slice(s![1..8, ..]) * 2.0 + eye.slice(s![..7, ..]);
        let stacked = concatenate![Axis(0), x, differences * penalty.weight.sqrt()];
        let solve = |y: Array1<f64>| least_squares(stacked.view(), concatenate![Axis(0), y, Array1::zeros(7)].view());
        assert_close(&penalty.fit(&moments).unwrap(), &solve(y), 1e-11);
        let trace: f64 = (0..9).map(|point| solve(x.column(point).to_owned())[point]).sum();
        assert_close(&[trace, penalty.degrees_of_freedom], &[6.0, 6.0], 1e-9);
    }

    #[test]
    fn curves_with_a_fixed_total_give_the_true_line_less_its_mean() {
        let (x, _) = regression(40, 5, 2);
        let x = &x - &x.mean_axis(Axis(1)).unwrap().insert_axis(Axis(1));
        let moments = Moments::from_rows(x.view(), x.dot(&Array1::linspace(10.0, 14.0, 5)).view(), 1.0);
        for degrees_of_freedom in [0.0, 3.0, 9.0] {
            let fit = Penalty::with_degrees_of_freedom(&moments, degrees_of_freedom).unwrap().fit(&moments).unwrap();
            assert_close(&fit, &[-2.0, -1.0, 0.0, 1.0, 2.0], 1e-6);
        }
    }
}
