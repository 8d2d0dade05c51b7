//! A place's outline. It is in degrees of longitude and latitude, until it is brought to a grid's own coordinates.

use super::location::Location;

/// Longitude and latitude.
pub type Vertex = [f64; 2];
/// A closed line; its last vertex joins its first.
pub type Ring = Vec<Vertex>;

/// Rings that run anticlockwise around land, and clockwise around holes.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Outline {
    rings: Vec<Ring>,
}

/// Each side of a ring.
pub fn sides(ring: &[Vertex]) -> impl Iterator<Item = (Vertex, Vertex)> {
    ring.iter().copied().zip(ring.iter().skip(1).chain(ring.first()).copied())
}

/// The least and the greatest of each coordinate.
pub fn bounds(vertices: impl Iterator<Item = Vertex>) -> Option<[Vertex; 2]> {
    let widen = |[low, high]: [Vertex; 2], [other, _]: [Vertex; 2]| {
        [[0, 1].map(|axis| low[axis].min(other[axis])), [0, 1].map(|axis| high[axis].max(other[axis]))]
    };
    vertices.map(|vertex| [vertex; 2]).reduce(widen)
}

/// A ring's signed area, flat in degrees, and its centre.
fn area_and_centre(ring: &[Vertex]) -> (f64, Vertex) {
    let origin = ring.first().copied().unwrap_or_default();
    let mut twice = 0.0;
    let mut moments = [0.0; 2];
    for (a, b) in sides(ring) {
        let [a, b] = [a, b].map(|vertex| [vertex[0] - origin[0], vertex[1] - origin[1]]);
        let cross = a[0] * b[1] - a[1] * b[0];
        twice += cross;
        moments = [0, 1].map(|axis| moments[axis] + cross * (a[axis] + b[axis]));
    }
    (twice / 2.0, [0, 1].map(|axis| origin[axis] + moments[axis] / (3.0 * twice)))
}

fn signed_area(ring: &[Vertex]) -> f64 {
    let (area, _) = area_and_centre(ring);
    area
}

/// The turn, of whole circles, that brings `longitude` nearest to `other`.
pub fn turn_toward(longitude: f64, other: f64) -> f64 {
    360.0 * ((other - longitude) / 360.0).round()
}

/// A ring that crosses the date line without being cut there is made to run on past it.
fn unbroken(ring: Ring) -> Ring {
    const JUMP: f64 = 300.0;
    let mut joined = ring.clone();
    for index in 1..joined.len() {
        if (joined[index][0] - joined[index - 1][0]).abs() > JUMP {
            joined[index][0] += turn_toward(joined[index][0], joined[index - 1][0]);
        }
    }
    // A ring around a pole, or along the whole width of the map, is meant as it stands.
    let closes = sides(&joined).all(|(a, b)| (a[0] - b[0]).abs() <= JUMP);
    if closes && signed_area(&joined) != 0.0 { joined } else { ring }
}

fn encloses(ring: &[Vertex], [x, y]: Vertex) -> bool {
    let crosses =
        |(a, b): &(Vertex, Vertex)| (a[1] > y) != (b[1] > y) && x < a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0]);
    sides(ring).filter(crosses).count() % 2 == 1
}

impl Outline {
    fn push(&mut self, mut ring: Ring, is_hole: bool) {
        let area = signed_area(&ring);
        if (area < 0.0) != is_hole {
            ring.reverse();
        }
        // The two loops of a ring that crosses itself may cancel, so a ring without area may yet go round some land.
        let turns = || ring.array_windows().any(|corner: &[Vertex; 3]| signed_area(corner) != 0.0);
        if area != 0.0 || turns() {
            self.rings.push(ring);
        }
    }

    /// From rings whose holes run against their shores, whichever way those run.
    pub(super) fn of_wound_rings(rings: Vec<Ring>) -> Self {
        let mut outline = Self { rings };
        if outline.area() < 0.0 {
            outline.rings.iter_mut().for_each(|ring| ring.reverse());
        }
        outline
    }

    /// Adds a polygon whose first ring is its shore and whose others are holes, in either winding.
    pub fn add_polygon(&mut self, rings: impl IntoIterator<Item = Ring>) {
        rings.into_iter().enumerate().for_each(|(index, ring)| self.push(unbroken(ring), index > 0));
    }

    /// Adds rings in any order and winding. One that lies inside an odd number of others is a hole.
    pub fn add_rings(&mut self, rings: impl IntoIterator<Item = Ring>) {
        /// Rings may touch, so several vertices vote.
        const VOTERS: usize = 7;
        let rings: Vec<Ring> = rings.into_iter().map(unbroken).collect();
        let boxes: Vec<_> = rings.iter().map(|ring| bounds(ring.iter().copied()).unwrap_or_default()).collect();
        let is_inside = |inner: usize, outer: usize| {
            let fits =
                |axis| boxes[outer][0][axis] <= boxes[inner][0][axis] && boxes[inner][1][axis] <= boxes[outer][1][axis];
            let voters = sides(&rings[inner]).step_by(rings[inner].len().div_ceil(VOTERS).max(1));
            let vote = |(a, b): (Vertex, Vertex)| {
                if encloses(&rings[outer], [0, 1].map(|axis| a[axis].midpoint(b[axis]))) { 1 } else { -1 }
            };
            inner != outer && fits(0) && fits(1) && voters.map(vote).sum::<i32>() > 0
        };
        for (index, ring) in rings.iter().enumerate() {
            self.push(ring.clone(), (0..rings.len()).filter(|&outer| is_inside(index, outer)).count() % 2 == 1);
        }
    }

    /// Whether some hole lies in no shore. Writers that put all of a place's islands in one polygon make such holes.
    pub(super) fn has_stray_hole(&self) -> bool {
        let (holes, shores): (Vec<&Ring>, Vec<&Ring>) = self.rings.iter().partition(|ring| signed_area(ring) < 0.0);
        holes.iter().any(|hole| !shores.iter().any(|shore| encloses(shore, hole[0])))
    }

    pub fn extend(&mut self, other: Self) {
        self.rings.extend(other.rings);
    }

    pub fn rings(&self) -> &[Ring] {
        &self.rings
    }

    pub fn bounds(&self) -> Option<[Vertex; 2]> {
        bounds(self.rings.iter().flatten().copied())
    }

    /// Its area in square degrees, which serves only to compare it with other areas nearby.
    pub fn area(&self) -> f64 {
        self.rings.iter().map(|ring| signed_area(ring)).sum()
    }

    /// The centre of its area, flat in degrees; `None` if it has no area.
    pub fn centroid(&self) -> Option<Location> {
        let first = self.rings.first()?[0][0];
        let area = Some(self.area()).filter(|&area| area > 0.0)?;
        let [mut longitude, mut latitude] = [0.0; 2];
        for (part, [x, y]) in self.rings.iter().map(|ring| area_and_centre(ring)).filter(|(part, _)| *part != 0.0) {
            (longitude, latitude) = (longitude + part / area * (x + turn_toward(x, first)), latitude + part / area * y);
        }
        Some(Location { latitude, longitude: longitude + turn_toward(longitude, 0.0) })
    }

    /// The rectangle between two corners.
    pub fn rectangle([west, south]: Vertex, [east, north]: Vertex) -> Self {
        let mut outline = Self::default();
        outline.add_polygon([vec![[west, south], [east, south], [east, north], [west, north]]]);
        outline
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn square(from: f64, to: f64) -> Ring {
        vec![[from, from], [to, from], [to, to], [from, to]]
    }

    #[test]
    fn an_island_in_a_lake_counts_whatever_the_order_and_winding() {
        let mut outline = Outline::default();
        outline.add_rings([square(2.0, 3.0), square(4.0, 1.0), square(0.0, 5.0).into_iter().rev().collect()]);
        assert_eq!(outline.area(), 25.0 - 9.0 + 1.0);
        assert_eq!(outline.centroid(), Some(Location { latitude: 2.5, longitude: 2.5 }));
    }

    #[test]
    fn a_ring_across_the_date_line_is_small_and_one_along_the_map_is_wide() {
        let across = Outline::rectangle([179.0, 0.0], [-178.0, 1.0]);
        assert_eq!((across.area(), across.centroid().unwrap().longitude), (3.0, -179.5));
        assert_eq!(Outline::rectangle([-180.0, 0.0], [180.0, 1.0]).area(), 360.0);
    }
}
