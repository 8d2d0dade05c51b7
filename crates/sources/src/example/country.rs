//! The invented country: an island in the open Atlantic, with five provinces of four districts each.

use cropcurve_exposure::season::{MonthDay, Season, Years};
use cropcurve_formats::write::{SYNTHETIC, SYNTHETIC_COLUMN};
use cropcurve_fpls::random::{normal, stream};
use serde_json::json;

pub const SEED: u64 = 1;
/// The years that have yields.
pub const HARVEST_YEARS: Years = Years { first: 1991, last: 2020 };
const DISTRICTS_PER_PROVINCE: usize = 4;

pub struct Province {
    pub name: &'static str,
    /// The days of its maize, as month and day.
    pub sown: &'static str,
    pub flowering: &'static str,
    pub ripe: &'static str,
}

/// From north to south, and so from cool to hot.
pub const PROVINCES: [Province; 5] = [
    Province { name: "North", sown: "05-05", flowering: "07-20", ripe: "09-30" },
    Province { name: "Lakes", sown: "04-28", flowering: "07-14", ripe: "09-24" },
    Province { name: "Centre", sown: "04-20", flowering: "07-08", ripe: "09-18" },
    Province { name: "Plains", sown: "04-12", flowering: "07-02", ripe: "09-10" },
    Province { name: "South", sown: "04-05", flowering: "06-25", ripe: "09-02" },
];

impl Province {
    pub fn season(&self) -> Season {
        let [first, last] = [self.sown, self.ripe].map(|day| MonthDay::parse(day).expect("it is a day of the year"));
        Season::between(first, last)
    }
}

pub struct District {
    pub code: String,
    pub province: &'static Province,
    /// Its province's number, from the north.
    pub row: usize,
    /// Its own number in that province, from the west.
    pub column: usize,
}

impl District {
    /// What sets its random streams apart from those of other districts.
    pub fn indices(&self) -> [u64; 2] {
        [self.row as u64, self.column as u64]
    }
}

pub fn districts() -> Vec<District> {
    let mut districts = Vec::new();
    for (row, province) in PROVINCES.iter().enumerate() {
        for column in 0..DISTRICTS_PER_PROVINCE {
            districts.push(District { code: format!("{}{}", &province.name[..1], column + 1), province, row, column });
        }
    }
    districts
}

pub fn rounded(value: f64, decimals: i32) -> f64 {
    let scale = 10f64.powi(decimals);
    (value * scale).round() / scale
}

/// The longitude and latitude of a point on a bent lattice that has two steps to a district. Neighbours share these
/// points, so their outlines fit together.
fn corner(row: usize, column: usize) -> [f64; 2] {
    let mut stream = stream(SEED, "outlines", &[row as u64, column as u64]);
    let width = 0.75 + 0.25 * (row as f64 * 0.3).sin();
    let longitude = -40.0 + 0.7 * width * (column as f64 - DISTRICTS_PER_PROVINCE as f64);
    let latitude = 42.0 - 0.5 * row as f64;
    [longitude, latitude].map(|degrees| rounded(degrees + 0.07 * normal(&mut stream), 3))
}

/// The districts as GeoJSON, with one on each line.
pub fn outlines(districts: &[District]) -> String {
    const ANTICLOCKWISE: [(usize, usize); 9] = [(0, 0), (1, 0), (2, 0), (2, 1), (2, 2), (1, 2), (0, 2), (0, 1), (0, 0)];
    let feature = |district: &District| {
        let ring = ANTICLOCKWISE.map(|(down, across)| corner(2 * district.row + down, 2 * district.column + across));
        let properties =
            json!({ "district": district.code, "province": district.province.name, SYNTHETIC_COLUMN: SYNTHETIC });
        let geometry = json!({ "type": "Polygon", "coordinates": [ring] });
        json!({ "type": "Feature", "properties": properties, "geometry": geometry }).to_string()
    };
    let features: Vec<String> = districts.iter().map(feature).collect();
    format!("{{\"type\":\"FeatureCollection\",\"features\":[\n{}\n]}}\n", features.join(",\n"))
}
