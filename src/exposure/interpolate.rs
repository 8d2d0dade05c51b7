//! From stations to counties, by inverse squared distance.

use multiversion::multiversion;

use super::day::{Days, SLOTS};
use super::season::Calendar;
use super::weather::CountyWeather;

const EARTH_RADIUS_KM: f64 = 6371.0;
/// A station closer than this weighs as if it were this far away.
const NEAREST_KM: f64 = 10.0;
/// A reading that is absent or failed a quality check.
pub const NO_READING: i16 = i16::MIN;

/// A month of one station's minima, maxima and precipitation, in tenths of °C and mm.
pub type Readings = [[i16; SLOTS]; 3];

/// A point on the globe, in degrees.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Place {
    pub latitude: f64,
    pub longitude: f64,
}

impl Place {
    /// The great-circle distance to `other`, if it is at most `radius_km`.
    pub fn within(self, radius_km: f64, other: Self) -> Option<f64> {
        let north = (other.latitude - self.latitude).to_radians();
        if north.abs() * EARTH_RADIUS_KM > radius_km {
            return None;
        }
        let east = (other.longitude - self.longitude).to_radians();
        let parallels = self.latitude.to_radians().cos() * other.latitude.to_radians().cos();
        let haversine = (north / 2.0).sin().powi(2) + parallels * (east / 2.0).sin().powi(2);
        Some(2.0 * EARTH_RADIUS_KM * haversine.sqrt().min(1.0).asin()).filter(|&km| km <= radius_km)
    }
}

/// A station's readings, one entry for each month of a calendar.
pub struct Station {
    pub place: Place,
    pub months: Vec<Readings>,
}

/// A county whose weather is wanted.
pub struct Target {
    pub centroid: Place,
    /// For each month of the calendar, whether some harvest needs it.
    pub needs: Vec<bool>,
}

/// The weather of each of `targets` from the stations around it, and the number of county-days on
/// which the minimum came out above the maximum and was swapped with it.
///
/// It goes month by month, so counties that lie together share their stations' readings in the cache.
pub fn county_weather(
    targets: &[Target],
    stations: &[Station],
    radius_km: f64,
    calendar: &Calendar,
) -> (Vec<CountyWeather>, u64) {
    let neighbours_of = |Target { centroid, .. }: &Target| -> Vec<_> {
        let weighted =
            stations.iter().filter_map(|station| Some((centroid.within(radius_km, station.place)?, station)));
        weighted.map(|(km, station)| (km.max(NEAREST_KM).powi(-2), station.months.as_slice())).collect()
    };
    let neighbours: Vec<_> = targets.iter().map(neighbours_of).collect();
    let (mut counties, mut swapped) = (vec![CountyWeather::new(calendar); targets.len()], 0);
    for (slot, &month) in calendar.months.iter().enumerate() {
        for index in (0..targets.len()).filter(|&index| targets[index].needs[slot]) {
            let mut days = weighted_means(&neighbours[index], slot);
            if days.tmin.iter().chain(&days.tmax).chain(&days.precipitation).any(|value| !value.is_nan()) {
                swapped += days.order();
                counties[index].add(calendar, month, days.totals(month.length()).as_ref());
            }
        }
    }
    (counties, swapped)
}

/// A day on which no neighbour has a reading comes out as 0/0, the NaN that marks a gap.
#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq+avx512bw", "x86_64+avx2"))]
fn weighted_means(neighbours: &[(f64, &[Readings])], slot: usize) -> Days {
    let mut means = [[0.0; SLOTS]; 3];
    for (element, means) in means.iter_mut().enumerate() {
        let (mut sums, mut weights) = ([0.0; SLOTS], [0.0; SLOTS]);
        for &(weight, months) in neighbours {
            let readings = &months[slot][element];
            for day in 0..SLOTS {
                let weight = if readings[day] == NO_READING { 0.0 } else { weight };
                sums[day] += weight * f64::from(readings[day]);
                weights[day] += weight;
            }
        }
        for day in 0..SLOTS {
            means[day] = sums[day] / (weights[day] * 10.0);
        }
    }
    let [tmin, tmax, precipitation] = means;
    Days { tmin, tmax, precipitation }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::exposure::season::{Season, Years};
    use crate::exposure::weather::Weather;
    use crate::testing::assert_close;

    const ORIGIN: Place = Place { latitude: 0.0, longitude: 0.0 };

    fn station(km_north: f64, values: [i16; 3]) -> Station {
        let place = Place { latitude: (km_north / EARTH_RADIUS_KM).to_degrees(), longitude: 0.0 };
        Station { place, months: vec![values.map(|value| [value; SLOTS])] }
    }

    #[test]
    fn a_quarter_of_the_equator_has_its_known_length() {
        let km = ORIGIN.within(20_000.0, Place { latitude: 0.0, longitude: 90.0 });
        assert_close(&km, &[EARTH_RADIUS_KM * std::f64::consts::FRAC_PI_2], 1e-9);
    }

    #[test]
    fn weights_fall_with_squared_distance_from_10_km_and_end_at_the_radius() {
        let calendar = Calendar::new(Years(2000, 2000), [Season(6, 6)]);
        let stations =
            [station(2.0, [250, NO_READING, 10]), station(20.0, [250, 150, 60]), station(201.0, [0, 0, 9000])];
        let (counties, swapped) =
            county_weather(&[Target { centroid: ORIGIN, needs: vec![true] }], &stations, 200.0, &calendar);
        let weather = Weather { calendar, counties: (1001..).zip(counties).collect() };
        let totals = weather.county_years(Season(6, 6)).next().unwrap().totals.unwrap();
        assert_close(&[totals.precipitation, totals.times[25]], &[30.0 * (4.0 * 1.0 + 6.0) / 5.0, 15.0], 1e-9);
        assert_eq!(swapped, SLOTS as u64);
    }
}
