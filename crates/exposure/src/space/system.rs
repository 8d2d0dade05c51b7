//! Coordinate systems, and the way between each and longitude and latitude.

use std::sync::{Arc, LazyLock};

use proj4rs::Proj;
use proj4rs::adaptors::transform_xy;

use super::outline::Vertex;

/// The turns by which a longitude may differ from a grid's.
const TURNS: [f64; 5] = [0.0, 360.0, -360.0, 720.0, -720.0];

static WGS_84: LazyLock<Proj> =
    LazyLock::new(|| Proj::from_proj_string("+proj=longlat +datum=WGS84").expect("proj4rs knows WGS 84"));

/// What a pair of coordinates means.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum System {
    /// Longitude from Greenwich, and latitude. Datums differ by far less than a cell of weather, so they are not told apart.
    #[default]
    Degrees,
    RotatedPole(RotatedPole),
    Projected(Arc<Projection>),
}

/// Degrees on a globe whose pole has been moved, as regional climate models have them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RotatedPole {
    /// Where the grid's north pole is, in true degrees.
    pub pole: Vertex,
    /// The grid's longitude of the true north pole.
    pub true_pole_longitude: f64,
}

/// Any other system: a map projection, or angles from another meridian or in another unit.
#[derive(Debug)]
pub struct Projection {
    definition: String,
    proj: Proj,
    /// What a coordinate is multiplied by to be in the definition's own unit.
    unit: f64,
}

impl PartialEq for Projection {
    fn eq(&self, other: &Self) -> bool {
        self.definition == other.definition && self.unit == other.unit
    }
}

/// A point as seen from a `pole`, with the former pole at the longitude `former`. The way back is the same rotation.
fn rotated([longitude, latitude]: Vertex, pole: Vertex, former: f64) -> Vertex {
    let (sin_lon, cos_lon) = (longitude - pole[0]).to_radians().sin_cos();
    let (sin_lat, cos_lat) = latitude.to_radians().sin_cos();
    let (sin_pole, cos_pole) = pole[1].to_radians().sin_cos();
    let east = (-cos_lat * sin_lon).atan2(sin_lat * cos_pole - cos_lat * sin_pole * cos_lon);
    let north = (sin_lat * sin_pole + cos_lat * cos_pole * cos_lon).clamp(-1.0, 1.0).asin();
    [east.to_degrees() + former, north.to_degrees()]
}

fn transformed(from: &Proj, to: &Proj, [x, y]: Vertex) -> Option<Vertex> {
    let (x, y) = transform_xy(from, to, x, y).ok()?;
    (x.is_finite() && y.is_finite()).then_some([x, y])
}

/// A definition without the grids of datum shifts that it names. Those are files of their own, and move a place by some
/// tens of metres.
fn without_shift_grids(definition: &str) -> String {
    let words = definition.split_whitespace().filter(|word| !word.starts_with("+nadgrids=") || word.ends_with("@null"));
    words.collect::<Vec<_>>().join(" ").replace("+datum=NAD27", "+ellps=clrk66")
}

impl System {
    /// From a definition in PROJ's form, such as `+proj=laea +lat_0=52`. Where its coordinates are angles, each unit
    /// of them is so many `degrees`. The error is the cause, in a few words.
    pub fn defined(definition: &str, degrees: f64) -> Result<Self, String> {
        let definition = without_shift_grids(definition);
        let proj = Proj::from_proj_string(&definition).map_err(|error| error.to_string().to_lowercase())?;
        if proj.is_geocent() || !proj.has_forward() || !proj.has_inverse() {
            return Err("it is no map".to_owned());
        }
        if proj.is_latlong() && proj.from_greenwich() == 0.0 && (degrees - 1.0).abs() < 1e-6 {
            return Ok(Self::Degrees);
        }
        let unit = if proj.is_latlong() { degrees.to_radians() } else { 1.0 };
        Ok(Self::Projected(Arc::new(Projection { definition, proj, unit })))
    }

    /// The same system, for coordinates whose unit is so many `metres`.
    pub fn in_unit(self, metres: f64) -> Self {
        match self {
            Self::Projected(own) if !own.proj.is_latlong() => {
                let unit = metres / own.proj.to_meter();
                Self::Projected(Arc::new(Projection {
                    definition: own.definition.clone(),
                    proj: own.proj.clone(),
                    unit,
                }))
            }
            angular => angular,
        }
    }

    /// Whether its coordinates are lengths on a map.
    pub fn is_planar(&self) -> bool {
        matches!(self, Self::Projected(projection) if !projection.proj.is_latlong())
    }

    /// Whether its first coordinate goes round a globe in 360 units.
    pub fn wraps(&self) -> bool {
        !matches!(self, Self::Projected(_))
    }

    /// What may be added to a first coordinate without moving the point.
    pub fn turns(&self) -> &'static [f64] {
        if self.wraps() { &TURNS } else { &[0.0] }
    }

    /// The longitude opposite which its map is cut open.
    pub fn central_meridian(&self) -> f64 {
        match self {
            Self::Degrees => 0.0,
            Self::RotatedPole(rotation) => rotation.pole[0] + 180.0,
            Self::Projected(own) => (own.proj.longitude_of_origin() + own.proj.from_greenwich()).to_degrees(),
        }
    }

    /// A point's longitude and latitude; `None` if it is off the globe.
    pub fn to_degrees(&self, point: Vertex) -> Option<Vertex> {
        match self {
            Self::Degrees => Some(point),
            Self::RotatedPole(RotatedPole { pole, true_pole_longitude }) => {
                let [longitude, latitude] = rotated(point, [*true_pole_longitude, pole[1]], pole[0]);
                Some([longitude + super::outline::turn_toward(longitude, 0.0), latitude])
            }
            Self::Projected(own) => {
                let radians = transformed(&own.proj, &WGS_84, point.map(|coordinate| coordinate * own.unit))?;
                Some(radians.map(f64::to_degrees))
            }
        }
    }

    /// The coordinates of a longitude and latitude; `None` if the map does not show it.
    pub fn project(&self, degrees: Vertex) -> Option<Vertex> {
        match self {
            Self::Degrees => Some(degrees),
            Self::RotatedPole(rotation) => Some(rotated(degrees, rotation.pole, rotation.true_pole_longitude)),
            Self::Projected(own) => {
                let [longitude, latitude] = degrees;
                let longitude = longitude + super::outline::turn_toward(longitude, self.central_meridian());
                let point = transformed(&WGS_84, &own.proj, [longitude, latitude].map(f64::to_radians))?;
                Some(point.map(|coordinate| coordinate / own.unit))
            }
        }
    }

    /// What tells it from any other system.
    pub fn describe(&self) -> String {
        match self {
            Self::Degrees => "longitude and latitude".to_owned(),
            Self::RotatedPole(RotatedPole { pole: [longitude, latitude], true_pole_longitude }) => {
                format!("a pole rotated to {longitude}, {latitude} and turned by {true_pole_longitude}")
            }
            Self::Projected(own) => format!("{} in units of {}", own.definition, own.unit),
        }
    }
}

#[cfg(test)]
mod tests {
    use cropcurve_fpls::testing::assert_close;

    use super::*;

    /// The first is the worked example of Snyder (1987), page 296. The second is the centre of EURO-CORDEX.
    #[test]
    fn published_points_go_there_and_back() {
        let lambert = "+proj=lcc +lat_1=33 +lat_2=45 +lat_0=23 +lon_0=-96 +datum=NAD27";
        let cordex = RotatedPole { pole: [-162.0, 39.25], true_pole_longitude: 0.0 };
        for (system, degrees, point) in [
            (System::defined(lambert, 1.0).unwrap().in_unit(1000.0), [-75.0, 35.0], [1_894.410_9, 1_564.649_5]),
            (System::RotatedPole(cordex), [18.0, 50.75], [0.0, 0.0]),
            (System::defined("+proj=longlat +pm=paris", 0.9).unwrap(), [11.337_229, 45.0], [10.0, 50.0]),
        ] {
            assert_close(&system.project(degrees).unwrap(), &point, 1e-4);
            assert_close(&system.to_degrees(point).unwrap(), &degrees, 1e-5);
        }
    }
}
