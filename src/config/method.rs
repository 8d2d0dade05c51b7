//! The sections that say what is fitted: controls, fpls, steps and inference.

use std::ops::Range;

use cropcurve_base::limits;
use cropcurve_exposure::TemperatureGrid;
use cropcurve_exposure::place::Nouns;
use cropcurve_fpls::estimate::basis::Basis;
use cropcurve_fpls::estimate::stopping::Components;
use cropcurve_fpls::inference::resample::LEAST_DRAWS;
use serde::{Deserialize, Serialize, Serializer};

use super::document::Section;
use super::values::OneOrMany;
use super::values::is_default;

const BINS: usize = TemperatureGrid::BINS;
const MOST_DEGREE: usize = 6;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Weights {
    #[default]
    None,
    Area,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum YearEffects {
    #[default]
    None,
    Year,
    /// They take the place of each state's trend.
    StateYear,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum PrecipitationBy {
    #[default]
    Season,
    Month,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct ControlsConfig {
    pub precipitation: usize,
    pub trend: usize,
    pub weights: Weights,
    #[serde(skip_serializing_if = "is_default")]
    pub year_effects: YearEffects,
    #[serde(skip_serializing_if = "is_default")]
    pub covariates: Vec<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub precipitation_by: PrecipitationBy,
}

impl ControlsConfig {
    pub(super) fn read(section: &mut Section) -> Self {
        let expected = format!("a list of up to {} different column names, each in quotes", limits::COVARIATES);
        let covariates = section.checked("covariates", &expected, |names: OneOrMany<String>| match names {
            OneOrMany::Many(none) if none.is_empty() => Some(none),
            names => names.distinct().filter(|names| names.len() <= limits::COVARIATES),
        });
        let config = Self {
            year_effects: section.word("year_effects", &["none", "year", "state-year"]).unwrap_or_default(),
            covariates: covariates.unwrap_or_default(),
            precipitation_by: section.word("precipitation_by", &["season", "month"]).unwrap_or_default(),
            precipitation: section.whole("precipitation", 0..=MOST_DEGREE).unwrap_or(2),
            trend: section.whole("trend", 0..=MOST_DEGREE).unwrap_or(2),
            weights: section.word("weights", &["none", "area"]).unwrap_or_default(),
        };
        if config.precipitation == 0 && config.precipitation_by == PrecipitationBy::Month {
            section.note_idle("precipitation_by", "`precipitation` is 0");
        }
        config
    }

    pub fn has_monthly_precipitation(&self) -> bool {
        self.precipitation > 0 && self.precipitation_by == PrecipitationBy::Month
    }
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct FplsConfig {
    /// The first and last bin.
    pub bins: [usize; 2],
    #[serde(serialize_with = "word_or_count")]
    pub components: Components,
    #[serde(skip_serializing_if = "is_default")]
    pub open_top: bool,
}

fn word_or_count<S: Serializer>(components: &Components, serializer: S) -> Result<S::Ok, S::Error> {
    match components {
        Components::Fixed(count) => count.serialize(serializer),
        rule => serializer.collect_str(rule),
    }
}

fn open_top(section: &mut Section) -> bool {
    section.checked("open_top", "true or false", Some).unwrap_or(false)
}

impl FplsConfig {
    pub(super) fn read(section: &mut Section) -> Self {
        let bins =
            section.checked("bins", "[first, last], with 0 ≤ first < last ≤ 40", |pair: Vec<usize>| match pair[..] {
                [first, last] if first < last && last < BINS => Some([first, last]),
                _ => None,
            });
        let expected = "\"paper\", \"calibrated\", \"cv\" or a whole number from 1";
        let components = section.checked("components", expected, |value: toml::Value| match value {
            toml::Value::String(word) => word.parse().ok(),
            other => other.as_integer()?.to_string().parse().ok(),
        });
        Self { bins: bins.unwrap_or([0, 36]), components: components.unwrap_or_default(), open_top: open_top(section) }
    }

    pub fn range(&self) -> Range<usize> {
        self.bins[0]..self.bins[1] + 1
    }
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct StepsConfig {
    /// The lower edge of the first step and the upper edge of the last.
    pub range: [usize; 2],
    pub width: usize,
    #[serde(skip_serializing_if = "is_default")]
    pub open_top: bool,
}

impl StepsConfig {
    pub(super) fn read(section: &mut Section) -> Self {
        let width = section.whole("width", 1..=BINS).unwrap_or(3);
        let expected = "[from, to] in °C, with 0 ≤ from < to and no step starting above 40";
        let range = section.checked("range", expected, |pair: Vec<usize>| match pair[..] {
            [from, to] if from < to && from + (to - from - 1) / width * width < BINS => Some([from, to]),
            _ => None,
        });
        Self { range: range.unwrap_or([0, 39]), width, open_top: open_top(section) }
    }

    /// The bins in the steps. Bin 40 is open, so it stands for all that lie beyond.
    pub fn bins(&self) -> Range<usize> {
        self.range[0]..self.range[1].min(BINS)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Cluster {
    #[default]
    State,
    Year,
    County,
    #[serde(rename = "state+year")]
    StateAndYear,
    None,
}

impl Cluster {
    /// Such as "clustered by state".
    pub fn describe(self, Nouns { unit, group }: &Nouns) -> String {
        match self {
            Self::State => format!("clustered by {group}"),
            Self::Year => "clustered by year".to_owned(),
            Self::County => format!("clustered by {unit}"),
            Self::StateAndYear => format!("clustered by {group} and by year"),
            Self::None => "not clustered".to_owned(),
        }
    }
}

/// A small-sample correction of the FPLS bands.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Correction {
    #[default]
    None,
    JackknifeT,
}

/// The years in which Conley errors pair the rows of two places that are near one another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum ConleyYears {
    #[default]
    Same,
    /// Any two years, which is fixest's rule.
    All,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct InferenceConfig {
    pub correction: Correction,
    pub cluster: Cluster,
    pub level: f64,
    pub draws: usize,
    pub seed: u64,
    /// The basis of the confidence set, and its number of terms.
    #[serde(serialize_with = "lower_case")]
    pub basis: Basis,
    pub terms: usize,
    #[serde(skip_serializing_if = "is_default")]
    pub conley_km: Option<f64>,
    #[serde(skip_serializing_if = "is_default")]
    pub conley_years: ConleyYears,
}

fn lower_case<S: Serializer>(basis: &Basis, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&format!("{basis:?}").to_lowercase())
}

impl InferenceConfig {
    pub(super) fn read(section: &mut Section) -> Self {
        let basis: Option<String> = section.word("basis", &["cosine", "legendre"]);
        let cluster = section.word("cluster", &["state", "year", "county", "state+year", "none"]).unwrap_or_default();
        let correction = section.word("correction", &["none", "jackknife-t"]).unwrap_or_default();
        if correction == Correction::JackknifeT && !matches!(cluster, Cluster::State | Cluster::Year) {
            section.report_problem(
                "the jackknife-t correction needs `cluster = \"state\"` or `\"year\"`; change one of the two",
            );
        }
        if !section.has("conley_km") {
            section.note_idle("conley_years", "there are no Conley errors without `conley_km`");
        }
        Self {
            cluster,
            correction,
            level: section.number("level", cropcurve_fpls::inference::test::LEVELS).unwrap_or(0.95),
            draws: section.whole("draws", LEAST_DRAWS..=limits::DRAWS).unwrap_or(999),
            seed: section.whole("seed", 0..=limits::SEED).unwrap_or(1),
            basis: if basis.as_deref() == Some("legendre") { Basis::Legendre } else { Basis::Cosine },
            terms: section.whole("terms", 1..=BINS).unwrap_or(8),
            conley_km: section.number("conley_km", 0.001..=20_100.0),
            conley_years: section.word("conley_years", &["same", "all"]).unwrap_or_default(),
        }
    }
}
