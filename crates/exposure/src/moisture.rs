//! Soil moisture as a bucket, which rain fills and evaporation drains. It is an index, and no measurement.
//!
//! The equations' numbers are those of FAO Irrigation and Drainage Paper 56 (Allen, Pereira, Raes and Smith, 1998).

use std::f64::consts::{PI, TAU};

use ordered_float::OrderedFloat;
use serde::Serialize;

use crate::variable::Binned;

pub const BINS: usize = Binned::Moisture.bins();
/// In MJ/m² a minute.
const SOLAR_CONSTANT: f64 = 0.0820;
/// The millimetres of water that one MJ/m² evaporates.
const MM_PER_MEGAJOULE: f64 = 0.408;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Bucket {
    pub capacity_mm: OrderedFloat<f64>,
    /// It is full so many days before each season.
    pub spin_up_days: u16,
}

/// Ra, the radiation at the top of the atmosphere in MJ/m², on a day of the year from 1 (equations 21 to 25).
pub fn extraterrestrial_radiation(latitude: f64, day_of_year: f64) -> f64 {
    let latitude = latitude.to_radians();
    let angle = TAU * day_of_year / 365.0;
    let inverse_distance = 1.0 + 0.033 * angle.cos();
    let declination = 0.409 * (angle - 1.39).sin();
    // Within the polar circles the sun may not set, or not rise.
    let sunset = (-latitude.tan() * declination.tan()).clamp(-1.0, 1.0).acos();
    let height = sunset * latitude.sin() * declination.sin() + latitude.cos() * declination.cos() * sunset.sin();
    24.0 * 60.0 / PI * SOLAR_CONSTANT * inverse_distance * height
}

/// Hargreaves's reference evapotranspiration ET₀, in mm (equation 52), for a day as it was and for the same day `warmer`
/// by some degrees.
#[inline]
pub fn evapotranspiration(radiation: f64, tmin: f64, tmax: f64, warmer: f64) -> [f64; 2] {
    let per_degree = 0.0023 * MM_PER_MEGAJOULE * radiation * (tmax - tmin).max(0.0).sqrt();
    [0.0, warmer].map(|warming| (per_degree * (tmin.midpoint(tmax) + warming + 17.8)).max(0.0))
}

impl Bucket {
    /// The share that is full after a day with so much `rain` and `evapotranspiration`, from the `share` before it.
    #[inline]
    pub fn after_day(&self, share: f64, rain: f64, evapotranspiration: f64) -> f64 {
        (share + (rain - evapotranspiration * share) / *self.capacity_mm).clamp(0.0, 1.0)
    }
}

/// Adds a day with this `share` to some `days` by bin. It is split between the two nearest middles, or goes to an end bin.
#[inline]
pub fn count_day(share: f64, days: &mut [f64; BINS]) {
    let position = (share * BINS as f64 - 0.5).clamp(0.0, (BINS - 1) as f64);
    let lower = (position as usize).min(BINS - 2);
    let in_upper = position - lower as f64;
    days[lower] += 1.0 - in_upper;
    days[lower + 1] += in_upper;
}

#[cfg(test)]
mod tests {
    use cropcurve_fpls::testing::assert_close;

    use super::*;

    /// Example 8 is 3 September at 20°S. Example 20 is July at Lyon, where Hargreaves's equation gives 5.0 mm.
    #[test]
    fn radiation_and_evaporation_are_those_of_fao_56() {
        assert_close(&[extraterrestrial_radiation(-20.0, 246.0)], &[32.2], 0.05);
        let [at_lyon, _] = evapotranspiration(extraterrestrial_radiation(45.72, 196.0), 14.8, 26.6, 0.0);
        assert_close(&[at_lyon], &[5.0], 0.05);
        assert_eq!(extraterrestrial_radiation(80.0, 1.0), 0.0);
    }

    #[test]
    fn a_day_is_split_between_the_nearest_middles() {
        let mut days = [0.0; BINS];
        [0.0, 0.0375, 1.0].into_iter().for_each(|share| count_day(share, &mut days));
        assert_close(&[days[0], days[1], days[BINS - 1]], &[1.75, 0.25, 1.0], 1e-12);
    }
}
