//! Each wanted cell's value of one variable on each whole day, from the steps that make up the day.

use cropcurve_base::{Error, Result};
use cropcurve_exposure::time_axis::{DAY_SECONDS, HOUR_SECONDS};
use cropcurve_exposure::variable::{Dimension, OverDay, Variable};
use cropcurve_formats::table::ReadOptions;

use super::catalogue::Catalogue;
use super::catalogue::sampling::has_daily_sums_since_midnight;
use super::catalogue::series::Span;
use super::catalogue::timeline::{Step, Timeline};
use super::day_terms::{DayTerms, Term};
use super::frames::Frame;
use super::step_reader::StepReader;
use super::{GridSettings, Rain, rain};

pub struct DayReader<'a> {
    catalogue: &'a Catalogue,
    variable: Variable,
    pub steps: StepReader<'a>,
    pub terms: DayTerms,
    /// Whether its steps were read as sums since midnight.
    pub has_sums_since_midnight: bool,
}

impl<'a> DayReader<'a> {
    /// For a `variable` that has this `timeline` in the `catalogue`, on a `frame`.
    pub fn new(
        catalogue: &'a Catalogue,
        variable: Variable,
        timeline: &Timeline,
        frame: &'a Frame,
        settings: &GridSettings,
        read_options: &ReadOptions,
    ) -> Result<Self> {
        let steps = StepReader::new(&catalogue.series, timeline, frame, read_options)?;
        let mut reader =
            Self { catalogue, variable, steps, terms: DayTerms::default(), has_sums_since_midnight: false };
        let is_rain = variable == Variable::Precipitation;
        reader.has_sums_since_midnight = is_rain && reader.are_sums_since_midnight(timeline, settings)?;
        reader.terms = match (reader.has_sums_since_midnight, timeline.is_daily()) {
            (true, true) => DayTerms::of_daily_sums_since_midnight(timeline),
            (true, false) => DayTerms::of_sums_since_midnight(timeline, settings.offset_seconds()),
            (false, _) if is_rain => {
                reader.warn_of_some_hours(timeline, read_options);
                DayTerms::of_steps(timeline, settings.offset_seconds(), |step| reader.rain_factor(step, timeline))
            }
            (false, _) => DayTerms::of_steps(timeline, settings.offset_seconds(), |_| 1.0),
        };
        if timeline.is_daily() {
            reader.terms.fill_leap_years(catalogue.calendar, if is_rain { 0.0 } else { 1.0 });
        }
        Ok(reader)
    }

    fn are_sums_since_midnight(&self, timeline: &Timeline, settings: &GridSettings) -> Result<bool> {
        if self.steps.unit(timeline.steps[0].series).per_seconds.is_some() {
            return Ok(false);
        }
        if timeline.is_daily() {
            return Ok(has_daily_sums_since_midnight(
                timeline,
                timeline.first_series(&self.catalogue.series),
                settings,
            ));
        }
        let values = |step| self.combine(&[Term { step, factor: 1.0 }], |sum, _| sum);
        Ok(settings.rain.map_or_else(|| rain::kind(timeline, values), Ok)? == Rain::SinceMidnight)
    }

    /// What the rain at a `step` is multiplied by to be that of the whole step.
    fn rain_factor(&self, step: Step, timeline: &Timeline) -> f64 {
        let stands_for = timeline.seconds as f64;
        match (self.steps.unit(step.series).per_seconds, self.catalogue.series[step.series as usize].span) {
            (Some(unit_seconds), _) => stands_for / unit_seconds,
            (None, Span::MeanHour) => stands_for / HOUR_SECONDS as f64,
            (None, Span::HourBefore) if (HOUR_SECONDS..DAY_SECONDS).contains(&timeline.seconds) => {
                stands_for / HOUR_SECONDS as f64
            }
            (None, _) => 1.0,
        }
    }

    fn warn_of_some_hours(&self, timeline: &Timeline, read_options: &ReadOptions) {
        let sampled = timeline.find_series(&self.catalogue.series, |series| series.span == Span::HourBefore);
        if let Some(series) = sampled.filter(|_| timeline.seconds > HOUR_SECONDS && !timeline.is_daily()) {
            let hours = timeline.seconds / HOUR_SECONDS;
            let warning = format!(
                "has ERA5's rain for only one hour in {hours}. Each is taken to stand for {hours} hours, which gives a \
                 rough total; download every hour. If its steps are already sums, set its `cell_methods` to \"time: \
                 sum\""
            );
            read_options.warn(series.path(), warning);
        }
    }

    pub fn has_day(&self, day: i64) -> bool {
        self.terms.days.contains_key(&day)
    }

    /// Folds the cells' values at the `terms` with `combine`, which must keep a NaN.
    fn combine(&self, terms: &[Term], combine: impl Fn(f64, f64) -> f64) -> Result<Vec<f64>> {
        let mut total: Option<Vec<f64>> = None;
        // Steps that follow one another in a file are read together.
        let is_next = |a: &Term, b: &Term| a.step.series == b.step.series && a.step.index + 1 == b.step.index;
        for run in terms.chunk_by(is_next) {
            let first = run[0].step.index as usize;
            let mut factors = run.iter().map(|term| term.factor);
            self.steps.read(run[0].step.series, first..first + run.len(), &mut |mut values| {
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

    /// The error for a `value` that cannot be true, of the cell with this `index` on a `day`.
    fn impossible(&self, value: f64, index: usize, day: i64) -> Error {
        let Frame { grid, weights, .. } = self.steps.frame;
        let [longitude, latitude] = grid.location(weights.cells[index]).unwrap_or(grid.centre(weights.cells[index]));
        let series = &self.catalogue.series[self.terms.days[&day][0].step.series as usize];
        series.layer.error(format!(
            "has the value {:?} {} on {} at latitude {latitude:.3}, longitude {longitude:.3}, which cannot be true; \
             correct its `units` or, if that number marks a gap, its `_FillValue` or NoData value",
            value as f32,
            self.variable.dimension().symbol(),
            self.catalogue.calendar.date(day),
        ))
    }

    /// Each cell's value on one of the whole days; NaN where a step has none.
    pub fn read(&self, day: i64) -> Result<Vec<f64>> {
        let terms = &self.terms.days[&day];
        let mut values = match self.variable.definition().over_day {
            OverDay::Least => {
                self.combine(terms, |least, value| if value < least || value.is_nan() { value } else { least })
            }
            OverDay::Most => {
                self.combine(terms, |most, value| if value > most || value.is_nan() { value } else { most })
            }
            OverDay::Sum => self.combine(terms, |sum, value| sum + value),
        }?;
        let (low, high) = self.variable.dimension().modelled_bounds().into_inner();
        let is_impossible = |value: &f64| (*value < low) | (*value > high);
        // The first pass has no branch, so that it is quick on the many days that hold no such value.
        let has_impossible = values.iter().fold(false, |found, value| found | is_impossible(value));
        if has_impossible && let Some(index) = values.iter().position(is_impossible) {
            return Err(self.impossible(values[index], index, day));
        }
        if self.variable.dimension() == Dimension::Depth {
            values.iter_mut().for_each(|value| *value = if *value < 0.0 { 0.0 } else { *value });
        }
        Ok(values)
    }
}
