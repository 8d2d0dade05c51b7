//! The list of the sources of weather.

use std::ops::Deref;

use cropcurve_exposure::season::Schedule;
use serde::Serialize;

use super::archive::Archive;
use super::daily::Daily;
use super::exposure_table::ExposureTables;
use super::ghcn::Ghcn;
use super::grid::source::Grids;
use super::nclimgrid::Nclimgrid;
use super::request::{WeatherOrder, WeatherSource};
use super::season_order::SeasonOrder;
use super::stations::StationTables;
use super::synthetic::{Synthetic, Truth};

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

/// What one crop's panel asks, and the source that it asks it of.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct CropWeather {
    pub source: Source,
    pub order: WeatherOrder,
}

impl CropWeather {
    /// For made-up data, the curves behind the crop's yields.
    pub fn truth(&self) -> Option<Truth> {
        let Source::Synthetic(source) = &self.source else { return None };
        Some(Truth { crop: self.order.crop_number, plant: source.plant })
    }

    /// Why the source cannot serve the order, where the keys of neither show that alone.
    pub fn objection(&self) -> Option<String> {
        match self.order.season.needs_days_for() {
            Some(key) if !self.source.has_days() => Some(format!(
                "{key} needs each day's weather, and this source has only whole months; use the source \"grid\", \
                 \"daily\", \"stations\", \"ghcn\" or \"nclimgrid\", or remove it"
            )),
            _ => self.source.objection(&self.order),
        }
    }

    /// Whether one reading of the source can serve the `other` crop too.
    pub fn shares_reading_with(&self, other: &Self) -> bool {
        let order = &self.order;
        let other_order = &other.order;
        let study_months = |order: &WeatherOrder| {
            let tracks: Option<Vec<_>> = order.study_seasons.iter().map(SeasonOrder::fixed_track).collect();
            Some(Schedule::new(order.years, tracks?).months)
        };
        match (&self.source, &other.source) {
            // Stations are read once, and then serve any radius.
            (Source::Ghcn(own), Source::Ghcn(others)) => own.files.are_those_of(&others.files),
            (Source::Stations(own), Source::Stations(others)) => {
                own.files.are_those_of(&others.files) && own.units == others.units
            }
            _ if self.source != other.source => false,
            // The archive has a weather file for each crop, weighted by where that crop grows.
            (Source::Archive(_), _) => {
                order.crop == other_order.crop && order.takes_own_yields == other_order.takes_own_yields
            }
            (Source::Grid(_), _) => order.shapes == other_order.shapes,
            // The draws depend on the months, so only studies with the same ones have the same weather.
            (Source::Synthetic(_), _) => {
                let has_same_months =
                    study_months(order).is_some_and(|months| Some(months) == study_months(other_order));
                order.years == other_order.years
                    && (has_same_months || order.study_seasons == other_order.study_seasons)
            }
            _ => true,
        }
    }
}
