//! The harvests within a panel's years and region.

use std::collections::BTreeSet;

use cropcurve_base::message::{excerpt, shortlist};
use cropcurve_base::{Error, Result};
use cropcurve_exposure::place::Code;
use cropcurve_exposure::season::{Schedule, Season, Site, Track};
use cropcurve_exposure::space::interpolate::Target;
use cropcurve_exposure::space::location::Location;
use cropcurve_sources::fields;
use cropcurve_sources::places::calendar::season_of;
use cropcurve_sources::places::fips;
use cropcurve_sources::places::gazetteer::Gazetteer;
use cropcurve_sources::tally::Reason;
use cropcurve_sources::weather::request::{Wanted, WeatherOrder};
use cropcurve_sources::yields::harvests::Harvests;

use super::identity::PanelIdentity;

pub struct Selected {
    /// Its locations are the gazetteer's, where there is one.
    pub harvests: Harvests,
    /// The units that would be in it, had the gazetteer listed them.
    pub unlisted: BTreeSet<u32>,
    /// Each unit's season. A ready panel has none, and nor has a unit that the crop's calendar lacks.
    pub seasons: Vec<Option<Season>>,
}

fn is_east(identity: &PanelIdentity, centroid: Location) -> bool {
    identity.places.east_of.is_none_or(|limit| centroid.longitude > *limit)
}

/// The gazetteer's centroids that may lie in the region, as far as that is known without the yields.
pub fn candidates<'a>(identity: &'a PanelIdentity, gazetteer: &'a Gazetteer) -> impl Iterator<Item = Location> {
    // Only a FIPS code tells its place's group.
    let columns = identity.crop_columns();
    let has_own_codes = columns.own(fields::UNIT).or(columns.own(fields::GROUP)).is_some();
    let names = if has_own_codes { &[] } else { &identity.places.states[..] };
    let states: Vec<_> = names.iter().map(|state| fips::state_named(state)).collect();
    let in_states =
        move |code| states.is_empty() || fips::state_of(code).is_none_or(|state| states.contains(&Some(state)));
    let listed = gazetteer.listings.iter().filter(move |(code, _)| in_states(code));
    listed.filter_map(|(_, listing)| listing.location).filter(|&centroid| is_east(identity, centroid))
}

/// The codes of the groups that `states` names.
fn wanted_groups(identity: &PanelIdentity, harvests: &Harvests) -> Result<Vec<Code>> {
    let groups = harvests.places.groups();
    let by_state = harvests.is_fips && identity.crop_columns().own(fields::GROUP).is_none();
    let code = |name: &String| {
        if by_state && let Some(state) = fips::state_named(name) {
            return Ok(state);
        }
        let own = Code::new(name.trim());
        if groups.contains(&own) {
            return Ok(own);
        }
        let known = shortlist(groups.iter().map(|code| excerpt(&code.to_string())));
        let name = excerpt(name);
        Err(Error::Config(vec![format!(
            "`states` under [places] has {name}, but the yields have only {known}; correct it"
        )]))
    };
    identity.places.states.iter().map(code).collect()
}

impl Selected {
    pub fn new(
        mut harvests: Harvests,
        identity: &PanelIdentity,
        gazetteer: Option<&Gazetteer>,
        track: Option<&Track>,
    ) -> Result<Self> {
        let places = &harvests.places;
        let season = |(unit, code)| season_of(&track?.timetable, code, Some(places.group_code(unit)), harvests.is_fips);
        let seasons: Vec<Option<Season>> = (0..).zip(places.codes()).map(season).collect();
        // Synthetic places have latitudes of their own, and so their study does not ask for centroids.
        let needs_latitude = identity.needs.centroids && track.is_some_and(|track| track.bucket.is_some());
        let groups = wanted_groups(identity, &harvests)?;
        let mut exclusions = Vec::new();
        for (unit, location) in (0..).zip(&mut harvests.locations) {
            let is_listed = match gazetteer {
                Some(gazetteer) => {
                    let listing = gazetteer.find(harvests.places.code(unit), harvests.is_fips);
                    *location = listing.and_then(|listing| listing.location);
                    listing.is_some()
                }
                None => identity.places.east_of.is_none() || location.is_some(),
            };
            let in_groups = groups.is_empty() || groups.contains(harvests.places.group_code(unit));
            exclusions.push(match *location {
                _ if !in_groups => Some(Reason::OutsideRegion),
                _ if !is_listed => Some(Reason::NotInGazetteer),
                Some(centroid) if !is_east(identity, centroid) => Some(Reason::OutsideRegion),
                _ if track.is_some() && seasons[unit as usize].is_none() => Some(Reason::NotInCalendar),
                None if needs_latitude => Some(Reason::NoLatitude),
                _ => None,
            });
        }
        let mut unlisted = BTreeSet::new();
        harvests.rows.retain(|row| {
            let in_years = identity.years.contains(row.year);
            let exclusion = if in_years { exclusions[row.unit as usize] } else { Some(Reason::OutsideYears) };
            let Some(reason) = exclusion else { return true };
            if reason == Reason::NotInGazetteer {
                unlisted.insert(row.unit);
            }
            harvests.tally.add(reason, 1);
            false
        });
        Ok(Self { harvests, unlisted, seasons })
    }

    /// Adds its places to those whose weather is `wanted`, with their seasons on a `track` of the `schedule`.
    pub fn add_to(&self, wanted: &mut Wanted, order: &WeatherOrder, track: &Track, schedule: &Schedule) -> Result<()> {
        let harvests = &self.harvests;
        let index = schedule.index_of(track);
        wanted.is_fips |= harvests.is_fips;
        for rows in harvests.rows.chunk_by(|a, b| a.unit == b.unit) {
            let unit = rows[0].unit as usize;
            let code = harvests.places.code(rows[0].unit);
            let season = self.seasons[unit].ok_or_else(|| Error::internal("a place with no season was kept"))?;
            let site = wanted.sites.entry(code.clone()).or_default();
            site.latitude = site.latitude.or(harvests.locations[unit].map(|centroid| centroid.latitude));
            if site.seasons.insert(index, season).is_some_and(|other| other != season) {
                let problem = format!(
                    "two crops or variants share a calendar of groups, and put {code} in different groups; run them \
                     separately"
                );
                return Err(Error::Config(vec![problem]));
            }
            let target = wanted.places.entry(code.clone()).or_default();
            let Some(centroid) = harvests.locations[unit] else { continue };
            let target = target.get_or_insert_with(|| Target {
                centroid,
                needs: vec![false; schedule.months.len()],
                site: Site::default(),
            });
            target.site.clone_from(site);
            let with_yields = rows.iter().map(|row| row.year).filter(|_| !order.is_model);
            let recorded = order.season.recorded.iter().flat_map(|years| years.all());
            let months = track.months(season, with_yields.chain(recorded).collect::<BTreeSet<_>>().into_iter());
            for slot in months.filter_map(|month| schedule.slot(month)) {
                target.needs[slot] = true;
            }
        }
        Ok(())
    }
}
