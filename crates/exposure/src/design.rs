//! The columns that a regression takes from a season's weather.

use ndarray::{Array2, s};

use crate::season::Phase;
use crate::variable::Binned;
use crate::weather::SeasonWeather;

/// One variable's days in each of its bins during one phase, times a basis.
#[derive(Clone, Debug)]
pub struct Block {
    pub variable: Binned,
    pub phase: Phase,
    /// One row for each bin, and one column for each coefficient. With none, each bin is a column of its own.
    pub basis: Option<Array2<f64>>,
}

impl Block {
    pub fn width(&self) -> usize {
        self.basis.as_ref().map_or(self.variable.bins(), Array2::ncols)
    }
}

/// A list of blocks, whose columns stand side by side.
#[derive(Clone, Debug)]
pub struct Design {
    blocks: Vec<Block>,
    basis: Array2<f64>,
}

impl Design {
    pub fn new(mut blocks: Vec<Block>) -> Self {
        for basis in blocks.iter_mut().filter_map(|block| block.basis.as_mut()) {
            *basis = basis.as_standard_layout().into_owned();
        }
        let bins = blocks.iter().map(|block| block.variable.bins()).sum();
        let mut basis = Array2::zeros((bins, blocks.iter().map(Block::width).sum()));
        let mut row = 0;
        let mut column = 0;
        for block in &blocks {
            let own = block.basis.clone().unwrap_or_else(|| Array2::eye(block.width()));
            basis.slice_mut(s![row..row + own.nrows(), column..column + own.ncols()]).assign(&own);
            row += own.nrows();
            column += own.ncols();
        }
        Self { blocks, basis }
    }

    /// One curve of temperature for each of the `phases`, all on the same `basis`.
    pub fn of_temperature(phases: impl IntoIterator<Item = Phase>, basis: Option<&Array2<f64>>) -> Self {
        let block = |phase| Block { variable: Binned::Temperature, phase, basis: basis.cloned() };
        Self::new(phases.into_iter().map(block).collect())
    }

    /// The number of columns.
    pub fn width(&self) -> usize {
        self.basis.ncols()
    }

    /// Takes the coefficients to the value of each block's curve in each of its bins.
    pub fn basis(&self) -> &Array2<f64> {
        &self.basis
    }

    pub fn blocks(&self) -> &[Block] {
        &self.blocks
    }

    /// Writes one season's columns into the start of `row`.
    pub fn fill(&self, weather: &SeasonWeather, row: &mut [f64]) {
        self.fill_from(|block, days| weather.days_by_bin(block.variable, block.phase, days), row);
    }

    /// The same for any days, which `days_of` writes for each block.
    pub fn fill_from(&self, days_of: impl Fn(&Block, &mut [f64]), mut row: &mut [f64]) {
        let mut days = [0.0; Binned::MOST_BINS];
        for block in &self.blocks {
            let (columns, rest) = row.split_at_mut(block.width());
            row = rest;
            let Some(basis) = &block.basis else {
                days_of(block, columns);
                continue;
            };
            let days = &mut days[..block.variable.bins()];
            days_of(block, days);
            columns.fill(0.0);
            let weights = basis.as_slice().expect("a design keeps each basis row by row");
            for (weights, days) in weights.chunks_exact(columns.len()).zip(&*days).filter(|(_, days)| **days != 0.0) {
                columns.iter_mut().zip(weights).for_each(|(column, weight)| *column += weight * days);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Totals;

    #[test]
    fn a_row_is_each_block_s_days_times_its_basis() {
        let weather = SeasonWeather {
            monthly_degrees: vec![[1.0; 46], [2.0; 46]],
            ..Totals::from_degrees([3.0; 46], 0.0).into()
        };
        let by_month = |month| Block {
            variable: Binned::Temperature,
            phase: Phase::Month(month),
            basis: Some(Array2::ones((41, 1))),
        };
        let whole = Block { variable: Binned::Temperature, phase: Phase::Season, basis: None };
        let design = Design::new(vec![by_month(1), whole, by_month(0)]);
        let mut row = vec![0.0; design.width()];
        design.fill(&weather, &mut row);
        assert_eq!(row, [vec![82.0], vec![3.0; 41], vec![41.0]].concat());
        let days = ndarray::Array1::from([[2.0; 41], [3.0; 41], [1.0; 41]].concat());
        assert_eq!(days.dot(design.basis()).to_vec(), row);
    }
}
