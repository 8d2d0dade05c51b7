//! Sums each frame's days over each place's month, and judges at the year's end which of those sums stand.

use std::collections::{BTreeMap, BTreeSet};

use cropcurve_base::{Result, parallel};
use cropcurve_exposure::day::Days;
use cropcurve_exposure::season::Month;
use cropcurve_exposure::space::aggregate::{BLOCK_DAYS, Block, Presence, Sums, measure, standing};
use cropcurve_exposure::space::weights::{Part, Weights};
use cropcurve_exposure::variable::{ByVariable, Variable};

use super::account::PlaceNotes;
use super::catalogue::Catalogue;
use super::days::DayReader;
use super::frames::Frame;
use super::place_month::{Detail, Stretch};

const PLACES_TOGETHER: usize = 16;

pub type Readers<'a> = ByVariable<Option<DayReader<'a>>>;

/// The days of a month that are read, and the variables that have them all.
pub struct Plan {
    pub month: Month,
    /// The number of the month's first day, and those of the days that are read.
    first_day: i64,
    pub days: Vec<i64>,
    pub has: ByVariable<bool>,
}

/// A month's days are those that both its temperatures have; without temperatures, those of its precipitation.
pub fn plans(catalogue: &Catalogue, readers: &Readers) -> Vec<Plan> {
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
        Some(Plan { month, first_day: catalogue.calendar.first_day(month), days, has })
    };
    months.into_iter().filter_map(plan).collect()
}

/// What one month of one frame comes to for one place.
#[derive(Default)]
struct PlaceSums {
    /// The sums of each stretch between the place's breaks, after the stretch's first day from 0 and its count of days.
    stretches: Vec<(usize, usize, Sums)>,
    /// Each day's means, where those are wanted.
    days: Option<Box<Days>>,
}

impl PlaceSums {
    /// Adds a `block` of some `days` of the month, from 0, for a place with these `parts` and `breaks`.
    fn add(&mut self, block: &Block, days: &[usize], weights: &Weights, parts: &[Part], breaks: u32, detail: &Detail) {
        let stretch_of = |day: usize| ((breaks | 1) & (u32::MAX >> (31 - day))).ilog2() as usize;
        let mut first = 0;
        for run in days.chunk_by(|&a, &b| stretch_of(a) == stretch_of(b)) {
            let sums = block.sums(weights, parts, first..first + run.len(), detail.needs_deep_frost);
            first += run.len();
            match self.stretches.last_mut() {
                Some((start, count, total)) if *start == stretch_of(run[0]) => {
                    *count += run.len();
                    total.add(&sums);
                }
                _ => self.stretches.push((stretch_of(run[0]), run.len(), sums)),
            }
        }
        if detail.needs_days {
            let means = self.days.get_or_insert_with(|| Box::new(Days::MISSING));
            for variable in Variable::DAILY {
                let slots = means.of_mut(variable);
                days.iter().zip(block.daily_means(weights, parts, variable)).for_each(|(&day, mean)| slots[day] = mean);
            }
        }
    }
}

/// What one month of one frame comes to.
pub struct MonthSums {
    by_place: Vec<PlaceSums>,
    presence: Presence,
    /// The number of its cells' days whose extremes were swapped.
    pub swapped: u64,
}

pub fn sum_month(readers: &Readers, frame: &Frame, plan: &Plan, detail: &Detail) -> Result<MonthSums> {
    let Frame { weights, variables, .. } = frame;
    let by_place = weights.places.iter().map(|_| PlaceSums::default()).collect();
    let mut month = MonthSums { by_place, presence: Presence::new(weights.cells.len()), swapped: 0 };
    let present = variables.iter().filter(|&&variable| plan.has[variable]);
    let present: Vec<_> = present.filter_map(|&variable| Some((variable, readers[variable].as_ref()?))).collect();
    for days in plan.days.chunks(BLOCK_DAYS) {
        let tasks = days.iter().flat_map(|&day| present.iter().map(move |&(variable, reader)| (variable, reader, day)));
        let mut values = ByVariable::<Vec<_>>::default();
        for (variable, cells) in parallel::each(tasks, |(variable, reader, day)| Ok((variable, reader.read(day)?)))? {
            values[variable].push(cells);
        }
        let block = Block::new(values, weights.cells.len());
        let days: Vec<usize> = days.iter().map(|day| (day - plan.first_day) as usize).collect();
        let groups = month.by_place.chunks_mut(PLACES_TOGETHER).zip(weights.places.chunks(PLACES_TOGETHER));
        parallel::map(groups, |(sums, places)| {
            for (sums, place) in sums.iter_mut().zip(places) {
                sums.add(
                    &block,
                    &days,
                    weights,
                    weights.parts_of(place),
                    (detail.breaks)(&place.code, plan.month),
                    detail,
                );
            }
        });
        month.presence.add(&block.presence);
        month.swapped += block.swapped;
    }
    Ok(month)
}

/// The stretches and the days of the place with this `index`, in the month with this `number` of a year's `frames`.
/// Each variable is taken from the frame on which its mean stands, and is NaN if there is none.
pub fn standing_weather(frames: &[FrameYear], number: usize, index: usize) -> (Vec<Stretch>, Option<Days>) {
    let with = |measure: u8| {
        let year = frames.iter().find(|year| year.standings[number][index] & measure != 0)?;
        Some(&year.months[number].by_place[index])
    };
    let own = &frames[0].months[number].by_place[index];
    let stretch = |(position, &(start, days, _)): (usize, &(usize, usize, Sums))| {
        let sums_of = |measure: u8| with(measure).map(|place| &place.stretches[position].2);
        Stretch {
            start,
            days,
            values: ByVariable::from_fn(|variable| {
                sums_of(measure::of(variable)).map_or(f64::NAN, |sums| sums.values[variable])
            }),
            times: sums_of(measure::TIMES).map(|sums| (sums.times, sums.deep_frost)),
        }
    };
    let days = own.days.is_some().then(|| {
        let mut days = Days::MISSING;
        for variable in Variable::DAILY {
            if let Some(means) = with(measure::of(variable)).and_then(|place| place.days.as_deref()) {
                *days.of_mut(variable) = *means.of(variable);
            }
        }
        days
    });
    (own.stretches.iter().enumerate().map(stretch).collect(), days)
}

/// What one year of one frame comes to.
pub struct FrameYear<'a> {
    frame: &'a Frame,
    pub months: Vec<MonthSums>,
    presence: Presence,
    /// For each month and place, the measures whose means stand.
    standings: Vec<Vec<u8>>,
}

impl<'a> FrameYear<'a> {
    pub fn new(frame: &'a Frame, months: Vec<MonthSums>) -> Self {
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
pub fn place_notes(frames: &[FrameYear], index: usize) -> PlaceNotes {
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
