//! Effects of years, which cut across the places and so are solved for: one small system, or one for each group.
//!
//! With D their dummies and Q the orthonormal controls before them, the system is `D'D − D'Q Q'D`.

use std::ops::Range;
use std::sync::Arc;

use cropcurve_base::{Result, parallel};
use cropcurve_fpls::inference::clusters::Partition;
use cropcurve_fpls::linalg::{eigen, gram, matmul};
use ndarray::{Array1, Array2, Axis, s};

use super::piecewise::Control;

/// A combination of effects is collinear where the other controls leave less than this share of its square.
const COLLINEAR: f64 = 1e-10;

/// The product of one level's dummy with one piece of a control.
#[derive(Clone, Copy)]
struct Product {
    level: usize,
    value: f64,
}

/// `D'q` for one piece q of a control, at each level that the piece meets.
type Overlap = Vec<Product>;

/// The levels that are solved for together.
#[derive(Clone)]
struct Block {
    levels: Range<usize>,
    /// The pseudo-inverse of their system.
    inverse: Array2<f64>,
    rank: usize,
}

#[derive(Clone)]
pub struct YearEffects {
    /// The dummies, weighted. Their pieces are the levels, in order of block and then year.
    pub levels: Control,
    /// For each earlier control and each of its pieces.
    overlaps: Vec<Vec<Overlap>>,
    blocks: Vec<Block>,
    pub rank: usize,
}

/// The overlap of each piece of an earlier `control` with the `levels`.
fn overlaps_of(control: &Control, levels: &Partition, sqrt_weights: &[f64]) -> Vec<Overlap> {
    let mut pieces = vec![Overlap::new(); control.groups.groups()];
    for (row, &level) in levels.labels.iter().enumerate() {
        let piece = &mut pieces[control.groups.labels[row] as usize];
        let product = Product { level: level as usize, value: control.values[row] * sqrt_weights[row] };
        match piece.last_mut() {
            Some(last) if last.level == product.level => last.value += product.value,
            _ => piece.push(product),
        }
    }
    pieces
}

impl Block {
    /// `scales` are one over the length of each level's dummy.
    fn new(levels: Range<usize>, overlaps: &[Vec<Overlap>], scales: &Array1<f64>) -> Result<Self> {
        let pieces: Vec<_> = overlaps.iter().flatten().filter(|piece| levels.contains(&piece[0].level)).collect();
        let mut explained = Array2::zeros((pieces.len(), levels.len()));
        for (piece, mut row) in pieces.into_iter().zip(explained.rows_mut()) {
            for product in piece {
                row[product.level - levels.start] = product.value * scales[product.level];
            }
        }
        // Scaled by the dummies' lengths, the eigenvalues are shares between 0 and 1.
        let spectrum = eigen((Array2::eye(levels.len()) - gram(explained.view())).view())?;
        let rank = spectrum.values.iter().take_while(|&&share| share > COLLINEAR).count();
        let scaled_factor = &spectrum.vectors.slice(s![.., ..rank]) / &spectrum.values.slice(s![..rank]).sqrt();
        let factor = scaled_factor * scales.slice(s![levels.clone()]).insert_axis(Axis(1));
        Ok(Self { levels, inverse: gram(factor.t()), rank })
    }
}

impl YearEffects {
    /// An effect for each of the rows' `years` within each of their `blocks`. The rows are in order of year, and the
    /// `earlier` pieces nest in the blocks.
    pub fn new(blocks: &[u32], years: &[i32], sqrt_weights: &[f64], earlier: &[Control]) -> Result<Self> {
        // A level's key has its block in the upper half, so that the levels of a block stand together.
        let keys = blocks.iter().zip(years).map(|(&block, &year)| (i64::from(block) << 32) + i64::from(year));
        let levels = Arc::new(Partition::new(keys));
        let overlaps: Vec<_> = earlier.iter().map(|control| overlaps_of(control, &levels, sqrt_weights)).collect();

        let mut weights = Array1::<f64>::zeros(levels.groups());
        for (&level, sqrt_weight) in levels.labels.iter().zip(sqrt_weights) {
            weights[level as usize] += sqrt_weight * sqrt_weight;
        }
        let scales = weights.sqrt().recip();

        let mut ranges = Vec::new();
        let mut start = 0;
        for block in levels.keys.chunk_by(|a, b| a >> 32 == b >> 32) {
            ranges.push(start..start + block.len());
            start += block.len();
        }
        let blocks = parallel::each(ranges, |range| Block::new(range, &overlaps, &scales))?;
        Ok(Self {
            levels: Control { groups: levels, values: sqrt_weights.to_vec() },
            overlaps,
            rank: blocks.iter().map(|block| block.rank).sum(),
            blocks,
        })
    }

    /// Turns the products of some columns with the `earlier` controls and with the levels into their coefficients.
    pub fn solve(&self, earlier: &mut [Array2<f64>], levels: &mut Array2<f64>) {
        for (overlaps, of_control) in self.overlaps.iter().zip(&*earlier) {
            for (overlap, of_piece) in overlaps.iter().zip(of_control.rows()) {
                for product in overlap {
                    levels.row_mut(product.level).scaled_add(-product.value, &of_piece);
                }
            }
        }
        for block in &self.blocks {
            let solved = matmul(block.inverse.view(), levels.slice(s![block.levels.clone(), ..]));
            levels.slice_mut(s![block.levels.clone(), ..]).assign(&solved);
        }
        for (overlaps, of_control) in self.overlaps.iter().zip(earlier) {
            for (overlap, mut of_piece) in overlaps.iter().zip(of_control.rows_mut()) {
                for product in overlap {
                    of_piece.scaled_add(-product.value, &levels.row(product.level));
                }
            }
        }
    }
}
