//! Jackknife-t bands: a small-sample correction for few clusters.
//!
//! The plain bootstrap treats its standard errors as nearly known. In a thin bin they rest on a
//! handful of hot years or states, and are both too small and erratic. Here the errors come from
//! leaving out one cluster at a time, and the critical values from resampling the jackknife's own
//! values with the error estimated anew in each draw.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis};

use super::bands::{Bands, Confidence, quantile};
use super::resample::counts;
use crate::linalg::matmul;
use crate::random::stream;

/// A draw whose variance is below this share of its mean square repeats one value, and has no t.
const DEGENERATE: f64 = 1e-10;

/// `replicates` has one row per cluster, at least two: the curve refitted without it.
pub fn bands(estimate: ArrayView1<f64>, replicates: ArrayView2<f64>, level: f64, draws: usize, seed: u64) -> Bands {
    let clusters = replicates.nrows();
    let coverage = Confidence::of_clusters(level, clusters);
    let influence = replicates.sum_axis(Axis(0)) / clusters as f64 - replicates;
    let std_error = replicates.std_axis(Axis(0), 0.0) * coverage.degrees_of_freedom.sqrt();

    let drawn: Vec<_> =
        (0..draws).map(|draw| counts(clusters, &mut stream(seed, "jackknife-t", &[draw as u64]))).collect();
    let shares = Array2::from_shape_fn((draws, clusters), |(draw, cluster)| drawn[draw][cluster] / clusters as f64);
    let mut t = matmul(shares.view(), influence.view());
    t.zip_mut_with(&matmul(shares.view(), influence.pow2().view()), |mean, square| {
        let variance = square - *mean * *mean;
        *mean = if variance > DEGENERATE * square {
            mean.abs() * (coverage.degrees_of_freedom / variance).sqrt()
        } else {
            0.0
        };
    });

    // The correction only ever widens Student's interval.
    let least = coverage.critical_value();
    let pointwise: Array1<f64> = t.map_axis(Axis(0), |bin| quantile(&mut bin.to_vec(), level).max(least));
    let mut largest = t.fold_axis(Axis(1), 0.0, |largest: &f64, &t| largest.max(t)).to_vec();
    let simultaneous = quantile(&mut largest, level).max(least);
    Bands::around(estimate, &pointwise * &std_error, &std_error * simultaneous, std_error)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_close, gaussian};

    #[test]
    fn for_a_mean_it_gives_the_usual_error_and_widens_most_where_few_clusters_matter() {
        let mut values = gaussian(40, 2, 1);
        values.column_mut(1).mapv_inplace(|value| (2.0 * value).exp());
        let mean = values.mean_axis(Axis(0)).unwrap();
        let replicates = (&mean * 40.0 - &values) / 39.0;
        let bands = bands(mean.view(), replicates.view(), 0.95, 4000, 1);
        assert_close(&bands.std_error, &(values.std_axis(Axis(0), 1.0) / 40f64.sqrt()), 1e-12);
        let critical_values = (&bands.upper - &mean) / &bands.std_error;
        assert!((2.02..2.2).contains(&critical_values[0]) && critical_values[1] > 2.5, "{critical_values}");
    }
}
