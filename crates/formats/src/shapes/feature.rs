//! A shape as its file has it, and the way from there to an outline in degrees.

use std::path::Path;

use cropcurve_base::{Error, Result};
use cropcurve_exposure::space::outline::{Outline, Ring};
use cropcurve_exposure::space::system::System;
use serde_json::Value;

use crate::crs;

pub const REPROJECT: &str = "ogr2ogr -t_srs EPSG:4326 OUT.gpkg IN";
/// The field that stands for a feature's own identifier.
pub const OWN_ID: &str = "id";

/// A shore, and then its holes.
pub type Polygon = Vec<Ring>;

pub enum Geometry {
    Polygons(Vec<Polygon>),
    /// Shores and holes in any order, as a shapefile has them.
    Rings(Vec<Ring>),
}

pub struct Feature {
    pub fields: Vec<(String, String)>,
    pub geometry: Geometry,
}

/// The features of one layer, and the system of their coordinates.
pub struct Collection {
    pub system: System,
    pub features: Vec<Feature>,
}

/// A JSON feature's properties and then its own identifier, as text.
pub fn json_fields(properties: impl IntoIterator<Item = (String, Value)>, id: Option<Value>) -> Vec<(String, String)> {
    let spelled = |(name, value)| match value {
        Value::String(text) => (name, text),
        Value::Number(number) => (name, number.to_string()),
        _ => (name, String::new()),
    };
    properties.into_iter().chain(id.map(|id| (OWN_ID.to_owned(), id))).map(spelled).collect()
}

fn in_degrees(path: &Path, mut rings: Vec<Ring>, system: &System) -> Result<Vec<Ring>> {
    for vertex in rings.iter_mut().flatten() {
        let is_on_the_globe = |[longitude, latitude]: &[f64; 2]| longitude.abs() <= 540.0 && latitude.abs() <= 90.001;
        *vertex = match system.to_degrees(*vertex).filter(is_on_the_globe) {
            Some(degrees) => degrees,
            None if *system == System::Degrees => {
                return Err(crs::unstated(path, "ogr2ogr -a_srs EPSG:CODE OUT.gpkg IN"));
            }
            None => {
                let [x, y] = *vertex;
                let problem =
                    format!("has a vertex at {x:e}, {y:e}, which is off its projection's map; correct its projection");
                return Err(Error::in_file(path, problem));
            }
        };
    }
    Ok(rings)
}

impl Geometry {
    pub fn is_empty(&self) -> bool {
        match self {
            Self::Polygons(polygons) => polygons.iter().flatten().all(Vec::is_empty),
            Self::Rings(rings) => rings.iter().all(Vec::is_empty),
        }
    }

    /// Its coordinates are in a `system`, and come from the file at `path`.
    pub fn into_outline(self, path: &Path, system: &System) -> Result<Outline> {
        let mut outline = Outline::default();
        match self {
            Self::Polygons(polygons) => {
                for polygon in polygons {
                    outline.add_polygon(in_degrees(path, polygon, system)?);
                }
            }
            Self::Rings(rings) => outline.add_rings(in_degrees(path, rings, system)?),
        }
        Ok(outline)
    }
}
