//! What every source of weather can do, and what a panel asks of one.

use std::collections::BTreeMap;
use std::path::Path;

use cropcurve_base::Result;
use cropcurve_exposure::place::Code;
use cropcurve_exposure::season::{Month, Schedule, Site, Years};
use cropcurve_exposure::space::interpolate::Target;
use cropcurve_exposure::space::location::Location;
use cropcurve_exposure::weather::Weather;
use cropcurve_formats::table::ReadOptions;

use super::season_order::SeasonOrder;
use super::weights_cache::WeightsCache;
use crate::inputs::Input;
use crate::places::fips;
use crate::places::shapes::ShapesFile;
use crate::tally::WeatherCounts;
use crate::yields::entries::Entries;

/// What one crop's panel asks of a source.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct WeatherOrder {
    pub years: Years,
    pub season: SeasonOrder,
    /// The seasons of all the study's crops, this one's among them.
    pub study_seasons: Vec<SeasonOrder>,
    /// This crop's position among those.
    pub crop_number: usize,
    /// What a source that has several crops calls this one.
    pub crop: String,
    pub takes_own_yields: bool,
    pub shapes: Option<ShapesFile>,
    /// Whether the source is a climate model, whose seasons are only recorded, and are joined to no yield.
    pub is_model: bool,
}

impl WeatherOrder {
    /// The harvest years whose whole seasons it needs.
    pub fn spans(&self) -> impl Iterator<Item = Years> {
        (!self.is_model).then_some(self.years).into_iter().chain(self.season.recorded.iter().copied())
    }

    /// Whether the source's record may end before a `month`, which only a forecast to its last day asks for.
    pub fn may_end_before(&self, month: Month) -> bool {
        self.season.outlook.is_some_and(|outlook| outlook.through.is_none() && month.year >= outlook.year - 1)
    }
}

/// Whether a source has yields of its own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OwnYields {
    Never,
    /// For the crops that name no file. They come with centroids.
    Optional,
    Always,
}

pub trait WeatherSource: Sync {
    /// The files that an `order` needs of it, under the folder `data`. The order's seasons need these `months`.
    fn inputs(&self, order: &WeatherOrder, months: &[Month], data: &Path) -> Vec<Input>;

    /// The files that `fetch` should get for it, beyond its inputs.
    fn downloads(&self, _months: &[Month], _data: &Path) -> Vec<Input> {
        Vec::new()
    }

    /// A sentence or two for the report, in which a place is called a `unit`.
    fn describe(&self, unit: &str) -> String;

    /// Does what can be done before the yields are known; they are read meanwhile.
    fn open<'a>(&'a self, request: &'a Request) -> Result<Opened<'a>>;

    /// For a source that takes the weather around each place's centroid, how far it reaches.
    fn reach_km(&self) -> Option<f64> {
        None
    }

    fn own_yields(&self) -> OwnYields {
        OwnYields::Never
    }

    /// Whether it has each day's weather, and not only whole months.
    fn has_days(&self) -> bool {
        true
    }

    /// Why it cannot serve an `order`, where its keys alone do not show that.
    fn objection(&self, _order: &WeatherOrder) -> Option<String> {
        None
    }
}

/// What is known of a source's task before the yields are read.
pub struct Request<'a> {
    pub data: &'a Path,
    pub schedule: Schedule,
    pub read_options: &'a ReadOptions,
    pub needs_precipitation: bool,
    pub weights_cache: &'a WeightsCache,
    /// The centroids that may be wanted, each with the reach around it.
    pub centroids: Vec<(Location, f64)>,
    /// The orders that it serves, all of which share a reading.
    pub orders: Vec<&'a WeatherOrder>,
    /// For each of those, the index of its track in the schedule.
    pub tracks: Vec<usize>,
}

impl Request<'_> {
    pub fn is_in_reach(&self, station: Location) -> bool {
        self.centroids.iter().any(|(centroid, reach_km)| centroid.within(*reach_km, station).is_some())
    }
}

/// The places whose weather is wanted.
#[derive(Default)]
pub struct Wanted {
    /// For each, the months of the calendar that some harvest needs, and its centroid.
    pub places: BTreeMap<Code, Option<Target>>,
    /// Whether they are US counties, which a source may have under an older or newer code.
    pub is_fips: bool,
    pub reach_km: f64,
    /// Those that have a season of their own, or need their latitude.
    pub sites: BTreeMap<Code, Site>,
}

impl Wanted {
    /// The wanted place that a source's `code` stands for.
    #[inline]
    pub fn find(&self, code: &Code) -> Option<&Code> {
        let known = |code: &Code| self.places.get_key_value(code).map(|(code, _)| code);
        match known(code) {
            None if self.is_fips => known(&fips::canonical(code)),
            found => found,
        }
    }
}

type MakeWeather<'a> = Box<dyn FnMut(&Wanted) -> Result<(Weather, WeatherCounts)> + Send + 'a>;

/// A source that is ready to give weather.
pub struct Opened<'a> {
    /// For each order of the request, the source's own yields, if the crop takes them.
    pub yields: Vec<Option<Entries>>,
    /// It is called once for each reach, and once if the source has none.
    pub weather: MakeWeather<'a>,
}

impl<'a> Opened<'a> {
    pub fn new(weather: impl FnMut(&Wanted) -> Result<(Weather, WeatherCounts)> + Send + 'a) -> Self {
        Self { yields: Vec::new(), weather: Box::new(weather) }
    }
}

#[cfg(test)]
pub mod tests {
    use cropcurve_exposure::season::Season;

    use super::*;

    impl<'a> Request<'a> {
        pub fn of(data: &'a Path, years: Years, season: Season, read_options: &'a ReadOptions) -> Self {
            let schedule = Schedule::new(years, [season]);
            let weights_cache = Box::leak(Box::default());
            let centroids = Vec::new();
            let orders = Vec::new();
            Self {
                data,
                schedule,
                read_options,
                needs_precipitation: true,
                weights_cache,
                centroids,
                orders,
                tracks: Vec::new(),
            }
        }
    }

    impl Wanted {
        pub fn counties(codes: &[u32]) -> Self {
            Self {
                places: codes.iter().map(|&code| (fips::code(code), None)).collect(),
                is_fips: true,
                ..Self::default()
            }
        }
    }
}
