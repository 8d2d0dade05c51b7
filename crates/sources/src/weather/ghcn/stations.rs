//! `ghcnd-stations.txt`: where each station is.

use std::collections::BTreeMap;
use std::path::Path;

use cropcurve_base::{Error, Result};
use cropcurve_exposure::space::location::Location;
use cropcurve_formats::table::{Position, repeated};
use cropcurve_formats::text;

/// Twenty times NOAA's full list.
const MOST_BYTES: u64 = 256 << 20;
/// The column in which the longitude ends.
const LONGITUDE_END: usize = 30;

pub type StationId = [u8; 11];

pub fn read(path: &Path) -> Result<BTreeMap<StationId, Location>> {
    let bytes = text::read_all(path, MOST_BYTES)?;
    let mut found = BTreeMap::new();
    for (number, line) in text::lines(&bytes) {
        let Some((id, place)) = parse(line) else {
            let problem = "needs an 11-character station, then its latitude and longitude up to column 30; the file \
                           may be cut short: download it again";
            return Err(Error::at_line(path, number, problem));
        };
        if let Some((_, earlier)) = found.insert(id, (place, number)) {
            return Err(repeated(
                path,
                Position::Line(number),
                Position::Line(earlier),
                format!("station {}", text::decode(&id)),
            ));
        }
    }
    if found.is_empty() {
        return Err(Error::in_file(path, "is empty; download it again"));
    }
    Ok(found.into_iter().map(|(id, (place, _))| (id, place)).collect())
}

fn parse(line: &[u8]) -> Option<(StationId, Location)> {
    let text = text::decode(line);
    let mut fields = text.split_whitespace();
    let id = fields.next()?.as_bytes().try_into().ok()?;
    let mut degrees = |most: f64| fields.next()?.parse().ok().filter(|value: &f64| value.abs() <= most);
    let place = Location { latitude: degrees(90.0)?, longitude: degrees(180.0)? };
    (line.len() >= LONGITUDE_END).then_some((id, place))
}
