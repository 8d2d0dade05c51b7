//! Joins yields to weather by place and year, and counts the rows that find none.

use std::collections::BTreeSet;

use cropcurve_exposure::place::{Code, Places};
use cropcurve_exposure::season::Season;
use cropcurve_exposure::weather::Seasons;
use polars::prelude::{Column, DataFrame, DataFrameJoinOps, JoinArgs, JoinType, MaintainOrderJoin};

use super::select::Selected;
use super::{About, Panel, Unmatched};
use crate::error::Result;
use crate::frame;
use crate::sources::gazetteer::Gazetteer;
use crate::sources::harvests::Harvests;
use crate::sources::tally::Reason;

const KEY: &str = "key";
/// Stands for the store's row where some day of the season is missing.
const INCOMPLETE: u32 = u32::MAX;
/// The unmatched places that are shown with codes near theirs, and the codes shown for each.
const SUGGESTED: (usize, usize) = (8, 2);

fn key_column(keys: impl Iterator<Item = (u32, i32)>) -> Column {
    Column::new(KEY.into(), keys.map(|(unit, year)| (i64::from(unit) << 32) + i64::from(year)).collect::<Vec<_>>())
}

/// The likest of `others` to `code`, which come first if no yield has them.
fn nearest<'a>(code: &Code, others: impl Iterator<Item = &'a Code>, places: &Places) -> Vec<Code> {
    let text = code.to_string().to_lowercase();
    let distance = |other: &Code| strsim::damerau_levenshtein(&text, &other.to_string().to_lowercase());
    let mut ranked: Vec<_> = others
        .filter(|&other| other != code)
        .map(|other| (distance(other), places.find(other).is_some(), other))
        .collect();
    ranked.sort_unstable();
    ranked.into_iter().take(SUGGESTED.1).map(|(.., other)| other.clone()).collect()
}

/// `season` picks among the `weather`'s seasons. The caller fills in what only the source knows.
pub fn join(
    selected: &Selected,
    weather: &Seasons,
    season: Option<Season>,
    gazetteer: Option<&Gazetteer>,
) -> Result<Panel> {
    let Harvests { places, is_fips, locations, tally, .. } = &selected.harvests;
    let units: Vec<Option<u32>> = weather.codes.iter().map(|code| places.find(code)).collect();
    let seasons = weather.index.iter().filter(|key| key.season == season);
    let (keys, rows): (Vec<_>, Vec<u32>) =
        seasons.filter_map(|key| Some(((units[key.place as usize]?, key.year), key.row.unwrap_or(INCOMPLETE)))).unzip();
    let wanted = frame::keys(&selected.harvests.frame)?;
    let joined = frame::compute(|| {
        let right =
            DataFrame::new(rows.len(), vec![key_column(keys.into_iter()), Column::new(frame::SEASON.into(), rows)])?;
        let left = selected.harvests.frame.hstack(&[key_column(wanted.iter().copied())])?;
        let how = JoinArgs { maintain_order: MaintainOrderJoin::Left, ..JoinArgs::new(JoinType::Left) };
        left.join(&right, [KEY], [KEY], how, None)?.drop(KEY)
    })?;

    let (found, mut tally) = (frame::indices(&joined, frame::SEASON)?, tally.clone());
    let keep: Vec<bool> = found.iter().map(|row| row.is_some_and(|row| row != INCOMPLETE)).collect();
    for (reason, row) in [(Reason::NoWeather, None), (Reason::IncompleteWeather, Some(INCOMPLETE))] {
        tally.add(reason, found.iter().filter(|&&found| found == row).count() as u64);
    }
    tally.add(Reason::Used, keep.iter().filter(|&&kept| kept).count() as u64);

    let by_unit: Vec<_> = wanted.iter().map(|key| key.0).zip(found).collect();
    let unjoined = by_unit.chunk_by(|a, b| a.0 == b.0).filter(|rows| rows.iter().all(|row| row.1.is_none()));
    let unmatched: BTreeSet<u32> = unjoined.map(|rows| rows[0].0).chain(selected.unlisted.iter().copied()).collect();
    let describe = |(rank, unit): (usize, u32)| {
        let (code, is_unlisted) = (places.code(unit), selected.unlisted.contains(&unit));
        // Stations give weather by distance, and have no codes of places to compare with.
        let has_codes = !weather.others.is_empty() || weather.codes.binary_search(code).is_err();
        let nearest = match gazetteer.filter(|_| is_unlisted) {
            _ if rank >= SUGGESTED.0 => Vec::new(),
            Some(gazetteer) => nearest(code, gazetteer.0.keys(), places),
            None if has_codes && !is_unlisted => nearest(code, weather.codes.iter().chain(&weather.others), places),
            None => Vec::new(),
        };
        Unmatched { code: code.clone(), is_unlisted, nearest }
    };
    let about = About {
        places: places.clone(),
        is_fips: *is_fips,
        centroids: locations.clone(),
        covariates: selected.harvests.covariates.clone(),
        months: season.iter().flat_map(|season| season.months()).collect(),
        records_frost: true,
        has_precipitation: weather.has_precipitation,
        synthetic: false,
        unmatched: unmatched.into_iter().enumerate().map(describe).collect(),
        tally,
    };
    Ok(Panel { frame: frame::filter(&joined, &keep)?, store: weather.store.clone(), about })
}
