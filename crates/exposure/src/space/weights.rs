//! How much each cell of a grid counts in each place.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::cells::{Cell, CellGrid};
use crate::place::Code;

/// One cell's part in one place.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Part {
    /// Its index among the cells that some place touches.
    pub cell: u32,
    /// The share of the cell that is inside the place.
    pub share: f64,
    /// That share times the cell's area on the globe.
    pub area: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PlaceWeights {
    pub code: Code,
    /// Its stretch of all the parts.
    pub parts: Range<usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Weights {
    pub places: Vec<PlaceWeights>,
    pub parts: Vec<Part>,
    /// The cells that some place touches, in order.
    pub cells: Vec<Cell>,
    /// The cropland of each of those cells, in the raster's own unit; empty without a raster.
    pub cropland: Vec<f64>,
}

impl Weights {
    /// From each place's [shares](crate::space::coverage::shares) of the cells.
    pub fn new(grid: &CellGrid, shares: Vec<(Code, Vec<(Cell, f64)>)>) -> Self {
        let mut cells: Vec<Cell> = shares.iter().flat_map(|(_, shares)| shares.iter().map(|&(cell, _)| cell)).collect();
        cells.sort_unstable_by_key(|[row, column]| u64::from(*row) << 32 | u64::from(*column));
        cells.dedup();
        let row_areas: Vec<f64> = (0..grid.latitudes.count()).map(|row| grid.row_area(row)).collect();
        let mut places = Vec::new();
        let mut parts = Vec::new();
        for (code, shares) in shares {
            let start = parts.len();
            let mut next = 0;
            for (cell @ [row, column], share) in shares {
                // Most often it is the one after the last.
                let index =
                    if cells.get(next) == Some(&cell) { next } else { cells.partition_point(|other| *other < cell) };
                let area = share * row_areas[row as usize] * grid.longitudes.width(column as usize);
                parts.push(Part { cell: index as u32, share, area });
                next = index + 1;
            }
            places.push(PlaceWeights { code, parts: start..parts.len() });
        }
        Self { places, parts, cells, cropland: Vec::new() }
    }

    pub fn parts_of(&self, place: &PlaceWeights) -> &[Part] {
        &self.parts[place.parts.clone()]
    }

    /// Whether any of the `parts` that `counts` has cropland. If none has, area alone is their weight.
    pub fn has_cropland(&self, parts: &[Part], counts: impl Fn(&Part) -> bool) -> bool {
        !self.cropland.is_empty() && parts.iter().any(|part| self.cropland[part.cell as usize] > 0.0 && counts(part))
    }

    /// A part's weight, before those of a place are scaled to sum to one.
    #[inline]
    pub fn weight(&self, part: &Part, by_cropland: bool) -> f64 {
        if by_cropland { part.area * self.cropland[part.cell as usize] } else { part.area }
    }
}
