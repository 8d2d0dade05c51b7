//! The three models and their samples.
//!
//! The curves span 100 of the grid's 200 dimensions. Samples are kept in an orthonormal frame of
//! that span, factored once, which changes no estimate and halves the order of every matrix.

use ndarray::{Array1, Array2, ArrayView1};

use crate::error::Result;
use crate::estimate::basis::{cosine, position};
use crate::estimate::moments::Moments;
use crate::estimate::principal::{PrincipalFit, Spectrum};
use crate::estimate::reweighted::Rows;
use crate::inference::bands::quantile;
use crate::inference::clusters::Clusters;
use crate::inference::test::{NullDistribution, ScoreVariance};
use crate::linalg::vector::apply;
use crate::linalg::{matmul, orthonormal};
use crate::random::{RandomStream, normals};

pub const POINTS: usize = 200;
pub const DS: f64 = 1.0 / POINTS as f64;
const TERMS: usize = 100;
/// Models 2 and 3 alter this many leading terms.
const ALTERED: usize = 5;

pub fn grid() -> Array1<f64> {
    Array1::from_shape_fn(POINTS, |point| position(point, POINTS))
}

pub struct Model {
    pub number: u8,
    /// λ_j.
    pub eigenvalues: Vec<f64>,
    /// β_j.
    pub coefficients: Array1<f64>,
    /// v_j on the grid, one per column.
    pub basis: Array2<f64>,
    /// β on the grid.
    pub slope: Array1<f64>,
    /// Orthonormal columns that span the curves.
    pub frame: Array2<f64>,
    /// Turns standard normal scores into a curve's coordinates in the frame.
    loadings: Array2<f64>,
    /// β in the frame.
    pub coordinates: Array1<f64>,
}

impl Model {
    pub fn new(number: u8) -> Result<Self> {
        let sequence = |first: f64, decay: f64, altered: bool| {
            Array1::from_shape_fn(TERMS, |index| {
                if altered && index < ALTERED { first } else { first * (index as f64 + 1.0).powf(-decay) }
            })
        };
        let coefficients = sequence(4.0, 2.7, number == 2);
        let eigenvalues = sequence(2.0, 1.1, number == 3);
        // As the paper has it: v_1 = 1, and v_j = √2 cos(jπs) from j = 2.
        let basis = Array2::from_shape_fn((POINTS, TERMS), |(point, index)| {
            cosine(if index == 0 { 0 } else { index + 1 }, position(point, POINTS))
        });
        let frame = orthonormal(basis.view())?;
        let slope = basis.dot(&coefficients);
        let loadings = matmul((&basis * &eigenvalues.sqrt()).t(), frame.view());
        Ok(Self {
            number,
            eigenvalues: eigenvalues.to_vec(),
            coefficients,
            coordinates: frame.t().dot(&slope),
            basis,
            slope,
            frame,
            loadings,
        })
    }

    pub fn sample(&self, n: usize, stream: &mut RandomStream) -> Sample {
        let Scores { scores, y, .. } = self.scores(n, stream);
        Sample { x: matmul(scores.view(), self.loadings.view()), y }
    }

    pub fn scores(&self, n: usize, stream: &mut RandomStream) -> Scores<'_> {
        let scores =
            Array2::from_shape_vec((n, TERMS), normals(n * TERMS, stream)).expect("one score per row and term");
        let y = apply(&scores, &apply(&self.loadings, &self.coordinates)) * DS + Array1::from(normals(n, stream));
        Scores { loadings: &self.loadings, scores, y }
    }

    pub fn on_grid(&self, coordinates: &Array1<f64>) -> Array1<f64> {
        apply(&self.frame, coordinates)
    }
}

/// Curves, as coordinates in the model's frame, and their responses.
pub struct Sample {
    pub x: Array2<f64>,
    pub y: Array1<f64>,
}

/// A sample that is only predicted, and so needs no curves: their standard normal scores, and the responses.
pub struct Scores<'a> {
    loadings: &'a Array2<f64>,
    scores: Array2<f64>,
    y: Array1<f64>,
}

impl Scores<'_> {
    /// The mean squared error of a slope that is given in the frame.
    pub fn prediction_error(&self, coordinates: &Array1<f64>) -> f64 {
        self.error_of(apply(&self.scores, &apply(self.loadings, coordinates)).view())
    }

    /// The same for each row of `slopes`, in one pass over the sample.
    pub fn prediction_errors(&self, slopes: &Array2<f64>) -> Vec<f64> {
        let products = matmul(matmul(slopes.view(), self.loadings.t()).view(), self.scores.t());
        products.rows().into_iter().map(|products| self.error_of(products)).collect()
    }

    fn error_of(&self, products: ArrayView1<f64>) -> f64 {
        let residuals = &self.y - &products * DS;
        residuals.dot(&residuals) / self.y.len() as f64
    }
}

/// What every rule and test starts from.
pub struct Analysis {
    pub moments: Moments,
    pub pilot: PrincipalFit,
    pub null: NullDistribution,
}

impl Sample {
    pub fn rows(&self) -> Rows<'_> {
        Rows { x: self.x.view(), y: self.y.view(), ds: DS, centred: false }
    }

    pub fn moments(&self) -> Moments {
        Moments::from_rows(self.x.view(), self.y.view(), DS)
    }

    pub fn variance(&self, pilot: &PrincipalFit) -> Result<ScoreVariance> {
        ScoreVariance::estimate(self.rows(), pilot, &Clusters::Independent(self.y.len()))
    }

    pub fn analyse(&self, moments: Moments, spectrum: &Spectrum) -> Result<Analysis> {
        let pilot = spectrum.pilot(&moments, POINTS);
        Ok(Analysis { null: self.variance(&pilot)?.null_distribution()?, moments, pilot })
    }
}

pub fn median(values: impl Iterator<Item = f64>) -> f64 {
    quantile(&mut values.collect::<Vec<_>>(), 0.5)
}

pub fn share(outcomes: impl ExactSizeIterator<Item = bool>) -> f64 {
    let count = outcomes.len();
    outcomes.filter(|&outcome| outcome).count() as f64 / count as f64
}

/// A quantile at each grid point of `curves`, of which there is at least one.
pub fn pointwise<'a>(curves: impl Iterator<Item = ArrayView1<'a, f64>> + Clone, probability: f64) -> Array1<f64> {
    Array1::from_shape_fn(POINTS, |point| {
        quantile(&mut curves.clone().map(|curve| curve[point]).collect::<Vec<_>>(), probability)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::estimate::path::KrylovPath;
    use crate::random::stream;
    use crate::testing::assert_close;

    #[test]
    fn the_frame_changes_no_estimate() {
        let model = Model::new(2).unwrap();
        let sample = model.sample(60, &mut stream(1, "test", &[]));
        let on_grid = Moments::from_rows(sample.x.dot(&model.frame.t()).view(), sample.y.view(), DS);
        assert_close(
            &model.on_grid(&KrylovPath::new(&sample.moments()).at(6).slope),
            &KrylovPath::new(&on_grid).at(6).slope,
            1e-9,
        );
    }

    #[test]
    fn responses_have_the_variance_that_the_coefficients_imply() {
        for number in 1..=3 {
            let model = Model::new(number).unwrap();
            let signal: f64 =
                model.eigenvalues.iter().zip(&model.coefficients).map(|(lambda, beta)| lambda * beta * beta).sum();
            let sample = model.scores(8000, &mut stream(1, "test", &[]));
            assert_close(
                &[sample.y.var(0.0) / (signal + 1.0), sample.prediction_error(&model.coordinates)],
                &[1.0, 1.0],
                0.07,
            );
        }
    }
}
