//! Joins yields to weather by place and year, and counts the rows that find none.

use std::collections::BTreeSet;

use cropcurve_base::Result;
use cropcurve_exposure::place::{Code, Places};
use cropcurve_exposure::season::Years;
use cropcurve_exposure::weather::{Gap, SeasonKey, Seasons};
use cropcurve_sources::places::gazetteer::Gazetteer;
use cropcurve_sources::tally::Reason;

use super::frame::Columns;
use super::record::Record;
use super::rows::{Panel, PanelMetadata, Unmatched};
use super::seasons::DistinctSeasons;
use super::select::Selected;

/// So many unmatched places are shown with codes near theirs.
const PLACES_WITH_SUGGESTIONS: usize = 8;
const SUGGESTIONS: usize = 2;

/// The likest of `others` to `code`, which come first if no yield has them.
fn nearest<'a>(code: &Code, others: impl Iterator<Item = &'a Code>, places: &Places) -> Vec<Code> {
    let text = code.to_string().to_lowercase();
    let distance = |other: &Code| strsim::damerau_levenshtein(&text, &other.to_string().to_lowercase());
    let mut ranked: Vec<_> = others.filter(|&other| other != code).collect();
    ranked.sort_by_cached_key(|&other| (distance(other), places.find(other).is_some(), other));
    ranked.into_iter().take(SUGGESTIONS).cloned().collect()
}

fn unmatched(
    selected: &Selected,
    units: BTreeSet<u32>,
    weather: &Seasons,
    gazetteer: Option<&Gazetteer>,
) -> Vec<Unmatched> {
    let places = &selected.harvests.places;
    let describe = |(rank, unit): (usize, u32)| {
        let code = places.code(unit);
        let is_unlisted = selected.unlisted.contains(&unit);
        // Stations give weather by distance, and have no codes of places to compare with.
        let has_codes = !weather.others.is_empty() || weather.codes.binary_search(code).is_err();
        let nearest = match gazetteer {
            _ if rank >= PLACES_WITH_SUGGESTIONS => Vec::new(),
            Some(gazetteer) if is_unlisted => nearest(code, gazetteer.listings.keys(), places),
            _ if has_codes && !is_unlisted => nearest(code, weather.codes.iter().chain(&weather.others), places),
            _ => Vec::new(),
        };
        Unmatched { code: code.clone(), is_unlisted, nearest }
    };
    units.into_iter().enumerate().map(describe).collect()
}

/// `track` picks among the `weather`'s seasons, of which the `recorded` years are all kept. The caller fills in what only the source knows.
pub fn join(
    selected: &Selected,
    weather: &Seasons,
    track: usize,
    recorded: &[Years],
    gazetteer: Option<&Gazetteer>,
) -> Result<Panel> {
    let harvests = &selected.harvests;
    let units: Vec<Option<u32>> = weather.codes.iter().map(|code| harvests.places.find(code)).collect();
    let mut seasons_by_unit = vec![Vec::new(); harvests.places.codes().len()];
    for key in weather.index.iter().filter(|key| key.track == track) {
        if let Some(unit) = units[key.place as usize] {
            seasons_by_unit[unit as usize].push(key);
        }
    }

    let mut columns = Columns::with_covariates(harvests.covariates.len());
    let mut tally = harvests.tally.clone();
    let mut unjoined = selected.unlisted.clone();
    for rows in harvests.rows.chunk_by(|a, b| a.unit == b.unit) {
        let seasons = &mut seasons_by_unit[rows[0].unit as usize];
        seasons.sort_by_key(|key| key.year);
        let mut has_weather = false;
        for row in rows {
            let Ok(found) = seasons.binary_search_by_key(&row.year, |key| key.year) else {
                tally.add(Reason::NoWeather, 1);
                continue;
            };
            has_weather = true;
            match seasons[found].row {
                Ok(stored) => columns.push(row, stored),
                Err(Gap::InSeason) => tally.add(Reason::IncompleteWeather, 1),
                Err(Gap::InSpinUp) => tally.add(Reason::NoSpinUp, 1),
            }
        }
        if !has_weather {
            unjoined.insert(rows[0].unit);
        }
    }
    tally.add(Reason::Used, columns.units.len() as u64);

    let metadata = PanelMetadata {
        places: harvests.places.clone(),
        is_fips: harvests.is_fips,
        centroids: harvests.locations.clone(),
        covariates: harvests.covariates.clone(),
        months: Vec::new(),
        seasons: DistinctSeasons::new(&selected.seasons),
        records_frost: true,
        has_precipitation: weather.has_precipitation,
        synthetic: harvests.synthetic,
        known_weather: None,
        unmatched: unmatched(selected, unjoined, weather, gazetteer),
        tally,
    };
    let is_recorded = |key: &&SeasonKey| key.track == track && recorded.iter().any(|years| years.contains(key.year));
    let outlooks = &weather.outlooks;
    Ok(Panel {
        frame: columns.into_frame(&metadata.covariates)?,
        store: weather.store.clone(),
        record: Record::new(weather.index.iter().filter(is_recorded), &weather.store, &units),
        outlook: Record::new(outlooks.index.iter().filter(|key| key.track == track), &outlooks.store, &units),
        metadata,
    })
}
