//! Which steps make up each day. A day is whole only if their intervals cover it.

use std::collections::BTreeMap;

use cropcurve_exposure::time_axis::{Calendar, DAY_SECONDS, HOUR_SECONDS};

use super::catalogue::timeline::{Step, Timeline};

/// One of the steps behind a day, and what its values are multiplied by.
#[derive(Clone, Copy)]
pub struct Term {
    pub step: Step,
    pub factor: f64,
}

/// The whole days of one variable.
#[derive(Default)]
pub struct DayTerms {
    /// Each day's terms, by the day's number.
    pub days: BTreeMap<i64, Vec<Term>>,
    /// The days that lack some of their steps, and are left out.
    pub partial: u64,
    /// The days that are taken without their last step. ERA5 stamps that step 00:00 of the next day, so no download of
    /// whole days has it for its last one.
    pub without_last_step: u64,
    /// The days that were added to a calendar of 365.
    pub filled: u64,
}

fn step_at(timeline: &Timeline, stamp: i64) -> Option<Step> {
    timeline.steps.binary_search_by_key(&stamp, |step| step.stamp).ok().map(|index| timeline.steps[index])
}

/// Whether a download of whole days in UTC ends with the `step`.
fn ends_download(timeline: &Timeline, step: Step) -> bool {
    let midnight = step.stamp + timeline.seconds;
    midnight % DAY_SECONDS == 0
        && [midnight, midnight + timeline.seconds].iter().all(|&stamp| step_at(timeline, stamp).is_none())
}

impl DayTerms {
    /// For steps that each have their own part of the day, on a clock that is `offset` ahead of UTC.
    pub fn of_steps(timeline: &Timeline, offset: i64, factor: impl Fn(Step) -> f64) -> Self {
        let offset = if timeline.is_daily() { 0 } else { offset };
        let day_of = |moment: i64| (moment + offset).div_euclid(DAY_SECONDS);
        let mut found = Self { partial: if timeline.is_daily() { timeline.short_steps } else { 0 }, ..Self::default() };
        for steps in timeline.steps.chunk_by(|a, b| day_of(a.moment) == day_of(b.moment)) {
            let last = steps[steps.len() - 1];
            let day = day_of(last.moment);
            let lacking = DAY_SECONDS / timeline.seconds - steps.len() as i64;
            let is_stamped_at_end = last.moment < last.stamp;
            let lacks_last_step = lacking == 1
                && is_stamped_at_end
                && day_of(last.moment + timeline.seconds) == day
                && ends_download(timeline, last);
            if lacking == 0 || lacks_last_step {
                found.days.insert(day, steps.iter().map(|&step| Term { step, factor: factor(step) }).collect());
                found.without_last_step += u64::from(lacks_last_step);
            } else if !(steps.len() == 1
                && is_stamped_at_end
                && step_at(timeline, last.stamp - timeline.seconds).is_none())
            {
                // A lone first stamp only closes a day that the files do not otherwise reach.
                found.partial += 1;
            }
        }
        found
    }

    /// For sums since midnight UTC. A local day has the sum at its end, less that at its start, plus that at the
    /// midnight between.
    pub fn of_sums_since_midnight(timeline: &Timeline, offset: i64) -> Self {
        let mut numbers: Vec<i64> =
            timeline.steps.iter().map(|step| (step.stamp + offset - 1).div_euclid(DAY_SECONDS)).collect();
        numbers.dedup();
        let mut found = Self::default();
        for day in numbers {
            // A day starts at the stamp that is nearest to its local midnight.
            let start = (day * DAY_SECONDS - offset + (timeline.seconds - 1) / 2).div_euclid(timeline.seconds)
                * timeline.seconds;
            let end = start + DAY_SECONDS;
            let nearly_the_end =
                step_at(timeline, end - timeline.seconds).filter(|&step| ends_download(timeline, step));
            let mut steps = vec![(step_at(timeline, end).or(nearly_the_end), 1.0)];
            if start % DAY_SECONDS != 0 {
                steps.extend([(step_at(timeline, start), -1.0), (step_at(timeline, end - end % DAY_SECONDS), 1.0)]);
            }
            let terms: Option<Vec<Term>> =
                steps.into_iter().map(|(step, factor)| Some(Term { step: step?, factor })).collect();
            // The first stamp of a download closes a day that it does not otherwise reach.
            let is_reached = step_at(timeline, end - timeline.seconds).is_some()
                || step_at(timeline, start + timeline.seconds).is_some();
            match terms {
                _ if !is_reached => {}
                Some(terms) => {
                    found.days.insert(day, terms);
                    found.without_last_step += u64::from(nearly_the_end.is_some());
                }
                None => found.partial += 1,
            }
        }
        found
    }

    /// For one sum since midnight UTC on each day, at its end or an hour before.
    pub fn of_daily_sums_since_midnight(timeline: &Timeline) -> Self {
        let day = |&step: &Step| ((step.stamp - 1).div_euclid(DAY_SECONDS), vec![Term { step, factor: 1.0 }]);
        let are_early = timeline.steps.iter().filter(|step| (step.stamp + HOUR_SECONDS) % DAY_SECONDS == 0);
        Self {
            days: timeline.steps.iter().map(day).collect(),
            without_last_step: are_early.count() as u64,
            ..Self::default()
        }
    }

    /// Daymet's years have 365 days, so its leap years end on 30 December. Where none has a 31st, that day is given the
    /// terms of the day before, each times `factor`.
    pub fn fill_leap_years(&mut self, calendar: Calendar, factor: f64) {
        if calendar != Calendar::Gregorian || self.days.keys().any(|&day| calendar.is_day_366(day)) {
            return;
        }
        let eves: Vec<i64> = self.days.keys().copied().filter(|day| calendar.is_day_366(day + 1)).collect();
        for eve in eves {
            let terms = self.days[&eve].iter().map(|term| Term { factor: factor * term.factor, ..*term }).collect();
            self.days.insert(eve + 1, terms);
            self.filled += 1;
        }
    }
}
