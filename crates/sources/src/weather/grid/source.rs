//! The source `grid`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use cropcurve_base::{Error, Result};
use cropcurve_exposure::place::Code;
use cropcurve_exposure::season::{Calendar, Month, Site};
use cropcurve_exposure::variable::Variable;
use cropcurve_exposure::weather::Weather;
use cropcurve_formats::patterns::all_matching;

use super::frames::Frames;
use super::months::Stream;
use super::place_month::Detail;
use super::{Catalogue, GridSettings};
use crate::inputs::{Input, Role};
use crate::tally::WeatherCounts;
use crate::weather::nclimgrid::{FIRST_YEAR, published};
use crate::weather::request::{Opened, Request, WeatherOrder, WeatherSource};

#[derive(Clone, Debug, PartialEq, Eq, Hash, serde::Serialize)]
pub struct Grids {
    pub files: Vec<PathBuf>,
    #[serde(flatten)]
    pub settings: GridSettings,
    /// The publisher whose files `fetch` downloads.
    pub download: Option<String>,
}

/// The name of a month of nClimGrid's grids.
pub fn nclimgrid_name(Month { year, month }: Month) -> String {
    format!("ncdd-{year}{month:02}-grd-scaled.nc")
}

/// Adds all that a `stream` has of the months that some `weather` needs.
fn pour(stream: &Stream, weather: &mut Weather) -> Result<WeatherCounts> {
    let schedule = weather.schedule.clone();
    let calendar = weather.calendar;
    let seasons_of = |code| (code, schedule.seasons_at(weather.sites.get(code).unwrap_or(&Site::default())));
    let seasons: BTreeMap<&Code, _> = stream.frames.codes().map(seasons_of).collect();
    let has_bucket = schedule.tracks.iter().any(|track| track.bucket.is_some());
    let detail = Detail {
        breaks: &|code, month| schedule.breaks(&seasons[code], month, calendar),
        needs_deep_frost: schedule.tracks.iter().any(|track| track.keeps_phases),
        needs_days: has_bucket || schedule.tracks.iter().any(|track| track.outlook.is_some()),
    };
    // Where months are shorter than usual, a spin-up may reach back into one more.
    let reaches_back = has_bucket && calendar != Calendar::Gregorian;
    let is_wanted =
        |month: Month| schedule.slot(month).is_some() || (reaches_back && schedule.slot(month.next()).is_some());
    stream.run(&is_wanted, &detail, &mut |row| {
        weather.add(row.code, row.month, &row);
        Ok(())
    })
}

impl WeatherSource for Grids {
    fn inputs(&self, _: &WeatherOrder, _: &[Month], data: &Path) -> Vec<Input> {
        let patterns = self.files.iter().map(|pattern| Input::pattern(data, pattern));
        patterns.chain(self.settings.cropland.iter().map(|raster| Input::new(data, raster, Role::Own))).collect()
    }

    fn downloads(&self, months: &[Month], data: &Path) -> Vec<Input> {
        let folder = self.download.as_ref().and(self.files.first()).and_then(|pattern| pattern.parent());
        published(months)
            .into_iter()
            .filter_map(|month| {
                Some(Input::new(data, &folder?.join(nclimgrid_name(month)), Role::NclimgridGrid { month }))
            })
            .collect()
    }

    fn describe(&self, unit: &str) -> String {
        let weights = if self.settings.cropland.is_some() { "cropland" } else { "area" };
        format!(
            "Weather is from grids. Time at each temperature is taken in each cell, and then averaged over each {unit} \
             by {weights}."
        )
    }

    fn objection(&self, order: &WeatherOrder) -> Option<String> {
        let is_folder = |pattern: &PathBuf| {
            pattern.parent().is_some_and(|folder| !folder.to_string_lossy().contains(['*', '?', '[']))
        };
        let is_open = |pattern: &PathBuf| {
            glob::Pattern::new(&pattern.file_name().unwrap_or_default().to_string_lossy())
                .is_ok_and(|pattern| pattern.matches(&nclimgrid_name(Month { year: FIRST_YEAR, month: 1 })))
        };
        if order.shapes.is_none() {
            Some("grids need the places' outlines; add `shapes` and `id` under [places]".to_owned())
        } else if self.download.is_some()
            && !self.files.first().is_none_or(|pattern| is_folder(pattern) && is_open(pattern))
        {
            Some(
                "with `download`, the first of `files` says where the files go; write it as \"grids/ncdd-*.nc\""
                    .to_owned(),
            )
        } else {
            None
        }
    }

    fn open<'a>(&'a self, request: &'a Request) -> Result<Opened<'a>> {
        let files = all_matching(request.data, &self.files)?;
        let read_options = request.read_options;
        let cropland = self.settings.cropland.as_ref().map(|raster| request.data.join(raster));
        let settings = GridSettings { cropland, ..self.settings.clone() };
        let catalogue = Catalogue::open(&files, &settings, read_options)?;
        let is_needed = |variable| variable != Variable::Precipitation || request.needs_precipitation;
        let is_lacking = |&variable: &Variable| is_needed(variable) && catalogue.timelines[variable].is_none();
        if let Some(variable) = Variable::DAILY.into_iter().find(is_lacking) {
            let what = variable.noun();
            let or =
                if variable == Variable::Precipitation { ", or set `precipitation = 0` under [controls]" } else { "" };
            let problem = format!(
                "does not give {what}, and no other file in `files` gives it; add its files, name it in \
                 `variables`{or}"
            );
            return Err(Error::in_file(&files[0], problem));
        }
        let shapes = request.orders[0]
            .shapes
            .as_ref()
            .ok_or_else(|| Error::internal("a grid has no shapes"))?
            .read(request.data, read_options)?;
        Ok(Opened::new(move |wanted| {
            let mut weather =
                Weather { calendar: catalogue.calendar, ..Weather::at(&request.schedule, wanted.sites.clone()) };
            weather.others = shapes.outlines.keys().filter(|code| wanted.find(code).is_none()).cloned().collect();
            let places: Vec<_> =
                wanted.places.keys().filter_map(|code| Some((code, shapes.find(code, wanted.is_fips)?))).collect();
            if places.is_empty() {
                return Ok((weather, Vec::new()));
            }
            let frames = Frames::new(&catalogue, &shapes, &places, &settings, request.weights_cache, read_options)?;
            let stream = Stream { catalogue: &catalogue, frames: &frames, settings: &settings, read_options };
            let counts = pour(&stream, &mut weather)?;
            Ok((weather, counts))
        }))
    }
}
