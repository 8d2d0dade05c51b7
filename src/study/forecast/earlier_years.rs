//! The joint model, the places' effects and the groups' trends, fitted on the years before each of several harvests.
//!
//! Each fit has the rows of the one before and a year more, so all of them come from one set of running sums. A first
//! pass pools the groups and gives the curves. A second gives each group's trend and each place's effect under those.

use std::collections::BTreeMap;

use cropcurve_base::Result;
use cropcurve_base::parallel::{self, each};
use cropcurve_fpls::linalg::{gram, matmul, solve_symmetric};
use ndarray::{Array1, Array2, ArrayView1, Axis, concatenate, s};

use crate::config::{ForecastConfig, Weights};
use crate::panel::{Row, rows_by_place};
use crate::study::joint::model::Model;

/// A term of a trend is left out where the earlier terms leave less than this share of its square.
const COLLINEAR: f64 = 1e-11;
/// The groups are summed in at most so many batches, which are the same on any number of threads.
const BATCHES: usize = 16;

/// What is known of a place before a harvest, if it has a recent yield.
#[derive(Clone, Copy)]
pub struct Prospect {
    pub unit: u32,
    /// Its effect, its group's trend at the harvest, and its recent level. Its log yield is this and the curves.
    pub base: f64,
    /// Its last positive area in the recent years.
    pub area: Option<f64>,
    /// Whether its group has enough years for the trend to be carried forward.
    pub has_trend: bool,
}

pub struct EarlierFits {
    /// The joint model's coefficients, with one column for each harvest.
    pub coefficients: Array2<f64>,
    /// For each harvest, in order of place.
    pub prospects: Vec<Vec<Prospect>>,
}

/// One group's rows, in order of year.
struct Group<'a> {
    model: &'a Model<'a>,
    rows: Vec<Row<'a>>,
    /// Each unit's position among the group's.
    positions: BTreeMap<u32, usize>,
}

/// Weighted sums over a group's first rows. The first columns are the trend's.
struct Sums {
    rows: usize,
    products: Array2<f64>,
    by_unit: Array2<f64>,
    unit_weights: Array1<f64>,
}

impl Sums {
    /// The products that the places' effects leave.
    fn within(&self) -> Array2<f64> {
        let scales = self.unit_weights.mapv(|weight| if weight > 0.0 { weight.sqrt().recip() } else { 0.0 });
        &self.products - &gram((&self.by_unit * &scales.insert_axis(Axis(1))).view())
    }

    /// The products of the other columns that the effects and a trend of this `degree` leave.
    fn detrended(&self, degree: usize) -> Array2<f64> {
        let mut products = self.within();
        for term in 0..degree {
            let pivot = products.column(term).to_owned();
            if pivot[term] > COLLINEAR * self.products[[term, term]] {
                for (mut row, &share) in products.rows_mut().into_iter().zip(&pivot) {
                    row.scaled_add(-share / pivot[term], &pivot);
                }
            }
        }
        products.slice_move(s![degree.., degree..])
    }
}

impl Group<'_> {
    fn degree(&self) -> usize {
        self.model.sample.config.controls.trend
    }

    /// The powers of time in a `year`. Time starts in the group's first year, which no later yield can change.
    fn trend(&self, year: i32) -> Array1<f64> {
        let time = f64::from(year - self.rows[0].year) / f64::from(ForecastConfig::NORMAL_YEARS) - 0.5;
        (1..=self.degree()).map(|power| time.powi(power as i32)).collect()
    }

    /// Each row's trend, its columns in the joint model, and its log yield.
    fn data(&self) -> Array2<f64> {
        let degree = self.degree();
        let mut data = Array2::zeros((self.rows.len(), degree + self.model.width() + 1));
        for (row, mut values) in self.rows.iter().zip(data.rows_mut()) {
            values.slice_mut(s![..degree]).assign(&self.trend(row.year));
            let values = &mut values.as_slice_mut().expect("a new array is contiguous")[degree..];
            self.model.fill(row.weather, values);
            values[self.model.width()] = row.log_yield();
        }
        data
    }

    fn no_sums(&self, width: usize) -> Sums {
        Sums {
            rows: 0,
            products: Array2::zeros((width, width)),
            by_unit: Array2::zeros((self.positions.len(), width)),
            unit_weights: Array1::zeros(self.positions.len()),
        }
    }

    /// Brings the `sums` of some `data` up to all the rows before a `harvest`.
    fn advance(&self, sums: &mut Sums, data: &Array2<f64>, harvest: i32) {
        let is_by_area = self.model.sample.config.controls.weights == Weights::Area;
        let new = sums.rows..self.rows.partition_point(|row| row.year < harvest);
        let mut scaled = data.slice(s![new.clone(), ..]).to_owned();
        for (row, mut values) in self.rows[new.clone()].iter().zip(scaled.rows_mut()) {
            let weight = row.area.filter(|_| is_by_area).unwrap_or(1.0);
            let position = self.positions[&row.unit];
            sums.by_unit.row_mut(position).scaled_add(weight, &values);
            sums.unit_weights[position] += weight;
            values *= weight.sqrt();
        }
        if !new.is_empty() {
            sums.products += &gram(scaled.view());
        }
        sums.rows = new.end;
    }

    /// Adds its detrended products before each of the `harvests` to those that are `pooled`.
    fn pool(&self, harvests: &[i32], pooled: &mut [Array2<f64>]) {
        let data = self.data();
        let mut sums = self.no_sums(data.ncols());
        for (&harvest, pooled) in harvests.iter().zip(pooled) {
            self.advance(&mut sums, &data, harvest);
            *pooled += &sums.detrended(self.degree());
        }
    }

    /// Its places' prospects before each of the `harvests`, under the `coefficients` of each.
    fn prospects(&self, harvests: &[i32], coefficients: &Array2<f64>) -> Result<Vec<Vec<Prospect>>> {
        let degree = self.degree();
        let data = self.data();
        // After the trend's columns comes one for each harvest: what its curves leave of log yield.
        let left = &data.slice(s![.., -1..])
            - &matmul(data.slice(s![.., degree..degree + self.model.width()]), coefficients.view());
        let data = concatenate![Axis(1), data.slice(s![.., ..degree]), left];
        let mut sums = self.no_sums(data.ncols());
        let mut all = Vec::new();
        for (column, &harvest) in (degree..).zip(harvests) {
            self.advance(&mut sums, &data, harvest);
            let within = sums.within();
            let slopes = match degree {
                0 => Array1::zeros(0),
                _ => solve_symmetric(within.slice(s![..degree, ..degree]), within.slice(s![..degree, column]))?,
            };
            let detrended = |values: ArrayView1<f64>| values[column] - values.slice(s![..degree]).dot(&slopes);
            let earlier = &self.rows[..sums.rows];
            let has_trend = earlier.chunk_by(|a, b| a.year == b.year).count() >= ForecastConfig::FEWEST_YEARS;
            let mut recent: BTreeMap<u32, Vec<usize>> = BTreeMap::new();
            let first_recent = earlier.partition_point(|row| row.year < harvest - ForecastConfig::RECENT_YEARS);
            for (index, row) in earlier.iter().enumerate().skip(first_recent) {
                recent.entry(row.unit).or_default().push(index);
            }
            let trend = self.trend(harvest).dot(&slopes);
            let prospect = |(unit, indices): (u32, Vec<usize>)| {
                let position = self.positions[&unit];
                let effect = detrended(sums.by_unit.row(position)) / sums.unit_weights[position];
                let residuals: f64 = indices.iter().map(|&index| detrended(data.row(index)) - effect).sum();
                // The 1 shrinks a level that rests on few years towards zero.
                let recent_level = residuals / (indices.len() + 1) as f64;
                let area = indices.iter().rev().find_map(|&index| earlier[index].area.filter(|&area| area > 0.0));
                Prospect { unit, base: effect + trend + recent_level, area, has_trend }
            };
            all.push(recent.into_iter().map(prospect).collect());
        }
        Ok(all)
    }
}

/// The groups of a `model`'s rows before the year `end`.
fn groups<'a>(model: &'a Model<'a>, end: i32) -> Vec<Group<'a>> {
    let places = &model.sample.panel.metadata.places;
    let mut by_group: BTreeMap<u32, Vec<Row>> = BTreeMap::new();
    for row in model.sample.rows.iter().filter(|row| row.year < end) {
        by_group.entry(places.group(row.unit)).or_default().push(*row);
    }
    let group = |mut rows: Vec<Row<'a>>| {
        let positions = rows_by_place(&rows).map(|rows| rows[0].unit).zip(0..).collect();
        rows.sort_by_key(|row| row.year);
        Group { model, rows, positions }
    };
    by_group.into_values().map(group).collect()
}

/// The `harvests` are in order, and there is at least one.
pub fn fit<'a>(model: &'a Model<'a>, harvests: &[i32]) -> Result<EarlierFits> {
    let groups = groups(model, harvests[harvests.len() - 1]);
    let width = model.width();
    let zeros = || vec![Array2::zeros((width + 1, width + 1)); harvests.len()];
    let batches = parallel::map(groups.chunks(groups.len().div_ceil(BATCHES).max(1)), |groups| {
        let mut pooled = zeros();
        groups.iter().for_each(|group| group.pool(harvests, &mut pooled));
        pooled
    });
    let mut coefficients = Array2::zeros((width, harvests.len()));
    for (index, mut own) in coefficients.columns_mut().into_iter().enumerate() {
        let products = batches.iter().fold(Array2::zeros((width + 1, width + 1)), |sum, batch| sum + &batch[index]);
        own.assign(&solve_symmetric(products.slice(s![..width, ..width]), products.slice(s![..width, width]))?);
    }
    let of_groups = each(&groups, |group| group.prospects(harvests, &coefficients))?;
    let of_harvest = |index: usize| {
        let mut prospects: Vec<Prospect> = of_groups.iter().flat_map(|group| &group[index]).copied().collect();
        prospects.sort_by_key(|prospect| prospect.unit);
        prospects
    };
    Ok(EarlierFits { prospects: (0..harvests.len()).map(of_harvest).collect(), coefficients })
}
