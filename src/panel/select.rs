//! The harvests within a study's years and region.

use std::collections::BTreeSet;

use cropcurve_exposure::location::Location;
use cropcurve_exposure::place::Code;

use crate::config::StudyConfig;
use crate::error::{Error, Result};
use crate::frame;
use crate::sources::fips;
use crate::sources::gazetteer::Gazetteer;
use crate::sources::harvests::Harvests;
use crate::sources::table::{Field, excerpt, shortlist};
use crate::sources::tally::Reason;

pub struct Selected {
    /// Its locations are the gazetteer's, where there is one.
    pub harvests: Harvests,
    /// The units that would be in it, had the gazetteer listed them.
    pub unlisted: BTreeSet<u32>,
}

fn is_east(config: &StudyConfig, centroid: Location) -> bool {
    config.places.east_of.is_none_or(|limit| centroid.longitude > limit)
}

/// The gazetteer's centroids that may lie in the region, as far as that is known without the yields.
pub fn candidates<'a>(config: &'a StudyConfig, gazetteer: &'a Gazetteer) -> impl Iterator<Item = Location> {
    let by_code = config.columns.own(Field::Unit).or(config.columns.own(Field::Group)).is_none();
    let states: Vec<_> =
        config.places.states.iter().filter(|_| by_code).map(|state| fips::state_named(state)).collect();
    let in_states =
        move |code| states.is_empty() || fips::state_of(code).is_none_or(|state| states.contains(&Some(state)));
    let listed = gazetteer.0.iter().filter(move |(code, _)| in_states(code));
    listed.filter_map(|(_, listing)| listing.location).filter(|&centroid| is_east(config, centroid))
}

/// The codes of the groups that `states` names.
fn wanted_groups(config: &StudyConfig, harvests: &Harvests) -> Result<Vec<Code>> {
    let (places, by_state) = (&harvests.places, harvests.is_fips && config.columns.own(Field::Group).is_none());
    let code = |name: &String| {
        let own = || Some(Code::new(name.trim())).filter(|code| places.groups().contains(code));
        fips::state_named(name).filter(|_| by_state).or_else(own).ok_or_else(|| {
            let known = shortlist(places.groups().iter().map(|code| excerpt(&code.to_string())));
            let problem =
                format!("`states` under [places] has {}, but the yields have only {known}; correct it", excerpt(name));
            Error::Config(vec![problem])
        })
    };
    config.places.states.iter().map(code).collect()
}

impl Selected {
    pub fn new(mut harvests: Harvests, config: &StudyConfig, gazetteer: Option<&Gazetteer>) -> Result<Self> {
        let groups = wanted_groups(config, &harvests)?;
        let mut exclusions = Vec::new();
        for ((unit, code), location) in (0..).zip(harvests.places.codes()).zip(&mut harvests.locations) {
            let listing = gazetteer.map(|gazetteer| gazetteer.find(code, harvests.is_fips));
            *location = listing.map_or(*location, |listing| listing?.location);
            let is_unlisted =
                listing.map_or(config.places.east_of.is_some() && location.is_none(), |listing| listing.is_none());
            exclusions.push(if !groups.is_empty() && !groups.contains(harvests.places.group_code(unit)) {
                Some(Reason::OutsideRegion)
            } else if is_unlisted {
                Some(Reason::NotInGazetteer)
            } else {
                location.filter(|&centroid| !is_east(config, centroid)).map(|_| Reason::OutsideRegion)
            });
        }
        let mut unlisted = BTreeSet::new();
        let is_kept = |(unit, year): (u32, i32)| {
            let reason =
                if config.years.contains(year) { exclusions[unit as usize] } else { Some(Reason::OutsideYears) };
            if reason == Some(Reason::NotInGazetteer) {
                unlisted.insert(unit);
            }
            reason.inspect(|&reason| harvests.tally.add(reason, 1)).is_none()
        };
        let keep: Vec<bool> = frame::keys(&harvests.frame)?.into_iter().map(is_kept).collect();
        harvests.frame = frame::filter(&harvests.frame, &keep)?;
        Ok(Self { harvests, unlisted })
    }
}
