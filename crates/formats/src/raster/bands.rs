//! An image's bands as arrays in time. GeoTIFF and BIL have no axis of time, so the names of the bands and of the file
//! tell the variable and the day.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use cropcurve_base::message::file_name;
use cropcurve_base::{Error, Result, limits};
use cropcurve_exposure::season::Month;
use cropcurve_exposure::space::axis::StoredAxis;
use cropcurve_exposure::space::system::System;
use cropcurve_exposure::time_axis::{Calendar, DAY_SECONDS, HOUR_SECONDS};

use super::layer::{Array, COARSE, Layer, Raster, Steps, Store, TakeStep};
use super::packing::Packing;
use super::window::{Block, Plane, StoredGrid, Values};
use crate::crs;
use crate::member::Member;

pub const REPROJECT: &str = "gdalwarp -t_srs EPSG:4326 IN OUT.tif";
const YEARS: std::ops::RangeInclusive<i32> = 1700..=2400;

#[derive(Clone, Debug, Default)]
pub struct Band {
    pub label: String,
    pub unit: String,
    pub packing: Packing,
}

/// A format's own way to an image's numbers.
pub trait Pixels: Send + Sync {
    /// The stored numbers of one band within a `block`, row after row. Those that a mask hides are NaN.
    fn read(&self, band: usize, block: &Block) -> Result<Values>;
    fn close(&self) {}
}

pub struct Image {
    pub bands: Vec<Band>,
    pub cells: StoredGrid,
    /// The rows and the columns of a tile or a strip.
    pub chunk: [usize; 2],
    pub has_palette: bool,
    pub pixels: Arc<dyn Pixels>,
}

/// Where an image's pixels are along one axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PixelAxis {
    /// The outer edge of the first pixel, and the step to the next.
    pub edge: f64,
    pub step: f64,
    pub count: u32,
}

/// The grid of an image at `path` that has these `columns` and `rows`.
pub fn grid(path: &std::path::Path, columns: PixelAxis, rows: PixelAxis, system: System) -> Result<StoredGrid> {
    let [width, height] = [columns.count, rows.count];
    let is_within_limits = width.max(height) as usize <= limits::AXIS_LENGTH
        && u64::from(width) * u64::from(height) <= limits::RASTER_PIXELS;
    if width.min(height) == 0 || !is_within_limits {
        let cure = "check its header, or cut it to the region";
        return Err(Error::in_file(path, format!("claims {width} × {height} pixels, outside 1 to the limit; {cure}")));
    }
    // A step that is lost in the rounding of its edge would give pixels with no width.
    let is_sound =
        |axis: &PixelAxis| axis.edge.abs() < 1e10 && (1e-9 + 1e-12 * axis.edge.abs()..1e10).contains(&axis.step.abs());
    if ![columns, rows].iter().all(is_sound) {
        return Err(Error::in_file(path, "has an impossible corner or size of pixel; correct its header"));
    }
    let is_in_degrees =
        columns.edge.abs() <= 361.0 && rows.edge.abs() <= 95.0 && columns.step.abs().max(rows.step.abs()) < 90.0;
    if system == System::Degrees && !is_in_degrees {
        return Err(crs::unstated(path, "gdal_translate -a_srs EPSG:CODE IN OUT.tif"));
    }
    let [rows, columns] = [rows, columns].map(|axis| StoredAxis::of_pixels(axis.edge, axis.step, axis.count));
    Ok(StoredGrid::new(rows, columns, system))
}

/// A name, parted into its date and the rest.
#[derive(Clone, Debug, PartialEq)]
struct DatedName {
    rest: String,
    /// The start of its day or hour.
    stamp: Option<i64>,
    has_hour: bool,
}

fn day_number(year: &str, month: &str, day: &str) -> Option<i64> {
    let is_spelled_in_full = year.len() == 4 && month.len() == 2 && day.len() == 2;
    let month = Month { year: year.parse().ok()?, month: month.parse().ok()? };
    let day: i64 = day.parse().ok()?;
    let exists =
        YEARS.contains(&month.year) && (1..=12).contains(&month.month) && (1..=month.length() as i64).contains(&day);
    (is_spelled_in_full && exists).then(|| Calendar::Gregorian.first_day(month) + day - 1)
}

/// The day and any hour with which some `words` begin, and how many words they take. A date is `20120701` or
/// `2012 07 01`, and Earth Engine puts an hour such as `T06` after it.
fn leading_date(words: &[&str]) -> Option<(i64, Option<i64>, usize)> {
    let without_hour = |word: &str| match word.split_once('T') {
        Some((day, clock)) => {
            (day.to_owned(), clock.get(..2).and_then(|hour| hour.parse().ok()).filter(|hour| (0..24).contains(hour)))
        }
        None => (word.to_owned(), None),
    };
    // A letter may stand before the date, as R puts an X before a name that would begin with a digit.
    let first = words.first()?.trim_start_matches(|letter: char| letter.is_ascii_alphabetic());
    let (packed, hour) = without_hour(first);
    if packed.len() == 8 {
        return Some((day_number(packed.get(..4)?, packed.get(4..6)?, packed.get(6..)?)?, hour, 1));
    }
    let (day, hour) = without_hour(words.get(2)?);
    Some((day_number(first, words[1], &day)?, hour, 3))
}

impl DatedName {
    fn new(name: &str) -> Self {
        let mut words: Vec<&str> =
            name.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
        let dates: Vec<_> =
            (0..words.len()).filter_map(|start| Some((start, leading_date(&words[start..])?))).collect();
        // A name with two dates gives a span, and not a day.
        let [(start, (day, hour, length))] = dates[..] else {
            return Self { rest: name.to_owned(), stamp: None, has_hour: false };
        };
        let letters =
            words[start].split(|letter: char| letter.is_ascii_digit()).next().filter(|letters| letters.len() > 1);
        words.splice(start..start + length, letters);
        let stamp = day * DAY_SECONDS + hour.unwrap_or(0) * HOUR_SECONDS;
        Self { rest: words.join("_"), stamp: Some(stamp), has_hour: hour.is_some() }
    }
}

/// The bands that have one name, and the date of each.
struct Group {
    array: Array,
    bands: Vec<usize>,
    dates: Vec<DatedName>,
}

pub struct Banded {
    path: PathBuf,
    image: Image,
    groups: Vec<Group>,
}

/// Whether a band's label is only its number, as in `b1` or `Band 2`.
fn is_numbering(label: &str) -> bool {
    let letters: String = label.chars().filter(|letter| letter.is_alphabetic()).collect();
    ["", "b", "band", "layer", "lyr"].contains(&letters.to_lowercase().as_str())
}

impl Banded {
    pub fn new(member: &Member, image: Image) -> Self {
        let name = file_name(&member.path);
        let name = name.strip_suffix(".gz").unwrap_or(&name);
        let of_file = DatedName::new(name.rsplit_once('.').map_or(name, |(stem, _)| stem));
        let mut groups: BTreeMap<String, Group> = BTreeMap::new();
        for (index, band) in image.bands.iter().enumerate() {
            let own = DatedName::new(&band.label);
            let name = if is_numbering(&own.rest) { of_file.rest.clone() } else { own.rest.clone() };
            let group = groups.entry(name.clone()).or_insert_with(|| {
                let array = Array { name, texts: [("units".to_owned(), band.unit.clone())].into() };
                Group { array, bands: Vec::new(), dates: Vec::new() }
            });
            group.bands.push(index);
            group.dates.push(if own.stamp.is_some() { own } else { of_file.clone() });
        }
        Self { path: member.path.clone(), image, groups: groups.into_values().collect() }
    }

    fn group(&self, name: &str) -> Result<&Group> {
        self.groups
            .iter()
            .find(|group| group.array.name == name)
            .ok_or_else(|| Error::internal("no band has that name"))
    }

    fn undated(&self, group: &Group) -> Error {
        let names_a_month = |name: &str| {
            let mut numbers = name.split(|letter: char| !letter.is_ascii_digit());
            numbers.any(|digits| digits.len() == 6 && day_number(&digits[..4], &digits[4..], "01").is_some())
        };
        if names_a_month(&group.array.name) {
            return Error::in_file(&self.path, COARSE);
        }
        let problem = "does not say which day each band belongs to; put the day in the file's name, as in \
            `tmax_20120701.tif`, or in each band's description, as in `20120701_tmax`";
        Error::in_file(&self.path, problem)
    }
}

impl Raster for Banded {
    fn arrays(&self) -> Vec<&Array> {
        self.groups.iter().map(|group| &group.array).collect()
    }

    fn steps(&self, name: &str) -> Result<Steps> {
        let group = self.group(name)?;
        let stamps: Option<Vec<i64>> = group.dates.iter().map(|date| date.stamp).collect();
        let shares_one_date = |stamps: &Vec<i64>| stamps.len() > 1 && stamps.iter().all(|&stamp| stamp == stamps[0]);
        let stamps = stamps.filter(|stamps| !shares_one_date(stamps)).ok_or_else(|| self.undated(group))?;
        let are_days = group.dates.iter().all(|date| !date.has_hour);
        // The bands of monthly means are dated by the first of each month, so the gaps between them must still be seen.
        let bounds = (are_days && stamps.len() == 1).then(|| vec![[stamps[0], stamps[0] + DAY_SECONDS]]);
        Ok(Steps { calendar: Calendar::Gregorian, stamps, bounds, zone_seconds: 0, are_daily_statistics: are_days })
    }

    fn layer(&self, name: &str) -> Result<Layer> {
        let Group { array, bands, .. } = self.group(name)?;
        let bands: Vec<_> = bands.iter().map(|&band| (band, self.image.bands[band].packing.clone())).collect();
        Ok(Layer {
            path: self.path.clone(),
            array: array.clone(),
            cells: Arc::new(self.image.cells.clone()),
            planes: bands.len(),
            chunk: self.image.chunk,
            has_palette: self.image.has_palette,
            marks_zero: bands.iter().all(|(_, packing)| packing.markers.contains(&0.0)),
            store: Box::new(BandStore { pixels: self.image.pixels.clone(), bands }),
        })
    }
}

struct BandStore {
    pixels: Arc<dyn Pixels>,
    /// For each step, its band and that band's packing.
    bands: Vec<(usize, Packing)>,
}

impl Store for BandStore {
    fn read(&self, block: &Block, steps: Range<usize>, take: TakeStep) -> Result<()> {
        for (band, packing) in &self.bands[steps] {
            let values = self.pixels.read(*band, block)?;
            take(&[Plane { values: &values, start: 0, strides: [block[1].len(), 1] }], packing);
        }
        Ok(())
    }

    fn close(&self) {
        self.pixels.close();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn publishers_names_give_their_day_and_the_rest() {
        let july = Calendar::Gregorian.first_day(Month { year: 2012, month: 7 }) * DAY_SECONDS;
        for (name, rest, hours) in [
            ("prism_tmax_us_25m_20120701", "prism_tmax_us_25m", Some(0)),
            ("chirps-v2.0.2012.07.02", "chirps_v2_0", Some(24)),
            ("20120701T06_temperature_2m", "temperature_2m", Some(6)),
            ("X2012.07.01", "", Some(0)),
            ("tmin20120701", "tmin", Some(0)),
            ("tmax_20120701_20120731", "tmax_20120701_20120731", None),
            ("tmax_20120231", "tmax_20120231", None),
        ] {
            let found = DatedName::new(name);
            assert_eq!((found.rest.as_str(), found.stamp), (rest, hours.map(|hours| july + hours * HOUR_SECONDS)));
        }
    }
}
