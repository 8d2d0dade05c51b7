//! `cropcurve exposure`.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use cropcurve_base::Result;
use cropcurve_base::progress::{stage, warn};
use cropcurve_exposure::season::Years;
use cropcurve_formats::patterns::all_matching;
use cropcurve_formats::table::ReadOptions;
use cropcurve_formats::write::folder::{self, Artifact, Kind};
use cropcurve_sources::places::shapes::ShapesFile;
use cropcurve_sources::weather::grid::frames::Frames;
use cropcurve_sources::weather::grid::months::Stream;
use cropcurve_sources::weather::grid::{Catalogue, CroplandIs, GridSettings, Rain, UTC_OFFSETS, VariableNames, export};
use cropcurve_sources::weather::weights_cache::WeightsCache;

use super::shared::within;
use crate::job::deliver::weights_file;

#[derive(Debug, clap::Args)]
pub struct Exposure {
    /// NetCDF, GeoTIFF or BIL files, zipped or not and in any order; or folders or patterns of them
    #[arg(value_name = "GRID", required = true)]
    grids: Vec<PathBuf>,
    /// The places' outlines: a shapefile, a GeoPackage, GeoJSON or TopoJSON, zipped or not
    #[arg(long, value_name = "FILE")]
    shapes: PathBuf,
    /// The shapes' field that holds each place's code
    #[arg(long, value_name = "FIELD")]
    id: Option<String>,
    /// One of the layers in the file of shapes
    #[arg(long, value_name = "NAME")]
    layer: Option<String>,
    /// A GeoTIFF or NetCDF file of cropland, to weight the cells by
    #[arg(long, value_name = "FILE")]
    weights: Option<PathBuf>,
    /// Where that file holds codes of land cover: those that are cropland, as in 1,5
    #[arg(long, value_name = "CODES", value_delimiter = ',', requires = "weights")]
    classes: Vec<i64>,
    /// What each pixel of that file holds; by default a share
    #[arg(long, value_name = "KIND", requires = "weights", conflicts_with = "classes")]
    weights_are: Option<CroplandIs>,
    /// Also write each cell's weight in each place, as OUT/weights.csv
    #[arg(long)]
    save_weights: bool,
    /// For hourly data: the hours by which the places' clocks are ahead of UTC
    #[arg(long, value_name = "H", default_value_t = 0.0, allow_negative_numbers = true, value_parser = within(UTC_OFFSETS))]
    utc_offset: f64,
    /// Only this year, or these, as in 1990-1999
    #[arg(long, value_name = "YEARS", value_parser = years)]
    years: Option<Years>,
    /// The variable of the minimum temperature, where its name does not tell
    #[arg(long, value_name = "NAME")]
    tmin: Option<String>,
    /// That of the maximum
    #[arg(long, value_name = "NAME")]
    tmax: Option<String>,
    /// That of precipitation
    #[arg(long, value_name = "NAME")]
    prec: Option<String>,
    /// How hourly precipitation is given; by default its numbers tell
    #[arg(long, value_name = "KIND")]
    rain: Option<Rain>,
    /// The folder to write to
    #[arg(long, value_name = "DIR", default_value = "output/exposure")]
    out: PathBuf,
}

fn years(text: &str) -> std::result::Result<Years, &'static str> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    let years = first.parse().ok().zip(last.parse().ok()).filter(|(first, last)| first <= last);
    years.map(|(first, last)| Years::new(first, last)).ok_or("must be a year, or two as in 1990-1999")
}

impl Exposure {
    pub fn execute(self) -> Result<String> {
        let Self { grids, shapes, id, layer, save_weights, years, out, .. } = self;
        let settings = GridSettings {
            cropland: self.weights,
            cropland_classes: self.classes,
            cropland_is: self.weights_are,
            utc_offset: self.utc_offset.into(),
            variables: VariableNames { tmin: self.tmin, tmax: self.tmax, prec: self.prec },
            rain: self.rain,
        };
        let read_options = ReadOptions::default();
        let cache = WeightsCache::under(&out);
        let mut files = all_matching(Path::new(""), &grids)?;
        let catalogue = stage("grids", "reading the headers", || Catalogue::open(&files, &settings, &read_options))?;
        files.extend(std::iter::once(&shapes).chain(&settings.cropland).cloned());
        let frames = stage("weights", "finding each cell's share in each place", || {
            let shapes = ShapesFile { shapes, id, layer }.read(Path::new(""), &read_options)?;
            let places: Vec<_> = shapes.outlines.iter().collect();
            Frames::new(&catalogue, &shapes, &places, &settings, &cache, &read_options)
        })?;

        // The table is written as it is made, so that memory does not grow with the years.
        let stream =
            Stream { catalogue: &catalogue, frames: &frames, settings: &settings, read_options: &read_options };
        let streamed = OnceLock::new();
        let table = Artifact::new("exposure.csv", |file| {
            let outcome = export::write_months(file, &stream, years)?;
            if streamed.get_or_init(|| outcome).is_ok() { Ok(()) } else { Err(io::ErrorKind::Other.into()) }
        });
        let mut artifacts = vec![table];
        if save_weights {
            // There is a second frame only where precipitation has a grid of its own.
            for (name, frame) in ["weights.csv", "weights_prec.csv"].into_iter().zip(&frames.all) {
                artifacts.push(Artifact::new(name, |file| export::write_weights(file, frame)));
            }
        }
        artifacts.extend(weights_file(&cache));
        let written = stage("exposure", "from each cell's days to each place's months", || {
            folder::publish(&out, Kind::Exposure, artifacts, &files)
        });
        let counts = streamed.into_inner().transpose()?.unwrap_or_default();
        warn(&written?);
        warn(&read_options.into_warnings());
        let lines: String = counts.iter().map(|(what, count)| format!("{what}: {count}\n")).collect();
        Ok(format!("{lines}Written: {}\n", out.join("exposure.csv").display()))
    }
}
