//! Streams the grids' days into each place's months, a year at a time.

use std::collections::{BTreeMap, BTreeSet};

use cropcurve_base::message::shortlist;
use cropcurve_base::{Error, Result, parallel, progress};
use cropcurve_exposure::ByThreshold;
use cropcurve_exposure::place::Code;
use cropcurve_exposure::season::Month;
use cropcurve_exposure::space::aggregate::{BLOCK_DAYS, Block, Presence, Sums, measure, standing};
use cropcurve_exposure::space::weights::Weights;
use cropcurve_exposure::variable::{ByVariable, OverDay, Variable};
use cropcurve_formats::table::ReadOptions;

use super::days::DayReader;
use super::{Catalogue, GridSettings, Rain};
use crate::tally::WeatherCounts;

/// Months are worked on side by side while their cells come to fewer than this.
const CELLS_AT_ONCE: usize = 1 << 18;
const PLACES_TOGETHER: usize = 16;

/// One place's weather in one month. What the grids cannot give is `None`.
pub struct PlaceMonth<'a> {
    pub code: &'a Code,
    pub month: Month,
    /// The days that the grids have of it, and those that it has in their calendar.
    pub days: usize,
    pub month_days: usize,
    /// The mean minimum, the mean maximum and the total precipitation.
    pub values: ByVariable<Option<f64>>,
    pub times: Option<ByThreshold>,
}

/// The days of a month that are read, and the variables that have them all.
struct Plan {
    month: Month,
    days: Vec<i64>,
    has: ByVariable<bool>,
}

/// A month's days are those that both its temperatures have; without temperatures, those of its precipitation.
fn plans(catalogue: &Catalogue, reader: &DayReader) -> Vec<Plan> {
    let mut months: BTreeMap<Month, BTreeSet<i64>> = BTreeMap::new();
    for &day in reader.days.values().flat_map(BTreeMap::keys) {
        months.entry(catalogue.calendar.month_of(day)).or_default().insert(day);
    }
    let plan = |(month, any): (Month, BTreeSet<i64>)| {
        let common = |variables: &[Variable]| -> Vec<i64> {
            any.iter()
                .copied()
                .filter(|day| variables.iter().all(|&variable| reader.days[variable].contains_key(day)))
                .collect()
        };
        let preferred = [&Variable::EXTREMES[..], &[Variable::Tmax], &[Variable::Tmin], &[Variable::Precipitation]];
        let days = preferred.into_iter().map(common).find(|days| !days.is_empty())?;
        let has = ByVariable::from_fn(|variable| days.iter().all(|day| reader.days[variable].contains_key(day)));
        Some(Plan { month, days, has })
    };
    months.into_iter().filter_map(plan).collect()
}

/// What one month of the grids comes to.
struct MonthSums {
    by_place: Vec<Sums>,
    presence: Presence,
    /// The number of its cells' days whose extremes were swapped.
    swapped: u64,
}

fn sum_month(reader: &DayReader, weights: &Weights, plan: &Plan, done: &(dyn Fn(usize) + Sync)) -> Result<MonthSums> {
    let mut sums = vec![Sums::ZERO; weights.places.len()];
    let mut presence = Presence::new(weights.cells.len());
    let mut swapped = 0;
    for days in plan.days.chunks(BLOCK_DAYS) {
        let tasks = days.iter().flat_map(|&day| {
            Variable::DAILY.into_iter().filter(|&variable| plan.has[variable]).map(move |variable| (variable, day))
        });
        let mut values = ByVariable::<Vec<_>>::default();
        for (variable, cells) in parallel::each(tasks, |(variable, day)| Ok((variable, reader.read(variable, day)?)))? {
            values[variable].push(cells);
        }
        let block = Block::new(values, weights.cells.len());
        parallel::map(
            sums.chunks_mut(PLACES_TOGETHER).zip(weights.places.chunks(PLACES_TOGETHER)),
            |(sums, places)| {
                sums.iter_mut()
                    .zip(places)
                    .for_each(|(sums, place)| sums.add(&block.sums(weights, weights.parts_of(place))));
            },
        );
        presence.add(&block.presence);
        swapped += block.swapped;
        done(days.len());
    }
    Ok(MonthSums { by_place: sums, presence, swapped })
}

/// What the stream met on its way.
#[derive(Default)]
struct Notes {
    days: u64,
    swapped: u64,
    rows: u64,
    rows_with_gaps: u64,
    /// For each place, the least and the most of its cells that had values in a year.
    land_cells: BTreeMap<usize, [usize; 2]>,
    by_area: BTreeSet<usize>,
}

/// A pass over the grids for some places.
pub struct Stream<'a> {
    pub catalogue: &'a Catalogue,
    pub weights: &'a Weights,
    pub settings: &'a GridSettings,
    pub read_options: &'a ReadOptions,
}

impl<'a> Stream<'a> {
    /// Hands each place's `wanted` months to `take`, by year, place and month; and returns what became of the records.
    pub fn run(
        &self,
        wanted: &dyn Fn(Month) -> bool,
        take: &mut dyn FnMut(PlaceMonth<'a>) -> Result<()>,
    ) -> Result<WeatherCounts> {
        let catalogue = self.catalogue;
        let weights = self.weights;
        let first = &self.catalogue.series[0].path;
        let reader = DayReader::new(catalogue, &weights.cells, self.settings)?;
        let mut plans = plans(catalogue, &reader);
        let Some(span) = plans.first().zip(plans.last()).map(|(a, b)| format!("{} to {}", a.month, b.month)) else {
            return Err(Error::in_file(
                first,
                "has no whole day, nor have the files together; add the other hours of each day",
            ));
        };
        plans.retain(|plan| wanted(plan.month));
        if plans.is_empty() {
            return Err(Error::in_file(
                first,
                format!("has none of the months that are wanted: the files run from {span}; check the years"),
            ));
        }
        let bar = progress::bar("days", plans.iter().map(|plan| plan.days.len() as u64).sum());
        let mut notes = Notes::default();
        for year in plans.chunk_by(|a, b| a.month.year == b.month.year) {
            let mut months = Vec::new();
            for plans in year.chunks((CELLS_AT_ONCE / weights.cells.len().max(1)).max(1)) {
                reader.close_files_before(plans[0].days[0] - 1);
                months.extend(parallel::each(plans, |plan| {
                    sum_month(&reader, weights, plan, &|days| bar.inc(days as u64))
                })?);
            }
            self.finish_year(year, &months, &mut notes, take)?;
        }
        reader.close_files_before(i64::MAX);
        if notes.rows == 0 {
            return Err(Error::in_file(
                first,
                "has no value in any cell that the shapes touch; check that they are of the same region",
            ));
        }
        Ok(self.account(&notes, &reader))
    }

    fn finish_year(
        &self,
        plans: &[Plan],
        months: &[MonthSums],
        notes: &mut Notes,
        take: &mut dyn FnMut(PlaceMonth<'a>) -> Result<()>,
    ) -> Result<()> {
        let weights = self.weights;
        let mut year = Presence::new(self.weights.cells.len());
        for (plan, MonthSums { presence, swapped, .. }) in plans.iter().zip(months) {
            year.add(presence);
            (notes.days, notes.swapped) = (notes.days + plan.days.len() as u64, notes.swapped + swapped);
        }
        let standings = parallel::map(months, |month| {
            weights
                .places
                .iter()
                .map(|place| standing(weights, weights.parts_of(place), &year, &month.presence))
                .collect::<Vec<_>>()
        });
        for (index, place) in weights.places.iter().enumerate() {
            let parts = weights.parts_of(place);
            let is_land = |cell: u32| year.some[cell as usize] != 0;
            let land = parts.iter().filter(|part| is_land(part.cell)).count();
            let [least, most] = notes.land_cells.entry(index).or_insert([land; 2]);
            (*least, *most) = (land.min(*least), land.max(*most));
            if land == 0 {
                continue;
            }
            if !weights.cropland.is_empty() && !weights.has_cropland(parts, |part| is_land(part.cell)) {
                notes.by_area.insert(index);
            }
            for ((plan, month), standings) in plans.iter().zip(months).zip(&standings) {
                let sums = &month.by_place[index];
                let stands = |measure: u8| standings[index] & measure != 0;
                let values = ByVariable::from_fn(|variable| {
                    let is_total = variable.definition().over_day == OverDay::Sum;
                    let divisor = if is_total { 1.0 } else { plan.days.len() as f64 };
                    stands(measure::of(variable)).then(|| sums.values[variable] / divisor)
                });
                notes.rows += 1;
                notes.rows_with_gaps +=
                    u64::from(values.iter().any(|(variable, value)| plan.has[variable] && value.is_none()));
                take(PlaceMonth {
                    code: &place.code,
                    month: plan.month,
                    days: plan.days.len(),
                    month_days: self.catalogue.calendar.month_length(plan.month),
                    values,
                    times: stands(measure::TIMES).then_some(sums.times),
                })?;
            }
        }
        Ok(())
    }

    /// Warns of what needs a look, and counts everything.
    fn account(&self, notes: &Notes, reader: &DayReader) -> WeatherCounts {
        let with_cells = |test: fn([usize; 2]) -> bool| -> Vec<usize> {
            notes.land_cells.iter().filter(|(_, cells)| test(**cells)).map(|(&index, _)| index).collect()
        };
        let places = [
            ("places whose cells have no values, left out", with_cells(|[_, most]| most == 0)),
            (
                "places with fewer cells that have values in some years than in others",
                with_cells(|[least, most]| least < most),
            ),
            ("places with no cropland, weighted by area", notes.by_area.iter().copied().collect()),
        ];
        let mut counts =
            vec![("days of the grids used".to_owned(), notes.days), ("place-months made".to_owned(), notes.rows)];
        for (what, indices) in places.into_iter().filter(|(_, indices)| !indices.is_empty()) {
            let codes = shortlist(indices.iter().map(|&index| &self.weights.places[index].code));
            self.read_options.note(format_args!("The grids have {what} ({}): {codes}", indices.len()));
            counts.push((what.to_owned(), indices.len() as u64));
        }
        let others = [
            ("place-months in which a cell lacks some days, left empty", notes.rows_with_gaps),
            ("days that lack some of their hours, left out", reader.partial_days),
            ("cell-days with tmin above tmax, swapped", notes.swapped),
        ];
        for (what, count) in others.into_iter().filter(|(_, count)| *count > 0) {
            self.read_options.note(format_args!("The grids have {what}: {count}"));
            counts.push((what.to_owned(), count));
        }
        if reader.rain == Rain::SinceMidnight {
            counts.push((
                "days whose precipitation was read as sums since midnight".to_owned(),
                reader.days[Variable::Precipitation].len() as u64,
            ));
        }
        counts
    }
}
