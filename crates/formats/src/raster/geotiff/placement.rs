//! Where a GeoTIFF's pixels lie, from its tags and its keys.

use std::collections::BTreeMap;
use std::fmt::Write;

use cropcurve_base::{Error, Result};
use cropcurve_exposure::space::system::System;

use super::decoder::{Layout, Tag, Tiff};
use crate::crs::{self, Reading, UnknownSystem};
use crate::raster::bands::{self, PixelAxis, REPROJECT};
use crate::raster::window::StoredGrid;

/// The numbers of the keys, from the GeoTIFF standard.
mod key {
    pub const MODEL: u64 = 1024;
    pub const PIXEL_IS: u64 = 1025;
    pub const GEOGRAPHIC_CODE: u64 = 2048;
    pub const ANGLE_UNIT: u64 = 2054;
    pub const SEMI_MAJOR_AXIS: u64 = 2057;
    pub const SEMI_MINOR_AXIS: u64 = 2058;
    pub const INVERSE_FLATTENING: u64 = 2059;
    pub const MERIDIAN: u64 = 2061;
    pub const PROJECTED_CODE: u64 = 3072;
    pub const PROJECTION_CODE: u64 = 3074;
    pub const METHOD: u64 = 3075;
    pub const LENGTH_UNIT: u64 = 3076;
    pub const LENGTH_UNIT_METRES: u64 = 3077;
}

const GEOGRAPHIC_MODEL: u32 = 2;
const PIXEL_IS_POINT: u32 = 2;
const GRAD: u32 = 9105;
/// The code of whatever the file defines by further keys.
const USER_DEFINED: u32 = 32_767;
/// Each method's code, and PROJ's name for it.
const METHODS: [(u32, &str); 10] = [
    (1, "tmerc"),
    (7, "merc"),
    (8, "lcc"),
    (9, "lcc"),
    (10, "laea"),
    (11, "aea"),
    (16, "sterea"),
    (17, "eqc"),
    (24, "sinu"),
    (28, "cea"),
];
/// PROJ's name for each parameter, and the keys that writers put it under.
const PARAMETERS: [(&str, &[u64]); 5] = [
    ("lon_0", &[3084, 3080, 3088]),
    ("lat_0", &[3085, 3081, 3089]),
    ("lat_1", &[3078, 3081]),
    ("lat_2", &[3079]),
    ("k_0", &[3092, 3093]),
];
const FALSE_ORIGIN: [(&str, &[u64]); 2] = [("x_0", &[3086, 3082, 3090]), ("y_0", &[3087, 3083, 3091])];
const STANDARD_PARALLEL: u64 = 3078;

struct Keys {
    numbers: BTreeMap<u64, f64>,
    /// The file's own words for its system.
    citation: String,
}

impl Keys {
    fn read(tiff: &mut Tiff) -> Self {
        let reals = tiff.reals(Tag::GeoDoubleParamsTag);
        let directory = tiff.wholes(Tag::GeoKeyDirectoryTag);
        let entry = |&[key, location, _, value]: &[u64; 4]| match location {
            0 => Some((key, value as f64)),
            _ if location == u64::from(Tag::GeoDoubleParamsTag.to_u16()) => Some((key, *reals.get(value as usize)?)),
            _ => None,
        };
        let numbers = directory.as_chunks().0.iter().skip(1).filter_map(entry).collect();
        Self { numbers, citation: tiff.text(Tag::GeoAsciiParamsTag) }
    }

    fn first(&self, keys: &[u64]) -> Option<f64> {
        keys.iter().find_map(|key| self.numbers.get(key).copied())
    }

    fn code(&self, key: u64) -> Option<u32> {
        self.first(&[key]).map(|code| code as u32).filter(|&code| code != 0 && code != USER_DEFINED)
    }

    /// The shape of the globe and the prime meridian, in PROJ's form.
    fn globe(&self) -> String {
        if let Some(definition) = self.code(key::GEOGRAPHIC_CODE).and_then(crs::definition_of) {
            return definition.replace("+proj=longlat", "");
        }
        let flattening = self.first(&[key::INVERSE_FLATTENING]).filter(|&inverse| inverse != 0.0);
        let ellipsoid = match (self.first(&[key::SEMI_MAJOR_AXIS]), flattening, self.first(&[key::SEMI_MINOR_AXIS])) {
            (Some(major), Some(inverse), _) => format!("+a={major} +rf={inverse}"),
            (Some(major), None, minor) => format!("+a={major} +b={}", minor.unwrap_or(major)),
            (None, ..) => "+ellps=WGS84".to_owned(),
        };
        format!("{ellipsoid} +pm={}", self.first(&[key::MERIDIAN]).unwrap_or(0.0))
    }

    /// A projection that the file defines by its method and parameters, in PROJ's form.
    fn own_projection(&self) -> Option<String> {
        let metres = match self.code(key::LENGTH_UNIT) {
            Some(9001) => 1.0,
            Some(9002) => 0.3048,
            Some(9003) => 1200.0 / 3937.0,
            Some(9036) => 1000.0,
            Some(_) => return None,
            None => self.first(&[key::LENGTH_UNIT_METRES]).unwrap_or(1.0),
        };
        let mut definition = match self.code(key::PROJECTION_CODE) {
            Some(zone @ 16_001..=16_060) => format!("+proj=utm +zone={}", zone - 16_000),
            Some(zone @ 16_101..=16_160) => format!("+proj=utm +south +zone={}", zone - 16_100),
            _ => format!("+proj={}", METHODS.iter().find(|(code, _)| Some(*code) == self.code(key::METHOD))?.1),
        };
        let angles = PARAMETERS.iter().map(|&(name, keys)| (name, self.first(keys)));
        let lengths = FALSE_ORIGIN.iter().map(|&(name, keys)| (name, self.first(keys).map(|length| length * metres)));
        // Only the cylindrical projections use the standard parallel under this name.
        for (name, value) in angles.chain(lengths).chain([("lat_ts", self.first(&[STANDARD_PARALLEL]))]) {
            if let Some(value) = value {
                write!(definition, " +{name}={value}").ok()?;
            }
        }
        Some(format!("{definition} +to_meter={metres} {}", self.globe()))
    }

    fn system(&self) -> Reading {
        let unknown = || UnknownSystem(self.citation.split('|').next().unwrap_or_default().to_owned());
        if let Some(code) = self.code(key::PROJECTED_CODE) {
            return crs::from_epsg(code);
        }
        // Esri writes a system that has no code as well-known text.
        if let Some((_, text)) = self.citation.split_once("ESRI PE String = ") {
            return crs::from_wkt(text.split('|').next().unwrap_or_default());
        }
        if self.first(&[key::MODEL]).is_none_or(|model| model == f64::from(GEOGRAPHIC_MODEL)) {
            let degrees = if self.code(key::ANGLE_UNIT) == Some(GRAD) { crs::DEGREES_PER_GRAD } else { 1.0 };
            return System::defined(&format!("+proj=longlat {}", self.globe()), degrees).map_err(|_| unknown());
        }
        let system = self.own_projection().and_then(|definition| crs::from_definition(&definition).ok());
        system.ok_or_else(unknown)
    }
}

/// The grid of the `tiff`'s present page, which has this `layout`.
pub fn grid(tiff: &mut Tiff, layout: &Layout) -> Result<StoredGrid> {
    let scale = tiff.reals(Tag::ModelPixelScaleTag);
    let tie = tiff.reals(Tag::ModelTiepointTag);
    let matrix = tiff.reals(Tag::ModelTransformationTag);
    let keys = Keys::read(tiff);
    let (corner, steps) = match (&scale[..], &tie[..], &matrix[..]) {
        (&[across, down, ..], &[column, row, _, x, y, _], _) => {
            ([x - column * across, y + row * down], [across, -down])
        }
        (_, _, &[across, 0.0, _, x, 0.0, down, _, y, ..]) => ([x, y], [across, down]),
        _ => {
            let problem = format!("does not say where it lies, or is rotated; convert it, as with `{REPROJECT}`");
            return Err(Error::in_file(&tiff.path, problem));
        }
    };
    let shift = if keys.code(key::PIXEL_IS) == Some(PIXEL_IS_POINT) { 0.5 } else { 0.0 };
    let [rows, columns] = layout.size;
    let along = |axis: usize, count: usize| PixelAxis {
        edge: corner[axis] - shift * steps[axis],
        step: steps[axis],
        count: count as u32,
    };
    let system = keys.system().map_err(|unknown| unknown.error(&tiff.path, REPROJECT))?;
    bands::grid(&tiff.path, along(0, columns), along(1, rows), system)
}
