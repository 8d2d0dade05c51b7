//! What a study asks of its sources of weather.

use cropcurve_base::limits;
use cropcurve_base::message::excerpt;
use cropcurve_exposure::season::{Monthly, Years};
use cropcurve_sources::scenario::Scenario;
use cropcurve_sources::weather::request::{OwnYields, WeatherOrder};
use cropcurve_sources::weather::season_order::SeasonOrder;
use cropcurve_sources::weather::source::{CropWeather, Source};
use cropcurve_sources::weather::synthetic::Truth;

use super::StudyConfig;
use crate::config::crops::{Crop, CropSource};
use crate::config::questions::ClimateChange;
use crate::config::season::CropSeason;

impl StudyConfig {
    /// Why the sources cannot serve the study, where no one key shows that.
    pub(super) fn objection_to_weather(&self) -> Option<String> {
        self.weather.as_ref()?;
        let limit = limits::WEATHER_YEARS;
        if self.years.count() > limit {
            return Some(format!("`years` spans more than the limit of {limit} years of weather; shorten it"));
        }
        let windows = self.climate_changes.iter().flat_map(|change| [change.from, change.to]);
        if windows.fold(self.years, Years::joined).count() > limit {
            return Some(format!("`years` and the scenarios span more than the limit of {limit} years; correct them"));
        }
        if !self.controls.covariates.is_empty() && self.crops.iter().any(Crop::takes_own_yields) {
            return Some(
                "this source's own yields have no covariates; remove `covariates`, or use a ready panel".into(),
            );
        }
        let to_model = |change: &ClimateChange| {
            Some(format!("in the scenario {}, {}", excerpt(&change.name), self.objection_to_model(change)?))
        };
        let to_own = self.weather_orders().find_map(|weather| weather.objection());
        to_own.or_else(|| self.climate_changes.iter().find_map(to_model))
    }

    fn objection_to_model(&self, change: &ClimateChange) -> Option<String> {
        let model = self.model_order(0, change)?;
        if self.crops.iter().any(Crop::takes_own_yields) {
            return Some("a climate model needs each crop's `yields` in a file; add that, or remove `weather`".into());
        }
        if model.source.own_yields() == OwnYields::Always {
            return Some("synthetic weather has places of its own; name a climate model's files".into());
        }
        model.objection()
    }

    /// How much it needs of each month.
    pub fn monthly(&self) -> Monthly {
        match self.timing {
            Some(_) => Monthly::Everything,
            None if !self.scenarios.is_empty() => Monthly::Everything,
            None if self.controls.has_monthly_precipitation() => Monthly::Precipitation,
            None => Monthly::Nothing,
        }
    }

    /// Its own source of weather, and then each climate model's.
    fn sources(&self) -> impl Iterator<Item = &Source> {
        self.weather.iter().chain(self.climate_changes.iter().filter_map(|change| change.weather.as_ref()))
    }

    /// Whether it needs each place's centroid.
    pub fn needs_centroids(&self) -> bool {
        self.places.east_of.is_some()
            || self.inference.conley_km.is_some()
            || (self.moisture.is_some() && !matches!(self.weather, Some(Source::Synthetic(_))))
            || self.sources().any(|source| source.reach_km().is_some())
            || (self.places.shapes.is_none() && self.scenarios.iter().any(Scenario::is_grid))
    }

    /// What the crop at `index` asks of the study's weather; `None` for a ready panel.
    pub fn weather_order(&self, index: usize) -> Option<CropWeather> {
        let crop = &self.crops[index];
        // With files of yields, `item` picks among their series, and not among the source's crops.
        let name = match &crop.source {
            CropSource::Joined { item: Some(item), .. } if crop.takes_own_yields() => item,
            _ => &crop.name,
        };
        let observed = self.climate_changes.iter().filter(|change| change.weather.is_none());
        let windows = observed.flat_map(|change| [change.from, change.to]);
        let recorded: Vec<_> = windows.chain(self.forecast.map(|forecast| forecast.recorded_years())).collect();
        let meets_other_weather = self.forecast.is_some() || !self.climate_changes.is_empty();
        let season_of = |crop: &Crop| {
            let CropSeason { dates, phases } = crop.season()?.clone();
            let outlook = self.forecast.map(|forecast| forecast.outlook());
            Some(SeasonOrder {
                dates,
                phases,
                bucket: self.moisture,
                meets_other_weather,
                recorded: recorded.clone(),
                outlook,
            })
        };
        let order = WeatherOrder {
            years: self.years,
            season: season_of(crop)?,
            study_seasons: self.crops.iter().filter_map(season_of).collect(),
            crop_number: self.crops[..index].iter().filter_map(Crop::season).count(),
            crop: name.clone(),
            takes_own_yields: crop.takes_own_yields(),
            shapes: self.places.shapes.clone(),
            is_model: false,
        };
        Some(CropWeather { source: self.weather.clone()?, order })
    }

    /// What that crop asks of the climate model of a `change`; `None` if the change has none.
    pub fn model_order(&self, index: usize, change: &ClimateChange) -> Option<CropWeather> {
        let own = self.weather_order(index)?.order;
        let season = SeasonOrder { recorded: vec![change.from, change.to], outlook: None, ..own.season.clone() };
        Some(CropWeather { source: change.weather.clone()?, order: WeatherOrder { season, is_model: true, ..own } })
    }

    pub fn weather_orders(&self) -> impl Iterator<Item = CropWeather> {
        (0..self.crops.len()).filter_map(|index| self.weather_order(index))
    }

    /// The curves behind the yields of the crop at `index`, if the study makes them up.
    pub fn truth(&self, index: usize) -> Option<Truth> {
        self.weather_order(index)?.truth()
    }

    /// The same where that is one curve for the whole season.
    pub fn true_curve(&self, index: usize) -> Option<Vec<f64>> {
        self.truth(index)?.of_season()
    }
}
