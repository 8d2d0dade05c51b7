//! The Census county gazetteer: each county's centroid.

use std::collections::BTreeMap;
use std::path::Path;

use super::geography::canonical;
use super::harvests::repeated;
use super::table::{Header, Reading, Table};
use crate::error::Result;
use crate::exposure::interpolate::Place;

pub type Centroids = BTreeMap<u32, Place>;

const CODE: [&str; 2] = ["GEOID", "fips"];
const LATITUDE: [&str; 3] = ["INTPTLAT", "latitude", "lat"];
const LONGITUDE: [&str; 3] = ["INTPTLONG", "longitude", "lon"];

pub fn read(path: &Path, reading: &Reading) -> Result<Centroids> {
    let mut table = Table::open(path, reading, Header::Naming(&[&CODE[..], &LATITUDE, &LONGITUDE].concat()))?;
    let (code, latitude, longitude) = (table.column(&CODE)?, table.column(&LATITUDE)?, table.column(&LONGITUDE)?);
    let mut found = BTreeMap::new();
    while table.advance()? {
        let degrees = |column, most: f64| match table.required(column, table.number(column)?)? {
            value if value.abs() <= most => Ok(value),
            _ => Err(table.bad_cell(column, format!("is not between -{most} and {most} degrees; correct it"))),
        };
        let fips = canonical(table.required(code, table.fips(code)?)?);
        let place = Place { latitude: degrees(latitude, 90.0)?, longitude: degrees(longitude, 180.0)? };
        if let Some((_, earlier)) = found.insert(fips, (place, table.line())) {
            return Err(repeated(path, "line", table.line(), earlier, format!("county {fips:05}")));
        }
    }
    if found.is_empty() {
        return Err(table.empty());
    }
    Ok(found.into_iter().map(|(fips, (place, _))| (fips, place)).collect())
}
