//! What every source of weather can do, and what a panel asks of one.

use std::collections::BTreeMap;
use std::ops::Deref;
use std::path::Path;

use cropcurve_exposure::interpolate::Target;
use cropcurve_exposure::location::Location;
use cropcurve_exposure::place::Code;
use cropcurve_exposure::season::{Calendar, Season, Years};
use cropcurve_exposure::weather::Weather;
use serde::Serialize;

use super::archive::Archive;
use super::daily::Daily;
use super::entries::Entries;
use super::exposure_table::ExposureTables;
use super::fips;
use super::ghcn::Ghcn;
use super::grid::source::Grids;
use super::grid::weights::WeightsCache;
use super::inputs::Input;
use super::nclimgrid::Nclimgrid;
use super::shapes::ShapesFile;
use super::stations::StationTables;
use super::synthetic::Synthetic;
use super::table::Reading;
use super::tally::WeatherCounts;
use crate::error::Result;

/// A source with its settings. It is written to the manifest as the keys under `[weather]`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(tag = "source", rename_all = "lowercase")]
pub enum Source {
    Ghcn(Ghcn),
    #[serde(rename = "schlenker-roberts")]
    Archive(Archive),
    Nclimgrid(Nclimgrid),
    Daily(Daily),
    Stations(StationTables),
    Grid(Grids),
    Exposure(ExposureTables),
    Synthetic(Synthetic),
}

impl Deref for Source {
    type Target = dyn WeatherSource;

    fn deref(&self) -> &Self::Target {
        match self {
            Self::Ghcn(source) => source,
            Self::Archive(source) => source,
            Self::Nclimgrid(source) => source,
            Self::Daily(source) => source,
            Self::Stations(source) => source,
            Self::Grid(source) => source,
            Self::Exposure(source) => source,
            Self::Synthetic(source) => source,
        }
    }
}

/// What one crop's panel asks of a source.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct WeatherOrder {
    pub source: Source,
    pub years: Years,
    pub season: Season,
    /// The seasons of all the study's crops, this one's among them.
    pub study_seasons: Vec<Season>,
    /// This crop's position among those.
    pub crop_number: usize,
    /// What a source that has several crops calls this one.
    pub crop: String,
    pub takes_own_yields: bool,
    pub shapes: Option<ShapesFile>,
}

impl WeatherOrder {
    /// The months that it needs.
    pub fn calendar(&self) -> Calendar {
        Calendar::new(self.years, [self.season])
    }

    /// For made-up data, the curve behind the crop's yields.
    pub fn true_curve(&self) -> Option<Vec<f64>> {
        self.source.true_curve(self.crop_number)
    }

    /// Whether one reading of the source can serve the `other` order too.
    pub fn shares_reading_with(&self, other: &Self) -> bool {
        let study_months = |order: &Self| Calendar::new(order.years, order.study_seasons.clone()).months;
        match (&self.source, &other.source) {
            // Stations are read once, and then serve any radius.
            (Source::Ghcn(own), Source::Ghcn(others)) => own.0.are_those_of(&others.0),
            (Source::Stations(own), Source::Stations(others)) => {
                own.files.are_those_of(&others.files) && own.units == others.units
            }
            (own, others) if own != others => false,
            // The archive has a weather file for each crop, weighted by where that crop grows.
            (Source::Archive(_), _) => self.crop == other.crop && self.takes_own_yields == other.takes_own_yields,
            (Source::Grid(_), _) => self.shapes == other.shapes,
            // The draws depend on the months, so only studies with the same ones have the same weather.
            (Source::Synthetic(_), _) => self.years == other.years && study_months(self) == study_months(other),
            _ => true,
        }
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
    /// The files that an `order` needs of it, under the folder `data`.
    fn inputs(&self, order: &WeatherOrder, data: &Path) -> Vec<Input>;

    /// The files that `fetch` should get for it, beyond its inputs.
    fn downloads(&self, _order: &WeatherOrder, _data: &Path) -> Vec<Input> {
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

    /// For made-up data, the curve behind the yields of the study's crop number `crop`.
    fn true_curve(&self, _crop: usize) -> Option<Vec<f64>> {
        None
    }

    /// Why it cannot serve an `order`, where its keys alone do not show that.
    fn objection(&self, _order: &WeatherOrder) -> Option<String> {
        None
    }
}

/// What is known of a source's task before the yields are read.
pub struct Request<'a> {
    pub data: &'a Path,
    pub calendar: Calendar,
    pub reading: &'a Reading,
    pub needs_precipitation: bool,
    pub weights_cache: &'a WeightsCache,
    /// The centroids that may be wanted, each with the reach around it.
    pub centroids: Vec<(Location, f64)>,
    /// The orders that it serves, all of which share a reading.
    pub orders: Vec<&'a WeatherOrder>,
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
    use super::*;

    impl<'a> Request<'a> {
        pub fn of(data: &'a Path, years: Years, season: Season, reading: &'a Reading) -> Self {
            let calendar = Calendar::new(years, [season]);
            let (weights_cache, centroids, orders) = (Box::leak(Box::default()), Vec::new(), Vec::new());
            Self { data, calendar, reading, needs_precipitation: true, weights_cache, centroids, orders }
        }
    }

    impl Wanted {
        pub fn counties(codes: &[u32]) -> Self {
            Self { places: codes.iter().map(|&code| (fips::code(code), None)).collect(), is_fips: true, reach_km: 0.0 }
        }
    }
}
