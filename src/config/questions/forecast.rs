//! `[forecast]`: the harvest to forecast, and the years that its method looks back over.

use cropcurve_base::limits;
use cropcurve_exposure::season::{Date, Month, Outlook, Years};
use serde::Serialize;
use toml::value::{Datetime, Value};

use crate::config::document::Section;
use crate::config::method::{ControlsConfig, YearEffects};

#[derive(Clone, Copy, Debug, Serialize)]
pub struct ForecastConfig {
    pub year: i32,
    /// With none, it is the last day on which most places have weather.
    pub through: Option<Date>,
    /// The study's first year, before which nothing is looked at.
    #[serde(skip)]
    first_year: i32,
}

/// A TOML date, with or without quotes.
fn date(value: Value) -> Option<Date> {
    let written: Datetime = match value {
        Value::Datetime(written) => written,
        other => other.as_str()?.parse().ok()?,
    };
    let date = written.date.filter(|_| written.time.is_none())?;
    Some(Date { month: Month { year: date.year.into(), month: date.month }, day: date.day })
}

impl ForecastConfig {
    /// Normal weather is that of so many years, and the backtest goes back as far.
    pub const NORMAL_YEARS: i32 = 30;
    /// A place is forecast if it has a yield in so many years before, which also give its recent level and its area.
    pub const RECENT_YEARS: i32 = 5;
    /// A trend is carried forward, and a backtest's errors give an interval, only from so many years.
    pub const FEWEST_YEARS: usize = 10;

    /// `span` is the study's years, where those could be read.
    pub(in crate::config) fn read(root: &mut Section, span: Option<Years>, controls: &ControlsConfig) -> Option<Self> {
        let is_present = root.has("forecast");
        let mut section = root.section("forecast");
        let year = section.whole("year", 0..=limits::LAST_YEAR);
        let through = section.checked("through", "a date, such as 2018-07-31", date);
        let span = span.filter(|_| is_present)?;
        let year = year.unwrap_or(span.last + 1);
        let [fewest, recent] = [Self::FEWEST_YEARS as i32, Self::RECENT_YEARS];
        let problem = if controls.year_effects != YearEffects::None || !controls.covariates.is_empty() {
            "a forecast cannot have `year_effects` or `covariates`, which are unknown for a year to come; remove them \
             from [controls], or move them to a variant"
                .to_owned()
        } else if year.min(span.last + 1) - span.first < fewest {
            format!(
                "a forecast of {year} needs {fewest} earlier years, and `years` is {span}; add earlier years, or \
                 forecast a later one"
            )
        } else if year > span.last + recent {
            format!(
                "a forecast of {year} needs yields from the {recent} years before it, and `years` is {span}; add later \
                 years, or forecast an earlier one"
            )
        } else if through.is_some_and(|through| !(year - 2..=year).contains(&through.month.year)) {
            format!(
                "`through` under [forecast] is far from the season of {year}; correct it, or set the forecast's `year`"
            )
        } else {
            return Some(Self { year, through, first_year: span.first });
        };
        section.report_problem(problem);
        None
    }

    /// The years whose usual weather is normal for a harvest in `year`.
    pub fn normal_years(&self, year: i32) -> Years {
        Years::new(self.first_year.max(year - Self::NORMAL_YEARS), year - 1)
    }

    /// The years whose weather it and its backtest need at every place.
    pub fn recorded_years(&self) -> Years {
        Years::new(self.normal_years(self.year - Self::NORMAL_YEARS).first, self.year - 1)
    }

    pub fn outlook(&self) -> Outlook {
        Outlook { year: self.year, through: self.through, analogues: self.normal_years(self.year) }
    }
}
