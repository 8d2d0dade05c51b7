//! Brings outlines into a grid's own coordinates.
//!
//! An outline is first cut to the grid's region. Far from there a projection tears or fails, and the stray sides that
//! result could run straight across the grid.

use super::cells::CellGrid;
use super::outline::{Outline, Ring, Vertex, bounds, sides, turn_toward};
use super::system::System;

/// The region is found from a lattice with this many steps along each side of the grid.
const LATTICE_STEPS: u32 = 32;
/// A side that is straight in degrees is bent on a map, so it is cut into pieces of at most this many degrees.
const LONGEST_SIDE: f64 = 0.02;
/// The poles, and the seam of a map, are kept this many degrees away.
const CLEARANCE: f64 = 1e-6;

/// The south-western and the north-eastern corner, in degrees, of a box that holds all of a `grid`.
pub fn region(grid: &CellGrid) -> Option<[Vertex; 2]> {
    let meridian = grid.system.central_meridian();
    let along = |[low, high]: [f64; 2]| {
        (0..=LATTICE_STEPS).map(move |step| low + (high - low) * f64::from(step) / f64::from(LATTICE_STEPS))
    };
    let lattice = along(grid.columns.extent()).flat_map(|x| along(grid.rows.extent()).map(move |y| [x, y]));
    let in_degrees = lattice.filter_map(|point| grid.system.to_degrees(point));
    let [[west, south], [east, north]] = bounds(in_degrees.map(|[x, y]| [x + turn_toward(x, meridian), y]))?;
    // The margin is for what lies between the lattice's points.
    let margin = 1.0 + 2.0 * (east - west).max(north - south) / f64::from(LATTICE_STEPS);
    let half_turn = 180.0 - CLEARANCE;
    let pole = 90.0 - CLEARANCE;
    Some([
        [(west - margin).max(meridian - half_turn), (south - margin).max(-pole)],
        [(east + margin).min(meridian + half_turn), (north + margin).min(pole)],
    ])
}

/// The part of a `ring` that is inside a box, by Sutherland and Hodgman's method.
pub(super) fn clipped(mut ring: Ring, [low, high]: [Vertex; 2]) -> Ring {
    for (axis, limit, sign) in [(0, low[0], 1.0), (0, high[0], -1.0), (1, low[1], 1.0), (1, high[1], -1.0)] {
        let mut kept = Vec::new();
        for (from, to) in sides(&ring) {
            let [from_depth, to_depth] = [from, to].map(|vertex| sign * (vertex[axis] - limit));
            if from_depth >= 0.0 {
                kept.push(from);
            }
            if (from_depth >= 0.0) != (to_depth >= 0.0) {
                kept.push(between(from, to, from_depth / (from_depth - to_depth)));
            }
        }
        ring = kept;
    }
    ring
}

fn between(from: Vertex, to: Vertex, share: f64) -> Vertex {
    [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis]))
}

fn projected(ring: &[Vertex], system: &System) -> Ring {
    let mut points = Ring::new();
    for (from, to) in sides(ring) {
        let length = (to[0] - from[0]).hypot(to[1] - from[1]);
        let pieces = (length / LONGEST_SIDE).ceil() as u32;
        let vertices = (0..pieces).map(|piece| between(from, to, f64::from(piece) / f64::from(pieces)));
        points.extend(vertices.filter_map(|vertex| system.project(vertex)));
    }
    if system.wraps() {
        for index in 1..points.len() {
            points[index][0] += turn_toward(points[index][0], points[index - 1][0]);
        }
    }
    points
}

/// The part of an `outline` that is within a `region`, in the coordinates of a `system`; and the share of it that this is.
pub fn bring(outline: &Outline, region: [Vertex; 2], system: &System) -> (Outline, f64) {
    let mut near = Vec::new();
    for ring in outline.rings() {
        let Some([[west, _], [east, _]]) = bounds(ring.iter().copied()) else { continue };
        for turn in
            System::Degrees.turns().iter().filter(|&turn| east + turn > region[0][0] && west + turn < region[1][0])
        {
            near.push(clipped(ring.iter().map(|&[x, y]| [x + turn, y]).collect(), region));
        }
    }
    let on_the_map = Outline::of_wound_rings(near.iter().map(|ring| projected(ring, system)).collect());
    (on_the_map, Outline::of_wound_rings(near).area() / outline.area())
}
