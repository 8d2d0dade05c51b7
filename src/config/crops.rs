//! `[crops.NAME]`: where each crop's yields are, and how its own files are read.

use std::collections::BTreeMap;
use std::path::PathBuf;

use cropcurve_base::limits;
use cropcurve_exposure::season::Season;
use cropcurve_sources::weather::request::OwnYields;
use cropcurve_sources::weather::source::Source;
use cropcurve_sources::yields::filter::RowFilter;
use cropcurve_sources::yields::settings::YieldSettings;
use serde::Serialize;

use super::data::read_columns;
use super::document::Section;
use super::values::{CellValue, OneOrMany};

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
        months: Season,
    },
}

impl Crop {
    pub(super) fn read_all(section: &mut Section, has_weather: bool, weather: Option<&Source>) -> Vec<Self> {
        let sections = section.sections();
        if !(1..=limits::CROPS).contains(&sections.len()) {
            section.report_problem(format_args!(
                "a study needs from 1 crop to the limit of {}, each a table such as [crops.corn]",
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

    pub fn season(&self) -> Option<Season> {
        match self.source {
            CropSource::Panel { .. } => None,
            CropSource::Joined { months, .. } => Some(months),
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
        } else {
            section.require("months", "[3, 8]");
        }
        let months =
            section.checked("months", "[first, last], each a month from 1 to 12", |pair: Vec<u8>| match pair[..] {
                [first @ 1..=12, last @ 1..=12] => Some(Season::of_months(first, last)),
                _ => None,
            });
        let yields = section.paths("yields", usize::MAX).unwrap_or_default();
        let item = section.text("item");
        match section.path("panel") {
            Some(panel) => Self::Panel { panel },
            None => Self::Joined { yields, item, months: months.unwrap_or(Season::of_months(3, 8)) },
        }
    }
}

fn read_filter(section: &mut Section, key: &'static str) -> Option<RowFilter> {
    let expected = "a table of columns and their values, such as { Item = \"Maize\", Season = [\"Kharif\", \"Rabi\"] }";
    section.checked(key, expected, |wanted: BTreeMap<String, OneOrMany<CellValue>>| {
        let mut values_by_column = BTreeMap::new();
        for (column, values) in wanted {
            values_by_column.insert(column, values.cells()?);
        }
        (!values_by_column.is_empty()).then_some(RowFilter { values_by_column })
    })
}

fn read_settings(section: &mut Section) -> YieldSettings {
    if !section.has("yields") && !section.has("panel") {
        for key in OF_FILES.into_iter().filter(|key| section.has(key)) {
            section
                .report_problem(format_args!("`{key}` is for a crop's own files, and this one names none; remove it"));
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
