//! Which counties a study covers.

use crate::config::Counties;
use crate::sources::gazetteer::Centroids;
use crate::sources::geography::{canonical, state_code, state_of};
use crate::sources::tally::Reason;

pub struct Region<'a> {
    east_of: Option<f64>,
    states: Vec<u32>,
    centroids: Option<&'a Centroids>,
}

impl<'a> Region<'a> {
    /// With `centroids`, a county must be among them.
    pub fn new(config: &Counties, centroids: Option<&'a Centroids>) -> Self {
        Self {
            east_of: config.east_of,
            states: config.states.iter().filter_map(|state| state_code(state)).collect(),
            centroids,
        }
    }

    /// Why the county is left out, if it is.
    pub fn exclusion(&self, fips: u32) -> Option<Reason> {
        if !self.states.is_empty() && !self.states.contains(&state_of(fips)) {
            return Some(Reason::OutsideRegion);
        }
        let Some(centroid) = self.centroids?.get(&canonical(fips)) else { return Some(Reason::NotInGazetteer) };
        self.east_of.filter(|&limit| centroid.longitude <= limit).map(|_| Reason::OutsideRegion)
    }
}
