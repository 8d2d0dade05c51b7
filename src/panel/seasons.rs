//! Which season each place of a panel has.

use cropcurve_exposure::season::Season;
use serde::{Deserialize, Serialize};

/// Most places share their season with many others, so each is kept once.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct DistinctSeasons {
    /// A ready panel has none.
    pub all: Vec<Season>,
    /// For each unit, the index of its own.
    of_units: Vec<Option<u32>>,
}

impl DistinctSeasons {
    pub fn new(of_units: &[Option<Season>]) -> Self {
        let mut all: Vec<Season> = Vec::new();
        let mut index_of = |season: Season| {
            all.iter().position(|&known| known == season).unwrap_or_else(|| {
                all.push(season);
                all.len() - 1
            }) as u32
        };
        let of_units = of_units.iter().map(|season| season.map(&mut index_of)).collect();
        Self { all, of_units }
    }

    pub fn of(&self, unit: u32) -> Option<Season> {
        Some(self.all[self.of_units[unit as usize]? as usize])
    }

    /// The season that every place has, if there is one.
    pub fn common(&self) -> Option<Season> {
        if let [only] = self.all[..] { Some(only) } else { None }
    }

    /// The season in a few words; `None` for a ready panel.
    pub fn describe(&self) -> Option<String> {
        let of_calendar = || (!self.all.is_empty()).then(|| "in each place's own season".to_owned());
        self.common().map(|season| season.to_string()).or_else(of_calendar)
    }
}
