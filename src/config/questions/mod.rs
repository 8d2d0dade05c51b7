//! The sections that narrow the sample, or ask more of it: sample, timing, long differences, scenarios and the forecast.

mod forecast;
mod scenarios;

use cropcurve_base::limits;
use cropcurve_exposure::season::Years;
use serde::{Deserialize, Serialize};

pub use self::forecast::ForecastConfig;
pub use self::scenarios::ClimateChange;
pub(super) use self::scenarios::read_scenarios;
use super::document::Section;
use super::values::OneOrMany;

pub(super) fn years(pair: Vec<i32>) -> Option<Years> {
    let [first, last] = pair[..] else { return None };
    (0 <= first && first <= last && last <= limits::LAST_YEAR).then_some(Years::new(first, last))
}

/// Which places to keep, by their mean heat.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Third {
    Cool,
    Middle,
    Hot,
    #[default]
    All,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct SampleConfig {
    pub without_years: Vec<i32>,
    pub third: Third,
}

impl SampleConfig {
    pub(super) fn read(section: &mut Section) -> Self {
        let without_years = section.checked("without_years", "a list of years", |years: OneOrMany<i32>| match years {
            OneOrMany::One(year) => Some(vec![year]),
            OneOrMany::Many(years) => Some(years),
        });
        Self {
            without_years: without_years.unwrap_or_default(),
            third: section.word("third", &["all", "cool", "middle", "hot"]).unwrap_or_default(),
        }
    }
}

#[derive(Clone, Debug, Serialize)]
pub struct TimingConfig {
    by: String,
}

impl TimingConfig {
    pub(super) fn read(root: &mut Section) -> Option<Self> {
        let by = root.section("timing").word("by", &["month"]);
        root.has("timing").then(|| Self { by: by.unwrap_or_else(|| "month".to_owned()) })
    }
}

/// The two windows whose means are compared.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct LongDifferencesConfig {
    pub first: Years,
    pub last: Years,
}

impl LongDifferencesConfig {
    pub(super) fn read(root: &mut Section, span: Option<Years>) -> Option<Self> {
        let present = root.has("long_differences");
        let mut section = root.section("long_differences");
        if present {
            section.require("first", "[1978, 1982]").require("last", "[1998, 2002]");
        }
        let [first, last] = ["first", "last"].map(|key| {
            section.checked(key, "[from, to], within `years`", |pair| {
                years(pair)
                    .filter(|window| span.is_none_or(|span| span.contains(window.first) && span.contains(window.last)))
            })
        });
        let (first, last) = first.zip(last)?;
        if first.last >= last.first {
            section.report_problem("the window `first` must end before `last` begins; change one of the two");
        }
        Some(Self { first, last })
    }
}
