//! Points on the globe, and which lie near each other.

use std::ops::Range;

use serde::{Deserialize, Serialize};

pub const EARTH_RADIUS_KM: f64 = 6371.0;

/// A point on the globe, in degrees.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Location {
    pub latitude: f64,
    pub longitude: f64,
}

impl Location {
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

/// For each of some points, those within a distance of it.
///
/// The points are ordered in strips of latitude, so that a point's neighbours are a few runs of that order.
/// A sum over them is then a few differences of running sums, and no list of pairs is kept.
pub struct Neighbours {
    /// Each point's position in the order.
    pub positions: Vec<usize>,
    /// For each point, the runs of positions within reach, its own among them.
    pub runs: Vec<Vec<Range<u32>>>,
}

impl Neighbours {
    pub fn new(points: &[Location], reach_km: f64) -> Self {
        const STRIPS_IN_REACH: f64 = 8.0;
        let angle = reach_km / EARTH_RADIUS_KM;
        let strip = |index: usize| (points[index].latitude.to_radians() / angle * STRIPS_IN_REACH).floor();
        let mut order: Vec<usize> = (0..points.len()).collect();
        order.sort_by(|&a, &b| strip(a).total_cmp(&strip(b)).then(points[a].longitude.total_cmp(&points[b].longitude)));
        let direction = |&index: &usize| {
            let [(sin_north, cos_north), (sin_east, cos_east)] =
                [points[index].latitude, points[index].longitude].map(|degrees| degrees.to_radians().sin_cos());
            [cos_north * cos_east, cos_north * sin_east, sin_north]
        };
        let directions: Vec<_> = order.iter().map(direction).collect();
        // The straight line between two points at the reach, squared; 4 is the globe's diameter.
        let chord = if angle < std::f64::consts::PI { 4.0 * (angle / 2.0).sin().powi(2) } else { f64::INFINITY };
        let mut positions = vec![0; points.len()];
        let mut runs = vec![Vec::<Range<u32>>::new(); points.len()];
        for (position, (&index, own)) in order.iter().zip(&directions).enumerate() {
            positions[index] = position;
            let [first, end] = [-1.0, 1.0].map(|side| {
                order.partition_point(|&other| strip(other) < strip(index) + side * (STRIPS_IN_REACH + 2.0))
            });
            for (other, direction) in (first as u32..).zip(&directions[first..end]) {
                if (0..3).map(|axis| (own[axis] - direction[axis]).powi(2)).sum::<f64>() <= chord {
                    match runs[index].last_mut() {
                        Some(run) if run.end == other => run.end += 1,
                        _ => runs[index].push(other..other + 1),
                    }
                }
            }
        }
        Self { positions, runs }
    }
}

#[cfg(test)]
mod tests {
    use cropcurve_fpls::testing::gaussian;

    use super::*;

    #[test]
    fn the_runs_hold_just_the_points_within_reach_even_across_the_date_line() {
        let point = |pair: ndarray::ArrayView1<f64>| Location {
            latitude: 50.0 + 4.0 * pair[0],
            longitude: (360.0 + 6.0 * pair[1]) % 360.0 - 180.0,
        };
        let points: Vec<_> = gaussian(200, 2, 1).rows().into_iter().map(point).collect();
        for reach_km in [1.0, 300.0, 20_100.0] {
            let Neighbours { positions, runs } = Neighbours::new(&points, reach_km);
            for (a, b) in (0..200).flat_map(|a| (0..200).map(move |b| (a, b))) {
                let found = runs[a].iter().any(|run| run.contains(&(positions[b] as u32)));
                assert_eq!(found, points[a].within(reach_km, points[b]).is_some());
            }
        }
    }
}
