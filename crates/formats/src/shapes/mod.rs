//! The outlines of places, from a shapefile, GeoJSON or TopoJSON.

mod geojson;
mod shapefile;
mod topojson;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use cropcurve_base::message::{excerpt, shortlist};
use cropcurve_base::{Error, Result, limits};
use cropcurve_exposure::place::Code;
use cropcurve_exposure::space::outline::Outline;
use serde_json::Value;

use crate::bundle::{ZIP_MAGIC, projected};
use crate::table::ReadOptions;
use crate::text;
use crate::unpack::{self, damaged, guarded};

const REPROJECT: &str = "ogr2ogr -t_srs EPSG:4326";
/// The field that stands for a feature's own identifier.
pub const OWN_ID: &str = "id";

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

fn features(path: &Path, layer: Option<&str>, names: &[&str], read_options: &ReadOptions) -> Result<Vec<Feature>> {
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
        topojson::read(path, json, layer, names, read_options)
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

/// The fields that may hold the places' codes.
pub struct CodeFields<'a> {
    /// The user's own choice, which may be several fields that make one code between them.
    pub own: &'a [String],
    /// Of these, the first that the file has serves where it lacks the user's.
    pub usual: &'a [&'a str],
}

/// Reads the outlines in a file by their codes, and says whether those came from the user's own fields.
pub fn outlines(
    path: &Path,
    layer: Option<&str>,
    code_fields: CodeFields,
    read_options: &ReadOptions,
) -> Result<(BTreeMap<Code, Outline>, bool)> {
    let names: Vec<&str> =
        code_fields.own.iter().map(String::as_str).chain(code_fields.usual.iter().copied()).collect();
    let features = guarded(path, || features(path, layer, &names, read_options))?;
    if features.iter().all(|feature| feature.outline.rings().is_empty()) {
        return Err(Error::in_file(path, "has no polygons; name a file of the places' outlines"));
    }
    let fields = features.iter().flat_map(|feature| &feature.fields).map(|(name, _)| name.as_str()).collect();
    let own: Option<Vec<&str>> = code_fields.own.iter().map(|name| find_field(&fields, &[name])).collect();
    let own = own.filter(|own| !own.is_empty());
    let are_own = own.is_some();
    let Some(chosen) = own.or_else(|| Some(vec![find_field(&fields, code_fields.usual)?])) else {
        let lacking = names.iter().find(|name| find_field(&fields, &[name]).is_none()).unwrap_or(&names[0]);
        let known = shortlist(fields.iter().map(|name| excerpt(name)));
        let cure = "name the one that holds the places' codes, as `id` under [places] or with --id";
        return Err(Error::in_file(path, format!("has no field {} (it has {known}); {cure}", excerpt(lacking))));
    };
    let chosen: Vec<String> = chosen.into_iter().map(str::to_owned).collect();
    let mut outlines = BTreeMap::<Code, Outline>::new();
    let mut without_code = 0;
    for Feature { fields, outline } in features {
        let is_degrees = |&[x, y]: &[f64; 2]| x.abs() <= 540.0 && y.abs() <= 90.001;
        if !outline.rings().iter().flatten().all(is_degrees) {
            return Err(projected(path, REPROJECT));
        }
        let part = |field: &String| {
            let (_, code) = fields.iter().find(|(name, code)| name == field && !code.trim().is_empty())?;
            Some(Code::new(code.trim()))
        };
        match chosen.iter().map(part).collect::<Option<Vec<Code>>>() {
            Some(parts) => outlines.entry(Code::joined(&parts)).or_default().extend(outline),
            None => without_code += 1,
        }
    }
    if without_code > 0 {
        read_options.warn(
            path,
            format_args!("has shapes with no {}, which are left out: {without_code}", excerpt(&chosen.join(" or "))),
        );
    }
    Ok((outlines, are_own))
}
