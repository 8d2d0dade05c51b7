//! The outlines of places, from a shapefile, a GeoPackage, GeoJSON or TopoJSON, each zipped or not.

mod container;
mod feature;
mod geojson;
mod geopackage;
mod layers;
mod shapefile;
mod topojson;
pub mod wkb;

use std::collections::BTreeMap;
use std::path::Path;

use cropcurve_base::message::{excerpt, shortlist};
use cropcurve_base::{Error, Result, parallel};
use cropcurve_exposure::place::Code;
use cropcurve_exposure::space::mend::{Mended, mend};
use cropcurve_exposure::space::outline::Outline;

pub use self::feature::OWN_ID;
use self::feature::{Collection, Feature};
use self::layers::{LayerChoice, find_field};
use crate::table::ReadOptions;
use crate::unpack::guarded;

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
    let choice = LayerChoice { layer, fields: &names, read_options };
    let Collection { system, features } = guarded(path, || container::read(path, choice))?;
    if features.iter().all(|feature| feature.geometry.is_empty()) {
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
    let mut shapes = BTreeMap::<Code, Vec<Outline>>::new();
    let mut without_code = 0;
    let in_degrees = |Feature { fields, geometry }| Ok((fields, geometry.into_outline(path, &system)?));
    for (fields, outline) in parallel::each(features, in_degrees)? {
        let part = |field: &String| {
            let (_, code) = fields.iter().find(|(name, code)| name == field && !code.trim().is_empty())?;
            Some(Code::new(code.trim()))
        };
        match chosen.iter().map(part).collect::<Option<Vec<Code>>>() {
            Some(parts) => shapes.entry(Code::joined(&parts)).or_default().push(outline),
            None => without_code += 1,
        }
    }
    if without_code > 0 {
        read_options.warn(
            path,
            format_args!("has shapes with no {}, which are left out: {without_code}", excerpt(&chosen.join(" or "))),
        );
    }
    let places = guarded(path, || Ok(parallel::map(shapes, |(code, shapes)| (code, mend(shapes)))))?;
    warn_of_mending(path, &places, &excerpt(&chosen.join(" and ")), read_options);
    Ok((places.into_iter().map(|(code, mended)| (code, mended.outline)).collect(), are_own))
}

/// `field` is the one that gave the `places` their codes.
fn warn_of_mending(path: &Path, places: &[(Code, Mended)], field: &str, read_options: &ReadOptions) {
    let warn = |is_so: fn(&Mended) -> bool, what: &str, advice: &str| {
        let codes: Vec<_> = places.iter().filter(|(_, mended)| is_so(mended)).map(|(code, _)| code).collect();
        if !codes.is_empty() {
            read_options
                .warn(path, format_args!("has {what} ({}): {}; {advice}", codes.len(), shortlist(codes.iter())));
        }
    };
    warn(
        |mended| mended.crosses,
        "places whose outline crosses itself, or has a hole outside it",
        "the land in each of its loops counts",
    );
    warn(|mended| mended.overlaps, "places with several shapes that overlap", "that land counts once");
    warn(
        |mended| mended.is_scattered,
        &format!("shapes that lie far apart under one {field}"),
        "each code is one place, so if those are different places, name a field that tells them apart",
    );
}
