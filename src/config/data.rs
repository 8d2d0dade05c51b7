//! The sections that say how the data are read: rows, columns, places and files.

use std::collections::BTreeMap;
use std::path::PathBuf;

use cropcurve_formats::table::date::DateOrder;
use cropcurve_formats::table::field::ColumnNames;
use cropcurve_formats::table::number::Decimal;
use cropcurve_formats::table::{InputFrames, ReadOptions};
use cropcurve_sources::fields;
use cropcurve_sources::filter::RowFilter;
use cropcurve_sources::places::fips;
use cropcurve_sources::places::shapes::ShapesFile;
use cropcurve_sources::weather::request::OwnYields;
use cropcurve_sources::weather::source::Source;
use ordered_float::OrderedFloat;
use serde::Serialize;

use super::document::Section;
use super::paths::Holds;
use super::values::{CellValue, OneOrMany};

/// The rows of a table that the `key` chooses.
pub(super) fn read_filter(section: &mut Section, key: &'static str) -> Option<RowFilter> {
    let expected = "a table of columns and their values, such as { Item = \"Maize\", Season = [\"Kharif\", \"Rabi\"] }";
    section.checked(key, expected, |wanted: BTreeMap<String, OneOrMany<CellValue>>| {
        let mut values_by_column = BTreeMap::new();
        for (column, values) in wanted {
            values_by_column.insert(column, values.cells()?);
        }
        (!values_by_column.is_empty()).then_some(RowFilter { values_by_column })
    })
}

pub(super) fn read_columns(section: &mut Section) -> ColumnNames {
    let mut names = Vec::new();
    for field in fields::all() {
        let most = if field == fields::UNIT { usize::MAX } else { 1 };
        let expected = format!("some text in quotes{}", if most > 1 { ", or a list of different names" } else { "" });
        let own = section.checked(field.key, &expected, |own: OneOrMany<String>| {
            own.distinct().filter(|own| own.len() <= most && own.iter().all(|name| !name.trim().is_empty()))
        });
        names.extend(own.into_iter().flatten().map(|name| (field, name.trim().to_owned())));
    }
    names.into_iter().collect()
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
    /// `names` are the study's names of columns, with those of its crops.
    pub(super) fn read(
        root: &mut Section,
        weather: Option<&Source>,
        has_only_own_yields: bool,
        names: &ColumnNames,
    ) -> Self {
        let has_both = root.has("counties") && root.has("places");
        let names_in_order = if root.has("counties") { ["counties", "places"] } else { ["places", "counties"] };
        let [mut section, mut other] = names_in_order.map(|key| root.section(key));
        if has_both {
            other.report_problem("[places] is another name for [counties]; keep one of the two");
            other.check_only(|other| Self::read_keys(other, names));
        }
        let has_longitudes =
            weather.is_some_and(|source| source.own_yields() == OwnYields::Optional) && has_only_own_yields;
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
            shapes: section.path("shapes", Holds::Other).map(|shapes| ShapesFile { shapes, id, layer }),
            file: section.path("file", Holds::Table),
            east_of: section.number("east_of", -180.0..=180.0).map(OrderedFloat),
            states: states.unwrap_or_default(),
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
    /// Further signs for a missing value.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub missing: Vec<String>,
    #[serde(skip)]
    pub frames: InputFrames,
}

impl Files {
    /// How to read the files of a study that has these names of `columns`.
    pub fn read_options(&self, columns: &ColumnNames) -> ReadOptions {
        let Self { decimal, dates, sheet, missing, frames } = self.clone();
        ReadOptions { decimal, dates, sheet, missing, frames, columns: columns.clone(), ..ReadOptions::default() }
    }

    pub(super) fn read(section: &mut Section) -> Self {
        let missing =
            section.checked("missing", "a list of different signs, such as [\"SD\", \"F\"]", OneOrMany::cells);
        Self {
            decimal: section.word("decimal", &["point", "comma"]),
            dates: section.word("dates", &["month-first", "day-first", "spreadsheet", "stata"]),
            sheet: section.text("sheet"),
            missing: missing.unwrap_or_default(),
            frames: section.frames(),
        }
    }
}
