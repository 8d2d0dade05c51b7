//! What every source of weather can do. [`super::WEATHER_SOURCES`] lists them.

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::panic::RefUnwindSafe;
use std::path::Path;
use std::sync::Arc;

use cropcurve_exposure::interpolate::Target;
use cropcurve_exposure::location::Location;
use cropcurve_exposure::place::Code;
use cropcurve_exposure::season::{Calendar, Season};
use cropcurve_exposure::weather::Weather;

use super::entries::Entries;
use super::fips;
use super::grid::weights::WeightsCache;
use super::shapes::ShapesFile;
use super::table::Reading;
use super::tally::WeatherCounts;
use crate::config::inputs::Input;
use crate::config::{Crop, Section, StudyConfig};
use crate::error::Result;

/// Reads a source's keys under `[weather]`.
pub type Configure = fn(&mut Section) -> Arc<dyn WeatherSource>;

/// Whether a source has yields of its own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OwnYields {
    Never,
    /// For the crops that name no file. They come with centroids.
    Optional,
    Always,
}

/// A source with its settings.
pub trait WeatherSource: Debug + Send + Sync + RefUnwindSafe {
    /// Its keys and their values, for the manifest.
    fn settings(&self) -> serde_json::Value;

    /// The files that `study` needs of it, under the folder `data`.
    fn inputs(&self, study: &StudyConfig, data: &Path) -> Vec<Input>;

    /// The files that `fetch` should get for it, beyond its inputs.
    fn downloads(&self, _study: &StudyConfig, _data: &Path) -> Vec<Input> {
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

    /// Crops and variants for which this is the same share one [`Self::open`].
    fn sharing_key(&self, _study: &StudyConfig, _crop: &Crop) -> String {
        format!("{self:?}")
    }

    /// For made-up data, the curve behind the yields of the study's crop number `crop`.
    fn true_curve(&self, _crop: usize) -> Option<Vec<f64>> {
        None
    }

    /// Why it cannot serve `study`, where its keys alone do not show that.
    fn objection(&self, _study: &StudyConfig) -> Option<String> {
        None
    }
}

/// What is known of a source's task before the yields are read.
pub struct Request<'a> {
    pub data: &'a Path,
    pub calendar: Calendar,
    pub reading: &'a Reading,
    pub needs_precipitation: bool,
    pub shapes: Option<&'a ShapesFile>,
    pub weights_cache: &'a WeightsCache,
    /// The centroids that may be wanted, each with the reach around it.
    pub centroids: Vec<(Location, f64)>,
    /// Each crop that it serves, with its number among its study's crops that have a season.
    pub crops: Vec<(&'a Crop, usize, Season)>,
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
}

impl Wanted {
    /// The wanted place that a source's `code` stands for.
    #[inline]
    pub fn find(&self, code: &Code) -> Option<&Code> {
        let known = |code: &Code| self.places.get_key_value(code).map(|(code, _)| code);
        known(code).or_else(|| known(&fips::canonical(code)).filter(|_| self.is_fips))
    }
}

type MakeWeather<'a> = Box<dyn FnMut(&Wanted) -> Result<(Weather, WeatherCounts)> + Send + 'a>;

/// A source that is ready to give weather.
pub struct Opened<'a> {
    /// For each crop of the request, the source's own yields, if the crop takes them.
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
    use cropcurve_exposure::season::Years;

    use super::*;

    impl<'a> Request<'a> {
        pub fn of(data: &'a Path, years: Years, season: Season, reading: &'a Reading) -> Self {
            let calendar = Calendar::new(years, [season]);
            let (weights_cache, centroids, crops) = (Box::leak(Box::default()), Vec::new(), Vec::new());
            Self { data, calendar, reading, needs_precipitation: true, shapes: None, weights_cache, centroids, crops }
        }
    }

    impl Wanted {
        pub fn counties(codes: &[u32]) -> Self {
            Self { places: codes.iter().map(|&code| (fips::code(code), None)).collect(), is_fips: true, reach_km: 0.0 }
        }
    }
}
