//! How much each cell of a grid counts in each place.

use std::ops::Range;

use super::cells::{Cell, CellGrid};
use super::coverage::Coverage;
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

#[derive(Clone, Debug, PartialEq)]
pub struct PlaceWeights {
    pub code: Code,
    /// Its stretch of all the parts.
    pub parts: Range<usize>,
    /// The share of the place that lies on some cell.
    pub on_grid: f64,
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
    pub fn new(grid: &CellGrid, coverages: Vec<(Code, Coverage)>) -> Self {
        let touched = coverages.iter().flat_map(|(_, coverage)| &coverage.shares);
        let mut cells: Vec<Cell> = touched.map(|&(cell, _)| cell).collect();
        cells.sort_unstable_by_key(|[row, column]| u64::from(*row) << 32 | u64::from(*column));
        cells.dedup();
        let areas = grid.areas(&cells);
        let mut places = Vec::new();
        let mut parts = Vec::new();
        for (code, Coverage { shares, on_grid }) in coverages {
            let start = parts.len();
            let mut next = 0;
            for (cell, share) in shares {
                // Most often it is the one after the last.
                let index =
                    if cells.get(next) == Some(&cell) { next } else { cells.partition_point(|other| *other < cell) };
                parts.push(Part { cell: index as u32, share, area: share * areas[index] });
                next = index + 1;
            }
            places.push(PlaceWeights { code, parts: start..parts.len(), on_grid });
        }
        Self { places, parts, cells, cropland: Vec::new() }
    }

    /// The mean, by area, of what `of_part` gives for each part of a `place`; 0 if it has none.
    pub fn mean_over(&self, place: &PlaceWeights, of_part: impl Fn(&Part) -> f64) -> f64 {
        let parts = self.parts_of(place);
        let area: f64 = parts.iter().map(|part| part.area).sum();
        let total: f64 = parts.iter().map(|part| part.area * of_part(part)).sum();
        if area > 0.0 { total / area } else { 0.0 }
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
