//! The distribution of `Σ ω_j Z_j²`, by numerical inversion of its moment generating function M.
//!
//! Imhof's formula integrates `M(s) e^(−sx) / s` up the imaginary axis, where it oscillates and
//! decays slowly. Here the same integral runs along a hyperbola through the saddle point, where it
//! decays doubly exponentially. The trapezoid rule then gives about nine digits, relative, however
//! far into the tail x lies.

use std::f64::consts::PI;

/// The trapezoid rule's step in the hyperbola's parameter.
const STEP: f64 = 0.1;
/// How far the contour leans to the right. Below 1, no factor of the integrand can grow along it.
const LEAN: f64 = 0.5;
const MOST_STEPS: usize = 400;

/// A weighted sum of independent χ²(1) variables.
#[derive(Clone, Debug)]
pub struct Mixture {
    /// The largest weight.
    scale: f64,
    /// The positive weights, as shares of the largest.
    weights: Vec<f64>,
}

impl Mixture {
    /// Weights at or below zero are left out.
    pub fn new(weights: &[f64]) -> Self {
        let scale = weights.iter().copied().fold(0.0, f64::max);
        Self {
            scale,
            weights: weights.iter().filter(|&&weight| weight > scale * 1e-14).map(|weight| weight / scale).collect(),
        }
    }

    /// The probability of exceeding `x`.
    pub fn survival(&self, x: f64) -> f64 {
        if self.weights.is_empty() { f64::from(x <= 0.0) } else { self.invert(x / self.scale).0 }
    }

    /// The value that is not exceeded with probability `level`, by Newton's method on the log tail.
    pub fn quantile(&self, level: f64) -> f64 {
        if self.weights.is_empty() {
            return 0.0;
        }
        let mut below = 0.0;
        let mut above = f64::INFINITY;
        let mut x = self.weights.iter().sum::<f64>() + 2.0;
        for _ in 0..200 {
            let (tail, density) = self.invert(x);
            let excess = (tail / (1.0 - level)).ln();
            if excess.abs() < 1e-9 {
                break;
            }
            *(if excess > 0.0 { &mut below } else { &mut above }) = x;
            let newton = x + excess * tail / density;
            let ceiling = above.min(4.0 * x);
            x = if newton > below && newton < ceiling { newton } else { (below + ceiling) / 2.0 };
        }
        x * self.scale
    }

    /// The tail probability and the density at `x`, in units of the largest weight.
    fn invert(&self, x: f64) -> (f64, f64) {
        let mean: f64 = self.weights.iter().sum();
        if x < 1e-40 {
            return (1.0, 0.0);
        }
        if x > 2.0 * mean + 4000.0 {
            // Chernoff's bound puts the tail below the smallest positive double.
            return (0.0, 0.0);
        }
        let saddle = self.saddle_point(x, x >= mean);
        let tilted: Vec<f64> = self.weights.iter().map(|weight| 2.0 * weight / (1.0 - 2.0 * weight * saddle)).collect();
        let width = (tilted.iter().map(|t| t * t / 2.0).sum::<f64>() + saddle.powi(-2)).sqrt().recip();
        let log_peak =
            -saddle * x - self.weights.iter().map(|weight| (-2.0 * weight * saddle).ln_1p()).sum::<f64>() / 2.0;

        let mut tail = 0.5 / saddle;
        let mut density = 0.5;
        for step in 1..MOST_STEPS {
            let u = step as f64 * STEP;
            let right = width * LEAN * (u.cosh() - 1.0);
            let up = width * u.sinh();
            let (log_size, angle) = log_product(&tilted, right, up);
            // The integrand times ds/du, in polar form and relative to its value at the saddle.
            let size = (-right * x - log_size / 2.0).exp() * (LEAN * u.sinh()).hypot(u.cosh());
            let phase = -up * x - angle / 2.0 + u.cosh().atan2(LEAN * u.sinh());
            density += size * phase.sin();
            tail += size * (phase - up.atan2(saddle + right)).sin() / (saddle + right).hypot(up);
            if size < 1e-13 {
                break;
            }
        }
        let factor = log_peak.exp() * width * STEP / PI;
        // A contour to the left of the pole at zero gives the tail less one.
        ((tail * factor + f64::from(saddle < 0.0)).clamp(0.0, 1.0), density * factor)
    }

    /// Where `M(s) e^(−sx) / |s|` is least on the real axis, to the right or the left of zero.
    fn saddle_point(&self, x: f64, right: bool) -> f64 {
        let (mut low, mut high) = if right { (0.0, 0.5) } else { (-(self.weights.len() as f64 + 2.0) / x, 0.0) };
        for _ in 0..40 {
            let s = (low + high) / 2.0;
            let derivative =
                self.weights.iter().map(|weight| weight / (1.0 - 2.0 * weight * s)).sum::<f64>() - x - 1.0 / s;
            *(if derivative < 0.0 { &mut low } else { &mut high }) = s;
        }
        (low + high) / 2.0
    }
}

/// The log modulus and the unwrapped angle of `Π (1 − t (right + i up))`.
///
/// Each factor turns the product clockwise by less than half a turn, so the angle follows from
/// counting crossings of the negative axis, with one logarithm for the lot.
fn log_product(tilted: &[f64], right: f64, up: f64) -> (f64, f64) {
    let mut real = 1.0;
    let mut imaginary = 0.0;
    let mut turns = 0.0;
    let mut log_size = 0.0;
    for t in tilted {
        let a = 1.0 - t * right;
        let b = -t * up;
        let was_below = imaginary < 0.0;
        (real, imaginary) = (real * a - imaginary * b, real * b + imaginary * a);
        turns += f64::from(was_below && imaginary >= 0.0);
        let size = real.abs() + imaginary.abs();
        if !(1e-100..1e100).contains(&size) {
            (real, imaginary, log_size) = (real / size, imaginary / size, log_size + size.ln());
        }
    }
    (log_size + real.hypot(imaginary).ln(), imaginary.atan2(real) - 2.0 * PI * turns)
}

#[cfg(test)]
mod tests {
    use statrs::distribution::{ChiSquared, ContinuousCDF};

    use super::*;
    use crate::random::{normal, stream};
    use crate::testing::assert_close;

    #[test]
    fn equal_weights_give_the_chi_squared_tail_far_out() {
        for degrees_of_freedom in [1, 2, 5, 37, 1000] {
            let mixture = Mixture::new(&vec![3.0; degrees_of_freedom]);
            let exact = ChiSquared::new(degrees_of_freedom as f64).unwrap();
            for x in [1e-9, 0.01, 0.5, 1.0, 4.0, 36.0, 40.0, 300.0, 990.0, 1200.0] {
                assert_close(&[mixture.survival(3.0 * x) / exact.sf(x)], &[1.0], 1e-8);
            }
            for level in [0.05, 0.5, 0.95, 0.9999] {
                assert_close(&[exact.cdf(mixture.quantile(level) / 3.0)], &[level], 1e-8);
            }
        }
    }

    #[test]
    fn paired_weights_give_the_closed_form_for_a_sum_of_exponentials() {
        let mixture = Mixture::new(&[5.0, 5.0, 0.01, 0.01, 0.0, -1e-9]);
        for x in [0.02, 1.0, 10.0, 80.0, 3000.0] {
            let exact = (5.0 * f64::exp(-x / 10.0) - 0.01 * f64::exp(-x / 0.02)) / 4.99;
            assert_close(&[mixture.survival(x) / exact], &[1.0], 1e-8);
        }
    }

    #[test]
    fn the_critical_value_agrees_with_simulation() {
        let weights: Vec<f64> = (1..=30).map(|j| 2.0 * f64::from(j).powf(-1.1)).collect();
        let critical = Mixture::new(&weights).quantile(0.95);
        let mut stream = stream(1, "test", &[]);
        let exceeds =
            |_: &u32| weights.iter().map(|weight| weight * normal(&mut stream).powi(2)).sum::<f64>() > critical;
        // Three standard errors of a share of 50,000 draws.
        assert_close(&[(0..50_000).filter(exceeds).count() as f64 / 50_000.0], &[0.05], 0.003);
    }
}
