//! A NetCDF variable's grid mapping: the variable whose attributes describe its coordinate system.

use std::fmt::Write;

use cropcurve_exposure::space::system::{RotatedPole, System};

use super::dataset::{Dataset, NetcdfVariable};
use crate::crs::{self, Reading, UnknownSystem};

pub const REGRID: &str = "cdo remapnn,global_0.1 IN.nc OUT.nc";

/// The attributes that may hold a whole definition: in well-known text, in PROJ's form, and as a code.
const WKT: [&str; 3] = ["crs_wkt", "spatial_ref", "esri_pe_string"];
const DEFINITIONS: [&str; 4] = ["proj4", "proj4text", "proj4_params", "proj4string"];
const CODES: [&str; 2] = ["epsg_code", "epsg"];
/// The CF conventions' name for each projection, and PROJ's.
const METHODS: [(&str, &str); 11] = [
    ("latitude_longitude", "longlat"),
    ("albers_conical_equal_area", "aea"),
    ("azimuthal_equidistant", "aeqd"),
    ("lambert_azimuthal_equal_area", "laea"),
    ("lambert_conformal_conic", "lcc"),
    ("lambert_cylindrical_equal_area", "cea"),
    ("mercator", "merc"),
    ("polar_stereographic", "stere"),
    ("sinusoidal", "sinu"),
    ("stereographic", "stere"),
    ("transverse_mercator", "tmerc"),
];
/// PROJ's name for each parameter, and the attributes that may give it.
const PARAMETERS: [(&str, &[&str]); 4] = [
    (
        "lon_0",
        &["longitude_of_central_meridian", "longitude_of_projection_origin", "straight_vertical_longitude_from_pole"],
    ),
    ("lat_0", &["latitude_of_projection_origin"]),
    ("k_0", &["scale_factor_at_central_meridian", "scale_factor_at_projection_origin"]),
    ("pm", &["longitude_of_prime_meridian"]),
];

/// The metres in a unit of length; `None` if the `units` are no length.
pub fn metres_in(units: &str) -> Option<f64> {
    match units.to_lowercase().trim_end_matches('s') {
        "m" | "meter" | "metre" => Some(1.0),
        "km" | "kilometer" | "kilometre" => Some(1000.0),
        _ => None,
    }
}

/// The mapping that a `variable` names. Many tools drop that attribute and keep the mapping, so unless the axes
/// `are_geographic` the file's only mapping serves.
pub fn find<'a>(dataset: &'a Dataset, variable: &NetcdfVariable, are_geographic: bool) -> Option<&'a NetcdfVariable> {
    let is_mapping = |other: &&NetcdfVariable| {
        let mut attributes = WKT.iter().chain(&DEFINITIONS).chain(&CODES).chain(&["grid_mapping_name"]);
        attributes.any(|attribute| other.has(attribute))
    };
    // The long form is `crs: x y`.
    let named = variable.text("grid_mapping").split([':', ' ']).next().and_then(|name| dataset.variable(name));
    let only = || match dataset.variables.iter().filter(is_mapping).collect::<Vec<_>>()[..] {
        [only] if !are_geographic => Some(only),
        _ => None,
    };
    named.filter(is_mapping).or_else(only)
}

fn globe(mapping: &NetcdfVariable) -> String {
    let flattening = mapping.number("inverse_flattening").filter(|&inverse| inverse != 0.0);
    match (mapping.number("semi_major_axis").or(mapping.number("earth_radius")), flattening) {
        (Some(major), Some(inverse)) => format!("+a={major} +rf={inverse}"),
        (Some(major), None) => format!("+a={major} +b={}", mapping.number("semi_minor_axis").unwrap_or(major)),
        (None, _) => "+ellps=WGS84".to_owned(),
    }
}

/// The definition, in PROJ's form, that a `mapping`'s single attributes give. Its false origin is in the axes' unit,
/// which is so many `metres`.
fn definition(mapping: &NetcdfVariable, metres: f64) -> Option<String> {
    let (_, method) = METHODS.iter().find(|(name, _)| *name == mapping.text("grid_mapping_name"))?;
    let mut parameters: Vec<(&str, f64)> = Vec::new();
    for (name, attributes) in PARAMETERS {
        parameters.extend(attributes.iter().find_map(|attribute| mapping.number(attribute)).map(|value| (name, value)));
    }
    for (name, attribute) in [("x_0", "false_easting"), ("y_0", "false_northing")] {
        parameters.extend(mapping.number(attribute).map(|length| (name, length * metres)));
    }
    let parallels = mapping.numbers("standard_parallel");
    match (*method, parallels.first().zip(parallels.last())) {
        ("aea" | "lcc", Some((&first, &last))) => parameters.extend([("lat_1", first), ("lat_2", last)]),
        // A polar map may leave its pole to be told from its parallel. An origin that it does give comes first, and counts.
        ("stere", Some((&first, _))) => parameters.extend([("lat_ts", first), ("lat_0", 90f64.copysign(first))]),
        (_, Some((&first, _))) => parameters.push(("lat_ts", first)),
        (_, None) => {}
    }
    let mut definition = format!("+proj={method} {}", globe(mapping));
    for (name, value) in parameters {
        write!(definition, " +{name}={value}").ok()?;
    }
    Some(definition)
}

fn rotated_pole(mapping: &NetcdfVariable) -> Option<System> {
    let pole = [mapping.number("grid_north_pole_longitude")?, mapping.number("grid_north_pole_latitude")?];
    let true_pole_longitude = mapping.number("north_pole_grid_longitude").unwrap_or(0.0);
    Some(System::RotatedPole(RotatedPole { pole, true_pole_longitude }))
}

/// The system that a `mapping` describes, for axes whose unit is so many `metres`, if they state one.
pub fn system(mapping: &NetcdfVariable, metres: Option<f64>) -> Reading {
    if let Some(system) = rotated_pole(mapping) {
        return Ok(system);
    }
    let text =
        |attributes: &[&str]| attributes.iter().map(|attribute| mapping.text(attribute)).find(|text| !text.is_empty());
    let code = CODES.iter().find_map(|attribute| mapping.number(attribute));
    // Well-known text comes first, since it alone gives the datum and the unit.
    let readings = [
        text(&WKT).map(crs::from_wkt),
        definition(mapping, metres.unwrap_or(1.0)).map(|definition| crs::from_definition(&definition)),
        text(&DEFINITIONS).map(crs::from_definition),
        code.map(|code| crs::from_epsg(code as u32)).or_else(|| text(&CODES).map(crs::from_name)),
    ];
    let name = mapping.text("grid_mapping_name");
    let mut unknown = (!name.is_empty()).then(|| UnknownSystem(name.to_owned()));
    for reading in readings.into_iter().flatten() {
        match (reading, metres) {
            (Ok(system), Some(metres)) => return Ok(system.in_unit(metres)),
            (Ok(system), None) => return Ok(system),
            (Err(cause), _) => unknown = unknown.or(Some(cause)),
        }
    }
    Err(unknown.unwrap_or_else(|| UnknownSystem(mapping.name().to_owned())))
}
