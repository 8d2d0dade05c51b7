//! Experiment 3: how often the test rejects β when the true slope is β(s) + δs.

use ndarray::Array2;

use super::LEVEL;
use super::design::{DS, Model, POINTS, Sample, grid, share};
use super::size::statistic_at;
use crate::error::Result;
use crate::estimate::moments::Moments;
use crate::estimate::path::KrylovPath;
use crate::estimate::principal::{PrincipalFit, Spectrum};
use crate::inference::test::statistic;
use crate::linalg::gram;
use crate::linalg::vector::{apply, apply_transposed};

/// Up to so many rows, their products with each other give V's first two moments faster than V itself does.
const MOST_ROWS_FOR_PRODUCTS: usize = 1000;
/// The critical value lies within this share of the one that those two moments give.
const APPROXIMATION: f64 = 0.08;
/// The values of δ lie closer together near zero, where the curve bends.
const DELTAS: [f64; 15] = [-1.0, -0.75, -0.5, -0.4, -0.3, -0.2, -0.1, 0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.75, 1.0];

pub struct Power {
    pub model: u8,
    pub n: usize,
    /// Each δ and its share of rejections.
    pub curve: Vec<(f64, f64)>,
}

/// Bounds on the critical value at [`LEVEL`] of a mixture whose weights have this sum and this sum of squares: those
/// of the χ² with the same mean and variance, by Wilson and Hilferty's cube.
fn critical_bounds(sum: f64, squares: f64) -> [f64; 2] {
    const NORMAL_QUANTILE: f64 = 1.644_853_626_951_472;
    let variance = 2.0 * squares / (9.0 * sum * sum);
    let near = sum * (1.0 - variance + NORMAL_QUANTILE * variance.sqrt()).powi(3);
    [near * (1.0 - APPROXIMATION), near * (1.0 + APPROXIMATION)]
}

/// The verdict, where the statistic is clearly to one side. `squared_products` are those of each pair of rows.
fn clear_verdict(
    model: &Model,
    sample: &Sample,
    moments: &Moments,
    spectrum: &Spectrum,
    pilot: &PrincipalFit,
    components: usize,
    squared_products: &Array2<f64>,
) -> Option<bool> {
    let weights =
        (&sample.y - apply(&sample.x, &pilot.slope) * DS).pow2() * (DS / (moments.n - pilot.components as f64));
    let bounds =
        critical_bounds(weights.dot(&squared_products.diag().sqrt()), weights.dot(&apply(squared_products, &weights)));
    let [low, high] = bounds.map(f64::sqrt);
    // The root of T is within the moment norm, which never rises with m, of its value at full rank.
    let at_full_rank = statistic(moments, &moments.r, model.coordinates.view()).sqrt();
    if (low..=high).contains(&at_full_rank) {
        return None;
    }
    let room = (low - at_full_rank).max(at_full_rank - high) / moments.n.sqrt();
    spectrum.moment_norms(moments).take(components + 1).any(|norm| norm < room).then_some(at_full_rank > high)
}

/// Whether the test rejects, for each δ. The curves, and so K and its spectrum, are the same for all.
pub fn draw(
    model: &Model,
    sample: &Sample,
    moments: &Moments,
    spectrum: &Spectrum,
    components: usize,
) -> Result<Vec<bool>> {
    let squared_products = (sample.y.len() <= MOST_ROWS_FOR_PRODUCTS).then(|| gram(sample.x.t()).pow2());
    verdicts(model, sample, moments, spectrum, components, squared_products)
}

fn verdicts(
    model: &Model,
    sample: &Sample,
    moments: &Moments,
    spectrum: &Spectrum,
    components: usize,
    squared_products: Option<Array2<f64>>,
) -> Result<Vec<bool>> {
    let tilt = apply_transposed(&model.frame, &grid());
    let shift = apply(&sample.x, &tilt) * DS;
    let moment_shift = apply(&moments.k, &tilt);
    let mut tilted = Sample { x: sample.x.clone(), y: sample.y.clone() };
    let mut own = moments.clone();
    let rejects = |&delta: &f64| {
        tilted.y = &sample.y + &shift * delta;
        (own.r, own.yy) = (&moments.r + &moment_shift * delta, tilted.y.dot(&tilted.y) / own.n);
        let pilot = spectrum.pilot(&own, POINTS);
        let clear = |products| clear_verdict(model, &tilted, &own, spectrum, &pilot, components, products);
        if let Some(verdict) = squared_products.as_ref().and_then(clear) {
            return Ok(verdict);
        }
        let mixture = tilted.variance(&pilot)?.null_distribution()?.mixture;
        Ok(mixture.survival(statistic_at(model, &mut KrylovPath::new(&own), components)) < 1.0 - LEVEL)
    };
    DELTAS.iter().map(rejects).collect()
}

pub fn summarise(model: &Model, n: usize, draws: &[Vec<bool>]) -> Power {
    let curve =
        DELTAS.iter().enumerate().map(|(index, &delta)| (delta, share(draws.iter().map(|draw| draw[index])))).collect();
    Power { model: model.number, n, curve }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::inference::mixture::Mixture;
    use crate::random::stream;

    #[test]
    fn the_bounds_hold_the_critical_value_from_one_weight_to_many_equal_ones() {
        for (count, leading, rest) in
            [1, 2, 5, 20, 100].into_iter().flat_map(|count| (1..4).map(move |leading| (count, leading))).flat_map(
                |(count, leading)| [0.001, 0.003, 0.01, 0.02, 0.05, 0.1, 0.3, 1.0].map(|rest| (count, leading, rest)),
            )
        {
            let weights: Vec<f64> = (0..count).map(|index| if index < leading { 1.0 } else { rest }).collect();
            let [low, high] = critical_bounds(weights.iter().sum(), weights.iter().map(|weight| weight * weight).sum());
            assert!((low..high).contains(&Mixture::new(&weights).quantile(LEVEL)), "{count} {leading} {rest}");
        }
    }

    #[test]
    fn clear_verdicts_are_those_of_the_whole_test() {
        let model = Model::new(1).unwrap();
        for (seed, components) in (0..24).zip([70, 70, 2].into_iter().cycle()) {
            let sample = model.sample(80, &mut stream(seed, "test", &[]));
            let moments = sample.moments();
            let spectrum = Spectrum::of(&moments).unwrap();
            let whole = verdicts(&model, &sample, &moments, &spectrum, components, None).unwrap();
            assert_eq!(draw(&model, &sample, &moments, &spectrum, components).unwrap(), whole);
        }
    }
}
