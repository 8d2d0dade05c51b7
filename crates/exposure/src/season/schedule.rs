//! What some crops ask of a source of weather: each place's seasons, and the months that those need.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::{Calendar, Month, Outlook, Season, Years};
use crate::moisture::Bucket;
use crate::place::Code;

/// A season may start in the year before its harvest, and its spin-up in the year before that.
const YEARS_AHEAD: i32 = 2;

/// How much is kept of each month of a season.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Monthly {
    #[default]
    Nothing,
    Precipitation,
    /// Its precipitation and its days in each bin.
    Everything,
}

/// Which season a crop has in each place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Timetable {
    Everywhere(Season),
    /// From a crop calendar, by the code of each place or of each group. There is at least one.
    ByPlace(Arc<BTreeMap<Code, Season>>),
    ByGroup(Arc<BTreeMap<Code, Season>>),
}

impl Timetable {
    pub fn seasons(&self) -> Vec<Season> {
        match self {
            Self::Everywhere(season) => vec![*season],
            Self::ByPlace(seasons) | Self::ByGroup(seasons) => seasons.values().copied().collect(),
        }
    }

    /// The months that any of its seasons reaches, each once, from the one that follows the rest of the year.
    pub fn months(&self) -> Vec<u8> {
        let seasons = self.seasons();
        let reached: BTreeSet<u8> = seasons.iter().flat_map(|season| season.months()).collect();
        let starts = || seasons.iter().filter_map(|season| season.months().next());
        let first = starts().find(|month| !reached.contains(&((month + 10) % 12 + 1))).or(starts().next()).unwrap_or(1);
        (first..=12).chain(1..first).filter(|month| reached.contains(month)).collect()
    }
}

/// One crop's seasons, and what is kept of them. Crops that have the same track share their weather.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Track {
    pub timetable: Timetable,
    /// Whether each phase's days are kept apart.
    pub keeps_phases: bool,
    pub bucket: Option<Bucket>,
    /// The season of a forecast, which is put together beside the others.
    pub outlook: Option<Outlook>,
}

impl From<Season> for Track {
    fn from(season: Season) -> Self {
        Self { timetable: Timetable::Everywhere(season), keeps_phases: false, bucket: None, outlook: None }
    }
}

impl Track {
    /// The days before each season whose weather is needed too.
    pub fn spin_up_days(&self) -> usize {
        self.bucket.map_or(0, |bucket| bucket.spin_up_days.into())
    }

    /// The months that a place with this `season` needs for the harvests of some `years`, and for any outlook.
    pub fn months(&self, season: Season, years: impl Iterator<Item = i32>) -> impl Iterator<Item = Month> {
        let spin_up = self.spin_up_days();
        let of_outlook = self.outlook.map_or_else(Vec::new, |outlook| outlook.months(season, spin_up));
        years.flat_map(move |year| season.months_of(year, spin_up)).chain(of_outlook)
    }
}

/// What a place's own seasons and soil depend on.
#[derive(Clone, Debug, Default)]
pub struct Site {
    pub latitude: Option<f64>,
    /// Its season on each track that has a crop calendar, by the track's index.
    pub seasons: BTreeMap<usize, Season>,
}

/// The months that some tracks need over some years, each with a slot for storage.
#[derive(Clone, Debug)]
pub struct Schedule {
    pub years: Years,
    pub tracks: Vec<Track>,
    /// For each track, the months of the year that its monthly values are of.
    pub track_months: Vec<Vec<u8>>,
    pub monthly: Monthly,
    /// The months that some harvest needs, in order of time.
    pub months: Vec<Month>,
    /// The slot of every month from January, [`YEARS_AHEAD`] before the first harvest.
    slots: Vec<Option<usize>>,
}

impl Schedule {
    pub fn new(years: Years, tracks: impl IntoIterator<Item = impl Into<Track>>) -> Self {
        Self::joining(&tracks.into_iter().map(|track| (years, track.into())).collect::<Vec<_>>(), Monthly::Nothing)
    }

    /// The schedule of several tracks, each `wanted` in its own years.
    pub fn joining(wanted: &[(Years, Track)], monthly: Monthly) -> Self {
        let outlooks = wanted.iter().filter_map(|(_, track)| track.outlook);
        let of_outlooks = outlooks.map(|outlook| Years::new(outlook.analogues.first, outlook.year));
        let years =
            wanted.iter().map(|(years, _)| *years).chain(of_outlooks).reduce(Years::joined).unwrap_or(Years::new(0, 0));
        let mut tracks: Vec<Track> = Vec::new();
        let mut months = BTreeSet::new();
        for (years, track) in wanted {
            if !tracks.contains(track) {
                tracks.push(track.clone());
            }
            for season in track.timetable.seasons() {
                months.extend(track.months(season, years.all()));
            }
        }
        let months: Vec<Month> = months.into_iter().collect();
        let all_months =
            (years.first - YEARS_AHEAD..=years.last).flat_map(|year| (1..=12).map(move |month| Month { year, month }));
        let slots = all_months.map(|month| months.binary_search(&month).ok()).collect();
        let track_months = tracks.iter().map(|track| track.timetable.months()).collect();
        Self { years, tracks, track_months, monthly, months, slots }
    }

    /// The index of `month` in [`Self::months`], if it is needed.
    #[inline]
    pub fn slot(&self, month: Month) -> Option<usize> {
        let years_in = usize::try_from(month.year - (self.years.first - YEARS_AHEAD)).ok()?;
        *self.slots.get(years_in * 12 + usize::from(month.month) - 1)?
    }

    /// The index of one of the tracks that it was made from.
    pub fn index_of(&self, track: &Track) -> usize {
        self.tracks.iter().position(|own| own == track).expect("a schedule has every track that it was made from")
    }

    /// A `site`'s season on each track; `None` where the crop's calendar lacks it.
    pub fn seasons_at(&self, site: &Site) -> Vec<Option<Season>> {
        let season = |(index, track): (usize, &Track)| match track.timetable {
            Timetable::Everywhere(season) => Some(season),
            _ => site.seasons.get(&index).copied(),
        };
        self.tracks.iter().enumerate().map(season).collect()
    }

    /// The harvest years that a `month` may bear on, for a `season` on a `track`.
    #[inline]
    pub fn harvests_after(&self, month: Month, season: Season, track: &Track) -> std::ops::RangeInclusive<i32> {
        let ahead = i32::from(season.crosses_new_year()) + i32::from(track.bucket.is_some());
        month.year.max(self.years.first)..=(month.year + ahead).min(self.years.last)
    }

    /// The days of a `month`, from 0 and as one bit each, on which one of a place's `seasons` or phases starts, or that
    /// come just after one. The pieces of an outlook count too.
    pub fn breaks(&self, seasons: &[Option<Season>], month: Month, calendar: Calendar) -> u32 {
        let first = calendar.first_day(month);
        let mut breaks = 0;
        for (track, season) in self.tracks.iter().zip(seasons).filter_map(|(track, season)| Some((track, (*season)?))) {
            let phases = self.harvests_after(month, season, track).flat_map(|year| season.phase_days(year, calendar));
            for day in
                phases.flat_map(|days| [days.start - first, days.end - first]).filter(|day| (0..32).contains(day))
            {
                breaks |= 1 << day;
            }
            let Some(outlook) = track.outlook else { continue };
            for year in self.harvests_after(month, season, track) {
                for piece in outlook.pieces(season, track.spin_up_days(), year, month, calendar) {
                    breaks |= 1 << piece.days.start | 1 << piece.days.end;
                }
            }
        }
        breaks
    }
}
