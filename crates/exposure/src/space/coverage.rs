//! The exact share of each cell that lies inside an outline.
//!
//! By Green's theorem a cell's share is the integral of `x dy` along the outline, with x held within the cell and
//! measured in cells. So each side adds to the cells that it crosses, and in full to all those west of it, and no
//! polygon is ever clipped.

use std::ops::Range;

use super::cells::{Cell, CellGrid};
use super::outline::{Outline, Vertex, bounds, sides};
use super::projection;
use super::system::System;

/// Below this, a share of a cell, or of a place that is smaller than one, is rounding.
const ROUNDING: f64 = 1e-10;

/// The cells around some rings, and their sums so far.
struct Window<'a> {
    grid: &'a CellGrid,
    rows: Range<usize>,
    columns: Range<usize>,
    /// By row and column: what a cell gets alone, and what it and all those west of it get.
    sums: Vec<[f64; 2]>,
}

impl Window<'_> {
    fn add_side(&mut self, from: Vertex, to: Vertex) {
        let (sign, [low, high]) = if from[1] < to[1] { (1.0, [from, to]) } else { (-1.0, [to, from]) };
        if low[1] == high[1] {
            return;
        }
        let x_at = |y: f64| low[0] + (high[0] - low[0]) * ((y - low[1]) / (high[1] - low[1]));
        for row in self.grid.rows.touching(low[1], high[1]) {
            let [south, north] = self.grid.rows.cell(row);
            let ends = [low[1].max(south), high[1].min(north)];
            let height = sign * (ends[1] - ends[0]) / (north - south);
            let [a, b] = ends.map(x_at);
            let west = a.min(b);
            let east = a.max(b);
            let sums = &mut self.sums[(row - self.rows.start) * self.columns.len()..][..self.columns.len()];
            let crossed = self.grid.columns.touching(west, east);
            let [first, end] =
                [crossed.start, crossed.end].map(|column| column.clamp(self.columns.start, self.columns.end));
            if first > self.columns.start {
                sums[first - 1 - self.columns.start][1] += height;
            }
            for column in first..end {
                let [left, right] = self.grid.columns.cell(column);
                let enters = west.max(left);
                let leaves = east.min(right);
                let inside = (enters.midpoint(leaves) - left) / (right - left);
                let mean =
                    if east > west { ((leaves - enters) * inside + (east - leaves)) / (east - west) } else { inside };
                sums[column - self.columns.start][0] += height * mean;
            }
        }
    }
}

/// How a grid covers one outline.
#[derive(Clone, Debug, Default)]
pub struct Coverage {
    /// Each cell that the outline touches, in order, with the share of the cell that is inside it.
    pub shares: Vec<(Cell, f64)>,
    /// The share of the outline that lies on some cell.
    pub on_grid: f64,
}

/// Gives the function that finds how a `grid` covers an outline in degrees.
pub fn of_outlines(grid: &CellGrid) -> impl Fn(&Outline) -> Coverage + Sync {
    let region = projection::region(grid);
    move |outline| match (&grid.system, region) {
        (System::Degrees, _) => coverage(outline, 1.0, grid),
        (system, Some(region)) => {
            let (near_part, share) = projection::bring(outline, region, system);
            coverage(&near_part, share, grid)
        }
        (_, None) => Coverage::default(),
    }
}

/// The `part` is in the grid's coordinates, and is this `share` of its whole outline.
fn coverage(part: &Outline, share: f64, grid: &CellGrid) -> Coverage {
    let shares = shares(part, grid);
    if shares.is_empty() {
        return Coverage::default();
    }
    let covered: f64 = shares.iter().map(|&(cell, share)| share * grid.flat_area(cell)).sum();
    Coverage { shares, on_grid: (share * covered / part.area()).clamp(0.0, 1.0) }
}

fn shares(outline: &Outline, grid: &CellGrid) -> Vec<(Cell, f64)> {
    let mut found = Vec::new();
    let [grid_west, grid_east] = grid.columns.extent();
    let least = (ROUNDING * (outline.area() / grid.columns.width(0) / grid.rows.width(0)).min(1.0)).max(1e-14);
    let boxes: Vec<_> = outline.rings().iter().filter_map(|ring| Some((ring, bounds(ring.iter().copied())?))).collect();
    for &turn in grid.system.turns() {
        let rings = boxes.iter().filter(|(_, [low, high])| high[0] + turn > grid_west && low[0] + turn < grid_east);
        let Some([low, high]) = bounds(rings.clone().flat_map(|(_, corners)| *corners)) else { continue };
        let rows = grid.rows.touching(low[1], high[1]);
        let columns = grid.columns.touching(low[0] + turn, high[0] + turn);
        let mut window = Window { grid, sums: vec![[0.0; 2]; rows.len() * columns.len()], rows, columns };
        for (from, to) in rings.flat_map(|(ring, _)| sides(ring)) {
            window.add_side([from[0] + turn, from[1]], [to[0] + turn, to[1]]);
        }
        for (row, sums) in window.rows.zip(window.sums.chunks(window.columns.len().max(1))) {
            let mut from_the_east = 0.0;
            let start = found.len();
            for (column, [own, westward]) in window.columns.clone().zip(sums).rev() {
                from_the_east += westward;
                if own + from_the_east > least {
                    found.push(([row as u32, column as u32], (own + from_the_east).min(1.0)));
                }
            }
            found[start..].reverse();
        }
    }
    found.sort_by_key(|(cell, _)| *cell);
    let summed = |parts: &[(Cell, f64)]| {
        let (cell, _) = parts[0];
        (cell, parts.iter().map(|(_, share)| share).sum())
    };
    found.chunk_by(|(a, _), (b, _)| a == b).map(summed).collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::space::axis::CellAxis;
    use crate::space::projection::clipped;

    fn grid(west: f64, columns: usize) -> CellGrid {
        CellGrid::in_degrees(CellAxis::even(west, 1.0, columns), CellAxis::even(0.0, 1.0, 6))
    }

    /// The area of the part of a polygon inside a cell, by Sutherland and Hodgman's clipping.
    fn clipped_area(ring: Vec<Vertex>, [row, column]: [f64; 2]) -> f64 {
        let ring = clipped(ring, [[column, row], [column + 1.0, row + 1.0]]);
        sides(&ring).map(|(a, b)| a[0] * b[1] - a[1] * b[0]).sum::<f64>().abs() / 2.0
    }

    #[test]
    fn holes_specks_and_the_seam_of_a_world_grid() {
        let mut holed = Outline::default();
        holed.add_polygon([[0.0, 2.0], [0.5, 1.5]].map(|[a, b]| vec![[a, a], [a, b], [b, b], [b, a]]));
        assert_eq!(shares(&holed, &grid(0.0, 6)), [[0, 0], [0, 1], [1, 0], [1, 1]].map(|cell| (cell, 0.75)));
        let speck = shares(&Outline::rectangle([2.5, 3.5], [2.500_001, 3.500_001]), &grid(0.0, 6));
        assert!(matches!(speck[..], [([3, 2], share)] if (share / 1e-12 - 1.0).abs() < 1e-6));
        let greenwich = Outline::rectangle([-0.25, 0.0], [0.5, 1.0]);
        assert_eq!(shares(&greenwich, &grid(0.0, 360)), [([0, 0], 0.5), ([0, 359], 0.25)]);
        assert_eq!(shares(&greenwich, &grid(10.0, 6)), []);
    }

    #[test]
    fn on_an_equal_area_map_the_cells_hold_a_place_s_area_and_a_far_place_has_none() {
        let system = System::defined("+proj=laea +lat_0=52 +lon_0=10 +R=6371007", 1.0).unwrap();
        let grid = CellGrid { columns: CellAxis::even(0.0, 2e4, 20), rows: CellAxis::even(-2e5, 2e4, 20), system };
        let cover = of_outlines(&grid);
        let Coverage { shares, on_grid } = cover(&Outline::rectangle([9.0, 51.0], [11.0, 53.0]));
        let area: f64 = shares.iter().map(|&(cell, share)| share * grid.flat_area(cell)).sum();
        let band = 53f64.to_radians().sin() - 51f64.to_radians().sin();
        assert!((area / (6_371_007f64.powi(2) * 1f64.to_radians() * band) - 1.0).abs() < 1e-6);
        assert!((on_grid - 0.5).abs() < 0.01, "{on_grid}");
        assert!(cover(&Outline::rectangle([-175.0, -60.0], [-160.0, -40.0])).shares.is_empty());
    }

    proptest! {
        #![proptest_config(cropcurve_fpls::seeded!(200))]

        #[test]
        fn shares_equal_the_areas_of_clipped_polygons(
            radii in prop::collection::vec(0.2..4.0, 3..20), centre in [0.0..6.0, 0.0..6.0], reversed: bool
        ) {
            let vertex = |(index, radius): (usize, &f64)| {
                let (sin, cos) = (std::f64::consts::TAU * index as f64 / radii.len() as f64).sin_cos();
                [centre[0] + radius * cos, centre[1] + radius * if reversed { -sin } else { sin }]
            };
            let ring: Vec<Vertex> = radii.iter().enumerate().map(vertex).collect();
            let mut outline = Outline::default();
            outline.add_polygon([ring.clone()]);
            let found = shares(&outline, &grid(0.0, 6));
            for cell in (0..36).map(|index| [index / 6, index % 6]) {
                let share = found.iter().find(|(other, _)| *other == cell).map_or(0.0, |found| found.1);
                prop_assert!((share - clipped_area(ring.clone(), cell.map(f64::from))).abs() < 1e-9);
            }
        }
    }
}
