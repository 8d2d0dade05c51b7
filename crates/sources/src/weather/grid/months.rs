//! Streams the grids' days into each place's months, a year at a time.

use std::collections::{BTreeMap, BTreeSet};

use cropcurve_base::{Error, Result, parallel, progress};
use cropcurve_exposure::ByThreshold;
use cropcurve_exposure::place::Code;
use cropcurve_exposure::season::Month;
use cropcurve_exposure::space::aggregate::{BLOCK_DAYS, Block, Presence, Sums, measure, standing};
use cropcurve_exposure::space::weights::{Part, Weights};
use cropcurve_exposure::time_axis::DAY_SECONDS;
use cropcurve_exposure::variable::{ByVariable, OverDay, Variable};
use cropcurve_formats::table::ReadOptions;

use super::GridSettings;
use super::account::{Notes, PlaceNotes};
use super::catalogue::Catalogue;
use super::days::DayReader;
use super::frames::{Frame, Frames};
use crate::tally::WeatherCounts;

/// Months are worked on side by side while their cells come to fewer than this.
const CELLS_AT_ONCE: usize = 1 << 18;
const PLACES_TOGETHER: usize = 16;

type Readers<'a> = ByVariable<Option<DayReader<'a>>>;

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
    /// The shares of the place that have weather in that year, and a value of cropland.
    pub weather_coverage: f64,
    pub cropland_coverage: Option<f64>,
}

/// The days of a month that are read, and the variables that have them all.
struct Plan {
    month: Month,
    days: Vec<i64>,
    has: ByVariable<bool>,
}

/// A month's days are those that both its temperatures have; without temperatures, those of its precipitation.
fn plans(catalogue: &Catalogue, readers: &Readers) -> Vec<Plan> {
    let mut months: BTreeMap<Month, BTreeSet<i64>> = BTreeMap::new();
    for &day in readers.values().flatten().flat_map(|reader| reader.terms.days.keys()) {
        months.entry(catalogue.calendar.month_of(day)).or_default().insert(day);
    }
    let has_day = |variable: Variable, day: i64| readers[variable].as_ref().is_some_and(|reader| reader.has_day(day));
    let plan = |(month, any): (Month, BTreeSet<i64>)| {
        let common = |variables: &[Variable]| -> Vec<i64> {
            any.iter().copied().filter(|&day| variables.iter().all(|&variable| has_day(variable, day))).collect()
        };
        let preferred = [&Variable::EXTREMES[..], &[Variable::Tmax], &[Variable::Tmin], &[Variable::Precipitation]];
        let days = preferred.into_iter().map(common).find(|days| !days.is_empty())?;
        let has = ByVariable::from_fn(|variable| days.iter().all(|&day| has_day(variable, day)));
        Some(Plan { month, days, has })
    };
    months.into_iter().filter_map(plan).collect()
}

/// What one month of one frame comes to.
struct MonthSums {
    by_place: Vec<Sums>,
    presence: Presence,
    /// The number of its cells' days whose extremes were swapped.
    swapped: u64,
}

fn sum_month(readers: &Readers, Frame { weights, variables, .. }: &Frame, plan: &Plan) -> Result<MonthSums> {
    let mut month = MonthSums {
        by_place: vec![Sums::ZERO; weights.places.len()],
        presence: Presence::new(weights.cells.len()),
        swapped: 0,
    };
    let present = || {
        variables
            .iter()
            .filter(|&&variable| plan.has[variable])
            .filter_map(|&variable| Some((variable, readers[variable].as_ref()?)))
    };
    for days in plan.days.chunks(BLOCK_DAYS) {
        let tasks = days.iter().flat_map(|&day| present().map(move |(variable, reader)| (variable, reader, day)));
        let mut values = ByVariable::<Vec<_>>::default();
        for (variable, cells) in parallel::each(tasks, |(variable, reader, day)| Ok((variable, reader.read(day)?)))? {
            values[variable].push(cells);
        }
        let block = Block::new(values, weights.cells.len());
        let groups = month.by_place.chunks_mut(PLACES_TOGETHER).zip(weights.places.chunks(PLACES_TOGETHER));
        parallel::map(groups, |(sums, places)| {
            for (sums, place) in sums.iter_mut().zip(places) {
                sums.add(&block.sums(weights, weights.parts_of(place)));
            }
        });
        month.presence.add(&block.presence);
        month.swapped += block.swapped;
    }
    Ok(month)
}

/// What one year of one frame comes to.
struct FrameYear<'a> {
    frame: &'a Frame,
    months: Vec<MonthSums>,
    presence: Presence,
    /// For each month and place, the measures whose means stand.
    standings: Vec<Vec<u8>>,
}

impl<'a> FrameYear<'a> {
    fn new(frame: &'a Frame, months: Vec<MonthSums>) -> Self {
        let weights = &frame.weights;
        let mut presence = Presence::new(weights.cells.len());
        months.iter().for_each(|month| presence.add(&month.presence));
        let standings = parallel::map(&months, |month| {
            weights
                .places
                .iter()
                .map(|place| standing(weights, weights.parts_of(place), &presence, &month.presence))
                .collect()
        });
        Self { frame, months, presence, standings }
    }

    fn is_land(&self, part: &Part) -> bool {
        self.presence.some[part.cell as usize] != 0
    }

    /// The share of the place with this `index` that has every measure that any of it has.
    fn coverage(&self, index: usize) -> f64 {
        let weights: &Weights = &self.frame.weights;
        let place = &weights.places[index];
        let measures_of = |part: &Part| self.presence.some[part.cell as usize];
        let measures = weights.parts_of(place).iter().fold(0, |all, part| all | measures_of(part));
        place.on_grid * weights.mean_over(place, |part| f64::from(measures != 0 && measures_of(part) == measures))
    }
}

/// What a year, on each of its `frames`, shows of the place with this `index`.
fn place_notes(frames: &[FrameYear], index: usize) -> PlaceNotes {
    let mut notes = PlaceNotes { fewest_cells: 0, most_cells: 0, least_coverage: 1.0, lacks_cropland: false };
    for year in frames {
        let weights = &year.frame.weights;
        let parts = weights.parts_of(&weights.places[index]);
        let land = parts.iter().filter(|part| year.is_land(part)).count();
        notes.most_cells += land;
        if land > 0 {
            notes.least_coverage = notes.least_coverage.min(year.coverage(index));
            notes.lacks_cropland |=
                !weights.cropland.is_empty() && !weights.has_cropland(parts, |part| year.is_land(part));
        }
    }
    PlaceNotes { fewest_cells: notes.most_cells, ..notes }
}

/// A pass over the grids for some places.
pub struct Stream<'a> {
    pub catalogue: &'a Catalogue,
    pub frames: &'a Frames,
    pub settings: &'a GridSettings,
    pub read_options: &'a ReadOptions,
}

impl<'a> Stream<'a> {
    fn readers(&self) -> Result<Readers<'a>> {
        let mut readers = Readers::default();
        for frame in &self.frames.all {
            for &variable in &frame.variables {
                let reader = |timeline| {
                    DayReader::new(self.catalogue, variable, timeline, frame, self.settings, self.read_options)
                };
                readers[variable] = self.catalogue.timelines[variable].as_ref().map(reader).transpose()?;
            }
        }
        Ok(readers)
    }

    /// An error about the grids as a whole.
    fn error(&self, problem: impl std::fmt::Display) -> Error {
        Error::in_file(self.catalogue.series[0].path(), problem)
    }

    /// Closes the files that have no step from this `day` on.
    fn close_files_before(&self, day: i64) {
        for series in &self.catalogue.series {
            let stamps = &series.steps.stamps;
            if stamps.last().max(stamps.first()).is_none_or(|last| last / DAY_SECONDS < day) {
                series.layer.close();
            }
        }
    }

    /// Hands each place's `wanted` months to `take`, by year, place and month; and returns what became of the records.
    pub fn run(
        &self,
        wanted: &dyn Fn(Month) -> bool,
        take: &mut dyn FnMut(PlaceMonth<'a>) -> Result<()>,
    ) -> Result<WeatherCounts> {
        let readers = self.readers()?;
        let mut plans = plans(self.catalogue, &readers);
        let Some(span) = plans.first().zip(plans.last()).map(|(a, b)| format!("{} to {}", a.month, b.month)) else {
            return Err(self.error("has no whole day, nor have the files together; add the other hours of each day"));
        };
        plans.retain(|plan| wanted(plan.month));
        if plans.is_empty() {
            return Err(self
                .error(format!("has none of the months that are wanted: the files run from {span}; check the years")));
        }
        let frames = &self.frames.all;
        let cells: usize = frames.iter().map(|frame| frame.weights.cells.len()).sum();
        let bar = progress::bar("days", plans.iter().map(|plan| plan.days.len() as u64).sum());
        let mut notes = Notes::default();
        for year in plans.chunk_by(|a, b| a.month.year == b.month.year) {
            let mut by_frame: Vec<Vec<MonthSums>> = frames.iter().map(|_| Vec::new()).collect();
            for plans in year.chunks((CELLS_AT_ONCE / cells.max(1)).max(1)) {
                self.close_files_before(plans[0].days[0] - 1);
                for (months, frame) in by_frame.iter_mut().zip(frames) {
                    months.extend(parallel::each(plans, |plan| sum_month(&readers, frame, plan))?);
                }
                bar.inc(plans.iter().map(|plan| plan.days.len() as u64).sum());
            }
            let by_frame: Vec<_> =
                frames.iter().zip(by_frame).map(|(frame, months)| FrameYear::new(frame, months)).collect();
            self.finish_year(year, &by_frame, &mut notes, take)?;
        }
        self.close_files_before(i64::MAX);
        if notes.rows == 0 {
            return Err(
                self.error("has no value in any cell that the shapes touch; check that they are of the same region")
            );
        }
        let counts = notes.account(&readers.values().flatten().collect::<Vec<_>>(), self.read_options);
        Ok([counts, self.frames.counts.clone()].concat())
    }

    fn finish_year(
        &self,
        plans: &[Plan],
        frames: &[FrameYear],
        notes: &mut Notes<'a>,
        take: &mut dyn FnMut(PlaceMonth<'a>) -> Result<()>,
    ) -> Result<()> {
        notes.days += plans.iter().map(|plan| plan.days.len() as u64).sum::<u64>();
        notes.swapped += frames.iter().flat_map(|year| &year.months).map(|month| month.swapped).sum::<u64>();
        for (index, code) in self.frames.codes().enumerate() {
            let of_place = place_notes(frames, index);
            notes.add_year(code, of_place);
            if of_place.most_cells == 0 {
                continue;
            }
            for (number, plan) in plans.iter().enumerate() {
                let standing_sums = |measure: u8| {
                    let year = frames.iter().find(|year| year.standings[number][index] & measure != 0)?;
                    Some(&year.months[number].by_place[index])
                };
                let values = ByVariable::from_fn(|variable| {
                    let divisor =
                        if variable.definition().over_day == OverDay::Sum { 1.0 } else { plan.days.len() as f64 };
                    standing_sums(measure::of(variable)).map(|sums| sums.values[variable] / divisor)
                });
                notes.rows += 1;
                notes.rows_with_gaps +=
                    u64::from(values.iter().any(|(variable, value)| plan.has[variable] && value.is_none()));
                take(PlaceMonth {
                    code,
                    month: plan.month,
                    days: plan.days.len(),
                    month_days: self.catalogue.calendar.month_length(plan.month),
                    values,
                    times: standing_sums(measure::TIMES).map(|sums| sums.times),
                    weather_coverage: of_place.least_coverage,
                    cropland_coverage: self.frames.cropland_coverage.get(index).copied(),
                })?;
            }
        }
        Ok(())
    }
}
