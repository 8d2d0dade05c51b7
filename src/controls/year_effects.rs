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

/// `D'q` for one piece q of a control: each level that it meets, and their product.
type Overlap = Vec<(usize, f64)>;

pub struct YearEffects {
    /// The dummies, weighted. Their pieces are the levels, in order of block and then year.
    pub levels: Control,
    /// For each earlier control and each of its pieces.
    overlaps: Vec<Vec<Overlap>>,
    /// Each block's levels, and its system's pseudo-inverse.
    blocks: Vec<(Range<usize>, Array2<f64>)>,
    pub rank: usize,
}

impl YearEffects {
    /// `keys` are each row's block and year, with rows in order of year. The `earlier` pieces nest in the blocks.
    pub fn new(keys: &[(u32, i32)], sqrt_weights: &[f64], earlier: &[Control]) -> Result<Self> {
        let groups =
            Arc::new(Partition::new(keys.iter().map(|&(block, year)| (i64::from(block) << 32) + i64::from(year))));
        let overlaps_of = |control: &Control| {
            let mut pieces = vec![Overlap::new(); control.groups.groups()];
            for (row, &level) in groups.labels.iter().enumerate() {
                let (piece, product) =
                    (&mut pieces[control.groups.labels[row] as usize], control.values[row] * sqrt_weights[row]);
                match piece.last_mut() {
                    Some((last, sum)) if *last == level as usize => *sum += product,
                    _ => piece.push((level as usize, product)),
                }
            }
            pieces
        };
        let overlaps: Vec<_> = earlier.iter().map(overlaps_of).collect();
        let mut weights = Array1::<f64>::zeros(groups.groups());
        groups
            .labels
            .iter()
            .zip(sqrt_weights)
            .for_each(|(&level, sqrt_weight)| weights[level as usize] += sqrt_weight * sqrt_weight);
        let scales = weights.sqrt().recip();

        let mut next = 0;
        let ranges = groups.keys.chunk_by(|a, b| a >> 32 == b >> 32).map(|block| {
            next += block.len();
            next - block.len()..next
        });
        let invert = |levels: Range<usize>| -> Result<_> {
            let pieces: Vec<_> = overlaps.iter().flatten().filter(|piece| levels.contains(&piece[0].0)).collect();
            let mut explained = Array2::zeros((pieces.len(), levels.len()));
            for (piece, mut row) in pieces.into_iter().zip(explained.rows_mut()) {
                piece.iter().for_each(|&(level, product)| row[level - levels.start] = product * scales[level]);
            }
            // Scaled by the dummies' lengths, the eigenvalues are shares between 0 and 1.
            let spectrum = eigen((Array2::eye(levels.len()) - gram(explained.view())).view())?;
            let rank = spectrum.values.iter().take_while(|&&share| share > COLLINEAR).count();
            let sqrt_weight = &spectrum.vectors.slice(s![.., ..rank]) / &spectrum.values.slice(s![..rank]).sqrt()
                * scales.slice(s![levels.clone()]).insert_axis(Axis(1));
            Ok(((levels, gram(sqrt_weight.t())), rank))
        };
        let inverted: Vec<_> = parallel::each(ranges, invert)?;
        let (blocks, ranks): (_, Vec<usize>) = inverted.into_iter().unzip();
        Ok(Self {
            levels: Control { groups, values: sqrt_weights.to_vec() },
            overlaps,
            blocks,
            rank: ranks.iter().sum(),
        })
    }

    /// Turns the products of some columns with the `earlier` controls and with the levels into their coefficients.
    pub fn solve(&self, earlier: &mut [Array2<f64>], levels: &mut Array2<f64>) {
        let links = |control: usize| {
            let pieces = self.overlaps[control].iter().enumerate();
            pieces.flat_map(|(piece, overlap)| overlap.iter().map(move |&(level, product)| (piece, level, product)))
        };
        for (control, products) in earlier.iter().enumerate() {
            links(control)
                .for_each(|(piece, level, product)| levels.row_mut(level).scaled_add(-product, &products.row(piece)));
        }
        for (range, inverse) in &self.blocks {
            let solved = matmul(inverse.view(), levels.slice(s![range.clone(), ..]));
            levels.slice_mut(s![range.clone(), ..]).assign(&solved);
        }
        for (control, products) in earlier.iter_mut().enumerate() {
            links(control)
                .for_each(|(piece, level, product)| products.row_mut(piece).scaled_add(-product, &levels.row(level)));
        }
    }
}
