//! Where the wanted cells lie in a file's array.

use std::ops::Range;

use cropcurve_exposure::space::cells::Cell;

use super::dataset::Values;
use super::packing::Packing;

/// How a file holds a grid's rows and its columns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    /// Where the rows and the columns stand among a variable's dimensions.
    pub positions: [usize; 2],
    pub descends: [bool; 2],
    pub lengths: [usize; 2],
}

/// The smallest block of a file's array that holds some cells, and each cell's row and column within it.
pub struct Window {
    layout: Layout,
    ranges: [Range<usize>; 2],
    cells: Vec<Cell>,
}

impl Window {
    pub fn new(layout: Layout, cells: &[Cell]) -> Self {
        let stored = |cell: &Cell, axis: usize| {
            if layout.descends[axis] { layout.lengths[axis] as u32 - 1 - cell[axis] } else { cell[axis] }
        };
        let ranges = [0, 1].map(|axis| {
            let indices = cells.iter().map(|cell| stored(cell, axis) as usize);
            indices.clone().min().unwrap_or(0)..indices.max().map_or(0, |last| last + 1)
        });
        let cells =
            cells.iter().map(|cell| [0, 1].map(|axis| stored(cell, axis) - ranges[axis].start as u32)).collect();
        Self { layout, ranges, cells }
    }

    pub fn area(&self) -> usize {
        self.ranges[0].len() * self.ranges[1].len()
    }

    /// The block to read of a variable with so many `dimensions`: the window, and the first index of any other.
    pub fn ranges(&self, dimensions: usize) -> Vec<Range<usize>> {
        let mut ranges = vec![0..1; dimensions];
        (0..2).for_each(|axis| ranges[self.layout.positions[axis]] = self.ranges[axis].clone());
        ranges
    }

    /// The cells' values in a `block` that has these `ranges`, at some `indices` into its other dimensions.
    pub fn gather(
        &self,
        block: &Values,
        ranges: &[Range<usize>],
        indices: &[(usize, usize)],
        packing: &Packing,
    ) -> Vec<f64> {
        let stride = |position: usize| ranges[position + 1..].iter().map(Range::len).product::<usize>();
        let start: usize =
            indices.iter().map(|&(position, index)| (index - ranges[position].start) * stride(position)).sum();
        let strides = self.layout.positions.map(stride);
        match block {
            Values::Short(values) => self.pick(&values[start..], strides, packing),
            Values::Single(values) => self.pick(&values[start..], strides, packing),
            Values::Double(values) => self.pick(&values[start..], strides, packing),
        }
    }

    fn pick<T: Copy + Into<f64>>(&self, values: &[T], [down, across]: [usize; 2], packing: &Packing) -> Vec<f64> {
        let stored = |&[row, column]: &Cell| values[row as usize * down + column as usize * across].into();
        let mut picked: Vec<f64> = self.cells.iter().map(stored).collect();
        picked.iter_mut().for_each(|value| *value = packing.value(*value));
        picked
    }
}
