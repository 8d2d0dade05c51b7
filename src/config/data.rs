//! The sections that say where the data are: columns, places, weather, crops and files.

use std::path::PathBuf;

use cropcurve_base::limits;
use cropcurve_exposure::season::Season;
use cropcurve_formats::table::ReadOptions;
use cropcurve_formats::table::columns::ColumnNames;
use cropcurve_formats::table::date::DateOrder;
use cropcurve_formats::table::number::Decimal;
use cropcurve_sources::fields;
use cropcurve_sources::places::fips;
use cropcurve_sources::places::shapes::ShapesFile;
use cropcurve_sources::weather::request::OwnYields;
use cropcurve_sources::weather::source::Source;
use ordered_float::OrderedFloat;
use serde::Serialize;

use super::document::Section;

pub(super) fn read_columns(section: &mut Section) -> ColumnNames {
    fields::all().filter_map(|field| Some((field, section.text(field.key)?.trim().to_owned()))).collect()
}

/// `[places]`, which is also called `[counties]`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct PlacesConfig {
    pub file: Option<PathBuf>,
    pub east_of: Option<OrderedFloat<f64>>,
    /// The groups to keep, which for US states are postal codes; none means all.
    pub states: Vec<String>,
    #[serde(flatten)]
    pub shapes: Option<ShapesFile>,
}

impl PlacesConfig {
    pub(super) fn read(root: &mut Section, weather: Option<&Source>, crops: &[Crop], names: &ColumnNames) -> Self {
        let has_both = root.has("counties") && root.has("places");
        let names_in_order = if root.has("counties") { ["counties", "places"] } else { ["places", "counties"] };
        let [mut section, mut other] = names_in_order.map(|key| root.section(key));
        if has_both {
            other.report_problem("[places] is another name for [counties]; keep one of the two");
            other.check_only(|other| Self::read_keys(other, names));
        }
        let has_longitudes = weather.is_some_and(|source| source.own_yields() == OwnYields::Optional)
            && crops.iter().all(Crop::takes_own_yields);
        let has_longitudes = has_longitudes || names.own(fields::LON).is_some();
        let needs_list =
            weather.is_some_and(|source| source.reach_km().is_some()) || (section.has("east_of") && !has_longitudes);
        if needs_list && !section.has("shapes") {
            let own_codes = names.own(fields::UNIT).is_some();
            section
                .require("file", if own_codes { "\"centroids.csv\"" } else { "\"census/Gaz_counties_national.txt\"" });
        }
        Self::read_keys(&mut section, names)
    }

    fn read_keys(section: &mut Section, names: &ColumnNames) -> Self {
        let states = if names.own(fields::UNIT).or(names.own(fields::GROUP)).is_some() {
            section.checked("states", "a list of the groups to keep, each in quotes", Some)
        } else {
            let expected = "a list of postal codes, such as [\"IA\", \"IL\"], unless [columns] has `unit` or `group`";
            section.checked("states", expected, |states: Vec<String>| {
                states.iter().map(|state| fips::state_named(state).map(|_| state.trim().to_uppercase())).collect()
            })
        };
        if section.has("id") || section.has("layer") {
            section.require("shapes", "\"departements.geojson\"");
        }
        let id = section.text("id");
        let layer = section.text("layer");
        Self {
            shapes: section.path("shapes").map(|shapes| ShapesFile { shapes, id, layer }),
            file: section.path("file"),
            east_of: section.number("east_of", -180.0..=180.0).map(OrderedFloat),
            states: states.unwrap_or_default(),
        }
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
        if !is_panel {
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

/// What settles a file that is ambiguous.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Files {
    pub decimal: Option<Decimal>,
    pub dates: Option<DateOrder>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sheet: Option<String>,
}

impl Files {
    /// How to read the files of a study that has these names of `columns`.
    pub fn read_options(&self, columns: &ColumnNames) -> ReadOptions {
        let Self { decimal, dates, sheet } = self.clone();
        ReadOptions { decimal, dates, sheet, columns: columns.clone(), ..ReadOptions::default() }
    }

    pub(super) fn read(section: &mut Section) -> Self {
        Self {
            decimal: section.word("decimal", &["point", "comma"]),
            dates: section.word("dates", &["month-first", "day-first", "spreadsheet", "stata"]),
            sheet: section.text("sheet"),
        }
    }
}
