//! The basis of one curve: a line with hinges, whose knots follow the sample's own days.

use cropcurve_exposure::variable::Binned;
use ndarray::{Array1, Array2, Axis};

/// A knot lies where the running share of the days reaches each of these.
const KNOT_SHARES: [f64; 6] = [0.05, 0.25, 0.5, 0.75, 0.9, 0.975];
/// A knot with this share of the days below it would leave a piece that rests on next to nothing.
const LAST_SHARE: f64 = 0.995;

/// The knots of a `variable` whose bins have these `mean_days`. Each is the upper edge of a bin.
fn knots(variable: Binned, mean_days: &Array1<f64>) -> Vec<f64> {
    let mut running = mean_days / mean_days.sum();
    running.accumulate_axis_inplace(Axis(0), |before, own| *own += before);
    let mut bins: Vec<usize> =
        KNOT_SHARES.iter().filter_map(|share| running.iter().position(|sum| sum >= share)).collect();
    bins.dedup();
    bins.retain(|&bin| running[bin] < LAST_SHARE);
    bins.into_iter().map(|bin| variable.middle(bin) + variable.bin_width() / 2.0).collect()
}

/// One row for each bin. Each column has a mean of zero under the `mean_days`, so that a curve is against the phase's
/// average day, and a leap day is no signal.
pub fn hinges(variable: Binned, mean_days: &Array1<f64>) -> Array2<f64> {
    let knots = knots(variable, mean_days);
    let basis =
        Array2::from_shape_fn((variable.bins(), 1 + knots.len()), |(bin, column)| match column.checked_sub(1) {
            None => variable.middle(bin),
            Some(knot) => (variable.middle(bin) - knots[knot]).max(0.0),
        });
    &basis - &(mean_days.dot(&basis) / mean_days.sum())
}

#[cfg(test)]
mod tests {
    use cropcurve_fpls::testing::assert_close;

    use super::*;

    #[test]
    fn knots_are_not_repeated_and_none_lies_above_nearly_all_the_days() {
        let mut days = Array1::zeros(20);
        [days[2], days[5], days[9], days[12]] = [30.0, 50.0, 19.6, 0.4];
        assert_close(&knots(Binned::Moisture, &days), &[0.15, 0.3], 1e-12);
        assert_close(&days.dot(&hinges(Binned::Moisture, &days)), &[0.0; 3], 1e-12);
    }
}
