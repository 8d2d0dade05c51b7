//! The fitted model, and what can be asked of it.

use std::marker::PhantomData;
use std::sync::OnceLock;

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis, CowArray, Ix2};

use super::dialect::Dialect;
use super::quadrature::Quadrature;
use crate::error::{Error, Result};
use crate::estimate::basis::{self, Basis};
use crate::estimate::cross_validation;
use crate::estimate::krylov::Objective;
use crate::estimate::moments::Moments;
use crate::estimate::path::Step;
use crate::estimate::principal::PrincipalFit;
use crate::estimate::random_folds::RandomFolds;
use crate::estimate::reweighted::{Refits, Rows};
use crate::inference::bands::{Bands, Confidence};
use crate::inference::clusters::Clusters;
use crate::inference::confidence_set::ConfidenceSet;
use crate::inference::resample::{check_draws, counts, in_batches};
use crate::inference::test::{ScoreVariance, Test, check_curves, check_level};
use crate::linalg::matmul;
use crate::random::stream;
use crate::solution::{Noise, Observations, StoppedPath};

/// The value in `cell`, made if there is none.
///
/// It is made outside the cell's lock. A thread that waits for parallel work takes up other tasks, and one of those may
/// ask for the same value.
fn kept<T>(cell: &OnceLock<T>, make: impl FnOnce() -> T) -> &T {
    cell.get().unwrap_or_else(|| {
        let value = make();
        cell.get_or_init(|| value)
    })
}

/// The data as they were fitted, kept for the bootstrap.
#[derive(Clone, Debug)]
pub(super) struct Sample {
    pub x: Array2<f64>,
    pub y: Array1<f64>,
    pub ds: f64,
    pub centred: bool,
    /// Orthonormal columns on the grid, where `x` holds coordinates in them and not grid values.
    pub frame: Option<Array2<f64>>,
    /// For an uneven grid, whose weights are in `x`.
    pub quadrature: Option<Quadrature>,
    pub held_out: OnceLock<Vec<f64>>,
    pub clusters: Clusters,
    pub seed: u64,
}

impl Sample {
    pub fn rows(&self) -> Rows<'_> {
        Rows { x: self.x.view(), y: self.y.view(), ds: self.ds, centred: self.centred }
    }

    /// The coordinates of curves that are given on the grid, one per column.
    fn coordinates<'a>(&self, curves: ArrayView2<'a, f64>) -> CowArray<'a, f64, Ix2> {
        let curves = match &self.quadrature {
            Some(Quadrature { sqrt_weights, .. }) => (&curves * &sqrt_weights.view().insert_axis(Axis(1))).into(),
            None => CowArray::from(curves),
        };
        self.frame.as_ref().map(|frame| matmul(frame.t(), curves.view()).into()).unwrap_or(curves)
    }

    /// The curves on the grid that have these coordinates, one per row.
    pub fn on_grid(&self, coordinates: Array2<f64>) -> Array2<f64> {
        let mut curves = self.frame.as_ref().map(|frame| matmul(coordinates.view(), frame.t())).unwrap_or(coordinates);
        if let Some(Quadrature { sqrt_weights, .. }) = &self.quadrature {
            curves /= sqrt_weights;
        }
        curves
    }

    /// A slope times each grid point's weight.
    pub fn weighted(&self, slope: ArrayView1<f64>) -> Array1<f64> {
        let even = &slope * self.ds;
        self.quadrature.iter().fold(even, |slope, quadrature| slope * quadrature.sqrt_weights.pow2())
    }

    fn folds(&self) -> RandomFolds<'_> {
        RandomFolds::new(self.rows(), &mut stream(self.seed, "folds", &[]))
    }

    fn root_mean_squared_errors(&self, folds: &RandomFolds) -> Vec<f64> {
        folds.errors(Objective::Moment).into_iter().map(|sum| (sum / self.y.len() as f64).sqrt()).collect()
    }

    pub fn held_out(&self) -> &[f64] {
        kept(&self.held_out, || self.root_mean_squared_errors(&self.folds())).as_slice()
    }

    /// The moments, by way of the folds. The held-out errors then cost little more, and are kept.
    pub fn moments_by_fold(&self) -> Moments {
        let folds = self.folds();
        kept(&self.held_out, || self.root_mean_squared_errors(&folds));
        folds.moments()
    }

    /// How often each row comes up in one bootstrap draw.
    fn draw(&self, number: usize) -> Vec<f64> {
        let drawn = counts(self.clusters.count(), &mut stream(self.seed, "bootstrap", &[number as u64]));
        match &self.clusters {
            Clusters::OneWay(partition) => partition.labels.iter().map(|&label| drawn[label as usize]).collect(),
            _ => drawn,
        }
    }
}

impl Observations for Sample {
    fn moments(&self) -> Moments {
        Moments::from_rows(self.x.view(), self.y.view(), self.ds)
    }

    fn grid_points(&self) -> usize {
        self.frame.as_ref().map_or(self.x.ncols(), Array2::nrows)
    }

    fn score_variance(&self, pilot: &PrincipalFit) -> Result<ScoreVariance> {
        ScoreVariance::estimate(self.rows(), pilot, &self.clusters)
    }

    fn cross_validate(&self) -> Option<usize> {
        Some(cross_validation::least(self.held_out()))
    }

    /// A response in any unit then stops at the same place.
    fn variance_unit(&self, pilot_variance: f64) -> f64 {
        pilot_variance
    }
}

/// Functional partial least squares, fitted to the model `y = a + Σ X(s) β(s) ds + ε`.
///
/// ```
/// use cropcurve_fpls::{Components, Fpls};
/// use cropcurve_fpls::ndarray::array;
///
/// // y = 1 + 2 x₀ − x₁, exactly.
/// let curves = array![[0.0, 1.0], [1.0, 0.0], [2.0, 3.0], [4.0, 1.0]];
/// let response = array![0.0, 3.0, 2.0, 8.0];
/// let model = Fpls::params().components(Components::Fixed(5)).fit(curves.view(), response.view())?;
///
/// assert!(model.exhausted() && model.components() == 2);
/// assert!((model.slope()[0] - 2.0).abs() < 1e-12);
/// assert!((model.predict(array![[10.0, 1.0]].view())?[0] - 20.0).abs() < 1e-10);
/// # Ok::<(), cropcurve_fpls::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Model<D> {
    pub(super) sample: Sample,
    /// Its steps are on the grid, and the rest in the sample's coordinates.
    pub(super) solution: StoppedPath,
    /// Unless the stopping rule needed it, it is measured when a test or a confidence set is first asked for.
    pub(super) noise: OnceLock<Noise>,
    pub(super) exhausted: bool,
    pub(super) intercept: f64,
    pub(super) r_squared: f64,
    pub(super) dialect: PhantomData<D>,
}

impl<D: Dialect> Model<D> {
    fn noise(&self) -> Result<&Noise> {
        if let Some(noise) = self.noise.get() {
            return Ok(noise);
        }
        let noise = Noise::new(&self.sample, &self.solution.moments)?;
        Ok(self.noise.get_or_init(|| noise))
    }

    /// The estimate of β, one value per grid point.
    pub fn slope(&self) -> ArrayView1<'_, f64> {
        self.solution.slope().view()
    }

    /// The slope times each grid point's weight: what a prediction multiplies a curve's values by.
    pub fn coefficients(&self) -> Array1<f64> {
        self.sample.weighted(self.slope())
    }

    /// The intercept; zero for a fit that was not centred.
    pub fn intercept(&self) -> f64 {
        self.intercept
    }

    /// The number of components in [`slope`](Self::slope). A rule that finds no signal picks 0.
    pub fn components(&self) -> usize {
        self.solution.stop.components
    }

    /// Whether more components were asked for than the data hold, so that the slope is the last estimate.
    pub fn exhausted(&self) -> bool {
        self.exhausted
    }

    /// The bound that the moment norm had to reach, under the paper's rule and the calibrated one.
    pub fn threshold(&self) -> Option<f64> {
        self.solution.stop.threshold
    }

    /// The share of the response's variation that the fit explains, in the sample.
    pub fn r_squared(&self) -> f64 {
        self.r_squared
    }

    /// The estimates for m = 0, 1, 2, …, to a few components past the one chosen.
    pub fn path(&self) -> &[Step] {
        &self.solution.steps
    }

    /// The root mean squared error on held-out rows for m = 0, 1, 2, …, up to 40, in five random folds.
    pub fn held_out_errors(&self) -> &[f64] {
        self.sample.held_out()
    }

    /// The predicted response of each row of `curves`, intercept included.
    ///
    /// # Errors
    ///
    /// If the curves are on another grid, or not finite.
    pub fn predict(&self, curves: ArrayView2<f64>) -> Result<Array1<f64>, D::Error> {
        check_curves("new curve", curves, self.slope().len())?;
        Ok(curves.dot(&self.coefficients()) + self.intercept)
    }

    /// The paper's test of β = `curve`, with the critical value for a confidence `level` such as 0.95.
    /// It uses every component that the data hold, whatever the stopping rule chose.
    ///
    /// # Errors
    ///
    /// If the curve is on another grid or not finite, or the level is outside 0.5 to 0.9999.
    pub fn test(&self, curve: ArrayView1<f64>, level: f64) -> Result<Test, D::Error> {
        check_level(level)?;
        check_curves("tested curve", curve.insert_axis(Axis(0)), self.slope().len())?;
        let coordinates = self.sample.coordinates(curve.insert_axis(Axis(1)));
        Ok(self.noise()?.null.test(&self.solution.moments, coordinates.column(0), level))
    }

    /// The curves on the first `terms` functions of `basis` that [`test`](Self::test) does not reject.
    ///
    /// # Errors
    ///
    /// If `terms` is 0 or exceeds the grid, or the level is outside 0.5 to 0.9999.
    pub fn confidence_set(&self, basis: Basis, terms: usize, level: f64) -> Result<ConfidenceSet, D::Error> {
        check_level(level)?;
        let points = self.slope().len();
        if !(1..=points).contains(&terms) {
            return Err(Error::parameter("terms", terms, format!("between 1 and the {points} grid points")).into());
        }
        let on_grid = match &self.sample.quadrature {
            Some(Quadrature { places, .. }) => basis::at(basis, places, terms),
            None => basis::on_grid(basis, points, terms),
        };
        let coordinates = self.sample.coordinates(on_grid.view());
        Ok(self.noise()?.confidence_set(&self.solution.moments, coordinates.view(), on_grid.view(), level)?)
    }

    /// Bands from `draws` refits on resampled rows or clusters, with the number of components fixed.
    ///
    /// # Errors
    ///
    /// If `draws` is outside 20 to 100,000, or the level is outside 0.5 to 0.9999.
    pub fn bands(&self, level: f64, draws: usize) -> Result<Bands, D::Error> {
        check_level(level)?;
        check_draws(draws)?;
        // Draws share their products with X, which run faster the more they are. With many rows, memory sets the limit.
        let size = ((1 << 22) / self.sample.y.len()).clamp(24, 132);
        let values = in_batches(draws, size, |batch| {
            let shape = (batch.len(), self.sample.y.len());
            let weights = batch.flat_map(|number| self.sample.draw(number)).collect();
            let weights = Array2::from_shape_vec(shape, weights).expect("one weight per row and draw");
            let mut refits = Refits::new(self.sample.rows(), weights.view());
            for _ in 0..self.components() {
                refits.advance();
            }
            self.sample.on_grid(refits.slopes()).into_iter().collect()
        });
        let slopes = Array2::from_shape_vec((draws, self.slope().len()), values).expect("one value per draw and point");
        Ok(Confidence::of_clusters(level, self.sample.clusters.count()).bands(self.slope(), slopes.view()))
    }
}
