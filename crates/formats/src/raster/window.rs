//! Where the wanted cells lie in a file's array.

use std::ops::Range;
use std::path::Path;

use cropcurve_base::{Error, Result, limits};
use cropcurve_exposure::space::axis::{CellAxis, StoredAxis};
use cropcurve_exposure::space::cells::{Cell, CellGrid};
use cropcurve_exposure::space::system::System;

use super::packing::Packing;

/// Numbers as they are stored, last dimension fastest.
pub enum Values {
    Short(Vec<i16>),
    Single(Vec<f32>),
    Double(Vec<f64>),
}

impl Values {
    pub fn widened(self) -> Vec<f64> {
        match self {
            Self::Short(values) => values.into_iter().map(f64::from).collect(),
            Self::Single(values) => values.into_iter().map(f64::from).collect(),
            Self::Double(values) => values,
        }
    }
}

/// A file's grid, and where the file holds each of its rows and columns.
#[derive(Clone, Debug, PartialEq)]
pub struct StoredGrid {
    pub grid: CellGrid,
    /// For the rows and then for the columns, each one's index in the file.
    pub positions: [Vec<u32>; 2],
    /// Whether the file's bounds of the cells were set aside.
    pub ignores_bounds: bool,
}

impl StoredGrid {
    pub fn new(rows: StoredAxis, columns: StoredAxis, system: System) -> Self {
        Self {
            grid: CellGrid { columns: columns.cells, rows: rows.cells, system },
            positions: [rows.positions, columns.positions],
            ignores_bounds: rows.ignores_bounds || columns.ignores_bounds,
        }
    }
}

/// Refuses a `grid`, from the file at `path`, that is too large to be read a whole step at a time.
pub fn check_size(path: &Path, grid: &CellGrid) -> Result<()> {
    if grid.rows.count() * grid.columns.count() <= limits::GRID_CELLS {
        return Ok(());
    }
    Err(Error::in_file(
        path,
        format!("claims more cells than the limit of {}; cut it to the region", limits::GRID_CELLS),
    ))
}

/// A block of a file's rows and columns.
pub type Block = [Range<usize>; 2];

/// One step of a block, among the numbers that were read.
pub struct Plane<'a> {
    pub values: &'a Values,
    /// Where its first number is, and how far it is to the next row's and to the next column's.
    pub start: usize,
    pub strides: [usize; 2],
}

/// The smallest block of a file's array that holds some cells, and each cell's row and column within it.
pub struct Window {
    pub block: Block,
    cells: Vec<Cell>,
}

impl Window {
    /// For some `cells` of a `grid`, each of which lies within one cell of the `stored` grid; `None` if one does not.
    pub fn new(stored: &StoredGrid, grid: &CellGrid, cells: &[Cell]) -> Option<Self> {
        let positions = |own: &CellAxis, in_file: &CellAxis, turns: &[f64], positions: &[u32]| -> Vec<Option<u32>> {
            (0..own.count()).map(|index| Some(positions[in_file.locate(own.centre(index), turns)?])).collect()
        };
        let rows = positions(&grid.rows, &stored.grid.rows, &[0.0], &stored.positions[0]);
        let columns = positions(&grid.columns, &stored.grid.columns, grid.system.turns(), &stored.positions[1]);
        let in_file = |&[row, column]: &Cell| Some([rows[row as usize]?, columns[column as usize]?]);
        Some(Self::around(cells.iter().map(in_file).collect::<Option<_>>()?))
    }

    /// For cells that are given by their indices in the file.
    pub fn around(mut cells: Vec<Cell>) -> Self {
        let block = [0, 1].map(|axis| {
            let indices = cells.iter().map(|cell| cell[axis] as usize);
            indices.clone().min().unwrap_or(0)..indices.max().map_or(0, |last| last + 1)
        });
        for [row, column] in &mut cells {
            *row -= block[0].start as u32;
            *column -= block[1].start as u32;
        }
        Self { block, cells }
    }

    pub fn area(&self) -> usize {
        self.block[0].len() * self.block[1].len()
    }

    /// The cells' values in a `plane` of the window's block.
    pub fn gather(&self, plane: &Plane, packing: &Packing) -> Vec<f64> {
        let mut numbers = match plane.values {
            Values::Short(values) => self.pick(&values[plane.start..], plane.strides),
            Values::Single(values) => self.pick(&values[plane.start..], plane.strides),
            Values::Double(values) => self.pick(&values[plane.start..], plane.strides),
        };
        packing.unpack(&mut numbers);
        numbers
    }

    fn pick<T: Copy + Into<f64>>(&self, values: &[T], [down, across]: [usize; 2]) -> Vec<f64> {
        self.cells.iter().map(|&[row, column]| values[row as usize * down + column as usize * across].into()).collect()
    }
}
