//! Tells the format of a file of shapes, and finds that file in a zip.

use std::path::Path;

use cropcurve_base::message::{excerpt, shortlist};
use cropcurve_base::{Error, Result, limits};
use cropcurve_exposure::space::system::System;
use serde_json::Value;

use super::feature::{Collection, REPROJECT};
use super::layers::LayerChoice;
use super::{geojson, geopackage, shapefile, topojson};
use crate::member::Member;
use crate::unpack::{self, damaged};
use crate::{crs, text};

/// The endings of shapes in a zip. Publishers put the same shapes in several formats, and the first that it has is read.
const ENDINGS: [&[&str]; 4] = [&["shp"], &["gpkg"], &["geojson"], &["json", "topojson"]];
/// The ending of each format that is not read, and its name.
const UNREAD: [(&str, &str); 7] = [
    ("kml", "KML"),
    ("gml", "GML"),
    ("gdb", "an Esri geodatabase"),
    ("gdbtable", "an Esri geodatabase"),
    ("fgb", "FlatGeobuf"),
    ("parquet", "GeoParquet"),
    ("tab", "a MapInfo table"),
];

/// The error for a file at `path` that is, or holds, the `members`, none of which is read.
fn not_read(path: &Path, members: &[Member]) -> Error {
    let known = UNREAD.iter().find(|(ending, _)| members.iter().any(|member| member.ending() == *ending));
    let problem = match known {
        Some((_, format)) => format!("is {format}, which is not read; convert it, as with `ogr2ogr OUT.gpkg IN`"),
        None if members.iter().all(Member::is_zipped) => {
            "is a zip file with no shapefile, GeoPackage or JSON in it; name another".to_owned()
        }
        None => {
            "is not a shapefile, a GeoPackage, GeoJSON or TopoJSON; name a .shp, .gpkg, .json or .zip file".to_owned()
        }
    };
    Error::in_file(path, problem)
}

/// The one file of shapes among a zip's `members`. A `layer` that names one is used up.
fn choose(path: &Path, members: &[Member], layer: &mut Option<&str>) -> Result<Member> {
    let ending_in = |endings: &[&str]| -> Vec<&Member> {
        members
            .iter()
            .filter(|member| endings.contains(&member.ending().as_str()) && !member.stem().starts_with('.'))
            .collect()
    };
    let by_format = ENDINGS.map(ending_in);
    if let Some(named) = by_format.iter().flatten().find(|member| Some(member.stem().as_str()) == *layer) {
        *layer = None;
        return Ok((*named).clone());
    }
    match by_format.iter().find(|found| !found.is_empty()).map(Vec::as_slice) {
        None => Err(not_read(path, members)),
        Some([only]) if layer.is_none() || only.ending() != "shp" => Ok((*only).clone()),
        Some(several) => {
            let known = shortlist(several.iter().map(|member| excerpt(&member.stem())));
            Err(Error::in_file(path, format!("holds the shapes {known}; unpack it, or name one as `layer`")))
        }
    }
}

fn read_json(member: &Member, choice: &LayerChoice) -> Result<Collection> {
    let path = &member.path;
    let transcoded = text::transcoded(path, unpack::from_bytes(member.bytes()?))?;
    let bytes = unpack::hold(path, transcoded, limits::SHAPE_BYTES)?;
    if !bytes.trim_ascii_start().starts_with(b"{") {
        return Err(not_read(path, std::slice::from_ref(member)));
    }
    let json: Value = serde_json::from_str(&text::decode(&bytes)).map_err(|error| damaged(path, error))?;
    // Today's standard has only degrees, but Eurostat and GDAL still name other systems as the earlier one did.
    let system = json["crs"]["properties"]["name"].as_str().map_or(Ok(System::Degrees), crs::from_name);
    let system = system.map_err(|unknown| unknown.error(path, REPROJECT))?;
    let features =
        if json["type"] == "Topology" { topojson::read(path, json, choice)? } else { geojson::read(path, json)? };
    Ok(Collection { system, features })
}

pub fn read(path: &Path, mut choice: LayerChoice) -> Result<Collection> {
    let itself = Member::file(path);
    if UNREAD.iter().any(|(ending, _)| itself.ending() == *ending) {
        return Err(not_read(path, &[itself]));
    }
    let member = match &Member::all_in(path)?[..] {
        [only] if !only.is_zipped() => only.clone(),
        members => choose(path, members, &mut choice.layer)?,
    };
    match member.head()? {
        head if head.starts_with(shapefile::MAGIC) => shapefile::read(&member),
        head if head.starts_with(geopackage::MAGIC) => geopackage::read(&member, &choice),
        _ => read_json(&member, &choice),
    }
}
