//! Adds one place's months to each of its seasons. Every source comes through here, so none of them knows a bin.

use std::ops::Range;

use super::season_weather::{JOINT_WARMING, PhaseDays, SeasonWeather};
use super::splices::Splices;
use super::store::Gap;
use crate::Totals;
use crate::day::{Days, MonthWeather};
use crate::moisture::{self, Bucket};
use crate::season::{Calendar, Month, Schedule, Season, Site};

/// How far one season has come.
#[derive(Clone, Copy, Debug)]
struct Progress {
    /// Whether the source has had anything at all for it.
    is_reached: bool,
    /// Its days so far that had their temperatures.
    days: u16,
    /// The days through which the bucket has run without a gap, from the start of the spin-up.
    bucket_days: u16,
    /// The share of the bucket that is full, in the weather as it was and in the warmer one.
    shares: [f64; 2],
}

/// One place's seasons: for each track of the schedule, one entry per harvest year.
#[derive(Clone, Debug)]
pub struct PlaceWeather {
    pub(super) entries: Vec<SeasonWeather>,
    progress: Vec<Progress>,
    /// Its season on each track.
    seasons: Vec<Option<Season>>,
    calendar: Calendar,
    /// Ra on each day of the year. It is empty unless some track has a bucket and the place has a latitude.
    radiation: Vec<f64>,
    /// One for each track that has an outlook.
    pub(super) splices: Vec<Splices>,
    pub(super) has_precipitation: bool,
}

/// The days of a month, from 0, that are among some `days`. The month has the days `of_month`.
#[inline]
fn within(days: Range<i64>, of_month: &Range<i64>) -> Range<usize> {
    let position = |day: i64| (day.clamp(of_month.start, of_month.end) - of_month.start) as usize;
    position(days.start)..position(days.end)
}

/// One month of one season.
struct Visit {
    entry: usize,
    season: Season,
    year: i32,
    month: Month,
    /// The numbers of the month's days.
    days: Range<i64>,
}

impl PlaceWeather {
    /// For a place at a `site`, whose weather comes in a `calendar`.
    pub fn new(schedule: &Schedule, site: &Site, calendar: Calendar) -> Self {
        let length = schedule.tracks.len() * schedule.years.count();
        let latitude = site.latitude.filter(|_| schedule.tracks.iter().any(|track| track.bucket.is_some()));
        // A year of 360 days goes once round the sun too.
        let stretch = if calendar == Calendar::ThirtyDayMonths { 365.0 / 360.0 } else { 1.0 };
        let radiation = |latitude| {
            (1..=366).map(move |day| moisture::extraterrestrial_radiation(latitude, stretch * f64::from(day)))
        };
        let seasons = schedule.seasons_at(site);
        let splices = |(track, season): (usize, &Option<Season>)| Splices::new(schedule, track, (*season)?, calendar);
        Self {
            splices: seasons.iter().enumerate().filter_map(splices).collect(),
            entries: vec![Totals::ZERO.into(); length],
            progress: vec![Progress { is_reached: false, days: 0, bucket_days: 0, shares: [1.0; 2] }; length],
            seasons,
            calendar,
            radiation: latitude.into_iter().flat_map(radiation).collect(),
            has_precipitation: false,
        }
    }

    /// Adds the `weather` of a `month`, once, to every season that it bears on. Where there is a bucket, the months must
    /// come in order of time.
    pub fn add(&mut self, schedule: &Schedule, month: Month, weather: &impl MonthWeather) {
        for splices in &mut self.splices {
            splices.add(schedule, month, weather, &self.radiation);
        }
        let first = self.calendar.first_day(month);
        let days = first..first + self.calendar.month_length(month) as i64;
        // Most often every track wants the same days, so the last totals are kept.
        let mut last: Option<(Range<usize>, Option<Totals>)> = None;
        let mut totals_of = |days: Range<usize>| match &last {
            Some((known, totals)) if *known == days => *totals,
            _ => last.insert((days.clone(), weather.totals(days))).1,
        };
        for (index, track) in schedule.tracks.iter().enumerate() {
            let Some(season) = self.seasons[index] else { continue };
            for year in schedule.harvests_after(month, season, track) {
                let entry = index * schedule.years.count() + (year - schedule.years.first) as usize;
                let visit = Visit { entry, season, year, month, days: days.clone() };
                for (phase, days) in season.phase_days(year, self.calendar).map(|own| within(own, &days)).enumerate() {
                    if days.is_empty() {
                        continue;
                    }
                    self.progress[entry].is_reached = true;
                    let Some(totals) = totals_of(days.clone()) else { continue };
                    self.progress[entry].days += days.len() as u16;
                    self.has_precipitation |= !totals.precipitation.is_nan();
                    self.entries[entry].add_totals(
                        month.month,
                        &totals,
                        schedule.monthly,
                        &schedule.track_months[index],
                    );
                    if track.keeps_phases {
                        self.phase(&visit, phase).add_temperatures(days.len(), &totals, weather.deep_frost(days));
                    }
                }
                if let Some((bucket, days)) = track.bucket.zip(weather.days()) {
                    self.run_bucket(&visit, bucket, days);
                }
            }
        }
    }

    fn phase(&mut self, visit: &Visit, phase: usize) -> &mut PhaseDays {
        let phases = &mut self.entries[visit.entry].phases;
        if phases.is_empty() {
            *phases = vec![PhaseDays::ZERO; visit.season.phase_count()];
        }
        &mut phases[phase]
    }

    /// Runs the `bucket` through the days of a month that are in the spin-up or the season. It stops for good at a gap.
    fn run_bucket(&mut self, visit: &Visit, bucket: Bucket, weather: &Days) {
        let start = visit.season.days(visit.year, self.calendar).start;
        let full_on = start - i64::from(bucket.spin_up_days);
        let next_day = full_on + i64::from(self.progress[visit.entry].bucket_days);
        if self.radiation.is_empty() || !visit.days.contains(&next_day) {
            return;
        }
        let days_into_year = (visit.days.start - self.calendar.year_start(visit.month.year)) as usize;
        let phases =
            visit.season.phase_days(visit.year, self.calendar).enumerate().map(|(phase, days)| (Some(phase), days));
        for (phase, days) in std::iter::once((None, full_on..start)).chain(phases) {
            let days = within(days, &visit.days);
            let progress = &mut self.progress[visit.entry];
            let mut counts = [[0.0; moisture::BINS]; 2];
            for day in days.clone() {
                let [tmin, tmax, rain] = [weather.tmin[day], weather.tmax[day], weather.precipitation[day]];
                if (tmin + tmax + rain).is_nan() {
                    return;
                }
                let demands = moisture::evapotranspiration(
                    self.radiation[days_into_year + day],
                    tmin,
                    tmax,
                    JOINT_WARMING as f64,
                );
                for ((share, counts), demand) in progress.shares.iter_mut().zip(&mut counts).zip(demands) {
                    *share = bucket.after_day(*share, rain, demand);
                    moisture::count_day(*share, counts);
                }
                progress.bucket_days += 1;
            }
            if let Some(phase) = phase.filter(|_| !days.is_empty()) {
                let PhaseDays { moisture, warmed_moisture, .. } = self.phase(visit, phase);
                for (sums, counts) in [moisture, warmed_moisture].into_iter().zip(counts) {
                    sums.iter_mut().zip(counts).for_each(|(sum, days)| *sum += days as f32);
                }
            }
        }
    }

    /// Each entry for which the source had something: its number, its track and its year, and any gap in it. A gap in the
    /// precipitation counts if that is `needed`.
    pub(super) fn outcomes<'a>(
        &'a self,
        schedule: &'a Schedule,
        needed: bool,
    ) -> impl Iterator<Item = (usize, usize, i32, Option<Gap>)> + 'a {
        self.progress.iter().enumerate().filter(|(_, progress)| progress.is_reached).filter_map(
            move |(entry, progress)| {
                let index = entry / schedule.years.count();
                let track = &schedule.tracks[index];
                let year = schedule.years.first + (entry % schedule.years.count()) as i32;
                let length = self.seasons[index]?.days(year, self.calendar).count();
                let lacks_rain =
                    (needed || track.bucket.is_some()) && self.entries[entry].totals.precipitation.is_nan();
                let gap = if usize::from(progress.days) != length || lacks_rain {
                    Some(Gap::InSeason)
                } else if track.bucket.is_some() && usize::from(progress.bucket_days) != track.spin_up_days() + length {
                    Some(Gap::InSpinUp)
                } else {
                    None
                };
                Some((entry, index, year, gap))
            },
        )
    }
}
