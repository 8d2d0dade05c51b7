//! Each wanted cell's value on each whole day, from the steps that make up the day.

use std::collections::BTreeMap;

use cropcurve_base::{Error, Result};
use cropcurve_exposure::space::cells::Cell;
use cropcurve_exposure::time_axis::DAY_SECONDS;
use cropcurve_exposure::variable::{ByVariable, Dimension, OverDay, Variable};
use cropcurve_formats::netcdf::plane::{Layout, Window};

use super::catalogue::{Catalogue, Step, Timeline};
use super::series::Series;
use super::{GridSettings, Rain, rain};

/// One of the steps behind a day, and what its values are multiplied by.
#[derive(Clone, Copy)]
pub struct Term {
    step: Step,
    factor: f64,
}

type Terms = Vec<Term>;

pub struct DayReader<'a> {
    catalogue: &'a Catalogue,
    cells: &'a [Cell],
    windows: Vec<(Layout, Window)>,
    /// These are each whole day's terms, by the day's number.
    pub days: ByVariable<BTreeMap<i64, Terms>>,
    /// Days that lack some of their steps, and are left out.
    pub partial_days: u64,
    pub rain: Rain,
}

/// The days that have all their steps, and the number of the others.
fn whole_days(all: &[Series], timeline: &Timeline, offset: i64) -> (BTreeMap<i64, Terms>, u64) {
    let mut days: BTreeMap<i64, Terms> = BTreeMap::new();
    for &step in &timeline.steps {
        let series = &all[step.series as usize];
        let within = match &series.steps.bounds {
            _ if timeline.seconds == DAY_SECONDS => step.instant,
            Some(bounds) => bounds[step.index as usize][0].midpoint(bounds[step.index as usize][1]) + offset,
            None => step.instant + offset - i64::from(series.is_stamped_at_end),
        };
        let factor = series.per_seconds.map_or(1.0, |unit| timeline.seconds as f64 / unit);
        days.entry(within.div_euclid(DAY_SECONDS)).or_default().push(Term { step, factor });
    }
    let count = days.len();
    days.retain(|_, terms| terms.len() as i64 * timeline.seconds == DAY_SECONDS);
    let partial = (count - days.len()) as u64;
    (days, partial)
}

/// The same for sums since midnight UTC: a local day has the sum at its end, less that at its start, plus that at the
/// midnight between.
fn differenced_days(timeline: &Timeline, offset: i64) -> (BTreeMap<i64, Terms>, u64) {
    let at = |instant: i64| {
        timeline.steps.binary_search_by_key(&instant, |step| step.instant).ok().map(|index| timeline.steps[index])
    };
    let mut numbers: Vec<i64> =
        timeline.steps.iter().map(|step| (step.instant + offset - 1).div_euclid(DAY_SECONDS)).collect();
    numbers.dedup();
    let terms = |&day: &i64| {
        let start = (day * DAY_SECONDS - offset).div_euclid(timeline.seconds) * timeline.seconds;
        let end = start + DAY_SECONDS;
        let mut terms = Vec::new();
        if start % DAY_SECONDS != 0 {
            let midnight = end - end % DAY_SECONDS;
            terms.push(Term { step: at(start)?, factor: -1.0 });
            terms.push(Term { step: at(midnight)?, factor: 1.0 });
        }
        terms.push(Term { step: at(end)?, factor: 1.0 });
        // The very first stamp may close a day that the files do not otherwise reach.
        (end > timeline.steps[0].instant).then_some((day, terms))
    };
    let days: BTreeMap<i64, Terms> = numbers.iter().filter_map(terms).collect();
    let partial = (numbers.len() - days.len()) as u64;
    (days, partial)
}

impl<'a> DayReader<'a> {
    pub fn new(catalogue: &'a Catalogue, cells: &'a [Cell], settings: &GridSettings) -> Result<Self> {
        let mut reader = Self {
            catalogue,
            cells,
            windows: Vec::new(),
            days: Default::default(),
            partial_days: 0,
            rain: Rain::PerStep,
        };
        for series in &catalogue.series {
            if reader.windows.iter().all(|(layout, _)| *layout != series.layout) {
                reader.windows.push((series.layout, Window::new(series.layout, cells)));
            }
        }
        let offset = (settings.utc_offset.into_inner() * 3600.0).round() as i64;
        for (variable, timeline) in catalogue.timelines.iter() {
            let Some(timeline) = timeline else { continue };
            let is_amount = catalogue.series[timeline.steps[0].series as usize].per_seconds.is_none();
            if variable == Variable::Precipitation && timeline.seconds < DAY_SECONDS && is_amount {
                let values = |step| reader.combine(&[Term { step, factor: 1.0 }], |sum, _| sum);
                reader.rain = settings.rain.map_or_else(|| rain::kind(timeline, values), Ok)?;
            }
            let (days, partial) = match reader.rain {
                Rain::SinceMidnight => differenced_days(timeline, offset),
                Rain::PerStep => whole_days(&catalogue.series, timeline, offset),
            };
            reader.days[variable] = days;
            reader.partial_days = reader.partial_days.max(partial);
        }
        Ok(reader)
    }

    /// Folds the cells' values at the `terms` with `combine`, which must keep a NaN.
    fn combine(&self, terms: &[Term], combine: impl Fn(f64, f64) -> f64) -> Result<Vec<f64>> {
        let mut total: Option<Vec<f64>> = None;
        // Steps that follow one another in a file are read together.
        let is_next = |a: &Term, b: &Term| a.step.series == b.step.series && a.step.index + 1 == b.step.index;
        for run in terms.chunk_by(is_next) {
            let series = &self.catalogue.series[run[0].step.series as usize];
            let first = run[0].step.index as usize;
            let mut factors = run.iter().map(|term| term.factor);
            let (_, window) =
                self.windows.iter().find(|(layout, _)| *layout == series.layout).expect("every layout has a window");
            series.read(window, first..first + run.len(), &mut |mut values| {
                if let Some(factor) = factors.next().filter(|&factor| factor != 1.0) {
                    values.iter_mut().for_each(|value| *value *= factor);
                }
                match &mut total {
                    Some(total) => {
                        total.iter_mut().zip(values).for_each(|(total, value)| *total = combine(*total, value))
                    }
                    None => total = Some(values),
                }
            })?;
        }
        total.ok_or_else(|| Error::internal("a day has no steps"))
    }

    /// Each cell's value of a `variable` on one of its whole days; NaN where a step has none.
    pub fn read(&self, variable: Variable, day: i64) -> Result<Vec<f64>> {
        let terms = &self.days[variable][&day];
        let mut values = match variable.definition().over_day {
            OverDay::Least => {
                self.combine(terms, |least, value| if value < least || value.is_nan() { value } else { least })
            }
            OverDay::Most => {
                self.combine(terms, |most, value| if value > most || value.is_nan() { value } else { most })
            }
            OverDay::Sum => self.combine(terms, |sum, value| sum + value),
        }?;
        let (low, high) = variable.dimension().modelled_bounds().into_inner();
        let is_impossible = |value: &f64| (*value < low) | (*value > high);
        // The first pass has no branch, so that it is quick on the many days that hold no such value.
        let has_impossible = values.iter().fold(false, |found, value| found | is_impossible(value));
        if has_impossible && let Some(index) = values.iter().position(is_impossible) {
            let grid = &self.catalogue.grid;
            let [row, column] = self.cells[index].map(|index| index as usize);
            return Err(self.catalogue.series[terms[0].step.series as usize].error(format!(
                "comes to {:?} {} on {} at latitude {:.3}, longitude {:.3}, which cannot be true; correct its attribute \
                 `units` or, if that number marks a gap, its `_FillValue`",
                values[index] as f32,
                variable.dimension().symbol(),
                self.catalogue.calendar.date(day),
                grid.latitudes.centre(row),
                grid.longitudes.centre(column)
            )));
        }
        if variable.dimension() == Dimension::Depth {
            values.iter_mut().for_each(|value| *value = if *value < 0.0 { 0.0 } else { *value });
        }
        Ok(values)
    }

    /// Closes the files that have no step from this `day` on.
    pub fn close_files_before(&self, day: i64) {
        let is_past = |series: &&Series| {
            series.steps.instants.last().max(series.steps.instants.first()).is_none_or(|last| last / DAY_SECONDS < day)
        };
        self.catalogue.series.iter().filter(is_past).for_each(Series::close);
    }
}
