//! The source `grid`.

use std::path::{Path, PathBuf};

use cropcurve_base::{Error, Result};
use cropcurve_exposure::Totals;
use cropcurve_exposure::season::Month;
use cropcurve_exposure::variable::Variable;
use cropcurve_exposure::weather::Weather;
use cropcurve_formats::patterns::all_matching;

use super::frames::Frames;
use super::months::{PlaceMonth, Stream};
use super::{Catalogue, GridSettings};
use crate::inputs::{Input, Role};
use crate::weather::nclimgrid::FIRST_YEAR;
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

impl PlaceMonth<'_> {
    /// `None` unless every day of the month has its temperatures.
    fn totals(&self) -> Option<Totals> {
        if self.days != self.month_days {
            return None;
        }
        Some(Totals { times: self.times?, precipitation: self.values[Variable::Precipitation].unwrap_or(f64::NAN) })
    }
}

impl WeatherSource for Grids {
    fn inputs(&self, _: &WeatherOrder, data: &Path) -> Vec<Input> {
        let patterns = self.files.iter().map(|pattern| Input::pattern(data, pattern));
        patterns.chain(self.settings.cropland.iter().map(|raster| Input::new(data, raster, Role::Own))).collect()
    }

    fn downloads(&self, order: &WeatherOrder, data: &Path) -> Vec<Input> {
        let folder = self.download.as_ref().and(self.files.first()).and_then(|pattern| pattern.parent());
        let months = order.schedule().months.into_iter().filter(|month| month.year >= FIRST_YEAR);
        months
            .filter_map(|month| {
                Some(Input::new(data, &folder?.join(nclimgrid_name(month)), Role::NclimgridGrid { month }))
            })
            .collect()
    }

    fn describe(&self, unit: &str) -> String {
        let weights = if self.settings.cropland.is_some() { "cropland" } else { "area" };
        format!(
            "Weather is from grids. Time at each temperature is taken in each cell, and then averaged over each {unit} by {weights}."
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
                "does not give {what}, nor does any other of `files`; add its files, name it in `variables`{or}"
            );
            return Err(Error::in_file(&files[0], problem));
        }
        let shapes = request.orders[0]
            .shapes
            .as_ref()
            .ok_or_else(|| Error::internal("a grid has no shapes"))?
            .read(request.data, read_options)?;
        Ok(Opened::new(move |wanted| {
            let mut weather = Weather::new(&request.schedule);
            weather.others = shapes.outlines.keys().filter(|code| wanted.find(code).is_none()).cloned().collect();
            let places: Vec<_> =
                wanted.places.keys().filter_map(|code| Some((code, shapes.find(code, wanted.is_fips)?))).collect();
            if places.is_empty() {
                return Ok((weather, Vec::new()));
            }
            let frames = Frames::new(&catalogue, &shapes, &places, &settings, request.weights_cache, read_options)?;
            let stream = Stream { catalogue: &catalogue, frames: &frames, settings: &settings, read_options };
            let counts = stream.run(&|month| request.schedule.slot(month).is_some(), &mut |row| {
                weather.add(row.code, row.month, row.totals().as_ref());
                Ok(())
            })?;
            Ok((weather, counts))
        }))
    }
}
