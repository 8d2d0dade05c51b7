//! A panel: its rows, and all that is known about them.

use std::sync::Arc;

use cropcurve_base::{Error, Result};
use cropcurve_exposure::place::{Code, Places};
use cropcurve_exposure::space::location::Location;
use cropcurve_exposure::weather::{SeasonStore, SeasonWeather};
use cropcurve_formats::table::options::Remarks;
use cropcurve_page::words::counted;
use cropcurve_sources::tally::{Reason, Tally, WeatherCounts};
use polars_core::prelude::DataFrame;
use serde::{Deserialize, Serialize};

use super::frame::{self, Columns};
use super::record::{KnownWeather, Record};
use super::seasons::DistinctSeasons;

/// What brings back the rows that a calendar or the soil moisture has lost.
const REMEDIES: [(Reason, &str); 3] = [
    (Reason::NoLatitude, "give each place's latitude, by a `file` with `lat` and `lon` or by `shapes` under [places]"),
    (Reason::NoSpinUp, "add the weather before each season, or lower `spin_up_days` under [moisture]"),
    (Reason::NotInCalendar, "add their places to the calendar, with the codes that the yields have"),
];

/// A crop's usable rows, and where the rest of its input went.
#[derive(Clone, Debug)]
pub struct Panel {
    /// By unit and then year, with the columns that [`frame`] names.
    pub(super) frame: DataFrame,
    /// The weather that the frame's rows point to. Crops and variants share it.
    pub(super) store: Arc<SeasonStore>,
    /// Every place's seasons in the years that a forecast or a change of climate needs.
    pub record: Record,
    /// The forecast's season, as each earlier year would complete it. One that is over has its own year.
    pub outlook: Record,
    pub metadata: PanelMetadata,
}

/// All that is known of a panel, but for its rows.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PanelMetadata {
    pub places: Places,
    /// Whether the places are US counties.
    pub is_fips: bool,
    /// Each place's centroid, where it is known.
    pub centroids: Vec<Option<Location>>,
    pub covariates: Vec<String>,
    /// The months that a season's monthly values are of.
    pub months: Vec<u8>,
    pub seasons: DistinctSeasons,
    /// Whether it has the time just below 0 °C.
    pub records_frost: bool,
    pub has_precipitation: bool,
    pub synthetic: bool,
    /// `None` unless there is a forecast.
    pub known_weather: Option<KnownWeather>,
    pub tally: Tally,
    pub unmatched: Vec<Unmatched>,
}

/// A place with yields in the study's years that is not in the gazetteer, or has no weather.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Unmatched {
    pub code: Code,
    pub is_unlisted: bool,
    /// The likest codes in the gazetteer, or else in the weather. Only the first few places have them.
    pub nearest: Vec<Code>,
}

impl PanelMetadata {
    /// A warning for each way in which a calendar or the soil moisture has lost rows.
    pub fn losses(&self) -> impl Iterator<Item = String> {
        REMEDIES.into_iter().filter(|&(reason, _)| self.tally.of(reason) > 0).map(|(reason, remedy)| {
            let yields = counted(self.tally.of(reason) as usize, "yield");
            format!("the panel leaves out {yields} ({}); {remedy}", reason.label())
        })
    }

    /// Such as `2a (the weather has 2A or 2B)`, for each unmatched place that has codes near it.
    pub fn nearest_codes(&self) -> Vec<String> {
        let describe = |Unmatched { code, is_unlisted, nearest }: &Unmatched| {
            let nearest: Vec<_> = nearest.iter().map(Code::to_string).collect();
            let side = if *is_unlisted { "the list of places" } else { "the weather" };
            format!("{code} ({side} has {})", nearest.join(" and ")).replace(char::is_control, " ")
        };
        self.unmatched.iter().filter(|place| !place.nearest.is_empty()).map(describe).collect()
    }
}

/// One place and year.
#[derive(Clone, Copy, Debug)]
pub struct Row<'a> {
    /// Its position in the frame.
    pub index: u32,
    pub unit: u32,
    pub year: i32,
    pub crop_yield: f64,
    pub area: Option<f64>,
    pub weather: &'a SeasonWeather,
}

/// The rows of each place, from rows in order of place and year.
pub fn rows_by_place<'a, 'w>(rows: &'a [Row<'w>]) -> impl Iterator<Item = &'a [Row<'w>]> {
    rows.chunk_by(|a, b| a.unit == b.unit)
}

impl Row<'_> {
    /// The outcome of every regression.
    pub fn log_yield(&self) -> f64 {
        self.crop_yield.ln()
    }

    /// Yield times area, with none for a row that has no area. Unless `by_area`, every row has the same area.
    pub fn production(&self, by_area: bool) -> f64 {
        if by_area { self.crop_yield * self.area.unwrap_or(0.0) } else { self.crop_yield }
    }
}

/// Whether the production of some `rows` can be taken by area.
pub fn has_areas(rows: &[Row]) -> bool {
    rows.iter().any(|row| row.area.is_some_and(|area| area > 0.0))
}

/// A place's heat is its days at or above this, in °C.
pub const HOT: usize = 29;

/// The mean of those days over one place's `rows`.
pub fn mean_hot_days(rows: &[Row]) -> f64 {
    rows.iter().map(|row| row.weather.totals.days_from(HOT)).sum::<f64>() / rows.len() as f64
}

impl Panel {
    pub fn height(&self) -> usize {
        self.frame.height()
    }

    pub fn rows(&self) -> Result<Vec<Row<'_>>> {
        let columns = Columns::of(&self.frame, &[])?;
        let row = |index: usize| Row {
            index: index as u32,
            unit: columns.units[index],
            year: columns.years[index],
            crop_yield: columns.yields[index],
            area: columns.areas[index],
            weather: self.store.get(columns.seasons[index]),
        };
        Ok((0..self.height()).map(row).collect())
    }

    /// A covariate's value in each row.
    pub fn covariate(&self, name: &str) -> Result<Vec<Option<f64>>> {
        Ok(Columns::of(&self.frame, &[name.to_owned()])?.covariates.concat())
    }

    /// Drops the rows that `keep` does not select, and counts them under `reason`.
    pub(super) fn retain(&mut self, reason: Reason, keep: &[bool]) -> Result<()> {
        self.frame = frame::filter(&self.frame, keep)?;
        self.metadata.tally.withdraw(reason, (keep.len() - self.height()) as u64);
        Ok(())
    }

    /// Refuses a panel without rows, and says where they went.
    pub fn check_rows(&self) -> Result<()> {
        if self.height() > 0 {
            return Ok(());
        }
        let lost = REMEDIES.iter().find(|(reason, _)| self.metadata.tally.of(*reason) > 0);
        let cure = if let Some((_, remedy)) = lost {
            remedy
        } else if self.metadata.tally.of(Reason::NoArea) > 0 {
            "add areas, or set `weights = \"none\"` under [controls]"
        } else if !self.metadata.has_precipitation && self.metadata.tally.of(Reason::IncompleteWeather) > 0 {
            "fill the weather's gaps or, if it has no precipitation, set `precipitation = 0` under [controls]"
        } else {
            "check `years`, `months`, [places], [sample] and the inputs"
        };
        let nearest = self.metadata.nearest_codes();
        let codes = if nearest.is_empty() {
            String::new()
        } else {
            format!(". Codes with no match in the other file include {}", nearest.join(", "))
        };
        Err(Error::Degenerate(format!("no rows are left ({}); {cure}{codes}", self.metadata.tally.summary())))
    }
}

/// What became of the records of a source that was read once for some panels.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct WeatherAccount {
    /// Their indices among the panels.
    pub panels: Vec<usize>,
    pub counts: WeatherCounts,
}

/// What the loader makes of some identities.
pub struct Loaded {
    /// One for each identity.
    pub panels: Vec<Panel>,
    pub weather: Vec<WeatherAccount>,
    pub remarks: Remarks,
}
