//! Partials county effects, state trends and precipitation out of log yield and every bin.
//!
//! Counties nest in states, so a handful of vectors span all the controls: one whose pieces are the
//! county effects, one per degree whose pieces are the states' trends, and one per degree of
//! precipitation. Made orthonormal piece by piece, they are removed exactly in two passes.

use std::collections::BTreeMap;

use multiversion::multiversion;
use ndarray::Array2;

use super::Row;
use crate::config::{ControlsConfig, Weights};
use crate::error::{Error, Result};
use crate::exposure::totals::{BELOW_ZERO, BINS};
use crate::inference::clusters::Partition;
use crate::sources::geography::state_of;

/// The bins, then log yield.
const COLUMNS: usize = BINS + 1;
/// A control is collinear where earlier ones leave less than this share of its length.
const COLLINEAR: f64 = 1e-9;
/// A column has no variation where the controls leave less than this share of its length.
const ABSORBED: f64 = 1e-10;

/// What the controls leave, in order of year and then county, so that a period is a run of rows.
pub struct Residuals {
    /// Bins 0 to 40, then log yield.
    pub data: Array2<f64>,
    pub fips: Vec<u32>,
    pub years: Vec<i32>,
    /// The trend terms that were not collinear, by state.
    pub trend_terms: BTreeMap<u32, usize>,
    pub precipitation_terms: usize,
}

/// One control per group of a partition. Each has unit length, or is zero if it was collinear.
struct Control<'a> {
    groups: &'a Partition,
    values: Vec<f64>,
}

fn sums_by(groups: &Partition, mut terms: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut sums = vec![0.0; groups.groups()];
    // Adding up each run of a group first keeps the sum in a register.
    for run in groups.labels.chunk_by(|a, b| a == b) {
        sums[run[0] as usize] += terms.by_ref().take(run.len()).sum::<f64>();
    }
    sums
}

impl<'a> Control<'a> {
    /// Makes `values` orthogonal to the `earlier` controls, whose groups nest in these.
    fn new(groups: &'a Partition, mut values: Vec<f64>, earlier: &[Control]) -> Self {
        let lengths =
            |values: &[f64]| sums_by(groups, values.iter().map(|value| value * value)).into_iter().map(f64::sqrt);
        let before = lengths(&values);
        // The second sweep removes the rounding error of the first.
        for control in earlier.iter().chain(earlier) {
            let overlaps = sums_by(control.groups, control.values.iter().zip(&values).map(|(a, b)| a * b));
            for ((value, own), &label) in values.iter_mut().zip(&control.values).zip(&control.groups.labels) {
                *value -= overlaps[label as usize] * own;
            }
        }
        let scales: Vec<f64> = before
            .zip(lengths(&values))
            .map(|(before, after)| if after > COLLINEAR * before { after.recip() } else { 0.0 })
            .collect();
        values.iter_mut().zip(&groups.labels).for_each(|(value, &label)| *value *= scales[label as usize]);
        Self { groups, values }
    }

    /// For each group, whether its control was kept.
    fn kept(&self) -> impl Iterator<Item = bool> + use<> {
        sums_by(self.groups, self.values.iter().map(|value| value.abs())).into_iter().map(|sum| sum > 0.0)
    }
}

/// `values` moved and scaled to [−1, 1] within each group, so that their powers stay well apart.
fn standardised(groups: &Partition, values: impl Iterator<Item = f64> + Clone) -> Vec<f64> {
    let mut ranges = vec![(f64::INFINITY, f64::NEG_INFINITY); groups.groups()];
    for (&label, value) in groups.labels.iter().zip(values.clone()) {
        let range = &mut ranges[label as usize];
        *range = (range.0.min(value), range.1.max(value));
    }
    let scaled = |(&label, value): (&u32, f64)| match ranges[label as usize] {
        (low, high) if high > low => (2.0 * value - low - high) / (high - low),
        _ => 0.0,
    };
    groups.labels.iter().zip(values).map(scaled).collect()
}

/// With area weights, every row must have a positive area.
pub fn partial_out(rows: &[Row], config: &ControlsConfig) -> Result<Residuals> {
    let by_year = Partition::new(rows.iter().map(|row| row.harvest.year));
    let mut next_place = vec![0; by_year.groups() + 1];
    by_year.labels.iter().for_each(|&year| next_place[year as usize + 1] += 1);
    (1..next_place.len()).for_each(|year| next_place[year] += next_place[year - 1]);

    let (mut fips, mut years) = (vec![0; rows.len()], vec![0; rows.len()]);
    let (mut weights, mut rain) = (vec![0.0; rows.len()], vec![0.0; rows.len()]);
    let mut data = Array2::zeros((rows.len(), COLUMNS));
    let (table, _) = data.as_slice_mut().expect("a new array is contiguous").as_chunks_mut::<COLUMNS>();
    for (Row { harvest, weather }, &year) in rows.iter().zip(&by_year.labels) {
        let place = next_place[year as usize];
        next_place[year as usize] += 1;
        table[place][..BINS].copy_from_slice(&weather.bins()[BELOW_ZERO..]);
        table[place][BINS] = harvest.crop_yield.ln();
        (fips[place], years[place], rain[place]) = (harvest.fips, harvest.year, weather.precipitation);
        weights[place] = harvest.area.filter(|_| config.weights == Weights::Area).unwrap_or(1.0);
    }
    let mean_weight = weights.iter().sum::<f64>() / weights.len() as f64;
    let roots: Vec<f64> = weights.iter().map(|weight| (weight / mean_weight).sqrt()).collect();

    let counties = Partition::new(fips.iter().map(|&fips| fips.into()));
    let states = Partition::new(fips.iter().map(|&fips| state_of(fips).into()));
    let everything = Partition::new(fips.iter().map(|_| 0));
    let mut controls = vec![Control::new(&counties, roots.clone(), &[])];
    let time = standardised(&states, years.iter().map(|&year| year.into()));
    for (groups, base, degree) in [
        (&states, time, config.trend),
        (&everything, standardised(&everything, rain.iter().copied()), config.precipitation),
    ] {
        for power in 1..=degree as i32 {
            let values = base.iter().zip(&roots).map(|(value, root)| value.powi(power) * root).collect();
            controls.push(Control::new(groups, values, &controls));
        }
    }

    let parameters = controls.iter().flat_map(Control::kept).filter(|&kept| kept).count();
    if rows.len() <= parameters {
        let problem = format!(
            "{} rows are too few for the {parameters} parameters of the controls; add years or counties",
            rows.len()
        );
        return Err(Error::Degenerate(problem));
    }
    let varies = remove(&controls, &roots, table);
    if !varies[BINS] || !varies[..BINS].contains(&true) {
        let what = if varies[BINS] { "exposure does" } else { "yields do" };
        return Err(Error::Degenerate(format!(
            "{what} not vary once county effects and trends are removed; check the inputs"
        )));
    }

    let (trends, precipitation) = controls[1..].split_at(config.trend);
    let mut trend_terms = BTreeMap::new();
    for (&state, kept) in trends.iter().flat_map(|trend| states.keys.iter().zip(trend.kept())) {
        *trend_terms.entry(state as u32).or_default() += usize::from(kept);
    }
    let precipitation_terms = precipitation.iter().flat_map(Control::kept).filter(|&kept| kept).count();
    Ok(Residuals { data, fips, years, trend_terms, precipitation_terms })
}

/// A row, rounded up to whole cache lines.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Padded([f64; COLUMNS.next_multiple_of(8)]);

impl Padded {
    const ZERO: Self = Self([0.0; COLUMNS.next_multiple_of(8)]);

    #[inline(always)]
    fn scaled(row: &[f64; COLUMNS], scale: f64) -> Self {
        let mut padded = Self::ZERO;
        for (target, value) in padded.0.iter_mut().zip(row) {
            *target = scale * value;
        }
        padded
    }

    #[inline(always)]
    fn add_scaled(&mut self, scale: f64, other: &Self) {
        for column in 0..self.0.len() {
            self.0[column] += scale * other.0[column];
        }
    }

    #[inline(always)]
    fn add_squares(&mut self, other: &Self) {
        for column in 0..self.0.len() {
            self.0[column] += other.0[column] * other.0[column];
        }
    }
}

/// Weights `data` and projects the controls out of it. Returns which columns still vary; in the
/// others, the rounding error that is left is set to zero.
#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq", "x86_64+avx2"))]
fn remove(controls: &[Control<'_>], roots: &[f64], data: &mut [[f64; COLUMNS]]) -> [bool; COLUMNS] {
    let mut overlaps: Vec<_> = controls.iter().map(|control| vec![Padded::ZERO; control.groups.groups()]).collect();
    let (mut before, mut after) = (Padded::ZERO, Padded::ZERO);
    for (index, row) in data.iter().enumerate() {
        let row = Padded::scaled(row, roots[index]);
        before.add_squares(&row);
        for (control, overlaps) in controls.iter().zip(&mut overlaps) {
            overlaps[control.groups.labels[index] as usize].add_scaled(control.values[index], &row);
        }
    }
    for (index, target) in data.iter_mut().enumerate() {
        let mut row = Padded::scaled(target, roots[index]);
        for (control, overlaps) in controls.iter().zip(&overlaps) {
            row.add_scaled(-control.values[index], &overlaps[control.groups.labels[index] as usize]);
        }
        after.add_squares(&row);
        target.copy_from_slice(&row.0[..COLUMNS]);
    }
    let (Padded(before), Padded(after)) = (before, after);
    let varies: [bool; COLUMNS] = std::array::from_fn(|column| after[column] > ABSORBED * ABSORBED * before[column]);
    for column in (0..COLUMNS).filter(|&column| !varies[column] && after[column] > 0.0) {
        data.iter_mut().for_each(|row| row[column] = 0.0);
    }
    varies
}

#[cfg(test)]
mod tests {
    use ndarray::Array1;

    use super::*;
    use crate::exposure::totals::Totals;
    use crate::random::{normal, stream};
    use crate::sources::harvests::Harvest;
    use crate::testing::{assert_close, assert_refused, least_squares};

    /// An unbalanced panel with a county seen once, and a state (3) seen in two years.
    fn panel(first_year: i32) -> Vec<Row> {
        let spans = [(1001, 0..9), (1003, 2..8), (1005, 4..5), (2001, 0..7), (2003, 1..9), (3001, 3..5), (3003, 3..5)];
        let mut stream = stream(1, "test", &[]);
        let mut positive = move || normal(&mut stream).exp();
        let mut rows = Vec::new();
        for (fips, year) in spans.into_iter().flat_map(|(fips, years)| years.map(move |year| (fips, first_year + year)))
        {
            let harvest = Harvest { fips, year, crop_yield: positive(), area: Some(1000.0 * positive()) };
            rows.push(Row {
                harvest,
                weather: Totals::from_bins(std::array::from_fn(|_| positive()), 400.0 + 100.0 * positive()),
            });
        }
        rows
    }

    fn dummies(Row { harvest, weather }: &Row) -> Vec<f64> {
        let year = f64::from(harvest.year);
        let counties = [1001, 1003, 1005, 2001, 2003, 3001, 3003].map(|fips| f64::from(harvest.fips == fips));
        let trends = [(1, 1), (1, 2), (2, 1), (2, 2), (3, 1)]
            .map(|(state, power)| f64::from(state_of(harvest.fips) == state) * year.powi(power));
        [&counties[..], &trends, &[weather.precipitation, weather.precipitation.powi(2)]].concat()
    }

    #[test]
    fn residuals_equal_those_of_ols_on_dummies_with_and_without_weights() {
        for weights in [Weights::None, Weights::Area] {
            let mut rows = panel(1);
            let found = partial_out(&rows, &ControlsConfig { precipitation: 2, trend: 2, weights }).unwrap();
            rows.sort_by_key(|row| row.harvest.year);
            let weight = Array1::from_iter(
                rows.iter().map(|row| if weights == Weights::Area { row.harvest.area.unwrap() } else { 1.0 }),
            );
            let root = (&weight / weight.mean().unwrap()).sqrt();
            let design =
                Array2::from_shape_fn((rows.len(), 14), |(row, column)| dummies(&rows[row])[column] * root[row]);
            for column in 0..COLUMNS {
                let value = |row: &Row| {
                    row.weather.bins().get(BELOW_ZERO + column).copied().unwrap_or(row.harvest.crop_yield.ln())
                };
                let target = Array1::from_iter(rows.iter().map(value)) * &root;
                assert_close(
                    found.data.column(column),
                    &(&target - design.dot(&least_squares(design.view(), target.view()))),
                    1e-10,
                );
            }
            assert_eq!((found.trend_terms, found.precipitation_terms), ([(1, 2), (2, 2), (3, 1)].into(), 2));
        }
    }

    #[test]
    fn the_numbering_of_years_changes_nothing() {
        let config = ControlsConfig { precipitation: 2, trend: 3, weights: Weights::None };
        let [early, usual, late] = [1, 2001, 20001].map(|first| partial_out(&panel(first), &config).unwrap().data);
        assert!(early == usual && usual == late);
    }

    #[test]
    fn too_few_rows_and_constant_yields_are_refused() {
        let config = ControlsConfig { precipitation: 2, trend: 2, weights: Weights::None };
        assert_refused(partial_out(&panel(1)[..4], &config), &["4 rows are too few"]);
        let flat: Vec<_> = panel(1)
            .into_iter()
            .map(|row| Row { harvest: Harvest { crop_yield: 50.0, ..row.harvest }, ..row })
            .collect();
        assert_refused(partial_out(&flat, &config), &["yields do not vary"]);
    }
}
