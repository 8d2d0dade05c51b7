//! Controls that come in pieces: one value per row, and one coefficient for each group of rows.

use std::sync::Arc;

use cropcurve_fpls::inference::clusters::Partition;

/// A control is collinear where earlier ones leave less than this share of its length.
pub const COLLINEAR: f64 = 1e-9;

/// One control per group of a partition. Each has unit length, or is zero if it was collinear.
#[derive(Clone)]
pub struct Control {
    pub groups: Arc<Partition>,
    pub values: Vec<f64>,
}

fn sums_by(groups: &Partition, mut terms: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut sums = vec![0.0; groups.groups()];
    // Adding up each run of a group first keeps the sum in a register.
    for run in groups.labels.chunk_by(|a, b| a == b) {
        sums[run[0] as usize] += terms.by_ref().take(run.len()).sum::<f64>();
    }
    sums
}

impl Control {
    /// Makes `values` orthogonal to the `earlier` controls, whose groups nest in these.
    pub fn new(groups: &Arc<Partition>, mut values: Vec<f64>, earlier: &[Control]) -> Self {
        let lengths =
            |values: &[f64]| sums_by(groups, values.iter().map(|value| value * value)).into_iter().map(f64::sqrt);
        let before = lengths(&values);
        // The second sweep removes the rounding error of the first.
        for control in earlier.iter().chain(earlier) {
            let overlaps = sums_by(&control.groups, control.values.iter().zip(&values).map(|(a, b)| a * b));
            for ((value, own), &label) in values.iter_mut().zip(&control.values).zip(&control.groups.labels) {
                *value -= overlaps[label as usize] * own;
            }
        }
        let scales: Vec<f64> = before
            .zip(lengths(&values))
            .map(|(before, after)| if after > COLLINEAR * before { after.recip() } else { 0.0 })
            .collect();
        values.iter_mut().zip(&groups.labels).for_each(|(value, &label)| *value *= scales[label as usize]);
        Self { groups: groups.clone(), values }
    }

    /// For each group, whether its control was kept.
    pub fn kept(&self) -> impl Iterator<Item = bool> + use<> {
        sums_by(&self.groups, self.values.iter().map(|value| value.abs())).into_iter().map(|sum| sum > 0.0)
    }
}

/// `values` moved and scaled to [−1, 1] within each group, so that their powers stay well apart.
pub fn standardised(groups: &Partition, values: impl Iterator<Item = f64> + Clone) -> Vec<f64> {
    let mut ranges = vec![(f64::INFINITY, f64::NEG_INFINITY); groups.groups()];
    for (&label, value) in groups.labels.iter().zip(values.clone()) {
        let (low, high) = ranges[label as usize];
        ranges[label as usize] = (low.min(value), high.max(value));
    }
    let scaled = |(&label, value): (&u32, f64)| match ranges[label as usize] {
        (low, high) if high > low => (2.0 * value - low - high) / (high - low),
        _ => 0.0,
    };
    groups.labels.iter().zip(values).map(scaled).collect()
}
