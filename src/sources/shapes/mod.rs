//! The outlines of places, from a shapefile, GeoJSON or TopoJSON.

mod geojson;
mod shapefile;
mod topojson;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use cropcurve_exposure::outline::Outline;
use cropcurve_exposure::place::Code;
use serde::Serialize;
use serde_json::Value;

use super::bundle::{ZIP_MAGIC, projected};
use super::table::columns::Field;
use super::table::{Reading, excerpt, shortlist};
use super::unpack::{self, damaged, guarded};
use super::{fips, text};
use crate::error::{Error, Result};
use crate::limits;

const REPROJECT: &str = "ogr2ogr -t_srs EPSG:4326";
/// The field that stands for a feature's own identifier.
const OWN_ID: &str = "id";

/// A file of shapes, and how to read it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct ShapesFile {
    pub shapes: PathBuf,
    /// The field that holds each place's code.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<String>,
    /// One of a zip's shapefiles, or of a topology's objects.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub layer: Option<String>,
}

/// One shape as its file has it.
struct Feature {
    fields: Vec<(String, String)>,
    outline: Outline,
}

/// A JSON feature's properties and then its own identifier, as text.
fn json_fields(properties: impl IntoIterator<Item = (String, Value)>, id: Option<Value>) -> Vec<(String, String)> {
    let spelled = |(name, value)| match value {
        Value::String(text) => (name, text),
        Value::Number(number) => (name, number.to_string()),
        _ => (name, String::new()),
    };
    properties.into_iter().chain(id.map(|id| (OWN_ID.to_owned(), id))).map(spelled).collect()
}

pub struct Shapes {
    pub path: PathBuf,
    /// Shapes with the same code are one place.
    pub outlines: BTreeMap<Code, Outline>,
}

fn features(path: &Path, layer: Option<&str>, names: &[&str], reading: &Reading) -> Result<Vec<Feature>> {
    let head = unpack::head(path)?;
    if head.starts_with(ZIP_MAGIC) || head.starts_with(shapefile::MAGIC) {
        return shapefile::read(path, layer);
    }
    if head.starts_with(b"SQLite") {
        return Err(Error::in_file(
            path,
            "is a GeoPackage; save its layer as GeoJSON, as with `ogr2ogr places.geojson`",
        ));
    }
    let bytes = unpack::hold(path, text::transcoded(path)?, limits::SHAPE_BYTES)?;
    if !bytes.trim_ascii_start().starts_with(b"{") {
        return Err(Error::in_file(path, "is not a shapefile, GeoJSON or TopoJSON; name a .shp, .zip or .json file"));
    }
    let json: Value = serde_json::from_str(&text::decode(&bytes)).map_err(|error| damaged(path, error))?;
    if json["type"] == "Topology" {
        topojson::read(path, json, layer, names, reading)
    } else {
        geojson::read(path, json)
    }
}

/// The first of `names` that some feature has, by its very spelling or else in any case.
fn find_field<'a>(fields: &BTreeSet<&'a str>, names: &[&str]) -> Option<&'a str> {
    names
        .iter()
        .find_map(|name| fields.get(*name).or_else(|| fields.iter().find(|field| field.eq_ignore_ascii_case(name))))
        .copied()
}

impl ShapesFile {
    /// Reads it from under the folder `data`.
    pub fn read(&self, data: &Path, reading: &Reading) -> Result<Shapes> {
        let path = data.join(&self.shapes);
        let names = match &self.id {
            Some(id) => vec![id.as_str()],
            None => [reading.columns.of(&[Field::Unit]), vec![OWN_ID]].concat(),
        };
        let features = guarded(&path, || features(&path, self.layer.as_deref(), &names, reading))?;
        if features.iter().all(|feature| feature.outline.rings().is_empty()) {
            return Err(Error::in_file(&path, "has no polygons; name a file of the places' outlines"));
        }
        let fields = features.iter().flat_map(|feature| &feature.fields).map(|(name, _)| name.as_str()).collect();
        let Some(field) = find_field(&fields, &names).map(str::to_owned) else {
            let known = shortlist(fields.iter().map(|name| excerpt(name)));
            let cure = "name the one that holds the places' codes, as `id` under [places] or with --id";
            return Err(Error::in_file(&path, format!("has no field {} (it has {known}); {cure}", excerpt(names[0]))));
        };
        let (mut outlines, mut without_code) = (BTreeMap::<Code, Outline>::new(), 0);
        for Feature { fields, outline } in features {
            let is_degrees = |&[x, y]: &[f64; 2]| x.abs() <= 540.0 && y.abs() <= 90.001;
            if !outline.rings().iter().flatten().all(is_degrees) {
                return Err(projected(&path, REPROJECT));
            }
            match fields.iter().find(|(name, code)| *name == field && !code.trim().is_empty()) {
                Some((_, code)) => outlines.entry(Code::new(code.trim())).or_default().extend(outline),
                None => without_code += 1,
            }
        }
        if without_code > 0 {
            reading.warn(
                &path,
                format_args!("has shapes with no {}, which are left out: {without_code}", excerpt(&field)),
            );
        }
        Ok(Shapes { path, outlines })
    }
}

impl Shapes {
    /// A US county is found under either of its codes.
    pub fn find(&self, code: &Code, is_fips: bool) -> Option<&Outline> {
        self.outlines.get(code).or_else(|| self.outlines.get(&fips::alias(code).filter(|_| is_fips)?))
    }
}
