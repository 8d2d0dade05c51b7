//! All that shapes a panel, as one value.
//!
//! The loader is given identities and nothing else of a config, and the cache's key is their hash with the content
//! of the files that they name. So no setting can shape a panel and be left out of the key.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use cropcurve_base::Result;
use cropcurve_exposure::season::{Date, Month, Monthly, Schedule, Track, Years};
use cropcurve_formats::table::ReadOptions;
use cropcurve_formats::table::field::ColumnNames;
use cropcurve_sources::fields;
use cropcurve_sources::inputs::{Input, Role};
use cropcurve_sources::weather::season_order::Dates;
use cropcurve_sources::weather::source::CropWeather;
use cropcurve_sources::yields::settings::YieldSettings;

use crate::config::{ClimateChange, CropSource, Files, PlacesConfig, StudyConfig};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct PanelIdentity {
    pub origin: Origin,
    pub years: Years,
    pub places: PlacesConfig,
    pub columns: ColumnNames,
    /// How the crop's own files are read.
    pub of_crop: YieldSettings,
    pub files: Files,
    pub needs: Needs,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    /// A file that has both the yields and the weather.
    Ready(PathBuf),
    /// Yields joined to a source's weather. With no files of yields, the source has those too.
    Joined { yields: Option<YieldsOrder>, weather: Box<CropWeather> },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct YieldsOrder {
    pub files: Vec<PathBuf>,
    /// The crop's name, which picks NASS's usual series where no `item` does.
    pub crop: String,
    pub item: Option<String>,
}

/// What a panel must hold beside its yields and its seasons' temperatures.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Needs {
    pub covariates: BTreeSet<String>,
    pub centroids: bool,
    pub precipitation: bool,
    pub monthly: Monthly,
}

impl Needs {
    /// What serves both these and the `other` needs.
    pub fn and(mut self, other: &Self) -> Self {
        self.covariates.extend(other.covariates.iter().cloned());
        self.centroids |= other.centroids;
        self.precipitation |= other.precipitation;
        self.monthly = self.monthly.max(other.monthly);
        self
    }
}

impl PanelIdentity {
    /// The panel that `config` asks for its crop at `index`; `None` if a problem has left that without weather.
    fn new(config: &StudyConfig, index: usize) -> Option<Self> {
        let crop = &config.crops[index];
        let origin = match &crop.source {
            CropSource::Panel { panel } => Origin::Ready(panel.clone()),
            CropSource::Joined { yields, item, .. } => Origin::Joined {
                yields: (!yields.is_empty()).then(|| YieldsOrder {
                    files: yields.clone(),
                    crop: crop.name.clone(),
                    item: item.clone(),
                }),
                weather: Box::new(config.weather_order(index)?),
            },
        };
        Some(Self {
            origin,
            years: config.years,
            places: config.places.clone(),
            columns: config.columns.clone(),
            of_crop: crop.settings.clone(),
            files: config.files.clone(),
            needs: Needs {
                covariates: config.controls.covariates.iter().cloned().collect(),
                centroids: config.needs_centroids(),
                precipitation: config.controls.precipitation > 0,
                monthly: config.monthly(),
            },
        })
    }

    /// The same crop's panel on the weather of the climate model of a `change`, if that has one.
    fn of_model(config: &StudyConfig, index: usize, change: &ClimateChange) -> Option<Self> {
        let own = Self::new(config, index)?;
        let origin =
            Origin::Joined { yields: own.yields().cloned(), weather: Box::new(config.model_order(index, change)?) };
        let monthly = own.needs.monthly.min(Monthly::Precipitation);
        Some(Self { origin, needs: Needs { monthly, ..own.needs.clone() }, ..own })
    }

    /// Gives its forecast this `last_day` of weather.
    pub fn end_forecast_on(&mut self, last_day: Date) {
        if let Origin::Joined { weather, .. } = &mut self.origin
            && let Some(outlook) = &mut weather.order.season.outlook
        {
            outlook.through = Some(last_day);
        }
    }

    /// Whether the two differ at most in their needs, so that one panel can serve both.
    fn has_rows_of(&self, other: &Self) -> bool {
        *self == Self { needs: self.needs.clone(), ..other.clone() }
    }

    pub fn yields(&self) -> Option<&YieldsOrder> {
        match &self.origin {
            Origin::Ready(_) => None,
            Origin::Joined { yields, .. } => yields.as_ref(),
        }
    }

    pub fn weather(&self) -> Option<&CropWeather> {
        match &self.origin {
            Origin::Ready(_) => None,
            Origin::Joined { weather, .. } => Some(weather),
        }
    }

    /// For weather that is taken around each place's centroid, how far that reaches.
    pub fn reach_km(&self) -> Option<f64> {
        self.weather()?.source.reach_km()
    }

    /// How its files are to be read.
    pub fn read_options(&self) -> ReadOptions {
        self.files.read_options(&self.columns)
    }

    /// The names of the columns in the crop's own files.
    pub fn crop_columns(&self) -> ColumnNames {
        self.columns.overridden_by(&self.of_crop.columns)
    }

    pub fn reads_files_like(&self, other: &Self) -> bool {
        self.columns == other.columns && self.files == other.files
    }

    /// Its seasons; `None` for a ready panel. A calendar under `data` is read with the study's `read_options`.
    pub fn track(&self, data: &Path, read_options: &ReadOptions) -> Option<Result<Track>> {
        let season = &self.weather()?.order.season;
        // A calendar may name its places as the crop's own files do, or as the study's other files.
        let as_crop = read_options.with_columns(self.crop_columns());
        let track = season.track(data, &as_crop);
        if track.is_err() && !self.of_crop.columns.is_empty() {
            return Some(season.track(data, read_options).or(track));
        }
        read_options.remarks().add(as_crop.into_remarks());
        Some(track)
    }

    /// The months of weather that it needs. There are none while its calendar cannot be read, which the loader reports.
    pub fn months(&self, data: &Path) -> Vec<Month> {
        let track = self.track(data, &self.read_options()).and_then(Result::ok);
        let Some((weather, track)) = self.weather().zip(track) else { return Vec::new() };
        let wanted: Vec<_> = weather.order.spans().map(|years| (years, track.clone())).collect();
        Schedule::joining(&wanted, Monthly::Nothing).months
    }

    /// Every file that it is made from, under the folder `data`.
    pub fn inputs(&self, data: &Path) -> Vec<Input> {
        // The US's public files are of no use to a study with its own codes, and must not be saved under its names.
        let of_us = |role| if self.crop_columns().own(fields::UNIT).is_some() { Role::Own } else { role };
        let mut inputs = Vec::new();
        if let Some(file) = &self.places.file {
            inputs.push(Input::new(data, file, of_us(Role::Gazetteer)));
        }
        if let Some(shapes) = &self.places.shapes {
            inputs.push(Input::shapes(data, &shapes.shapes));
        }
        if let Origin::Ready(panel) = &self.origin {
            inputs.push(Input::new(data, panel, Role::Own));
        }
        if let Some(YieldsOrder { files, crop, item }) = self.yields() {
            let role = of_us(Role::Yields { crop: crop.clone(), item: item.clone(), alone: files.len() == 1 });
            inputs.extend(files.iter().map(|file| Input::new(data, file, role.clone())));
        }
        if let Some(weather) = self.weather() {
            if let Dates::Calendar(calendar) = &weather.order.season.dates {
                inputs.push(Input::new(data, &calendar.file, Role::Own));
            }
            inputs.extend(weather.source.inputs(&weather.order, &self.months(data), data));
        }
        inputs
    }
}

/// The panels that a study and its variants ask for.
#[derive(Clone, Debug, Default)]
pub struct Plan {
    /// Each differs from the others in its rows.
    pub identities: Vec<PanelIdentity>,
    /// For the study and then each variant, the index of each crop's identity.
    pub of_specification: Vec<Vec<usize>>,
    /// For each crop and each change of climate, the index of the identity that has its climate model's weather.
    pub of_models: Vec<Vec<Option<usize>>>,
}

impl Plan {
    pub fn new(study: &StudyConfig) -> Self {
        let mut plan = Self::default();
        for config in study.specifications() {
            let identities = (0..config.crops.len()).filter_map(|crop| PanelIdentity::new(config, crop));
            let indices = identities.map(|identity| plan.add(identity)).collect();
            plan.of_specification.push(indices);
        }
        for crop in 0..study.crops.len() {
            let models = study.climate_changes.iter().map(|change| PanelIdentity::of_model(study, crop, change));
            let indices = models.map(|identity| Some(plan.add(identity?))).collect();
            plan.of_models.push(indices);
        }
        plan
    }

    fn add(&mut self, identity: PanelIdentity) -> usize {
        let Some(index) = self.identities.iter().position(|known| known.has_rows_of(&identity)) else {
            self.identities.push(identity);
            return self.identities.len() - 1;
        };
        self.identities[index].needs = identity.needs.and(&self.identities[index].needs);
        index
    }

    /// Every file that its panels are made from.
    pub fn inputs(&self, data: &Path) -> Vec<Input> {
        self.identities.iter().flat_map(|identity| identity.inputs(data)).collect()
    }
}

/// The files that `fetch` should get for a `study`, beyond its inputs.
pub fn study_downloads(study: &StudyConfig, data: &Path) -> Vec<Input> {
    let of_identity =
        |identity: &PanelIdentity| Some(identity.weather()?.source.downloads(&identity.months(data), data));
    Plan::new(study).identities.iter().filter_map(of_identity).flatten().collect()
}

/// Every file that a `study` reads: those of its panels, and its scenarios.
pub fn study_inputs(study: &StudyConfig, data: &Path) -> Vec<Input> {
    let scenarios = study.scenarios.iter().map(|scenario| Input::new(data, &scenario.file, Role::Own));
    Plan::new(study).inputs(data).into_iter().chain(scenarios).collect()
}
