//! Each place's seasons by year, with a yield or without: what a forecast and a change of climate are made from.

use std::sync::Arc;

use cropcurve_base::{Error, Result};
use cropcurve_exposure::season::{Date, Outlook, Years};
use cropcurve_exposure::weather::{Outlooks, SeasonKey, SeasonStore, SeasonWeather};
use ndarray::Array1;
use serde::{Deserialize, Serialize};

/// One season that has no gap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Entry {
    pub unit: u32,
    pub year: i32,
    /// Its row in the store.
    pub row: u32,
}

#[derive(Clone, Debug)]
pub struct Record {
    /// By unit and then year.
    pub(super) entries: Arc<[Entry]>,
    pub(super) store: Arc<SeasonStore>,
}

impl Record {
    /// The whole seasons among some `keys` of a `store`. `units` has the panel's unit for each of the keys' places.
    pub(super) fn new<'a>(
        keys: impl Iterator<Item = &'a SeasonKey>,
        store: &Arc<SeasonStore>,
        units: &[Option<u32>],
    ) -> Self {
        let entry =
            |key: &SeasonKey| Some(Entry { unit: units[key.place as usize]?, year: key.year, row: key.row.ok()? });
        let mut entries: Vec<Entry> = keys.filter_map(entry).collect();
        entries.sort();
        Self { entries: entries.into(), store: store.clone() }
    }

    /// A `unit`'s seasons, each after its year.
    pub fn of(&self, unit: u32) -> impl Iterator<Item = (i32, &SeasonWeather)> {
        let later = &self.entries[self.entries.partition_point(|entry| entry.unit < unit)..];
        later.iter().take_while(move |entry| entry.unit == unit).map(|entry| (entry.year, self.store.get(entry.row)))
    }
}

/// The mean over some `years` of a place's values `by_year`, if it has at least half of those years.
pub fn usual(by_year: &[(i32, Array1<f64>)], years: Years) -> Option<Array1<f64>> {
    let within: Vec<_> = by_year.iter().filter(|(year, _)| years.contains(*year)).map(|(_, values)| values).collect();
    let zero = Array1::zeros(within.first()?.len());
    (2 * within.len() >= years.count())
        .then(|| within.iter().fold(zero, |sum, &values| sum + values) / within.len() as f64)
}

/// How much of the forecast's season is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Stage {
    NotBegun,
    UnderWay,
    Over,
}

/// The weather that a forecast has seen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct KnownWeather {
    pub through: Date,
    pub stage: Stage,
}

impl KnownWeather {
    /// For an `outlook` on a `track`. It is an error to ask for days that most places lack.
    pub(super) fn new(outlook: Outlook, track: usize, seasons: &Outlooks) -> Result<Self> {
        let refuse = |problem: String| Err(Error::Config(vec![problem]));
        let Some(reach) = seasons.reach(track) else {
            return refuse(format!("no place has weather before the harvest of {}; check [weather]", outlook.year));
        };
        let [first_needed, last_needed] = reach.needed;
        let last_known = seasons.calendar.date(reach.last);
        let through = outlook.through.unwrap_or(last_known);
        let day = seasons.calendar.number(through);
        if day >= first_needed && reach.last < day.min(last_needed) {
            return refuse(format!(
                "`through` under [forecast] is {through}, but the weather of most places ends on {last_known}; add \
                 newer weather, or remove `through` to use all that there is"
            ));
        }
        let stage = match day {
            _ if day < first_needed => Stage::NotBegun,
            _ if day < last_needed => Stage::UnderWay,
            _ => Stage::Over,
        };
        Ok(Self { through, stage })
    }
}
