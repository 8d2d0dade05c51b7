//! A study's config as a whole.

use cropcurve_base::{Result, limits};
use cropcurve_exposure::moisture::Bucket;
use cropcurve_exposure::season::{Monthly, Years};
use cropcurve_formats::table::field::ColumnNames;
use cropcurve_formats::table::{ReadOptions, has_repeats};
use cropcurve_sources::fetch::addresses::Addresses;
use cropcurve_sources::scenario::Scenario;
use cropcurve_sources::weather::request::WeatherOrder;
use cropcurve_sources::weather::season_order::SeasonOrder;
use cropcurve_sources::weather::source::{CropWeather, Source};
use cropcurve_sources::weather::synthetic::Truth;
use serde::Serialize;

use super::addresses::read_addresses;
use super::crops::{Crop, CropSource, NEEDS_DAYS};
use super::data::{Files, PlacesConfig, read_columns};
use super::document::{Document, Section};
use super::method::{ControlsConfig, FplsConfig, InferenceConfig, StepsConfig};
use super::piecewise::PiecewiseConfig;
use super::questions::{LongDifferencesConfig, SampleConfig, TimingConfig, read_scenarios, years};
use super::season::{CropSeason, read_moisture};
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
        Some(span) => format!(" within `years` ({span}), for a period outside them has no rows"),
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

    fn read(root: &mut Section) -> Self {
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
            scenarios: read_scenarios(&mut root.section("scenarios")),
            fetch: read_addresses(&mut root.section("fetch")),
        };
        if study.moisture.is_some() && study.crops.iter().any(|crop| crop.season().is_none()) {
            root.report_problem(format_args!("[moisture] {NEEDS_DAYS}; or set `moisture = false`"));
        }
        if let Some(objection) = study.objection_to_weather() {
            weather_section.report_problem(objection);
            study.weather = None;
        }
        study
    }

    fn objection_to_weather(&self) -> Option<String> {
        self.weather.as_ref()?;
        if self.years.count() > limits::WEATHER_YEARS {
            let limit = limits::WEATHER_YEARS;
            return Some(format!("`years` spans more than the limit of {limit} years of weather; shorten it"));
        }
        if !self.controls.covariates.is_empty() && self.crops.iter().any(Crop::takes_own_yields) {
            return Some(
                "this source's own yields have no covariates; remove `covariates`, or use a ready panel".into(),
            );
        }
        self.weather_orders().find_map(|weather| weather.objection())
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

    /// How much it needs of each month.
    pub fn monthly(&self) -> Monthly {
        match self.timing {
            Some(_) => Monthly::Everything,
            None if !self.scenarios.is_empty() => Monthly::Everything,
            None if self.controls.has_monthly_precipitation() => Monthly::Precipitation,
            None => Monthly::Nothing,
        }
    }

    /// Whether it needs each place's centroid.
    pub fn needs_centroids(&self) -> bool {
        self.places.east_of.is_some()
            || self.inference.conley_km.is_some()
            || (self.moisture.is_some() && !matches!(self.weather, Some(Source::Synthetic(_))))
            || self.weather.as_ref().is_some_and(|source| source.reach_km().is_some())
            || (self.places.shapes.is_none() && self.scenarios.iter().any(Scenario::is_grid))
    }

    /// What the crop at `index` asks of the study's weather; `None` for a ready panel.
    pub fn weather_order(&self, index: usize) -> Option<CropWeather> {
        let crop = &self.crops[index];
        // With files of yields, `item` picks among their series, and not among the source's crops.
        let name = match &crop.source {
            CropSource::Joined { item: Some(item), .. } if crop.takes_own_yields() => item,
            _ => &crop.name,
        };
        let season_of = |crop: &Crop| {
            let CropSeason { dates, phases } = crop.season()?.clone();
            Some(SeasonOrder { dates, phases, bucket: self.moisture })
        };
        let order = WeatherOrder {
            years: self.years,
            season: season_of(crop)?,
            study_seasons: self.crops.iter().filter_map(season_of).collect(),
            crop_number: self.crops[..index].iter().filter_map(Crop::season).count(),
            crop: name.clone(),
            takes_own_yields: crop.takes_own_yields(),
            shapes: self.places.shapes.clone(),
        };
        Some(CropWeather { source: self.weather.clone()?, order })
    }

    pub fn weather_orders(&self) -> impl Iterator<Item = CropWeather> {
        (0..self.crops.len()).filter_map(|index| self.weather_order(index))
    }

    /// The curves behind the yields of the crop at `index`, if the study makes them up.
    pub fn truth(&self, index: usize) -> Option<Truth> {
        self.weather_order(index)?.truth()
    }

    /// The same where that is one curve for the whole season.
    pub fn true_curve(&self, index: usize) -> Option<Vec<f64>> {
        self.truth(index)?.of_season()
    }
}
