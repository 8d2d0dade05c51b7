//! Rows of yields as they were read, before it is known what their codes mean.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::path::{Path, PathBuf};

use cropcurve_base::Error;
use cropcurve_exposure::place::Code;
use cropcurve_exposure::season::{Season, Timetable};
use cropcurve_formats::table::number::{is_nines, stray_nines};
use cropcurve_formats::table::{Position, ReadOptions};

use super::details::Details;
use super::figures::Value;
use super::settings::{YearIs, YieldSettings};
use crate::places::calendar::likely_season;
use crate::places::gazetteer::Gazetteer;
use crate::tally::{Reason, Tally};

/// Offices begin most split years in July, so a season that ends before then lies in the second of the two.
const LAST_MONTH_OF_SPLIT_YEAR: u8 = 6;

/// One row as it was read.
#[derive(Clone, Debug)]
pub struct Entry {
    /// `None` where the row names no single place.
    pub code: Option<Code>,
    /// As it is labelled, until [`Entries::date_harvests`] makes it the harvest's.
    pub year: i32,
    /// Whether the label goes on into the next year, as 2004/05 does.
    pub is_split_year: bool,
    pub value: Value,
    pub area: Option<f64>,
    pub details: Option<Box<Details>>,
    pub origin: Origin,
}

impl Entry {
    pub fn new(code: Option<Code>, year: i32, value: Value, origin: Origin) -> Self {
        Self { code, year, is_split_year: false, value, area: None, details: None, origin }
    }

    pub fn key(&self) -> (&Option<Code>, i32) {
        (&self.code, self.year)
    }
}

/// Where a row was read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Origin {
    /// The file's index among [`Entries::files`].
    pub file: usize,
    pub position: Position,
}

impl Origin {
    pub fn error(self, files: &[PathBuf], problem: impl Display) -> Error {
        Error::at(&files[self.file], self.position, problem)
    }

    /// In words, for a message about the row at `other`. The file is named only if it is another.
    pub fn seen_from(self, other: Self, files: &[PathBuf]) -> String {
        if self.file == other.file {
            self.position.to_string()
        } else {
            format!("{} of {}", self.position, files[self.file].display())
        }
    }
}

/// What a file's layout says of its codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Coding {
    /// They are the user's own.
    Own,
    /// They are FIPS codes if they all look it.
    Unstated,
    Fips,
}

/// A crop's rows, and where they came from.
#[derive(Clone, Debug)]
pub struct Entries {
    pub rows: Vec<Entry>,
    pub files: Vec<PathBuf>,
    /// What the config says of those files.
    pub settings: YieldSettings,
    /// The rows that were already left out.
    pub tally: Tally,
    pub coding: Coding,
    /// Whether renamed counties take their one code. Yields that come with their weather keep their own.
    pub renames: bool,
    /// The names of [`Details::covariates`].
    pub covariates: Vec<String>,
    /// Whether some row says that it is made up.
    pub synthetic: bool,
}

impl Entries {
    /// With no rows as yet.
    pub fn new(files: &[PathBuf], settings: &YieldSettings, covariates: &[String]) -> Self {
        Self {
            rows: Vec::new(),
            files: files.to_vec(),
            settings: settings.clone(),
            tally: Tally::default(),
            coding: Coding::Fips,
            renames: false,
            covariates: covariates.to_vec(),
            synthetic: false,
        }
    }

    /// The rows of a source that has FIPS codes, and its own weather.
    pub fn of_counties(rows: Vec<Entry>, file: &Path, tally: Tally) -> Self {
        Self { rows, tally, ..Self::new(&[file.to_owned()], &YieldSettings::default(), &[]) }
    }

    /// Turns each row's label into the year in which its season ends. A ready panel has no `timetable`.
    pub fn date_harvests(
        &mut self,
        timetable: Option<&Timetable>,
        gazetteer: Option<&Gazetteer>,
        read_options: &ReadOptions,
    ) {
        let year_is = self.settings.year_is;
        if year_is != Some(YearIs::Sowing) && !self.rows.iter().any(|row| row.is_split_year) {
            return;
        }
        let stated_group = |row: &Entry| Some((row.code.clone()?, row.details.as_ref()?.group.clone()?));
        let groups: BTreeMap<Code, Code> = self.rows.iter().filter_map(stated_group).collect();
        let season_of = |row: &Entry| match (timetable?, &row.code) {
            (Timetable::Everywhere(season), _) => Some(*season),
            (calendar, code) => likely_season(calendar, code.as_ref()?, groups.get(code.as_ref()?), gazetteer),
        };
        let crosses_new_year = |row: &Entry| season_of(row).is_some_and(Season::crosses_new_year);
        let moves = |row: &Entry| {
            if !row.is_split_year {
                return crosses_new_year(row) && year_is == Some(YearIs::Sowing);
            }
            let ends_early =
                season_of(row).is_none_or(|season| season.months().all(|month| month <= LAST_MONTH_OF_SPLIT_YEAR));
            crosses_new_year(row) || year_is.map_or(ends_early, |year_is| year_is == YearIs::Harvest)
        };

        let in_doubt =
            self.rows.iter().find(|row| row.is_split_year && season_of(row).is_some() && !crosses_new_year(row));
        let changes_something = self.rows.iter().any(|row| row.is_split_year || crosses_new_year(row));
        match (in_doubt, in_doubt.and_then(season_of)) {
            (Some(row), Some(season)) if year_is.is_none() => read_options.warn(
                &self.files[row.origin.file],
                format_args!(
                    "has split years, and the season ({season}) could lie in either year; {}/{:02} is read as {}. Set \
                     the crop's `year_is` to \"sowing\" for the first of the two years, or to \"harvest\" for the \
                     second",
                    row.year,
                    (row.year + 1) % 100,
                    row.year + i32::from(moves(row))
                ),
            ),
            _ if !changes_something => read_options.warn(
                &self.files[0],
                "is read with `year_is = \"sowing\"`, which changed nothing: it moves only a season whose `months` run \
                 across New Year; correct `months` or the years, or remove `year_is`",
            ),
            _ => {}
        }
        for row in &mut self.rows {
            row.year += i32::from(moves(row));
        }
    }

    /// Takes for missing each yield, area and covariate that is all nines, and far beyond the rest of its column.
    pub fn clear_missing_codes(&mut self, read_options: &ReadOptions) {
        let mut clear = |what: &str, get: &dyn Fn(&Entry) -> Option<f64>, unset: &dyn Fn(&mut Entry)| {
            if !self.rows.iter().filter_map(get).any(is_nines) {
                return;
            }
            let is_code = stray_nines(self.rows.iter().filter_map(get).collect::<Vec<_>>().into_iter());
            for row in &mut self.rows {
                if let Some(code) = get(row).filter(|&value| is_code(value)) {
                    let warning = format!(
                        "has {code} as {what}, which is much larger than the other values; it is read as a code \
                             for a missing value"
                    );
                    read_options.warn(&self.files[row.origin.file], warning);
                    unset(row);
                }
            }
        };
        clear("a yield", &|row| row.value.ok(), &|row| row.value = Err(Reason::MissingYield));
        clear("an area", &|row| row.area, &|row| row.area = None);
        for (index, name) in self.covariates.iter().enumerate() {
            let unset = |row: &mut Entry| {
                if let Some(details) = &mut row.details {
                    details.covariates[index] = None;
                }
            };
            clear(&format!("`{}`", name.escape_debug()), &|row| row.details.as_ref()?.covariates[index], &unset);
        }
    }
}
