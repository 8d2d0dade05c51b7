//! Seasons by place and harvest year, built up month by month from any source.

mod accumulator;
mod season_weather;
mod splices;
mod store;
#[cfg(test)]
mod tests;
pub mod warming;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

pub use self::accumulator::PlaceWeather;
pub use self::season_weather::{JOINT_WARMING, PhaseDays, SeasonWeather};
pub use self::splices::Reach;
pub use self::store::{Gap, Outlooks, SeasonKey, SeasonStore, Seasons};
use crate::day::MonthWeather;
use crate::place::Code;
use crate::season::{Calendar, Month, Schedule, Site};

/// The weather of a set of places.
pub struct Weather {
    pub schedule: Schedule,
    /// Those of the places that have a season of their own, or a bucket.
    pub sites: BTreeMap<Code, Site>,
    /// The calendar that the source's days are in.
    pub calendar: Calendar,
    pub places: BTreeMap<Code, PlaceWeather>,
    /// Places that the source has, and that were not asked for.
    pub others: BTreeSet<Code>,
}

impl Weather {
    pub fn new(schedule: &Schedule) -> Self {
        Self::at(schedule, BTreeMap::new())
    }

    /// For places at these `sites`.
    pub fn at(schedule: &Schedule, sites: BTreeMap<Code, Site>) -> Self {
        Self {
            schedule: schedule.clone(),
            sites,
            calendar: Calendar::Gregorian,
            places: BTreeMap::new(),
            others: BTreeSet::new(),
        }
    }

    /// As [`PlaceWeather::add`], for the place `code`.
    pub fn add(&mut self, code: &Code, month: Month, weather: &impl MonthWeather) {
        let start =
            || PlaceWeather::new(&self.schedule, self.sites.get(code).unwrap_or(&Site::default()), self.calendar);
        self.places.entry(code.clone()).or_insert_with(start).add(&self.schedule, month, weather);
    }

    /// Each place and year on a `track` that has all its temperatures, and its weather.
    pub fn whole_seasons(&self, track: usize) -> impl Iterator<Item = (&Code, i32, &SeasonWeather)> {
        self.places.iter().flat_map(move |(code, place)| {
            let whole =
                place.outcomes(&self.schedule, false).filter(move |&(_, own, _, gap)| own == track && gap.is_none());
            whole.map(move |(entry, _, year, _)| (code, year, &place.entries[entry]))
        })
    }

    /// Puts the outlooks' seasons together. A gap in the precipitation counts if that is `needed`.
    fn take_outlooks(&mut self, needed: bool) -> Outlooks {
        let mut index = Vec::new();
        let mut seasons = Vec::new();
        let mut reaches = Vec::new();
        for (place, weather) in (0..).zip(self.places.values_mut()) {
            for splices in weather.splices.drain(..) {
                let track = splices.track;
                reaches.extend(splices.reach(needed).map(|reach| (track, reach)));
                for (year, season) in splices.into_seasons(needed) {
                    index.push(SeasonKey { place, track, year, row: Ok(seasons.len() as u32) });
                    seasons.push(season);
                }
            }
        }
        Outlooks { index, store: Arc::new(seasons.into()), reaches, calendar: self.calendar }
    }

    /// A season is whole if every day has its temperatures and its precipitation. The last may be absent from the
    /// whole source, unless it is `needed`.
    pub fn into_seasons(mut self, needed: bool) -> Seasons {
        let has_precipitation = self.places.values().any(|place| place.has_precipitation);
        let outlooks = self.take_outlooks(has_precipitation || needed);
        let stride = self.schedule.tracks.len() * self.schedule.years.count();
        let mut index = Vec::new();
        for (number, place) in self.places.values().enumerate() {
            for (entry, track, year, gap) in place.outcomes(&self.schedule, has_precipitation || needed) {
                let row = gap.map_or(Ok((number * stride + entry) as u32), Err);
                index.push(SeasonKey { place: number as u32, track, year, row });
            }
        }
        let (codes, blocks) = self.places.into_iter().map(|(code, place)| (code, place.entries)).unzip();
        Seasons {
            codes,
            others: self.others,
            index,
            store: Arc::new(SeasonStore { stride, blocks }),
            has_precipitation,
            outlooks,
        }
    }
}
