//! The tables of where every input row went.

use cropcurve_base::Result;
use cropcurve_sources::tally::Tally;

use crate::config::StudyConfig;
use crate::panel::Panels;
use crate::results::Results;
use crate::results::columns::columns;

columns! {
    /// The rows of yields that were used, or that were left out for one reason.
    pub struct Count {
        reason: String,
        rows: u64,
    }
    for_report {
        /// The reason's place in the order in which the reasons are tried.
        order: usize,
    }
}

columns! {
    pub struct SampleRow in "sample" {
        crop: String,
        count: Count,
    }
}

columns! {
    pub struct WeatherRow in "weather" {
        what: String,
        count: u64,
    }
}

pub(super) fn counts(tally: &Tally) -> impl Iterator<Item = Count> {
    tally.iter().map(|(reason, rows)| Count { reason: reason.label().to_owned(), rows, order: reason as usize })
}

/// Accounts for the yields of each crop, given their `tallies` in the config's order, and for the weather.
pub fn tabulate<'a>(
    config: &StudyConfig,
    tallies: impl Iterator<Item = &'a Tally>,
    panels: &Panels,
) -> Result<Results> {
    let mut rows = Vec::new();
    for (crop, tally) in config.crops.iter().zip(tallies) {
        rows.extend(counts(tally).map(|count| SampleRow { crop: crop.name.clone(), count }));
    }
    let mut results = Results { synthetic: panels.synthetic(), ..Results::default() };
    results.add(rows)?;
    results.add(panels.weather_counts().into_iter().map(|(what, count)| WeatherRow { what, count }))?;
    Ok(results)
}
