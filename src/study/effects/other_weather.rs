//! From each row's change in the design to the change in production, with its interval.
//!
//! Warming, scenarios, adaptation and the maps all come this way. With w each row's share of production and Δx its
//! change in the design, the effect is `θ = log Σ w exp(Δx'b)`. The estimate is exact, over every row. A bootstrap
//! draw's θ comes from a second-order expansion around it, and a left-out group's from the first-order one, so
//! neither needs another pass over the rows.

use std::ops::Range;

use cropcurve_base::parallel;
use cropcurve_fpls::linalg::vector::{apply_transposed, exponentiate};
use cropcurve_fpls::linalg::{congruence, gram, matmul};
use ndarray::{Array1, Array2, Axis, s};

use crate::panel::{Row, has_areas, rows_by_place};
use crate::study::fit::fitted::Fit;
use crate::study::fit::spread::{Estimate, Spread};

/// Rows go into one matrix product until there are this many, and their last place is whole. A block of this size
/// fits in the processor's cache.
const BLOCK_ROWS: usize = 256;
/// So many blocks make one task.
const BLOCKS_TOGETHER: usize = 16;
/// A change is extrapolated where the mean season gains this many days in bins that are thin today.
pub const EXTRAPOLATED_DAYS: f64 = 1.0;
/// Log changes are held within this, so that an absurd curve gives a large number and not infinity.
const LARGEST_CHANGE: f64 = 50.0;

/// Some numbers for each row, from which its change in the design follows linearly.
///
/// They may be that change itself. Under uniform warming they are the row's own days, which then serve every
/// warming in one pass.
pub struct OtherWeather<'a> {
    pub width: usize,
    pub describe: &'a (dyn Fn(&Row, &mut [f64]) + Sync),
}

/// A fitted model, and the weather that it meets.
pub struct Case<'a> {
    pub coefficients: &'a Array1<f64>,
    pub spread: &'a Spread,
    /// Takes a row's description to its change in the design, Δx.
    pub to_design: Array2<f64>,
    /// Takes it to the change in its days in each bin that is thin today.
    pub to_thin_bins: Array2<f64>,
}

impl<'a> Case<'a> {
    /// For one curve of temperature. `to_bins` takes a row's description to the change in its days in each bin.
    pub fn of_curve(fit: &'a Fit, to_bins: &Array2<f64>) -> Self {
        let thin: Vec<usize> = (0..to_bins.nrows()).filter(|&bin| fit.tuned.grid.is_thin(bin)).collect();
        Self {
            coefficients: &fit.slope,
            spread: &fit.spread,
            to_design: matmul(fit.flattening().t(), to_bins.view()),
            to_thin_bins: to_bins.select(Axis(0), &thin),
        }
    }
}

/// What the other weather does in one case.
pub struct Effect {
    /// θ: the log of production under it, over actual production.
    pub log_change: f64,
    /// The derivative of θ in the curve as it was fitted.
    pub gradient: Array1<f64>,
    pub spread: Spread,
    /// The change in each place's own production, in percent, in the order of the rows.
    pub percent_by_place: Vec<f64>,
    /// The days that the mean season gains in bins that are thin today.
    pub days_into_thin_bins: f64,
}

impl Effect {
    pub fn percent(&self, level: f64) -> Estimate {
        self.spread.estimate(self.log_change, level).map(percent)
    }

    /// Whether it leans on bins that the data say little about, by a day a season or more.
    pub fn is_extrapolated(&self) -> bool {
        self.days_into_thin_bins >= EXTRAPOLATED_DAYS
    }
}

pub fn percent(log_change: f64) -> f64 {
    100.0 * log_change.min(LARGEST_CHANGE).exp_m1()
}

/// Sums over some rows, with z for a row's description.
struct Sums {
    /// Σ z.
    descriptions: Array1<f64>,
    /// Production: the actual first, and then that of each case.
    production: Array1<f64>,
    /// Σ production · z, with one row for each of those.
    weighted: Array2<f64>,
    /// Σ actual production · z z'.
    products: Array2<f64>,
    /// For each place in turn, its production over its actual production, in the same order.
    place_ratios: Vec<f64>,
}

impl Sums {
    /// A row of `log_effects` takes a description to the change in log yield. The first is zero.
    fn new(rows: &[Row], weather: &OtherWeather, log_effects: &Array2<f64>, by_area: bool) -> Self {
        let mut descriptions = Array2::zeros((rows.len(), weather.width));
        for (row, mut description) in rows.iter().zip(descriptions.rows_mut()) {
            (weather.describe)(row, description.as_slice_mut().expect("a new array is contiguous"));
        }
        let mut ratios = matmul(descriptions.view(), log_effects.t());
        ratios.mapv_inplace(|change| change.clamp(-LARGEST_CHANGE, LARGEST_CHANGE));
        exponentiate(ratios.as_slice_mut().expect("a product is contiguous"));

        let place_ratios = place_ratios(rows, &ratios);

        let actual: Vec<f64> = rows.iter().map(|row| row.production(by_area)).collect();
        scale_rows(&mut ratios, actual.iter().copied());
        let changed = ratios;
        let totals = column_sums(&descriptions);
        let weighted = matmul(changed.t(), descriptions.view());
        scale_rows(&mut descriptions, actual.iter().map(|production| production.sqrt()));
        Self {
            descriptions: totals,
            production: column_sums(&changed),
            weighted,
            products: gram(descriptions.view()),
            place_ratios,
        }
    }

    fn plus(mut self, other: Self) -> Self {
        self.descriptions += &other.descriptions;
        self.production += &other.production;
        self.weighted += &other.weighted;
        self.products += &other.products;
        self.place_ratios.extend(other.place_ratios);
        self
    }
}

/// Multiplies each row of a contiguous `matrix` by its own factor.
fn scale_rows(matrix: &mut Array2<f64>, factors: impl Iterator<Item = f64>) {
    let width = matrix.ncols();
    let rows = matrix.as_slice_mut().expect("it is contiguous").chunks_exact_mut(width);
    for (row, factor) in rows.zip(factors) {
        for value in row {
            *value *= factor;
        }
    }
}

fn column_sums(matrix: &Array2<f64>) -> Array1<f64> {
    apply_transposed(matrix, &Array1::ones(matrix.nrows()))
}

/// For each place in turn, the mean of its rows' `ratios`, weighted by their production.
fn place_ratios(rows: &[Row], ratios: &Array2<f64>) -> Vec<f64> {
    let width = ratios.ncols();
    let mut of_rows = ratios.as_slice().expect("a product is contiguous").chunks_exact(width);
    let mut means = Vec::new();
    for place in rows_by_place(rows) {
        // A place with no area at all counts each of its years as having the same.
        let by_area = has_areas(place);
        let total: f64 = place.iter().map(|row| row.production(by_area)).sum();
        let first = means.len();
        means.resize(first + width, 0.0);
        for (row, ratios) in place.iter().zip(&mut of_rows) {
            let production = row.production(by_area);
            for (sum, ratio) in means[first..].iter_mut().zip(ratios) {
                *sum += production * ratio;
            }
        }
        means[first..].iter_mut().for_each(|sum| *sum /= total);
    }
    means
}

/// The rows of each place.
fn places(rows: &[Row]) -> Vec<Range<usize>> {
    let mut places: Vec<Range<usize>> = Vec::new();
    for place in rows_by_place(rows) {
        let start = places.last().map_or(0, |last| last.end);
        places.push(start..start + place.len());
    }
    places
}

fn blocks(rows: &[Row]) -> Vec<Range<usize>> {
    let mut blocks: Vec<Range<usize>> = Vec::new();
    for place in places(rows) {
        match blocks.last_mut() {
            Some(block) if block.len() < BLOCK_ROWS => block.end = place.end,
            _ => blocks.push(place),
        }
    }
    blocks
}

/// θ in each bootstrap draw, to second order. `covariance` is that of Δx, weighted by production.
fn drawn_changes(
    log_change: f64,
    gradient: &Array1<f64>,
    covariance: &Array2<f64>,
    errors: Array2<f64>,
) -> Array2<f64> {
    let second_order = (matmul(errors.view(), covariance.view()) * &errors).sum_axis(Axis(1)) / 2.0;
    (errors.dot(gradient) + second_order + log_change).insert_axis(Axis(1))
}

/// The effect in each of the `cases`. The `rows` are in order of place, and there is at least one.
pub fn effects(rows: &[Row], weather: &OtherWeather, cases: &[Case]) -> Vec<Effect> {
    effects_of_each(rows, &[weather], cases).swap_remove(0)
}

/// The same for each of several `weathers` of one width. A block of rows meets them all while it is in the cache.
pub fn effects_of_each(rows: &[Row], weathers: &[&OtherWeather], cases: &[Case]) -> Vec<Vec<Effect>> {
    let mut log_effects = Array2::zeros((1 + cases.len(), weathers[0].width));
    for (index, case) in cases.iter().enumerate() {
        log_effects.row_mut(1 + index).assign(&case.coefficients.dot(&case.to_design));
    }
    let by_area = has_areas(rows);
    let of_block = |block: &Range<usize>| -> Vec<Sums> {
        weathers.iter().map(|weather| Sums::new(&rows[block.clone()], weather, &log_effects, by_area)).collect()
    };
    let add = |totals: Vec<Sums>, sums| totals.into_iter().zip(sums).map(|(total, sum)| total.plus(sum)).collect();
    let by_task = parallel::map(blocks(rows).chunks(BLOCKS_TOGETHER), |blocks| blocks.iter().map(of_block).reduce(add));
    let totals = by_task.into_iter().flatten().reduce(add).expect("there is a row");
    parallel::map(totals, |total| effects_of_sums(&total, rows.len(), cases))
}

/// The effect in each of the `cases`, from the `total` over so many `rows`.
fn effects_of_sums(total: &Sums, rows: usize, cases: &[Case]) -> Vec<Effect> {
    let means = &total.weighted / &total.production.view().insert_axis(Axis(1));
    let covariance = &total.products / total.production[0] - gram(means.slice(s![..1, ..]));
    let mean_description = &total.descriptions / rows as f64;
    parallel::map(cases.iter().enumerate(), |(index, case)| {
        let log_change = (total.production[1 + index] / total.production[0]).ln();
        let gradient = case.to_design.dot(&means.row(1 + index));
        let spread = match case.spread {
            Spread::Unknown => Spread::Unknown,
            Spread::Draws { draws, clusters } => {
                let covariance = congruence(covariance.view(), case.to_design.t());
                let draws = drawn_changes(log_change, &gradient, &covariance, draws - case.coefficients);
                Spread::Draws { draws, clusters: *clusters }
            }
            Spread::Jackknife(jackknife) => Spread::Jackknife(jackknife.combined(gradient.view().insert_axis(Axis(1)))),
        };
        Effect {
            log_change,
            gradient,
            spread,
            percent_by_place: total
                .place_ratios
                .chunks(1 + cases.len())
                .map(|ratios| percent(ratios[1 + index].ln()))
                .collect(),
            days_into_thin_bins: case.to_thin_bins.dot(&mean_description).iter().map(|gain| gain.max(0.0)).sum(),
        }
    })
}
