//! From stations to places, by inverse squared distance.

use multiversion::multiversion;

use super::location::Location;
use crate::day::{Days, SLOTS};
use crate::season::{Calendar, Schedule, Site};
use crate::weather::PlaceWeather;

/// A station closer than this weighs as if it were this far away.
const NEAREST_KM: f64 = 10.0;

/// One day's value at a station, in tenths of °C or mm.
pub trait Tenths: Copy + Send + Sync {
    /// A value that is absent or failed a quality check.
    const MISSING: Self;

    /// The value and true, or any finite number and false.
    fn read(self) -> (f64, bool);
}

impl Tenths for i16 {
    const MISSING: Self = Self::MIN;

    #[inline(always)]
    fn read(self) -> (f64, bool) {
        (self.into(), self != Self::MISSING)
    }
}

impl Tenths for f64 {
    const MISSING: Self = Self::MIN;

    #[inline(always)]
    fn read(self) -> (f64, bool) {
        (self, self != Self::MISSING)
    }
}

/// A month of one station's minima, maxima and precipitation.
pub type Readings<T> = [[T; SLOTS]; 3];

/// A station's readings, one entry for each month of a calendar.
pub struct Station<T> {
    pub location: Location,
    pub months: Vec<Readings<T>>,
}

/// A place whose weather is wanted.
#[derive(Clone)]
pub struct Target {
    pub centroid: Location,
    /// For each month of the calendar, whether some harvest needs it.
    pub needs: Vec<bool>,
    pub site: Site,
}

/// The stations of one source.
pub enum Network {
    /// Whole tenths, which take a quarter of the room.
    Whole(Vec<Station<i16>>),
    Fractional(Vec<Station<f64>>),
}

impl Network {
    /// The weather of each of `targets` from the stations around it, and the number of place-days on
    /// which the minimum came out above the maximum and was swapped with it.
    ///
    /// It goes month by month, so places that lie together share their stations' readings in the cache.
    pub fn interpolate(&self, targets: &[Target], radius_km: f64, schedule: &Schedule) -> (Vec<PlaceWeather>, u64) {
        match self {
            Self::Whole(stations) => place_weather(targets, stations, radius_km, schedule),
            Self::Fractional(stations) => place_weather(targets, stations, radius_km, schedule),
        }
    }
}

fn place_weather<T: Tenths>(
    targets: &[Target],
    stations: &[Station<T>],
    radius_km: f64,
    schedule: &Schedule,
) -> (Vec<PlaceWeather>, u64) {
    // The stations that some target has in reach, and each target's own among them, with their weights.
    let mut in_reach: Vec<usize> = Vec::new();
    let mut neighbours_of = |Target { centroid, .. }: &Target| -> Vec<_> {
        let near = (0..stations.len())
            .filter_map(|index| Some((centroid.within(radius_km, stations[index].location)?, index)));
        let mut place = |index| {
            in_reach.iter().position(|&known| known == index).unwrap_or_else(|| {
                in_reach.push(index);
                in_reach.len() - 1
            })
        };
        near.map(|(km, index)| (km.max(NEAREST_KM).powi(-2), place(index))).collect()
    };
    let neighbours: Vec<_> = targets.iter().map(&mut neighbours_of).collect();
    let mut places: Vec<_> =
        targets.iter().map(|target| PlaceWeather::new(schedule, &target.site, Calendar::Gregorian)).collect();
    let mut swapped = 0;
    let mut unpacked = vec![[Unpacked::EMPTY; 3]; in_reach.len()];
    for (slot, &month) in schedule.months.iter().enumerate() {
        for (&index, unpacked) in in_reach.iter().zip(&mut unpacked) {
            unpack(&stations[index].months[slot], month.length(), unpacked);
        }
        for index in (0..targets.len()).filter(|&index| targets[index].needs[slot]) {
            let mut days = weighted_means(&neighbours[index], &unpacked, month.length());
            if days.tmin.iter().chain(&days.tmax).chain(&days.precipitation).any(|value| !value.is_nan()) {
                swapped += days.order();
                places[index].add(schedule, month, &days);
            }
        }
    }
    (places, swapped)
}

/// A month of one of a station's readings, in the form that is quickest to add up.
#[derive(Clone)]
#[repr(align(64))]
struct Unpacked {
    /// With 0 for a missing one.
    values: [f64; SLOTS],
    /// 1 or 0 for each day.
    present: [f64; SLOTS],
    missing: usize,
}

impl Unpacked {
    const EMPTY: Self = Self { values: [0.0; _], present: [0.0; _], missing: 0 };
}

#[multiversion(targets("x86_64+avx2"))]
fn unpack<T: Tenths>(readings: &Readings<T>, length: usize, unpacked: &mut [Unpacked; 3]) {
    for (readings, unpacked) in readings.iter().zip(unpacked) {
        let mut count = 0u32;
        for (day, reading) in readings.iter().enumerate() {
            let (value, present) = reading.read();
            let present = present & (day < length);
            unpacked.values[day] = if present { value } else { 0.0 };
            unpacked.present[day] = if present { 1.0 } else { 0.0 };
            count += u32::from(present);
        }
        unpacked.missing = length - count as usize;
    }
}

/// A day on which no neighbour has a reading comes out as 0/0, the NaN that marks a gap.
#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq+avx512bw", "x86_64+avx2"))]
fn weighted_means(neighbours: &[(f64, usize)], stations: &[[Unpacked; 3]], length: usize) -> Days {
    let mut means = [[0.0; SLOTS]; 3];
    for (element, means) in means.iter_mut().enumerate() {
        // Most months are whole, and then weigh the same on every day.
        let mut sums = [0.0; SLOTS];
        let mut weights = [0.0; SLOTS];
        let mut of_whole = 0.0;
        for &(weight, station) in neighbours {
            let Unpacked { values, missing, .. } = &stations[station][element];
            of_whole += if *missing == 0 { weight } else { 0.0 };
            for day in 0..SLOTS {
                sums[day] += weight * values[day];
            }
        }
        for &(weight, station) in neighbours {
            let Unpacked { present, missing, .. } = &stations[station][element];
            if (1..length).contains(missing) {
                for day in 0..SLOTS {
                    weights[day] += weight * present[day];
                }
            }
        }
        for day in 0..SLOTS {
            means[day] = sums[day] / ((weights[day] + of_whole) * 10.0);
        }
    }
    let [tmin, tmax, precipitation] = means;
    Days { tmin, tmax, precipitation }
}

#[cfg(test)]
mod tests {
    use cropcurve_fpls::testing::assert_close;

    use super::*;
    use crate::place::Code;
    use crate::season::{Season, Years};
    use crate::space::location::EARTH_RADIUS_KM;
    use crate::weather::Weather;

    const ORIGIN: Location = Location { latitude: 0.0, longitude: 0.0 };

    fn station(km_north: f64, values: [i16; 3]) -> Station<i16> {
        let location = Location { latitude: (km_north / EARTH_RADIUS_KM).to_degrees(), longitude: 0.0 };
        Station { location, months: vec![values.map(|value| [value; SLOTS])] }
    }

    #[test]
    fn a_quarter_of_the_equator_has_its_known_length() {
        let km = ORIGIN.within(20_000.0, Location { latitude: 0.0, longitude: 90.0 });
        assert_close(&km, &[EARTH_RADIUS_KM * std::f64::consts::FRAC_PI_2], 1e-9);
    }

    #[test]
    fn weights_fall_with_squared_distance_from_10_km_and_end_at_the_radius() {
        let schedule = Schedule::new(Years::new(2000, 2000), [Season::of_months(6, 6)]);
        let stations =
            [station(2.0, [250, i16::MISSING, 10]), station(20.0, [250, 150, 60]), station(201.0, [0, 0, 9000])];
        let (places, swapped) = place_weather(
            &[Target { centroid: ORIGIN, needs: vec![true], site: Site::default() }],
            &stations,
            200.0,
            &schedule,
        );
        let mut weather = Weather::new(&schedule);
        weather.places.extend([Code::number(1, 1)].into_iter().zip(places));
        let totals = weather.into_seasons(true).totals(0)[0].2.unwrap();
        assert_close(&[totals.precipitation, totals.times[25]], &[30.0 * (4.0 * 1.0 + 6.0) / 5.0, 15.0], 1e-9);
        assert_eq!(swapped, 30);
    }
}
