//! The seasons that a crop asks of a source of weather.

use std::path::Path;

use cropcurve_base::Result;
use cropcurve_exposure::moisture::Bucket;
use cropcurve_exposure::season::{Outlook, Season, Timetable, Track, Years};
use cropcurve_formats::table::ReadOptions;

use crate::places::calendar::{CalendarFile, Phases};

/// When a crop grows.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Dates {
    /// The season has its phases already.
    Everywhere(Season),
    Calendar(CalendarFile),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SeasonOrder {
    pub dates: Dates,
    /// Those that the user has asked for.
    pub phases: Option<Phases>,
    pub bucket: Option<Bucket>,
    /// Whether the study has a forecast or a change of climate.
    pub meets_other_weather: bool,
    /// The harvest years whose seasons every place needs, with a yield or without.
    pub recorded: Vec<Years>,
    pub outlook: Option<Outlook>,
}

impl SeasonOrder {
    /// Whether each phase is to have curves of its own. Where only the bucket or other weather needs that, there is one phase.
    pub fn keeps_phases(&self) -> bool {
        self.phases.is_some() || self.bucket.is_some() || self.meets_other_weather
    }

    /// The key of the config that needs each day's weather, if any does.
    pub fn needs_days_for(&self) -> Option<&'static str> {
        match &self.dates {
            Dates::Calendar(_) => Some("`calendar`"),
            Dates::Everywhere(season) if season.whole_months().is_none() => Some("`season`"),
            Dates::Everywhere(_) if self.phases.is_some() => Some("`phases`"),
            Dates::Everywhere(_) if self.bucket.is_some() => Some("[moisture]"),
            Dates::Everywhere(_) if self.outlook.is_some() => Some("[forecast]"),
            Dates::Everywhere(_) => self.meets_other_weather.then_some("a change of climate"),
        }
    }

    fn track_with(&self, timetable: Timetable) -> Track {
        Track { timetable, keeps_phases: self.keeps_phases(), bucket: self.bucket, outlook: self.outlook }
    }

    /// Its track, unless that takes reading a calendar.
    pub fn fixed_track(&self) -> Option<Track> {
        let Dates::Everywhere(season) = self.dates else { return None };
        Some(self.track_with(Timetable::Everywhere(season)))
    }

    /// Its track. Any calendar is under the folder `data`.
    pub fn track(&self, data: &Path, read_options: &ReadOptions) -> Result<Track> {
        Ok(self.track_with(match &self.dates {
            Dates::Everywhere(season) => Timetable::Everywhere(*season),
            Dates::Calendar(calendar) => {
                calendar.read(data, self.phases.as_ref().unwrap_or(&Phases::Equal(1)), read_options)?
            }
        }))
    }
}
