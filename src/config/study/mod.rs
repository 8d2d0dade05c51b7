//! A study's config as a whole.

mod orders;

use cropcurve_base::{Result, limits};
use cropcurve_exposure::moisture::Bucket;
use cropcurve_exposure::season::Years;
use cropcurve_formats::table::field::ColumnNames;
use cropcurve_formats::table::{ReadOptions, has_repeats};
use cropcurve_sources::fetch::addresses::Addresses;
use cropcurve_sources::scenario::Scenario;
use cropcurve_sources::weather::source::Source;
use serde::Serialize;

use super::addresses::read_addresses;
use super::crops::{Crop, NEEDS_DAYS};
use super::data::{Files, PlacesConfig, read_columns};
use super::document::{Document, Section};
use super::method::{ControlsConfig, FplsConfig, InferenceConfig, StepsConfig};
use super::piecewise::PiecewiseConfig;
use super::questions::{
    ClimateChange, ForecastConfig, LongDifferencesConfig, SampleConfig, TimingConfig, read_scenarios, years,
};
use super::season::read_moisture;
use super::values::is_default;
use super::variants::{self, Variant};
use super::weather;

/// A study, with its defaults filled in.
#[derive(Clone, Debug, Serialize)]
pub struct StudyConfig {
    pub title: String,
    pub years: Years,
    pub periods: Vec<Years>,
    #[serde(skip_serializing_if = "ColumnNames::is_empty")]
    pub columns: ColumnNames,
    #[serde(rename = "counties")]
    pub places: PlacesConfig,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub weather: Option<Source>,
    #[serde(serialize_with = "by_name")]
    pub crops: Vec<Crop>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub moisture: Option<Bucket>,
    pub controls: ControlsConfig,
    pub fpls: FplsConfig,
    pub steps: StepsConfig,
    #[serde(skip_serializing_if = "is_default")]
    pub piecewise: PiecewiseConfig,
    pub inference: InferenceConfig,
    pub files: Files,
    #[serde(skip_serializing_if = "is_default")]
    pub sample: SampleConfig,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub timing: Option<TimingConfig>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub long_differences: Option<LongDifferencesConfig>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub variants: Vec<Variant>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub scenarios: Vec<Scenario>,
    /// The scenarios that have two windows of years, and no file.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub climate_changes: Vec<ClimateChange>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub forecast: Option<ForecastConfig>,
    /// Left out of the manifest: it shapes no result, and an address may hold a password.
    #[serde(skip)]
    pub fetch: Addresses,
    /// A warning for each key that changes nothing.
    #[serde(skip)]
    pub idle_keys: Vec<String>,
}

fn by_name<S: serde::Serializer>(crops: &[Crop], serializer: S) -> std::result::Result<S::Ok, S::Error> {
    serializer.collect_map(crops.iter().map(|crop| (&crop.name, crop)))
}

/// The periods in order of time. `span` is the study's years, where those could be read.
fn read_periods(root: &mut Section, span: Option<Years>) -> Vec<Years> {
    let within = match span {
        Some(span) => format!(" within `years` ({span}), because a period outside them has no rows"),
        None => String::new(),
    };
    let expected = format!("a list of up to {} different [first, last] pairs{within}", limits::PERIODS);
    let overlaps = |period: &Years| span.is_none_or(|span| period.first <= span.last && span.first <= period.last);
    let is_variant = root.is_in_variant();
    let periods = root.checked("periods", &expected, |pairs: Vec<Vec<i32>>| {
        let mut periods: Vec<Years> = pairs.into_iter().map(years).collect::<Option<_>>()?;
        // A variant with fewer years keeps the periods that it still has.
        if is_variant {
            periods.retain(overlaps);
        }
        let are_valid = periods.len() <= limits::PERIODS && periods.iter().all(overlaps) && !has_repeats(&periods);
        are_valid.then_some(periods)
    });
    let mut periods = periods.unwrap_or_default();
    // The whole span is always fitted, so it is no period of its own.
    periods.retain(|&period| Some(period) != span);
    periods.sort_by_key(|period| (period.first, period.last));
    periods
}

impl StudyConfig {
    pub fn parse(document: &Document) -> Result<Self> {
        document.read_valid(Self::read)
    }

    /// The config as far as it can be read, and its problems.
    pub fn parse_leniently(document: &Document) -> Result<(Self, Vec<String>)> {
        document.read(Self::read)
    }

    pub(super) fn read(root: &mut Section) -> Self {
        let study = Self::read_specification(root);
        let variants = variants::read(root, &study);
        Self { variants, idle_keys: root.idle_keys(), ..study }
    }

    /// All but the variants.
    pub(super) fn read_specification(root: &mut Section) -> Self {
        let span = root.require("years", "[1950, 2018]").checked(
            "years",
            "[first, last], with the first year no later than the last",
            years,
        );
        let periods = read_periods(root, span);
        let has_weather = root.has("weather");
        let mut weather_section = root.section("weather");
        let mut weather = weather::read(&mut weather_section, has_weather);
        let crops = Crop::read_all(&mut root.section("crops"), has_weather, weather.as_ref());
        // Ready panels bring their own weather.
        if crops.iter().all(|crop| crop.season().is_none()) {
            weather = None;
            weather_section.note_idle("source", "every crop is a ready panel, and has its weather already");
        }
        let columns = read_columns(&mut root.section("columns"));
        let any_names = crops.iter().fold(columns.clone(), |names, crop| names.overridden_by(&crop.settings.columns));
        let (scenarios, climate_changes) = read_scenarios(&mut root.section("scenarios"));
        let mut study = Self {
            title: root.text("title").unwrap_or_else(|| "Temperature and crop yields".to_owned()),
            years: span.unwrap_or(Years::new(0, 0)),
            periods,
            places: PlacesConfig::read(root, weather.as_ref(), crops.iter().all(Crop::takes_own_yields), &any_names),
            columns,
            weather,
            crops,
            moisture: read_moisture(root),
            controls: ControlsConfig::read(&mut root.section("controls")),
            fpls: FplsConfig::read(&mut root.section("fpls")),
            steps: StepsConfig::read(&mut root.section("steps")),
            piecewise: PiecewiseConfig::read(&mut root.section("piecewise")),
            inference: InferenceConfig::read(&mut root.section("inference")),
            files: Files::read(&mut root.section("files")),
            sample: SampleConfig::read(&mut root.section("sample")),
            timing: TimingConfig::read(root),
            long_differences: LongDifferencesConfig::read(root, span),
            variants: Vec::new(),
            idle_keys: Vec::new(),
            scenarios,
            climate_changes,
            forecast: None,
            fetch: read_addresses(&mut root.section("fetch")),
        };
        study.forecast = ForecastConfig::read(root, span, &study.controls);
        let needs_days = [
            (study.moisture.is_some(), "[moisture]", "set `moisture = false`"),
            (root.has("forecast"), "[forecast]", "remove it"),
            (!study.climate_changes.is_empty(), "a change of climate", "give the scenario a `file` of warming"),
        ];
        if study.crops.iter().any(|crop| crop.season().is_none()) {
            for (_, what, cure) in needs_days.iter().filter(|(is_asked, ..)| *is_asked) {
                root.report_problem(format_args!("{what} {NEEDS_DAYS}; or {cure}"));
            }
        }
        if let Some(objection) = study.objection_to_weather() {
            weather_section.report_problem(objection);
            study.weather = None;
        }
        study
    }

    /// The study itself, then each of its variants.
    pub fn specifications(&self) -> impl Iterator<Item = &Self> {
        std::iter::once(self).chain(self.variants.iter().map(|variant| &variant.config))
    }

    /// How its files are to be read.
    pub fn read_options(&self) -> ReadOptions {
        self.files.read_options(&self.columns)
    }

    /// The names of the columns in the files of the crop at `index`.
    pub fn columns_of(&self, index: usize) -> ColumnNames {
        self.columns.overridden_by(&self.crops[index].settings.columns)
    }
}
