//! Helpers that the unit tests of the workspace share.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2};

use crate::random::{normal, stream};

/// A seeded matrix of standard normal draws.
pub fn gaussian(rows: usize, columns: usize, seed: u64) -> Array2<f64> {
    let mut stream = stream(seed, "test", &[]);
    Array2::from_shape_simple_fn((rows, columns), || normal(&mut stream))
}

/// Curves whose variance falls along the grid, and a noisy response to them.
pub fn regression(rows: usize, columns: usize, seed: u64) -> (Array2<f64>, Array1<f64>) {
    let x = gaussian(rows, columns, seed) * Array1::from_shape_fn(columns, |j| (1.0 + j as f64).powf(-0.5));
    let y = x.dot(&Array1::from_shape_fn(columns, |j| (j as f64).cos())) + gaussian(rows, 1, !seed).column(0);
    (x, y)
}

#[track_caller]
pub fn assert_close<'a>(
    found: impl IntoIterator<Item = &'a f64>,
    expected: impl IntoIterator<Item = &'a f64>,
    tolerance: f64,
) {
    let found: Vec<_> = found.into_iter().collect();
    let expected: Vec<_> = expected.into_iter().collect();
    assert_eq!(found.len(), expected.len());
    for (index, (a, b)) in found.into_iter().zip(expected).enumerate() {
        assert!((a - b).abs() <= tolerance, "element {index}: found {a}, expected {b} within {tolerance}");
    }
}

/// Least squares by the back end's Householder QR, a route that no estimator takes.
pub fn least_squares(a: ArrayView2<f64>, b: ArrayView1<f64>) -> Array1<f64> {
    let q = crate::linalg::orthonormal(a).unwrap();
    let r = q.t().dot(&a);
    let mut solution = q.t().dot(&b);
    for i in (0..solution.len()).rev() {
        let known: f64 = (i + 1..solution.len()).map(|j| r[[i, j]] * solution[j]).sum();
        solution[i] = (solution[i] - known) / r[[i, i]];
    }
    solution
}

/// An orthonormal basis of span{r, Kr, …}, by Arnoldi's process with a full QR at each step.
pub fn krylov_basis(k: &Array2<f64>, r: &Array1<f64>, dimension: usize) -> Array2<f64> {
    let mut basis = Array2::zeros((r.len(), 0));
    let mut next = r.clone();
    for step in 0..dimension {
        basis.push_column(next.view()).unwrap();
        basis = crate::linalg::orthonormal(basis.view()).unwrap();
        next = k.dot(&basis.column(step));
    }
    basis
}

/// Asserts that `result` is an error whose message has every one of `words`.
#[track_caller]
pub fn assert_refused<T>(result: Result<T, impl std::fmt::Display>, words: &[&str]) {
    let Err(error) = result else { panic!("expected an error with {words:?}") };
    let message = error.to_string();
    for word in words {
        assert!(message.contains(word), "no {word:?} in: {message}");
    }
}

/// The settings of property tests that see the same cases on every run.
#[doc(hidden)]
#[macro_export]
macro_rules! seeded {
    ($cases:expr) => {
        proptest::test_runner::Config {
            cases: $cases,
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            failure_persistence: None,
            ..Default::default()
        }
    };
}
