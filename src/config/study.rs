//! A study's config as a whole.

use serde::Serialize;

use super::addresses::Addresses;
use super::data::{Counties, Crop, CropSource, Files, WeatherSource};
use super::document::{Document, Section, has_repeats};
use super::method::{ControlsConfig, FplsConfig, InferenceConfig, StepsConfig};
use crate::error::Result;
use crate::exposure::season::{Calendar, Years};
use crate::limits;

/// A study, with its defaults filled in.
#[derive(Clone, Debug, Serialize)]
pub struct StudyConfig {
    pub title: String,
    pub years: Years,
    pub periods: Vec<Years>,
    pub counties: Counties,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub weather: Option<WeatherSource>,
    #[serde(serialize_with = "by_name")]
    pub crops: Vec<Crop>,
    pub controls: ControlsConfig,
    pub fpls: FplsConfig,
    pub steps: StepsConfig,
    pub inference: InferenceConfig,
    pub files: Files,
    /// Left out of the manifest: it shapes no result, and an address may hold a password.
    #[serde(skip)]
    pub fetch: Addresses,
}

fn by_name<S: serde::Serializer>(crops: &[Crop], serializer: S) -> std::result::Result<S::Ok, S::Error> {
    serializer.collect_map(crops.iter().map(|crop| (&crop.name, &crop.source)))
}

fn years(pair: Vec<i32>) -> Option<Years> {
    let [first, last] = pair[..] else { return None };
    (0 <= first && first <= last && last <= limits::LAST_YEAR).then_some(Years(first, last))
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
        let span = root.require("years", "[1950, 2018]").checked(
            "years",
            "[first, last], with the first year no later than the last",
            years,
        );
        let within = span
            .map(|span| format!(" within `years` ({span}), for a period outside them has no rows"))
            .unwrap_or_default();
        let expected = format!("a list of up to {} different [first, last] pairs{within}", limits::PERIODS);
        let periods = root.checked("periods", &expected, |pairs: Vec<Vec<i32>>| {
            let periods: Vec<Years> = pairs.into_iter().map(years).collect::<Option<_>>()?;
            let overlaps = |period: &Years| span.is_none_or(|span| period.0 <= span.1 && span.0 <= period.1);
            (periods.len() <= limits::PERIODS && periods.iter().all(overlaps) && !has_repeats(&periods))
                .then_some(periods)
        });
        let mut periods = periods.unwrap_or_default();
        // The whole span is always fitted, so it is no period of its own.
        periods.retain(|&period| Some(period) != span);
        periods.sort_by_key(|period| (period.0, period.1));

        let has_weather = root.has("weather");
        let weather = WeatherSource::read(&mut root.section("weather"), has_weather, span);
        let crops = Crop::read_all(&mut root.section("crops"), has_weather, weather.as_ref());
        let in_use =
            weather.as_ref().filter(|_| crops.iter().any(|crop| !matches!(crop.source, CropSource::Panel { .. })));
        Self {
            title: root.text("title").unwrap_or_else(|| "Temperature and crop yields".to_owned()),
            years: span.unwrap_or(Years(0, 0)),
            periods,
            counties: Counties::read(&mut root.section("counties"), in_use, &crops),
            weather: in_use.cloned(),
            crops,
            controls: ControlsConfig::read(&mut root.section("controls")),
            fpls: FplsConfig::read(&mut root.section("fpls")),
            steps: StepsConfig::read(&mut root.section("steps")),
            inference: InferenceConfig::read(&mut root.section("inference")),
            files: Files::read(&mut root.section("files")),
            fetch: Addresses::read(&mut root.section("fetch")),
        }
    }

    /// The months of weather that the crops need between them.
    pub fn calendar(&self) -> Calendar {
        Calendar::new(self.years, self.crops.iter().filter_map(Crop::season))
    }

    pub fn is_synthetic(&self) -> bool {
        matches!(self.weather, Some(WeatherSource::Synthetic(_)))
    }
}
