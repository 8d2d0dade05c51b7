//! The sections that say where the data are: counties, weather, crops and files.

use std::path::PathBuf;

use serde::Serialize;

use super::document::Section;
use crate::exposure::season::{Season, Years};
use crate::limits;
use crate::sources::daily::Units;
use crate::sources::geography::state_code;
use crate::sources::synthetic::Synthetic;
use crate::sources::table::date::DateOrder;
use crate::sources::table::number::Decimal;

#[derive(Clone, Debug, Serialize)]
pub struct Counties {
    pub file: Option<PathBuf>,
    pub east_of: Option<f64>,
    /// Postal codes; none means all.
    pub states: Vec<String>,
}

impl Counties {
    pub(super) fn read(section: &mut Section, weather: Option<&WeatherSource>, crops: &[Crop]) -> Self {
        let from_archive = |crop: &Crop| matches!(&crop.source, CropSource::Joined { yields, .. } if yields.is_empty());
        let has_longitudes = matches!(weather, Some(WeatherSource::Archive { .. })) && crops.iter().all(from_archive);
        if matches!(weather, Some(WeatherSource::Ghcn { .. })) || (section.has("east_of") && !has_longitudes) {
            section.require("file", "\"census/Gaz_counties_national.txt\"");
        }
        let states =
            section.checked("states", "a list of postal codes, such as [\"IA\", \"IL\"]", |states: Vec<String>| {
                states.iter().map(|state| state_code(state).map(|_| state.trim().to_uppercase())).collect()
            });
        Self {
            file: section.path("file"),
            east_of: section.number("east_of", -180.0..=180.0),
            states: states.unwrap_or_default(),
        }
    }
}

#[derive(Clone, Debug, Serialize)]
#[serde(tag = "source", rename_all = "lowercase")]
pub enum WeatherSource {
    Ghcn {
        stations: PathBuf,
        daily: PathBuf,
        radius_km: f64,
    },
    #[serde(rename = "schlenker-roberts")]
    Archive {
        archive: PathBuf,
    },
    Nclimgrid {
        daily: PathBuf,
    },
    Daily {
        daily: PathBuf,
        units: Units,
    },
    Synthetic(Synthetic),
}

impl WeatherSource {
    /// The keys of the other sources are checked and then ignored, so that changing `source` is one edit.
    pub(super) fn read(section: &mut Section, present: bool, years: Option<Years>) -> Option<Self> {
        if present {
            section.require("source", "\"ghcn\"");
        }
        let source: Option<String> =
            section.word("source", &["ghcn", "schlenker-roberts", "nclimgrid", "daily", "synthetic"]);
        match source.as_deref() {
            Some("ghcn") => {
                section.require("stations", "\"noaa/ghcnd-stations.txt\"").require("daily", "\"noaa/ghcnd_hcn.tar.gz\"")
            }
            Some("schlenker-roberts") => section.require("archive", "\"SchlenkerRoberts2009.zip\""),
            Some("nclimgrid") => section.require("daily", "\"noaa/nclimgrid\""),
            Some("daily") => section.require("daily", "\"weather.csv\""),
            _ => &mut *section,
        };
        let [stations, daily, archive] =
            ["stations", "daily", "archive"].map(|key| section.path(key).unwrap_or_default());
        let radius_km = section.number("radius_km", 1.0..=2000.0).unwrap_or(200.0);
        let units = section.word("units", &["metric", "imperial", "kelvin"]).unwrap_or_default();
        let synthetic = Synthetic {
            seed: section.whole("seed", 0..=limits::SEED).unwrap_or(1),
            states: section.whole("states", 1..=97).unwrap_or(30),
            counties_per_state: section.whole("counties_per_state", 1..=887).unwrap_or(20),
            shocks: section.word("shocks", &["state", "year", "none"]).unwrap_or_default(),
        };

        let (source, year_count) = (source?, years.map_or(1, Years::count));
        if year_count > limits::WEATHER_YEARS {
            section.object(format_args!(
                "`years` spans more than the limit of {} years of weather; shorten it",
                limits::WEATHER_YEARS
            ));
            return None;
        }
        Some(match source.as_str() {
            "ghcn" => Self::Ghcn { stations, daily, radius_km },
            "schlenker-roberts" => Self::Archive { archive },
            "nclimgrid" => Self::Nclimgrid { daily },
            "daily" => Self::Daily { daily, units },
            _ => {
                if (synthetic.states * synthetic.counties_per_state) as usize * year_count > limits::SYNTHETIC_ROWS {
                    section.object(format_args!(
                        "the synthetic panel is past the limit of {} rows; use fewer counties",
                        limits::SYNTHETIC_ROWS
                    ));
                }
                Self::Synthetic(synthetic)
            }
        })
    }
}

#[derive(Clone, Debug)]
pub struct Crop {
    pub name: String,
    pub source: CropSource,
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
    pub(super) fn read_all(section: &mut Section, has_weather: bool, weather: Option<&WeatherSource>) -> Vec<Self> {
        let sections = section.sections();
        if !(1..=limits::CROPS).contains(&sections.len()) {
            section.object(format_args!(
                "a study needs from 1 crop to the limit of {}, each a table such as [crops.corn]",
                limits::CROPS
            ));
        }
        let read = |(name, mut section): (String, Section)| {
            if name.trim().is_empty() || name.contains(char::is_control) {
                section.object("a crop's name must be printable text; rename it");
            }
            Self { name, source: CropSource::read(&mut section, has_weather, weather) }
        };
        sections.into_iter().map(read).collect()
    }

    pub fn season(&self) -> Option<Season> {
        match self.source {
            CropSource::Panel { .. } => None,
            CropSource::Joined { months, .. } => Some(months),
        }
    }

    /// What Schlenker's archive calls the crop: its `item`, unless that picks from yield files.
    pub fn archive_name(&self) -> &str {
        match &self.source {
            CropSource::Joined { yields, item: Some(item), .. } if yields.is_empty() => item,
            _ => &self.name,
        }
    }
}

impl CropSource {
    fn read(section: &mut Section, has_weather: bool, weather: Option<&WeatherSource>) -> Self {
        let is_panel = section.has("panel");
        match weather {
            _ if is_panel && section.has("yields") => {
                section.object("a crop takes `panel` or `yields`, not both; remove one")
            }
            _ if is_panel => {}
            _ if !has_weather => {
                section.object("this crop needs a [weather] section, or a ready `panel = \"file.csv\"`")
            }
            Some(WeatherSource::Synthetic(_)) if section.has("yields") => {
                section.object("synthetic weather makes its own yields; remove `yields`")
            }
            None | Some(WeatherSource::Archive { .. } | WeatherSource::Synthetic(_)) => {}
            Some(_) => _ = section.require("yields", "\"nass/corn.csv.gz\""),
        }
        if !is_panel {
            section.require("months", "[3, 8]");
        }
        let months =
            section.checked("months", "[first, last], each a month from 1 to 12", |pair: Vec<u8>| match pair[..] {
                [first @ 1..=12, last @ 1..=12] => Some(Season(first, last)),
                _ => None,
            });
        let (yields, item) = (section.paths("yields", usize::MAX).unwrap_or_default(), section.text("item"));
        match section.path("panel") {
            Some(panel) => Self::Panel { panel },
            None => Self::Joined { yields, item, months: months.unwrap_or(Season(3, 8)) },
        }
    }
}

/// What settles a file that is ambiguous.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Files {
    pub decimal: Option<Decimal>,
    pub dates: Option<DateOrder>,
}

impl Files {
    pub(super) fn read(section: &mut Section) -> Self {
        Self {
            decimal: section.word("decimal", &["point", "comma"]),
            dates: section.word("dates", &["month-first", "day-first"]),
        }
    }
}
