//! One place's seasons under an outlook: the days that are known, joined to the rest of each earlier year.

use super::season_weather::{PhaseDays, SeasonWeather};
use crate::Totals;
use crate::day::MonthWeather;
use crate::moisture::{self, Bucket};
use crate::season::{Calendar, Month, Outlook, Schedule, Season};

/// The known days, or one analogue's later days.
#[derive(Clone, Debug)]
struct Part {
    weather: SeasonWeather,
    /// Its days so far that had their weather, those of the spin-up among them.
    days: usize,
    /// Each of those days' rain and evapotranspiration. The known days come last in time, so the bucket must wait.
    water: Vec<[f32; 2]>,
}

/// How far a place's own weather goes, in the numbers of days.
#[derive(Clone, Copy, Debug)]
pub struct Reach {
    /// The first day that the outlook needs, and the last of its season.
    pub needed: [i64; 2],
    /// The last day, up to that, which has weather.
    pub last: i64,
}

#[derive(Clone, Debug)]
pub(super) struct Splices {
    pub track: usize,
    outlook: Outlook,
    season: Season,
    bucket: Option<Bucket>,
    spin_up: usize,
    calendar: Calendar,
    known: Part,
    /// One for each analogue; none if the season is complete.
    rests: Vec<Part>,
    /// The last day that has its temperatures, and the last that has its rain too.
    last_days: [Option<i64>; 2],
}

impl Splices {
    /// `None` unless the `schedule`'s `track` has an outlook.
    pub fn new(schedule: &Schedule, track: usize, season: Season, calendar: Calendar) -> Option<Self> {
        let own = &schedule.tracks[track];
        let outlook = own.outlook?;
        let weather = SeasonWeather { phases: vec![PhaseDays::ZERO; season.phase_count()], ..Totals::ZERO.into() };
        let known = Part { weather, days: 0, water: Vec::new() };
        let spin_up = own.spin_up_days();
        let [_, rest] = outlook.known_and_rest(season, spin_up, calendar);
        let rests = vec![known.clone(); if rest.is_empty() { 0 } else { outlook.analogues.count() }];
        Some(Self { track, outlook, season, bucket: own.bucket, spin_up, calendar, known, rests, last_days: [None; 2] })
    }

    /// Adds the `weather` of a `month`. The place has this `radiation` on each day of the year, if that is known.
    pub fn add(&mut self, schedule: &Schedule, month: Month, weather: &impl MonthWeather, radiation: &[f64]) {
        let Some(days) = weather.days() else { return };
        let first = self.calendar.first_day(month);
        let left_of_season = self.season.days(self.outlook.year, self.calendar).end - first;
        let length = self.calendar.month_length(month).min(left_of_season.max(0) as usize);
        let has = |day: usize, with_rain: bool| {
            let rain = if with_rain { days.precipitation[day] } else { 0.0 };
            !(days.tmin[day] + days.tmax[day] + rain).is_nan()
        };
        for (last, with_rain) in self.last_days.iter_mut().zip([false, true]) {
            *last = (*last).max((0..length).rfind(|&day| has(day, with_rain)).map(|day| first + day as i64));
        }

        for year in schedule.harvests_after(month, self.season, &schedule.tracks[self.track]) {
            let analogue = usize::try_from(year - self.outlook.analogues.first).ok();
            let rest = analogue.and_then(|index| self.rests.get_mut(index));
            let Some(part) = (if year == self.outlook.year { Some(&mut self.known) } else { rest }) else { continue };
            for piece in self.outlook.pieces(self.season, self.spin_up, year, month, self.calendar) {
                if !piece.days.clone().all(|day| has(day, self.bucket.is_some())) {
                    continue;
                }
                if let Some(phase) = piece.phase {
                    let Some(totals) = weather.totals(piece.days.clone()) else { continue };
                    part.weather.add_totals(month.month, &totals, schedule.monthly, &schedule.track_months[self.track]);
                    let frost = weather.deep_frost(piece.days.clone());
                    part.weather.phases[phase].add_temperatures(piece.days.len(), &totals, frost);
                }
                part.days += piece.days.len();
                if self.bucket.is_some() {
                    let water = |(day, &radiation): (usize, &f64)| {
                        let [demand, _] = moisture::evapotranspiration(radiation, days.tmin[day], days.tmax[day], 0.0);
                        [days.precipitation[day] as f32, demand as f32]
                    };
                    part.water.extend(piece.days.zip(radiation.iter().skip(piece.day_of_year)).map(water));
                }
            }
        }
    }

    /// `None` if the place has had no weather at all. A day counts only with its rain, if that is `needed`.
    pub fn reach(&self, needed: bool) -> Option<Reach> {
        let [known, rest] = self.outlook.known_and_rest(self.season, self.spin_up, self.calendar);
        Some(Reach { needed: [known.start, rest.end - 1], last: self.last_days[usize::from(needed)]? })
    }

    /// The known days and then the `rest`, as one season.
    fn joined(&self, rest: Option<&Part>) -> SeasonWeather {
        let mut weather = self.known.weather.clone();
        rest.iter().for_each(|rest| weather.add(&rest.weather));
        let Some(bucket) = self.bucket else { return weather };
        let mut share = 1.0;
        let water = self.known.water.iter().chain(rest.into_iter().flat_map(|rest| &rest.water));
        let mut shares = water.map(|&[rain, demand]| {
            share = bucket.after_day(share, rain.into(), demand.into());
            share
        });
        shares.by_ref().take(self.spin_up).for_each(drop);
        for (phase, days) in weather.phases.iter_mut().zip(self.season.phase_days(self.outlook.year, self.calendar)) {
            let mut counts = [0.0; moisture::BINS];
            shares.by_ref().take(days.count()).for_each(|share| moisture::count_day(share, &mut counts));
            phase.moisture = counts.map(|days| days as f32);
        }
        weather
    }

    /// Each season that has no gap, after the year that completes it: an analogue, or the outlook's own if it is over.
    /// A gap in the rain counts if that is `needed`.
    pub fn into_seasons(self, needed: bool) -> Vec<(i32, SeasonWeather)> {
        let [known, rest] = self.outlook.known_and_rest(self.season, self.spin_up, self.calendar).map(Iterator::count);
        let is_whole = |part: &Part, days: usize| {
            part.days == days
                && (self.bucket.is_none() || part.water.len() == days)
                && !(needed && part.weather.totals.precipitation.is_nan())
        };
        if !is_whole(&self.known, known) {
            return Vec::new();
        }
        if rest == 0 {
            return vec![(self.outlook.year, self.joined(None))];
        }
        let whole = self.outlook.analogues.all().zip(&self.rests).filter(|(_, part)| is_whole(part, rest));
        whole.map(|(year, part)| (year, self.joined(Some(part)))).collect()
    }
}
