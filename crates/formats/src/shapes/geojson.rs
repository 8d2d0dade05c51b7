//! GeoJSON.

use std::path::Path;

use cropcurve_base::{Error, Result};
use geojson::{GeoJson, GeometryValue, Position};
use serde_json::Value;

use super::feature::{Feature, Geometry, Polygon, json_fields};

fn polygons(geometry: &geojson::Geometry) -> Vec<Polygon> {
    let polygon = |rings: &Vec<Vec<Position>>| -> Polygon {
        let vertex = |position: &Position| position.as_slice().first_chunk().copied();
        rings.iter().map(|ring| ring.iter().filter_map(vertex).collect()).collect()
    };
    match &geometry.value {
        GeometryValue::Polygon { coordinates } => vec![polygon(coordinates)],
        GeometryValue::MultiPolygon { coordinates } => coordinates.iter().map(polygon).collect(),
        GeometryValue::GeometryCollection { geometries } => geometries.iter().flat_map(polygons).collect(),
        _ => Vec::new(),
    }
}

pub fn read(path: &Path, json: Value) -> Result<Vec<Feature>> {
    let unsound = |error| Error::in_file(path, format!("is not valid GeoJSON ({error}); export it again"));
    let features = match serde_json::from_value(json).map_err(unsound)? {
        GeoJson::FeatureCollection(collection) => collection.features,
        GeoJson::Feature(feature) => vec![feature],
        GeoJson::Geometry(_) => return Err(Error::in_file(path, "is a bare geometry; save it as features with codes")),
    };
    let convert = |feature: geojson::Feature| {
        let geometry = Geometry::Polygons(feature.geometry.iter().flat_map(polygons).collect());
        let id = feature.id.map(|id| serde_json::json!(id));
        Feature { fields: json_fields(feature.properties.unwrap_or_default(), id), geometry }
    };
    Ok(features.into_iter().map(convert).collect())
}
