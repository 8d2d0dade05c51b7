//! A positive semi-definite matrix as `Q T Q'`, with T tridiagonal. A ridge fit at each of many penalties then
//! costs O(n), without the eigenvectors, which cost five times as much. Not every back end offers this.

use multiversion::multiversion;
use ndarray::{Array1, Array2};

use super::vector::dot;

/// Each pivot waits for a division by the one before, so several systems are solved side by side.
const LANES: usize = 8;
type Lanes = [f64; LANES];

pub struct Tridiagonal {
    diagonal: Vec<f64>,
    /// Between each row and the one before; 0 for the first.
    beside: Vec<f64>,
    /// Householder vectors of squared length 2, for rows from 1, from 2 and so on.
    reflections: Vec<Vec<f64>>,
}

/// Reflects the trailing block of `matrix` from `from` on both sides.
#[multiversion(targets("x86_64+avx2"))]
fn reflect(matrix: &mut [f64], order: usize, from: usize, v: &[f64]) {
    let mut w = vec![0.0; v.len()];
    for (row, w) in matrix.chunks_exact(order).skip(from).zip(&mut w) {
        *w = dot(&row[from..], v);
    }
    let half = dot(&w, v) / 2.0;
    w.iter_mut().zip(v).for_each(|(w, v)| *w -= half * v);
    for (row, (&own_v, &own_w)) in matrix.chunks_exact_mut(order).skip(from).zip(v.iter().zip(&w)) {
        for (cell, (v, w)) in row[from..].iter_mut().zip(v.iter().zip(&w)) {
            *cell -= own_v * w + own_w * v;
        }
    }
}

impl Tridiagonal {
    pub fn of(matrix: Array2<f64>) -> Self {
        let order = matrix.nrows();
        let mut cells = matrix.as_standard_layout().into_owned().into_raw_vec_and_offset().0;
        let mut found = Self { diagonal: Vec::new(), beside: vec![0.0], reflections: Vec::new() };
        for row in 0..order {
            found.diagonal.push(cells[row * order + row]);
            let mut v = cells[row * order + row + 1..(row + 1) * order].to_vec();
            let Some(&first) = v.first() else { break };
            let length = dot(&v, &v).sqrt().copysign(first);
            v[0] += length;
            let scale = if length == 0.0 { 0.0 } else { (length * v[0]).sqrt().recip() };
            v.iter_mut().for_each(|value| *value *= scale);
            reflect(&mut cells, order, row + 1, &v);
            found.beside.push(-length);
            found.reflections.push(v);
        }
        found
    }

    fn reflected<'a>(mut vector: Vec<f64>, reflections: impl Iterator<Item = &'a Vec<f64>>) -> Vec<f64> {
        for v in reflections {
            let from = vector.len() - v.len();
            let along = dot(&vector[from..], v);
            vector[from..].iter_mut().zip(v).for_each(|(value, v)| *value -= along * v);
        }
        vector
    }

    /// `Q'v`.
    pub fn rotate(&self, vector: &Array1<f64>) -> Vec<f64> {
        Self::reflected(vector.to_vec(), self.reflections.iter())
    }

    /// `Qv`.
    pub fn rotate_back(&self, vector: Vec<f64>) -> Array1<f64> {
        Self::reflected(vector, self.reflections.iter().rev()).into()
    }

    /// By bisection: a number is above every eigenvalue if T less it has only negative pivots.
    pub fn largest_eigenvalue(&self) -> f64 {
        let mut low = 0.0;
        let mut high = self.diagonal.iter().sum::<f64>() * 1.001;
        for _ in 0..60 {
            let middle = f64::midpoint(low, high);
            let next = |pivot: f64, (own, beside): (&f64, &f64)| {
                Some(own - middle - beside * beside / pivot).filter(|next| *next < 0.0)
            };
            let is_above = self.diagonal.iter().zip(&self.beside).try_fold(-1.0, next).is_some();
            *(if is_above { &mut high } else { &mut low }) = middle;
        }
        high
    }

    /// For each of the `shifts`, `(T + shift)⁻¹ right` and the trace of that inverse. It ends before the first shift at
    /// which rounding leaves the matrix indefinite, and does no more work than is asked of it.
    pub fn solutions(&self, shifts: &[f64], right: &[f64]) -> impl Iterator<Item = (Vec<f64>, f64)> {
        let of_batch = |shifts: &[f64]| {
            let lanes = std::array::from_fn(|lane| shifts[lane.min(shifts.len() - 1)]);
            let (rows, traces) = solve_side_by_side(self, lanes, right);
            (0..shifts.len()).map(move |lane| (rows.iter().map(|row| row[lane]).collect(), traces[lane]))
        };
        shifts.chunks(LANES).flat_map(of_batch).take_while(|(_, trace)| !trace.is_nan())
    }
}

/// The rows of the solutions, and the traces, with one shift in each lane. An indefinite matrix has the trace NaN.
#[multiversion(targets("x86_64+avx2"))]
fn solve_side_by_side(matrix: &Tridiagonal, shifts: Lanes, right: &[f64]) -> (Vec<Lanes>, Lanes) {
    let mut solution = vec![[0.0; LANES]; right.len()];
    let mut multipliers = solution.clone();
    // The trace is the derivative of the log determinant, so each pivot carries its own derivative.
    let [mut inverse, mut derivative, mut carried, mut trace] = [[0.0; LANES]; 4];
    for (row, value) in right.iter().enumerate() {
        let own = matrix.diagonal[row];
        let beside = matrix.beside[row];
        for lane in 0..LANES {
            let multiplier = beside * inverse[lane];
            let pivot = own + shifts[lane] - multiplier * beside;
            inverse[lane] = if pivot > 0.0 { pivot } else { f64::NAN }.recip();
            derivative[lane] = 1.0 + multiplier * multiplier * derivative[lane];
            carried[lane] = value - multiplier * carried[lane];
            trace[lane] += derivative[lane] * inverse[lane];
            solution[row][lane] = carried[lane] * inverse[lane];
            multipliers[row][lane] = multiplier;
        }
    }
    for row in (1..solution.len()).rev() {
        let below = solution[row];
        for lane in 0..LANES {
            solution[row - 1][lane] -= multipliers[row][lane] * below[lane];
        }
    }
    (solution, trace)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::{eigenvalues, gram};
    use crate::testing::{assert_close, gaussian};

    #[test]
    fn a_shifted_system_of_any_rank_is_solved_with_its_trace() {
        for (rank, order) in [(40, 25), (3, 20), (1, 1), (5, 2)] {
            let matrix = gram(gaussian(rank, order, 1).view());
            let right = gaussian(1, order, 2).row(0).to_owned();
            let reduced = Tridiagonal::of(matrix.clone());
            let values = eigenvalues(matrix.view()).unwrap();
            let (solution, trace) = reduced.solutions(&[0.3], &reduced.rotate(&right)).next().unwrap();
            let solution = reduced.rotate_back(solution);
            assert_close(&(matrix.dot(&solution) + solution * 0.3), &right, 1e-10);
            let expected: f64 = values.iter().map(|value| 1.0 / (value + 0.3)).sum();
            assert_close(&[trace, reduced.largest_eigenvalue()], &[expected, values[0]], 1e-10);
            assert_eq!(reduced.solutions(&[1.0, 2.0, -1e9, 3.0], &reduced.rotate(&right)).count(), 2);
        }
    }
}
