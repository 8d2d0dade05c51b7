//! Where every input row went.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// The fate of a row of a yield file or panel. A row is counted once, under the first that applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Reason {
    NotSurvey,
    NotAnnual,
    NotCountyTotal,
    OtherSeries,
    AreaRow,
    AreaOfYield,
    CombinedCounties,
    NoCode,
    Withheld,
    MissingYield,
    NonPositiveYield,
    OutsideYears,
    NotInGazetteer,
    OutsideRegion,
    NotInCalendar,
    NoLatitude,
    NoWeather,
    IncompleteWeather,
    NoSpinUp,
    YearLeftOut,
    NoArea,
    NoCovariate,
    OtherThird,
    Used,
}

impl Reason {
    /// As written in `tables/sample.csv`.
    pub fn label(self) -> &'static str {
        match self {
            Self::NotSurvey => "census, not survey",
            Self::NotAnnual => "forecast or part of a year",
            Self::NotCountyTotal => "not a county total",
            Self::OtherSeries => "another crop or series",
            Self::AreaRow => "acres harvested (joined to its yield)",
            Self::AreaOfYield => "area (joined to its yield)",
            Self::CombinedCounties => "combined counties",
            Self::NoCode => "no code",
            Self::Withheld => "yield withheld",
            Self::MissingYield => "yield missing",
            Self::NonPositiveYield => "yield not positive",
            Self::OutsideYears => "outside the years",
            Self::NotInGazetteer => "county not in the gazetteer",
            Self::OutsideRegion => "outside the region",
            Self::NotInCalendar => "not in the calendar",
            Self::NoLatitude => "no latitude for the soil moisture",
            Self::NoSpinUp => "no weather in the soil moisture's spin-up",
            Self::NoWeather => "no weather",
            Self::IncompleteWeather => "incomplete weather",
            Self::NoArea => "no positive area",
            Self::YearLeftOut => "year left out",
            Self::NoCovariate => "covariate missing",
            Self::OtherThird => "in another third",
            Self::Used => "used",
        }
    }
}

/// Rows by reason.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tally(BTreeMap<Reason, u64>);

impl Tally {
    pub fn add(&mut self, reason: Reason, rows: u64) {
        if rows > 0 {
            *self.0.entry(reason).or_default() += rows;
        }
    }

    pub fn of(&self, reason: Reason) -> u64 {
        self.0.get(&reason).copied().unwrap_or(0)
    }

    /// Moves rows that had been counted as used to `reason`.
    pub fn withdraw(&mut self, reason: Reason, rows: u64) {
        self.0.entry(Reason::Used).and_modify(|used| *used -= rows);
        self.add(reason, rows);
    }

    pub fn iter(&self) -> impl Iterator<Item = (Reason, u64)> {
        self.0.iter().map(|(&reason, &rows)| (reason, rows))
    }

    /// The counts in a sentence, for an error.
    pub fn summary(&self) -> String {
        self.iter().map(|(reason, rows)| format!("{}: {rows}", reason.label())).collect::<Vec<_>>().join("; ")
    }
}

/// What became of a weather source's records: a description and a count for each fate.
pub type WeatherCounts = Vec<(String, u64)>;

/// The fate of a day whose interpolated minimum and maximum crossed.
pub const SWAPPED: &str = "county-days with tmin above tmax, swapped";

/// The counts of a source that keeps a row, or leaves it because the study has no need of it.
pub fn used_and_unneeded(what: &str, used: u64, unneeded: u64) -> WeatherCounts {
    vec![(format!("{what} used"), used), (format!("{what} outside the seasons, years or counties"), unneeded)]
}
