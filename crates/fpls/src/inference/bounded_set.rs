//! The envelope of a confidence set whose coefficients must also lie in a box, as in the paper's
//! Monte Carlo.
//!
//! A curve's extreme value is reached inside some face of the box, where the set is an ellipsoid
//! again. Visiting all 3^J faces is exact, and quick for the few terms that the experiment has.

use ndarray::{Array1, Array2, ArrayView2};

use super::confidence_set::Quadratic;
use crate::estimate::least_squares::Inverse;
use crate::linalg::{gram, matmul};

/// The lowest and highest value at each grid point, or `None` where the set is empty.
pub fn envelope(
    quadratic: &Quadratic,
    on_grid: ArrayView2<f64>,
    critical_value: f64,
    [low, high]: [f64; 2],
) -> Option<[Array1<f64>; 2]> {
    let (points, terms) = on_grid.dim();
    let curvature = gram(quadratic.design.view());
    let pull = quadratic.design.t().dot(&quadratic.target);
    let at_zero = quadratic.target.dot(&quadratic.target);
    let slack = 1e-10 * (high - low);
    let mut lower = Array1::from_elem(points, f64::INFINITY);
    let mut upper = -&lower;

    for free in 0..1usize << terms {
        let has = |set: usize, term: usize| set >> term & 1 == 1;
        let on_face =
            Array2::from_shape_fn(
                (terms, terms),
                |(i, j)| if has(free, i) && has(free, j) { curvature[[i, j]] } else { 0.0 },
            );
        let inverse = Inverse::of(on_face).matrix;
        let mut climbs = None;
        for raised in (0..1usize << terms).filter(|raised| raised & free == 0) {
            let corner = Array1::from_shape_fn(terms, |term| if has(raised, term) { high } else { low });
            let center = inverse.dot(&(&pull - curvature.dot(&corner))) + corner;
            let room = critical_value - (at_zero - 2.0 * center.dot(&pull) + center.dot(&curvature.dot(&center)));
            if room < 0.0 {
                continue;
            }
            let climbs = climbs.get_or_insert_with(|| steepest_climbs(on_grid, &inverse));
            for (point, (climb, values)) in climbs.rows().into_iter().zip(on_grid.rows()).enumerate() {
                for step in [-room.sqrt(), room.sqrt()] {
                    let coefficients = center.iter().zip(climb).map(|(c, d)| c + step * d);
                    if coefficients.clone().all(|c| (low - slack..=high + slack).contains(&c)) {
                        let value: f64 = coefficients.zip(values).map(|(c, h)| c * h).sum();
                        lower[point] = lower[point].min(value);
                        upper[point] = upper[point].max(value);
                    }
                }
            }
        }
    }
    lower.iter().all(|bound| bound.is_finite()).then_some([lower, upper])
}

/// For each grid point, the move within a face that raises the curve most and adds 1 to T.
fn steepest_climbs(on_grid: ArrayView2<f64>, inverse: &Array2<f64>) -> Array2<f64> {
    let mut climbs = matmul(on_grid, inverse.view());
    for (mut climb, values) in climbs.rows_mut().into_iter().zip(on_grid.rows()) {
        let rise = climb.dot(&values);
        climb *= if rise > 0.0 { rise.sqrt().recip() } else { 0.0 };
    }
    climbs
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::inference::confidence_set::tests::{brute_force, small_case};
    use crate::testing::assert_close;

    #[test]
    fn the_envelope_in_a_box_agrees_with_a_brute_force_search() {
        let (moments, basis) = small_case();
        let quadratic = Quadratic::new(&moments, basis.view());
        let [lower, upper] = envelope(&quadratic, basis.view(), 30.0, [0.0, 0.8]).unwrap();
        let expected = brute_force(&moments, &basis, 30.0, 0.0, 0.8);
        assert_close(&lower, &expected[0], 0.005);
        assert_close(&upper, &expected[1], 0.005);
        assert!(envelope(&quadratic, basis.view(), 30.0, [50.0, 60.0]).is_none());
    }
}
