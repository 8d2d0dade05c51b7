//! `[crops.NAME]`: where each crop's yields are, and how its own files are read.

use std::path::PathBuf;

use cropcurve_base::limits;
use cropcurve_sources::weather::request::OwnYields;
use cropcurve_sources::weather::source::Source;
use cropcurve_sources::yields::settings::YieldSettings;
use serde::Serialize;

use super::data::read_columns;
use super::data::read_filter;
use super::document::Section;
use super::paths::Holds;
use super::season::{CropSeason, DATE_KEYS};

/// Why a ready panel cannot have what needs days, and what would serve.
pub(super) const NEEDS_DAYS: &str = "needs each day's weather, and a ready panel has only whole seasons; give the crop \
    `yields`, and [weather] the source \"grid\", \"daily\", \"stations\", \"ghcn\" or \"nclimgrid\"";
/// The keys that say how a crop's own files are read.
const OF_FILES: [&str; 5] = ["where", "area_where", "columns", "logged", "year_is"];

#[derive(Clone, Debug, Serialize)]
pub struct Crop {
    #[serde(skip)]
    pub name: String,
    #[serde(flatten)]
    pub source: CropSource,
    #[serde(flatten)]
    pub settings: YieldSettings,
}

#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
pub enum CropSource {
    Panel {
        panel: PathBuf,
    },
    /// Yields joined to the study's weather. With no files, the weather's source has the yields too.
    Joined {
        #[serde(skip_serializing_if = "Vec::is_empty")]
        yields: Vec<PathBuf>,
        #[serde(skip_serializing_if = "Option::is_none")]
        item: Option<String>,
        #[serde(flatten)]
        season: CropSeason,
    },
}

impl Crop {
    pub(super) fn read_all(section: &mut Section, has_weather: bool, weather: Option<&Source>) -> Vec<Self> {
        let sections = section.sections();
        if !(1..=limits::CROPS).contains(&sections.len()) {
            section.report_problem(format_args!(
                "a study needs at least 1 crop, and the limit is {}; give each crop a table, such as [crops.corn]",
                limits::CROPS
            ));
        }
        let read = |(name, mut section): (String, Section)| {
            if name.trim().is_empty() || name.contains(char::is_control) {
                section.report_problem("a crop's name must be printable text; rename it");
            }
            Self {
                name,
                source: CropSource::read(&mut section, has_weather, weather),
                settings: read_settings(&mut section),
            }
        };
        sections.into_iter().map(read).collect()
    }

    pub fn season(&self) -> Option<&CropSeason> {
        match &self.source {
            CropSource::Panel { .. } => None,
            CropSource::Joined { season, .. } => Some(season),
        }
    }

    /// Whether its yields come from the source of its weather.
    pub fn takes_own_yields(&self) -> bool {
        matches!(&self.source, CropSource::Joined { yields, .. } if yields.is_empty())
    }
}

impl CropSource {
    fn read(section: &mut Section, has_weather: bool, weather: Option<&Source>) -> Self {
        let is_panel = section.has("panel");
        match weather.map(|source| source.own_yields()) {
            _ if is_panel && section.has("yields") => {
                section.report_problem("a crop takes `panel` or `yields`, not both; remove one")
            }
            _ if is_panel => {}
            _ if !has_weather => {
                section.report_problem("this crop needs a [weather] section, or a ready `panel = \"file.csv\"`")
            }
            Some(OwnYields::Always) if section.has("yields") => {
                section.report_problem("synthetic weather makes its own yields; remove `yields`")
            }
            None | Some(OwnYields::Optional | OwnYields::Always) => {}
            Some(OwnYields::Never) => _ = section.require("yields", "\"nass/corn.csv.gz\""),
        }
        if is_panel {
            section.note_idle("months", "a ready panel has its seasons' weather already");
            section.note_idle(
                "item",
                "it picks one of NASS's series, and the rows of a ready panel are chosen with `where`",
            );
            if let Some(key) = ["season", "calendar", "phases"].into_iter().find(|key| section.has(key)) {
                section.report_problem(format_args!("`{key}` {NEEDS_DAYS}, or remove it"));
            }
        } else if !DATE_KEYS.iter().any(|key| section.has(key)) {
            section.require("months", "[3, 8]");
        }
        let season = CropSeason::read(section);
        let yields = section.paths("yields", Holds::Table, usize::MAX).unwrap_or_default();
        let item = section.text("item");
        match section.path("panel", Holds::Table) {
            Some(panel) => Self::Panel { panel },
            None => Self::Joined { yields, item, season },
        }
    }
}

fn read_settings(section: &mut Section) -> YieldSettings {
    if !section.has("yields") && !section.has("panel") {
        for key in OF_FILES.into_iter().filter(|key| section.has(key)) {
            section.report_problem(format_args!(
                "`{key}` says how to read a crop's own files, but this crop has no `yields` or `panel`; remove it"
            ));
        }
    }
    if section.has("panel") && section.has("area_where") {
        section.report_problem("a ready panel has each row's area in a column; remove `area_where`");
    }
    YieldSettings {
        rows: read_filter(section, "where"),
        area_rows: read_filter(section, "area_where"),
        columns: read_columns(&mut section.section("columns")),
        logged: section.checked("logged", "true or false", Some).unwrap_or(false),
        year_is: section.word("year_is", &["sowing", "harvest"]),
    }
}
