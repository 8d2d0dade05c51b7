//! Removes a set of controls from any columns, in two passes over the rows and with no matrix of dummies.

use std::ops::Range;

use cropcurve_base::parallel;
use multiversion::multiversion;
use ndarray::Array2;

use super::piecewise::Control;
use super::year_effects::YearEffects;

const LANES: usize = 8;
/// A column has no variation where the controls leave less than this share of its length.
const ABSORBED: f64 = 1e-10;
const BLOCK_ROWS: usize = 4096;

/// Writes the values of the row with this number.
pub type Fill<'a> = &'a (dyn Fn(usize, &mut [f64]) + Sync);

/// The controls of a sample. All but the year effects are orthonormal.
pub struct Projection {
    /// The square root of each row's weight.
    pub sqrt_weights: Vec<f64>,
    /// Each place's effect, then each degree of the groups' trends.
    pub nested: Vec<Control>,
    pub effects: Option<YearEffects>,
    /// Those with one coefficient for all rows.
    pub shared: Vec<Control>,
}

/// Some columns' coefficients on the controls.
pub struct Regression<'a> {
    projection: &'a Projection,
    fill: Fill<'a>,
    width: usize,
    /// For each control, one row per piece, padded to whole vectors.
    coefficients: Vec<Array2<f64>>,
    /// Each weighted column's sum of squares.
    squares: Vec<f64>,
}

#[inline(always)]
fn add_scaled(target: &mut [f64], scale: f64, values: &[f64]) {
    let (targets, _) = target.as_chunks_mut::<LANES>();
    let (values, _) = values.as_chunks::<LANES>();
    for (target, values) in targets.iter_mut().zip(values) {
        // With the sums in a copy, the compiler knows that they cannot overlap the values, and adds them all at once.
        let mut sums = *target;
        for lane in 0..LANES {
            sums[lane] += scale * values[lane];
        }
        *target = sums;
    }
}

#[inline(always)]
fn weighted_row(projection: &Projection, fill: Fill, index: usize, width: usize, row: &mut [f64]) {
    fill(index, &mut row[..width]);
    row.iter_mut().for_each(|value| *value *= projection.sqrt_weights[index]);
}

#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq", "x86_64+avx2"))]
fn accumulate(projection: &Projection, fill: Fill<'_>, width: usize, products: &mut [&mut [f64]], squares: &mut [f64]) {
    let controls = projection.controls();
    let mut row = vec![0.0; squares.len()];
    for index in 0..projection.sqrt_weights.len() {
        weighted_row(projection, fill, index, width, &mut row);
        squares.iter_mut().zip(&row).for_each(|(sum, value)| *sum += value * value);
        for (control, products) in controls.iter().zip(&mut *products) {
            add_scaled(&mut products[control.groups.labels[index] as usize * row.len()..], control.values[index], &row);
        }
    }
}

/// Writes the residuals of the rows from `first` on into `target`, and returns their sums of squares.
#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq", "x86_64+avx2"))]
fn subtract(regression: &Regression<'_>, first: usize, target: &mut [f64]) -> Vec<f64> {
    let Regression { projection, fill, width, .. } = *regression;
    let coefficients: Vec<_> = regression.coefficients.iter().filter_map(|table| table.as_slice()).collect();
    let controls = projection.controls();
    let mut row = vec![0.0; regression.squares.len()];
    let stride = row.len();
    let mut squares = row.clone();
    for (index, target) in (first..).zip(target.chunks_exact_mut(width)) {
        weighted_row(projection, fill, index, width, &mut row);
        for (control, coefficients) in controls.iter().zip(&coefficients) {
            add_scaled(
                &mut row,
                -control.values[index],
                &coefficients[control.groups.labels[index] as usize * stride..],
            );
        }
        squares.iter_mut().zip(&row).for_each(|(sum, value)| *sum += value * value);
        target.copy_from_slice(&row[..width]);
    }
    squares
}

impl Projection {
    fn controls(&self) -> Vec<&Control> {
        self.nested.iter().chain(self.effects.iter().map(|effects| &effects.levels)).chain(&self.shared).collect()
    }

    /// Regresses the `width` columns that `fill` gives, weighted, on the controls.
    pub fn regress<'a>(&'a self, width: usize, fill: Fill<'a>) -> Regression<'a> {
        let mut squares = vec![0.0; width.next_multiple_of(LANES)];
        let mut coefficients: Vec<_> =
            self.controls().iter().map(|control| Array2::zeros((control.groups.groups(), squares.len()))).collect();
        let mut products: Vec<_> = coefficients.iter_mut().filter_map(|table| table.as_slice_mut()).collect();
        accumulate(self, fill, width, &mut products, &mut squares);
        if let Some(effects) = &self.effects {
            let (nested, rest) = coefficients.split_at_mut(self.nested.len());
            effects.solve(nested, &mut rest[0]);
        }
        Regression { projection: self, fill, width, coefficients, squares }
    }

    /// The weighted residuals of those columns. One that the controls absorb is set to exactly zero.
    pub fn residuals(&self, width: usize, fill: Fill) -> Array2<f64> {
        let regression = self.regress(width, fill);
        let mut data = Array2::zeros((self.sqrt_weights.len(), width));
        let blocks = data.as_slice_mut().expect("a new array is contiguous").chunks_mut(BLOCK_ROWS * width);
        let squares: Vec<_> =
            parallel::map(blocks.enumerate(), |(block, rows)| subtract(&regression, block * BLOCK_ROWS, rows));
        for column in 0..width {
            let left: f64 = squares.iter().map(|block| block[column]).sum();
            if left > 0.0 && left <= ABSORBED * ABSORBED * regression.squares[column] {
                data.column_mut(column).fill(0.0);
            }
        }
        data
    }
}

impl Regression<'_> {
    /// The weighted residuals of some of the rows, for columns too many to hold whole.
    pub fn residuals(&self, rows: Range<usize>) -> Array2<f64> {
        let mut data = Array2::zeros((rows.len(), self.width));
        subtract(self, rows.start, data.as_slice_mut().expect("a new array is contiguous"));
        data
    }
}
