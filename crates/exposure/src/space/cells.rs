//! A grid: cells in rows and columns, in the grid's own coordinates.

use std::collections::HashMap;

use super::axis::CellAxis;
use super::outline::{Vertex, turn_toward};
use super::system::System;

/// The area of a square degree on the equator, which is the unit of areas here.
pub const HECTARES_PER_SQUARE_DEGREE: f64 = 1_236_434.6;
/// A map's scale is taken once for each square of cells that is about this many degrees wide.
const EVEN_SCALE_DEGREES: f64 = 0.05;

#[derive(Clone, Debug, PartialEq)]
pub struct CellGrid {
    pub columns: CellAxis,
    pub rows: CellAxis,
    pub system: System,
}

/// A cell's row and its column, each from the lowest coordinate.
pub type Cell = [u32; 2];

impl CellGrid {
    pub fn in_degrees(longitudes: CellAxis, latitudes: CellAxis) -> Self {
        Self { columns: longitudes, rows: latitudes, system: System::Degrees }
    }

    /// Whether it has the same cells as an `other`.
    pub fn matches(&self, other: &Self) -> bool {
        self.system == other.system
            && self.columns.matches(&other.columns, self.system.turns())
            && self.rows.matches(&other.rows, &[0.0])
    }

    /// The pieces into which two grids cut each other; `None` unless they are in one system, and meet.
    pub fn overlay(&self, other: &Self) -> Option<Self> {
        let columns = self.columns.overlay(&other.columns, self.system.turns())?;
        let rows = self.rows.overlay(&other.rows, &[0.0])?;
        (self.system == other.system).then(|| Self { columns, rows, system: self.system.clone() })
    }

    pub fn centre(&self, [row, column]: Cell) -> Vertex {
        [self.columns.centre(column as usize), self.rows.centre(row as usize)]
    }

    /// The longitude and latitude of a cell's centre.
    pub fn location(&self, cell: Cell) -> Option<Vertex> {
        self.system.to_degrees(self.centre(cell))
    }

    /// A cell's width times its height, in the grid's own units.
    #[inline]
    pub fn flat_area(&self, [row, column]: Cell) -> f64 {
        self.rows.width(row as usize) * self.columns.width(column as usize)
    }

    /// The area on the globe of one square unit of the map, around a `cell`.
    fn scale_at(&self, cell @ [row, column]: Cell) -> Option<f64> {
        let [x, y] = self.centre(cell);
        let across = self.columns.width(column as usize) / 4.0;
        let up = self.rows.width(row as usize) / 4.0;
        let [longitude, latitude] = self.system.to_degrees([x, y])?;
        let moved = |point: Vertex| {
            let [east, north] = self.system.to_degrees(point)?;
            Some([east + turn_toward(east, longitude) - longitude, north - latitude])
        };
        let first = moved([x + across, y])?;
        let second = moved([x, y + up])?;
        Some((first[0] * second[1] - first[1] * second[0]).abs() * latitude.to_radians().cos() / (across * up))
    }

    /// The area on the globe of each of some `cells`, in square degrees of the equator.
    pub fn areas(&self, cells: &[Cell]) -> Vec<f64> {
        if self.system.wraps() {
            let cosine = |edges: &[f64; 2]| {
                let [south, north] = edges.map(|edge| edge.clamp(-90.0, 90.0));
                south.midpoint(north).to_radians().cos()
            };
            let cosines: Vec<f64> = self.rows.all().iter().map(cosine).collect();
            return cells.iter().map(|&cell| self.flat_area(cell) * cosines[cell[0] as usize]).collect();
        }
        // Projecting each of a continent's million cells would take longer than reading its weather.
        let cell_degrees = cells.first().and_then(|&cell| Some((self.scale_at(cell)? * self.flat_area(cell)).sqrt()));
        let side = cell_degrees.map_or(1, |degrees| (EVEN_SCALE_DEGREES / degrees) as u32).max(1);
        let mut scales = HashMap::new();
        let area = |&cell: &Cell| {
            let scale = scales.entry(cell.map(|index| index / side)).or_insert_with(|| self.scale_at(cell));
            self.flat_area(cell) * scale.unwrap_or(0.0)
        };
        cells.iter().map(area).collect()
    }
}

impl std::fmt::Display for CellGrid {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let [west, east] = self.columns.extent();
        let [south, north] = self.rows.extent();
        write!(f, "{} × {} cells, ", self.columns.count(), self.rows.count())?;
        if self.system == System::Degrees {
            return write!(f, "at longitudes {west:.2} to {east:.2} and latitudes {south:.2} to {north:.2}");
        }
        match self.system.to_degrees([west.midpoint(east), south.midpoint(north)]) {
            Some([longitude, latitude]) => {
                write!(f, "on a map around longitude {longitude:.2}, latitude {latitude:.2}")
            }
            None => write!(f, "on a map whose middle is off the globe"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_square_of_mercator_s_map_shrinks_with_the_square_of_the_cosine() {
        const RADIUS: f64 = 6_371_007.0;
        let system = System::defined(&format!("+proj=merc +R={RADIUS}"), 1.0).unwrap();
        let [_, sixty] = system.project([0.0, 60.0]).unwrap();
        let grid =
            CellGrid { columns: CellAxis::even(0.0, 100.0, 1), rows: CellAxis::even(sixty - 50.0, 100.0, 1), system };
        let hectares = grid.areas(&[[0, 0]])[0] * HECTARES_PER_SQUARE_DEGREE;
        assert!((hectares - 0.25).abs() < 1e-5, "{hectares}");
    }
}
