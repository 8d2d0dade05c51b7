//! Season totals by place and harvest year, built up month by month from any source.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::day::Days;
use crate::place::Code;
use crate::season::{Month, Monthly, Phase, Schedule, Season};
use crate::variable::Binned;
use crate::{TemperatureGrid, Totals};

/// One place's weather before one harvest. The months are in order of time, and absent unless asked for.
#[derive(Clone, Debug, PartialEq)]
pub struct SeasonWeather {
    pub totals: Totals,
    pub monthly_precipitation: Vec<f64>,
    /// Days in each degree from the coldest; in single precision, since they are most of a study's memory.
    pub monthly_degrees: Vec<[f32; TemperatureGrid::THRESHOLDS]>,
}

impl SeasonWeather {
    /// Writes the days of `phase` that fell in each bin of `variable`.
    #[inline]
    pub fn days_by_bin(&self, variable: Binned, phase: Phase, days: &mut [f64]) {
        match (variable, phase) {
            (Binned::Temperature, Phase::Season) => days.copy_from_slice(&self.totals.bins()),
            (Binned::Temperature, Phase::Month(position)) => {
                let from_zero = &self.monthly_degrees[position][TemperatureGrid::BELOW_ZERO..];
                days.iter_mut().zip(from_zero).for_each(|(days, &stored)| *days = stored.into());
            }
        }
    }
}

impl From<Totals> for SeasonWeather {
    fn from(totals: Totals) -> Self {
        Self { totals, monthly_precipitation: Vec::new(), monthly_degrees: Vec::new() }
    }
}

/// One place's seasons: for each season of the calendar, one entry per harvest year.
#[derive(Clone, Debug)]
pub struct PlaceWeather {
    seasons: Vec<SeasonWeather>,
    /// The whole months of each so far; `None` while the source has had nothing at all for it.
    whole_months: Vec<Option<u8>>,
    has_precipitation: bool,
}

impl PlaceWeather {
    pub fn new(schedule: &Schedule) -> Self {
        let length = schedule.seasons.len() * schedule.years.count();
        Self { seasons: vec![Totals::ZERO.into(); length], whole_months: vec![None; length], has_precipitation: false }
    }

    /// Adds the `days` of a month, once. Every daily source comes through here, so none of them knows a bin.
    pub fn add_days(&mut self, schedule: &Schedule, month: Month, days: &Days) {
        self.add(schedule, month, days.totals(month.length()).as_ref());
    }

    /// Adds a month, once, to every season that holds it. `None` is a month with gaps.
    pub fn add(&mut self, schedule: &Schedule, month: Month, totals: Option<&Totals>) {
        for (index, season) in schedule.seasons.iter().enumerate() {
            let Some(year) = season.harvest_year(month).filter(|&year| schedule.years.contains(year)) else { continue };
            let entry = index * schedule.years.count() + (year - schedule.years.first) as usize;
            let weather = &mut self.seasons[entry];
            let whole_months = self.whole_months[entry].get_or_insert(0);
            let Some(totals) = totals else { continue };
            weather.totals.add(totals);
            *whole_months += 1;
            self.has_precipitation |= !totals.precipitation.is_nan();
            let position = season.position_of(month);
            let length = season.month_count().into();
            if schedule.monthly >= Monthly::Precipitation {
                weather.monthly_precipitation.resize(length, 0.0);
                weather.monthly_precipitation[position] = totals.precipitation;
            }
            if schedule.monthly == Monthly::Everything {
                weather.monthly_degrees.resize(length, [0.0; _]);
                weather.monthly_degrees[position] = totals.by_degree().map(|days| days as f32);
            }
        }
    }
}

/// The weather of a set of places.
pub struct Weather {
    pub schedule: Schedule,
    pub places: BTreeMap<Code, PlaceWeather>,
    /// Places that the source has, and that were not asked for.
    pub others: BTreeSet<Code>,
}

impl Weather {
    pub fn new(schedule: &Schedule) -> Self {
        Self { schedule: schedule.clone(), places: BTreeMap::new(), others: BTreeSet::new() }
    }

    /// As [`PlaceWeather::add_days`], for the place `code`.
    pub fn add_days(&mut self, code: &Code, month: Month, days: &Days) {
        let place = self.places.entry(code.clone()).or_insert_with(|| PlaceWeather::new(&self.schedule));
        place.add_days(&self.schedule, month, days);
    }

    /// As [`PlaceWeather::add`], for the place `code`.
    pub fn add(&mut self, code: &Code, month: Month, totals: Option<&Totals>) {
        let place = self.places.entry(code.clone()).or_insert_with(|| PlaceWeather::new(&self.schedule));
        place.add(&self.schedule, month, totals);
    }

    /// The totals of each place and year that has all the months of `season`.
    pub fn totals(&self, season: Season) -> impl Iterator<Item = (&Code, i32, &Totals)> {
        let years = self.schedule.years;
        let earlier = self.schedule.seasons.iter().take_while(|&&other| other != season).count() * years.count();
        self.places.iter().flat_map(move |(code, place)| {
            let entries = place.seasons.iter().zip(&place.whole_months).skip(earlier).zip(years.first..=years.last);
            let whole = entries.filter(move |((_, months), _)| **months == Some(season.month_count()));
            whole.map(move |((weather, _), year)| (code, year, &weather.totals))
        })
    }

    /// A season is whole if every day has its temperatures and its precipitation. The last may be absent from the
    /// whole source, unless it is `needed`.
    pub fn into_seasons(self, needed: bool) -> Seasons {
        let years = self.schedule.years;
        let seasons = &self.schedule.seasons;
        let has_precipitation = self.places.values().any(|place| place.has_precipitation);
        let stride = seasons.len() * years.count();
        let mut index = Vec::new();
        for (number, place) in self.places.values().enumerate() {
            for (entry, whole_months) in place.whole_months.iter().enumerate().filter(|(_, months)| months.is_some()) {
                let season = seasons[entry / years.count()];
                let lacks_rain = (has_precipitation || needed) && place.seasons[entry].totals.precipitation.is_nan();
                let whole = *whole_months == Some(season.month_count()) && !lacks_rain;
                index.push(SeasonKey {
                    place: number as u32,
                    season: Some(season),
                    year: years.first + (entry % years.count()) as i32,
                    row: whole.then_some((number * stride + entry) as u32),
                });
            }
        }
        let (codes, blocks) = self.places.into_iter().map(|(code, place)| (code, place.seasons)).unzip();
        Seasons {
            codes,
            others: self.others,
            index,
            store: Arc::new(SeasonStore { stride, blocks }),
            has_precipitation,
        }
    }
}

/// Seasons' weather by row number, in the blocks that it was made in, so that it is never copied.
#[derive(Debug, PartialEq)]
pub struct SeasonStore {
    stride: usize,
    blocks: Vec<Vec<SeasonWeather>>,
}

impl SeasonStore {
    #[inline]
    pub fn get(&self, row: u32) -> &SeasonWeather {
        &self.blocks[row as usize / self.stride][row as usize % self.stride]
    }
}

impl From<Vec<SeasonWeather>> for SeasonStore {
    fn from(rows: Vec<SeasonWeather>) -> Self {
        Self { stride: rows.len(), blocks: vec![rows] }
    }
}

/// A season for which a source had something.
#[derive(Clone, Copy, Debug)]
pub struct SeasonKey {
    /// Its index among the codes.
    pub place: u32,
    /// `None` where the source does not say.
    pub season: Option<Season>,
    pub year: i32,
    /// Its row in the store; `None` if some day is missing.
    pub row: Option<u32>,
}

/// A source's finished seasons.
pub struct Seasons {
    /// The places' codes, in order.
    pub codes: Vec<Code>,
    pub others: BTreeSet<Code>,
    pub index: Vec<SeasonKey>,
    pub store: Arc<SeasonStore>,
    pub has_precipitation: bool,
}

impl Seasons {
    /// Each place's and year's totals in `season`, which are `None` if some day is missing.
    pub fn totals(&self, season: Season) -> Vec<(&Code, i32, Option<Totals>)> {
        let entry = |key: &SeasonKey| {
            (&self.codes[key.place as usize], key.year, key.row.map(|row| self.store.get(row).totals))
        };
        self.index.iter().filter(|key| key.season == Some(season)).map(entry).collect()
    }
}

#[cfg(test)]
mod tests {
    use cropcurve_fpls::testing::assert_close;

    use super::*;
    use crate::day::{Days, SLOTS};
    use crate::season::Years;

    const WINTER: Season = Season::of_months(12, 2);

    fn winters(rain: impl Fn(Month) -> Option<f64>) -> Seasons {
        let schedule = Schedule::joining(&[(Years::new(1999, 2000), WINTER)], Monthly::Everything);
        let mut days = Days { tmin: [3.0; SLOTS], tmax: [17.5; SLOTS], ..Days::MISSING };
        (days.tmin[0], days.tmax[0], days.tmax[1]) = (-10.0, -10.0, 48.0);
        let mut weather = Weather::new(&schedule);
        for (month, rain) in schedule.months.iter().filter_map(|&month| Some((month, rain(month)?))) {
            days.precipitation.fill(rain);
            weather.add_days(&Code::new("2A"), month, &days);
        }
        weather.into_seasons(false)
    }

    #[test]
    fn bins_and_the_time_below_them_sum_to_the_days_of_common_and_leap_seasons_and_months() {
        let seasons = winters(|_| Some(2.0));
        let days_below = 3.0;
        let days = [0, 1].map(|row| seasons.store.get(row).totals.by_degree().iter().sum::<f64>() + days_below);
        assert_close(&days, &[90.0, 91.0], 1e-12);
        let leap = seasons.store.get(1);
        assert_eq!((leap.totals.precipitation, &leap.monthly_precipitation[..]), (182.0, &[62.0, 62.0, 58.0][..]));
        assert!((leap.monthly_degrees[2].iter().sum::<f32>() - 28.0).abs() < 1e-4);
    }

    #[test]
    fn a_gap_in_december_voids_the_next_harvest_only_and_a_source_without_rain_has_no_gaps() {
        let whole = |seasons: Seasons| seasons.totals(WINTER).iter().map(|row| row.2.is_some()).collect::<Vec<_>>();
        let is_december = |month| month == Month { year: 1999, month: 12 };
        assert_eq!(whole(winters(|month| (!is_december(month)).then_some(2.0))), [true, false]);
        assert_eq!(whole(winters(|month| Some(if is_december(month) { f64::NAN } else { 2.0 }))), [true, false]);
        assert_eq!(whole(winters(|_| Some(f64::NAN))), [true, true]);
    }
}
