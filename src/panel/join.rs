//! Joins yields to weather by county and year, and counts the rows that find none.

use std::collections::BTreeSet;

use polars::prelude::{Column, DataFrame, DataFrameJoinOps, PolarsResult};

use super::region::Region;
use super::{Panel, Row};
use crate::error::{Error, Result};
use crate::exposure::season::Years;
use crate::exposure::weather::CountyYear;
use crate::sources::harvests::{Harvest, Harvests};
use crate::sources::tally::{Reason, Tally};

/// A crop's harvests within the study's years and region.
pub struct Selected {
    harvests: Vec<Harvest>,
    tally: Tally,
    unmatched: BTreeSet<u32>,
}

impl Selected {
    pub fn new(Harvests { rows: mut harvests, mut tally }: Harvests, years: Years, region: &Region) -> Self {
        let mut unmatched = BTreeSet::new();
        harvests.retain(|harvest| {
            let reason =
                if years.contains(harvest.year) { region.exclusion(harvest.fips) } else { Some(Reason::OutsideYears) };
            if reason == Some(Reason::NotInGazetteer) {
                unmatched.insert(harvest.fips);
            }
            reason.inspect(|&reason| tally.add(reason, 1)).is_none()
        });
        Self { harvests, tally, unmatched }
    }

    pub fn counties(&self) -> impl Iterator<Item = u32> {
        self.harvests.chunk_by(|a, b| a.fips == b.fips).map(|county| county[0].fips)
    }

    /// The harvests of the county `fips`, by year.
    pub fn of_county(&self, fips: u32) -> &[Harvest] {
        let rest = &self.harvests[self.harvests.partition_point(|harvest| harvest.fips < fips)..];
        &rest[..rest.partition_point(|harvest| harvest.fips == fips)]
    }

    /// `weather` has each of the harvests' county-years at most once.
    pub fn join<'a>(self, weather: impl Iterator<Item = CountyYear<'a>>) -> Result<Panel> {
        let weather: Vec<_> = weather.collect();
        let harvest_keys = self.harvests.iter().map(|row| key(row.fips, row.year)).collect();
        let weather_keys = weather.iter().map(|row| key(row.fips, row.year)).collect();
        // polars has its own thread pool. A rayon worker that waited on it would take up other work
        // meanwhile, one job inside the next, until a caller with many studies ran out of stack.
        let matches = std::thread::scope(|scope| scope.spawn(|| left_join(harvest_keys, weather_keys)).join());
        let matches = matches.map_err(|_| Error::internal("the join panicked"))?.map_err(Error::internal)?;

        let mut unmatched: BTreeSet<u32> = self.counties().collect();
        let (mut rows, mut tally) = (Vec::with_capacity(self.harvests.len()), self.tally);
        for (harvest, found) in self.harvests.into_iter().zip(matches) {
            let reason = match found.map(|index| weather[index].totals) {
                None => Reason::NoWeather,
                Some(None) => Reason::IncompleteWeather,
                Some(Some(&weather)) => {
                    rows.push(Row { harvest, weather });
                    Reason::Used
                }
            };
            if found.is_some() {
                unmatched.remove(&harvest.fips);
            }
            tally.add(reason, 1);
        }
        unmatched.extend(self.unmatched);
        Ok(Panel { rows, tally, unmatched: unmatched.into_iter().collect(), synthetic: false })
    }
}

fn key(fips: u32, year: i32) -> i64 {
    (i64::from(fips) << 32) + i64::from(year)
}

/// For each left key, the position of the same key on the right. Only keys go through the data
/// frames, so the fifty numbers of each row are copied once.
fn left_join(left: Vec<i64>, right: Vec<i64>) -> PolarsResult<Vec<Option<usize>>> {
    let frame = |keys: Vec<i64>, position: &str| {
        let positions: Vec<u32> = (0..keys.len() as u32).collect();
        DataFrame::new(keys.len(), vec![Column::new("key".into(), keys), Column::new(position.into(), positions)])
    };
    let mut matches = vec![None; left.len()];
    let joined = frame(left, "left")?.inner_join(&frame(right, "right")?, ["key"], ["key"])?;
    for (left, right) in
        joined.column("left")?.u32()?.into_no_null_iter().zip(joined.column("right")?.u32()?.into_no_null_iter())
    {
        matches[left as usize] = Some(right as usize);
    }
    Ok(matches)
}
