//! GeoJSON.

use std::path::Path;

use cropcurve_base::{Error, Result};
use cropcurve_exposure::space::outline::Outline;
use geojson::{GeoJson, Geometry, GeometryValue, Position};
use serde_json::Value;

use super::{Feature, json_fields};

fn add(outline: &mut Outline, geometry: &Geometry) {
    let mut add_polygon = |rings: &Vec<Vec<Position>>| {
        let vertex = |position: &Position| position.as_slice().first_chunk().copied();
        outline.add_polygon(rings.iter().map(|ring| ring.iter().filter_map(vertex).collect()));
    };
    match &geometry.value {
        GeometryValue::Polygon { coordinates } => add_polygon(coordinates),
        GeometryValue::MultiPolygon { coordinates } => coordinates.iter().for_each(add_polygon),
        GeometryValue::GeometryCollection { geometries } => geometries.iter().for_each(|part| add(outline, part)),
        _ => {}
    }
}

pub fn read(path: &Path, json: Value) -> Result<Vec<Feature>> {
    let unsound = |error| Error::in_file(path, format!("is not sound GeoJSON ({error}); export it again"));
    let features = match serde_json::from_value(json).map_err(unsound)? {
        GeoJson::FeatureCollection(collection) => collection.features,
        GeoJson::Feature(feature) => vec![feature],
        GeoJson::Geometry(_) => return Err(Error::in_file(path, "is a bare geometry; save it as features with codes")),
    };
    let convert = |feature: geojson::Feature| {
        let mut outline = Outline::default();
        feature.geometry.iter().for_each(|geometry| add(&mut outline, geometry));
        let id = feature.id.map(|id| serde_json::json!(id));
        Feature { fields: json_fields(feature.properties.unwrap_or_default(), id), outline }
    };
    Ok(features.into_iter().map(convert).collect())
}
