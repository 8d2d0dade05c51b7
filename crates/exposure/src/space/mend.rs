//! Makes one sound outline of shapes that repeat, overlap or cross themselves.
//!
//! The cells' shares are sums along an outline's sides, so land that two shapes have would count twice, and the second
//! loop of a ring that crosses itself would count against the first.

use i_overlay::core::fill_rule::FillRule;
use i_overlay::float::simplify::SimplifyShape;

use super::outline::{Outline, Vertex, sides, turn_toward};

/// A change of area by less than this share is rounding.
const SAME_AREA: f64 = 1e-6;
/// Shapes are never called far apart across a gap of fewer degrees than this.
const NEAR_DEGREES: f64 = 0.5;

/// One place's outline, and what was amiss with its shapes.
#[derive(Debug, Default)]
pub struct Mended {
    pub outline: Outline,
    /// Whether a shape crossed itself, or had a hole outside its shore.
    pub crosses: bool,
    /// Whether some land was in two of the shapes.
    pub overlaps: bool,
    /// Whether the shapes lie far apart for their size, as those of different places would.
    pub is_scattered: bool,
}

/// Which side of the line from `a` to `b` a `point` is on, by its sign.
fn side_of(a: Vertex, b: Vertex, point: Vertex) -> f64 {
    (b[0] - a[0]) * (point[1] - a[1]) - (b[1] - a[1]) * (point[0] - a[0])
}

/// One side of a ring, with its western end first.
struct Side {
    ends: [Vertex; 2],
    /// Its own number among all the sides, and that of the next in its ring.
    number: usize,
    next: usize,
}

impl Side {
    /// Whether it crosses or touches an `other`, given that their longitudes overlap.
    fn meets(&self, other: &Self) -> bool {
        let [a, b] = self.ends;
        let [c, d] = other.ends;
        let latitudes_overlap = a[1].min(b[1]) <= c[1].max(d[1]) && c[1].min(d[1]) <= a[1].max(b[1]);
        latitudes_overlap
            && self.next != other.number
            && other.next != self.number
            && side_of(a, b, c) * side_of(a, b, d) <= 0.0
            && side_of(c, d, a) * side_of(c, d, b) <= 0.0
    }
}

/// Whether any two sides of an `outline` meet, other than neighbours. It is far quicker than mending, and seldom true.
fn touches_itself(outline: &Outline) -> bool {
    let mut all: Vec<Side> = Vec::new();
    for ring in outline.rings() {
        let first = all.len();
        for (from, to) in sides(ring).filter(|(from, to)| from != to) {
            let ends = if from[0] <= to[0] { [from, to] } else { [to, from] };
            all.push(Side { ends, number: all.len(), next: all.len() + 1 });
        }
        if let Some(last) = all[first..].last_mut() {
            last.next = first;
        }
    }
    all.sort_unstable_by(|a, b| a.ends[0][0].total_cmp(&b.ends[0][0]));
    all.iter().enumerate().any(|(index, side)| {
        let mut alongside = all[index + 1..].iter().take_while(|other| other.ends[0][0] <= side.ends[1][0]);
        alongside.any(|other| side.meets(other))
    })
}

/// The land that the rings of an `outline` go round, once; `None` if it has the same area, and so was sound.
fn dissolved(outline: &Outline) -> Option<Outline> {
    let mut land = Outline::default();
    for polygon in outline.rings().simplify_shape(FillRule::NonZero) {
        land.add_polygon(polygon);
    }
    ((land.area() - outline.area()).abs() > SAME_AREA * land.area()).then_some(land)
}

/// Whether some of the `shapes` are parted from the rest by more than the size of the largest.
fn are_scattered(shapes: &[Outline]) -> bool {
    let mut boxes: Vec<[Vertex; 2]> = shapes.iter().filter_map(Outline::bounds).collect();
    let Some(&[[reference, _], _]) = boxes.first() else { return false };
    let largest = boxes.iter().map(|[low, high]| (high[0] - low[0]).max(high[1] - low[1])).fold(NEAR_DEGREES, f64::max);
    for [low, high] in &mut boxes {
        let turn = turn_toward(low[0], reference);
        low[0] += turn;
        high[0] += turn;
    }
    [0, 1].into_iter().any(|axis| {
        boxes.sort_by(|[a, _], [b, _]| a[axis].total_cmp(&b[axis]));
        let mut reach = boxes[0][1][axis];
        boxes.iter().any(|[low, high]| {
            let gap = low[axis] - reach;
            reach = reach.max(high[axis]);
            gap > largest
        })
    })
}

/// The outline of the place that has these `shapes`.
pub fn mend(shapes: Vec<Outline>) -> Mended {
    let mut mended = Mended::default();
    let mut distinct: Vec<Outline> = Vec::new();
    for shape in shapes.into_iter().filter(|shape| !shape.rings().is_empty()) {
        // A file that was joined to a panel has each shape once for every year.
        if !distinct.contains(&shape) {
            distinct.push(shape);
        }
    }
    for shape in distinct.iter_mut().filter(|shape| touches_itself(shape) || shape.has_stray_hole()) {
        if let Some(land) = dissolved(shape) {
            mended.crosses |= !land.rings().is_empty();
            *shape = land;
        }
    }
    mended.is_scattered = are_scattered(&distinct);
    let are_several = distinct.len() > 1;
    for shape in distinct {
        mended.outline.extend(shape);
    }
    if are_several && let Some(land) = dissolved(&mended.outline) {
        mended.outline = land;
        mended.overlaps = true;
    }
    mended
}

#[cfg(test)]
mod tests {
    use super::*;

    fn square(west: f64) -> Outline {
        Outline::rectangle([west, 0.0], [west + 2.0, 2.0])
    }

    fn outcome(shapes: Vec<Outline>) -> (f64, [bool; 3]) {
        let Mended { outline, crosses, overlaps, is_scattered } = mend(shapes);
        ((outline.area() * 1e6).round() / 1e6, [crosses, overlaps, is_scattered])
    }

    #[test]
    fn land_counts_once() {
        assert_eq!(outcome(vec![square(0.0), square(2.0), square(0.0)]), (8.0, [false; 3]));
        assert_eq!(outcome(vec![square(0.0), square(1.0)]), (6.0, [false, true, false]));
        assert_eq!(outcome(vec![square(0.0), square(9.0)]), (8.0, [false, false, true]));
    }

    /// The fuzzer found an outline whose area was below zero.
    #[test]
    fn a_hole_outside_its_shore_is_land() {
        let mut islands = Outline::default();
        islands.add_polygon(
            [Outline::rectangle([5.0, 0.0], [6.0, 1.0]), square(0.0)].map(|island| island.rings()[0].clone()),
        );
        assert_eq!(outcome(vec![islands]), (5.0, [true, false, false]));
    }

    #[test]
    fn both_loops_of_a_bow_tie_count_whether_or_not_it_has_a_vertex_at_the_knot() {
        for knot in [vec![], vec![[1.0, 1.0]]] {
            let mut tie = Outline::default();
            tie.add_polygon([[&[[0.0, 0.0]], &knot[..], &[[2.0, 2.0], [2.0, 0.0]], &knot, &[[0.0, 2.0]]].concat()]);
            assert_eq!(outcome(vec![tie]), (2.0, [true, false, false]));
        }
    }
}
