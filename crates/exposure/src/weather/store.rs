//! A source's finished seasons.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::season_weather::SeasonWeather;
use super::splices::Reach;
use crate::Totals;
use crate::place::Code;
use crate::season::Calendar;

/// Seasons' weather by row number, in the blocks that it was made in, so that it is never copied.
#[derive(Debug, PartialEq)]
pub struct SeasonStore {
    pub(super) stride: usize,
    pub(super) blocks: Vec<Vec<SeasonWeather>>,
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
    /// The index of its track in the schedule; 0 where the source has whole seasons.
    pub track: usize,
    pub year: i32,
    /// Its row in the store, or what it lacks.
    pub row: Result<u32, Gap>,
}

/// Why a season is not whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gap {
    InSeason,
    /// It has all its own days, but not those before it in which the soil's bucket settles.
    InSpinUp,
}

/// A source's finished seasons.
pub struct Seasons {
    /// The places' codes, in order.
    pub codes: Vec<Code>,
    pub others: BTreeSet<Code>,
    pub index: Vec<SeasonKey>,
    pub store: Arc<SeasonStore>,
    pub has_precipitation: bool,
    pub outlooks: Outlooks,
}

/// The seasons of the tracks that have an outlook.
pub struct Outlooks {
    /// Each has no gap, and its year is the one that completes it.
    pub index: Vec<SeasonKey>,
    pub store: Arc<SeasonStore>,
    /// How far each place's weather goes, after the index of a track.
    pub reaches: Vec<(usize, Reach)>,
    pub calendar: Calendar,
}

impl Default for Outlooks {
    fn default() -> Self {
        Self {
            index: Vec::new(),
            store: Arc::new(Vec::new().into()),
            reaches: Vec::new(),
            calendar: Calendar::Gregorian,
        }
    }
}

impl Outlooks {
    /// The last day on which most of the places whose seasons on a `track` are then running have weather. With it come
    /// the first day that any place needs, and the last.
    pub fn reach(&self, track: usize) -> Option<Reach> {
        let reaches = || self.reaches.iter().filter(|(own, _)| *own == track).map(|(_, reach)| reach);
        let most_have = |&day: &i64| {
            let running = reaches().filter(|reach| (reach.needed[0]..=reach.needed[1]).contains(&day));
            let (having, lacking): (Vec<&Reach>, Vec<&Reach>) = running.partition(|reach| reach.last >= day);
            lacking.is_empty() || having.len() > lacking.len()
        };
        let last_days: BTreeSet<i64> = reaches().map(|reach| reach.last).collect();
        Some(Reach {
            needed: [reaches().map(|reach| reach.needed[0]).min()?, reaches().map(|reach| reach.needed[1]).max()?],
            last: last_days.into_iter().rfind(most_have)?,
        })
    }
}

impl Seasons {
    /// Each place's and year's totals on a `track`, which are `None` if some day is missing.
    pub fn totals(&self, track: usize) -> Vec<(&Code, i32, Option<Totals>)> {
        let entry = |key: &SeasonKey| {
            (&self.codes[key.place as usize], key.year, key.row.ok().map(|row| self.store.get(row).totals))
        };
        self.index.iter().filter(|key| key.track == track).map(entry).collect()
    }
}
