//! A source's finished seasons.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::season_weather::SeasonWeather;
use crate::Totals;
use crate::place::Code;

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
