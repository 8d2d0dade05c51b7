//! The settings of a fit, the checks on its data, and the fit itself.

use std::marker::PhantomData;
use std::sync::OnceLock;

use ndarray::{Array1, ArrayView1, ArrayView2, Axis};

use super::dialect::Dialect;
use super::fitted::{Model, Sample};
use super::quadrature::{Quadrature, mean_gap};
use crate::error::{Error, Result};
use crate::estimate::stopping::Components;
use crate::inference::clusters::{Clusters, Partition};
use crate::inference::test::check_curves;
use crate::limits;
use crate::linalg::{matmul, orthonormal};
use crate::solution::{Noise, Observations, StoppedPath};

const LEAST_ROWS: usize = 3;
/// The recursion takes fourth powers of the data, which must stay within a double's range.
const MAGNITUDES: std::ops::RangeInclusive<f64> = 1e-30..=1e30;

/// The settings of a fit. Start from [`Model::params`].
#[derive(Clone, Debug)]
#[must_use]
pub struct Params<D> {
    components: Components,
    spacing: f64,
    positions: Option<Vec<f64>>,
    center: bool,
    clusters: Option<Vec<i64>>,
    seed: u64,
    dialect: PhantomData<D>,
}

impl<D> Default for Params<D> {
    fn default() -> Self {
        Self {
            components: Components::Paper,
            spacing: 1.0,
            positions: None,
            center: true,
            clusters: None,
            seed: 1,
            dialect: PhantomData,
        }
    }
}

impl<D: Dialect> Model<D> {
    /// The default settings: the paper's stopping rule, unit spacing, centring, independent rows.
    pub fn params() -> Params<D> {
        Params::default()
    }
}

impl<D: Dialect> Params<D> {
    /// How many components to fit. The default is the paper's rule.
    pub fn components(self, components: D::Components) -> Self {
        Self { components: components.into(), ..self }
    }

    /// The distance between grid points, `ds`. The default is 1.
    pub fn spacing(self, spacing: f64) -> Self {
        Self { spacing, ..self }
    }

    /// Where the grid points lie, in rising order, for a grid that may be uneven. Each then weighs half the gap
    /// between its neighbours, and an end the whole gap. This sets the spacing to the mean gap.
    pub fn positions(self, positions: impl IntoIterator<Item = f64>) -> Self {
        let positions: Vec<f64> = positions.into_iter().collect();
        let spacing = mean_gap(&positions).filter(|gap| *gap > 0.0).unwrap_or(self.spacing);
        Self { spacing, positions: Some(positions), ..self }
    }

    /// Whether to centre the data, and so fit an intercept. The default is true.
    pub fn center(self, center: bool) -> Self {
        Self { center, ..self }
    }

    /// One label per row; rows with the same label may share their shocks. The test, the bands and
    /// the calibrated rule then allow for that. By default rows are independent.
    pub fn clusters(self, labels: impl IntoIterator<Item = i64>) -> Self {
        Self { clusters: Some(labels.into_iter().collect()), ..self }
    }

    /// The seed of the cross-validation folds and the bootstrap. The default is 1.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Fits `response` on `curves`, which has one curve per row and one column per grid point.
    /// There may be more grid points than rows.
    ///
    /// # Errors
    ///
    /// If a setting is out of range, the arrays disagree in size or are not finite, there are fewer
    /// than three rows or two clusters, or the response or the curves do not vary.
    pub fn fit(&self, curves: ArrayView2<f64>, response: ArrayView1<f64>) -> Result<Model<D>, D::Error> {
        self.check_settings(curves.dim(), response.len())?;
        self.check_values(curves, response)?;
        let (sample, mean_curve, mean_response) = self.prepare(curves, response)?;

        let moments = match self.components {
            Components::CrossValidated => sample.moments_by_fold(),
            _ => sample.moments(),
        };
        let noise = match self.components {
            Components::Paper | Components::Calibrated => OnceLock::from(Noise::new(&sample, &moments)?),
            Components::CrossValidated | Components::Fixed(_) => OnceLock::new(),
        };
        let mut solution = StoppedPath::new(&sample, moments, self.components, noise.get())?;
        let r_squared = 1.0 - solution.moments.mean_squared_error(solution.slope()) / solution.moments.yy;
        for step in &mut solution.steps {
            step.slope = sample.on_grid(std::mem::take(&mut step.slope).insert_axis(Axis(0))).remove_axis(Axis(0));
        }
        let intercept = mean_response - mean_curve.dot(&sample.weighted(solution.slope().view()));
        let exhausted = matches!(self.components, Components::Fixed(count) if count > solution.stop.components);
        Ok(Model { sample, solution, noise, exhausted, intercept, r_squared, dialect: PhantomData })
    }

    fn check_settings(&self, (rows, points): (usize, usize), responses: usize) -> Result<()> {
        if !MAGNITUDES.contains(&self.spacing) {
            return Err(Error::parameter("spacing", self.spacing, "a positive number between 1e-30 and 1e30"));
        }
        if self.components == Components::Fixed(0) {
            return Err(Error::parameter("components", 0, "at least 1"));
        }
        if !(1..=limits::GRID_POINTS).contains(&points) {
            return Err(Error::parameter(
                "the number of grid points",
                points,
                format!("between 1 and the limit of {}", limits::GRID_POINTS),
            ));
        }
        if rows.min(points) > limits::MATRIX_ORDER {
            let allowed = format!("within the limit of {}; use fewer grid points", limits::MATRIX_ORDER);
            return Err(Error::parameter("the smaller of rows and grid points", rows.min(points), allowed));
        }
        let labels = self.clusters.as_ref().map_or(rows, Vec::len);
        for (what, found) in [("responses, one per curve", responses), ("cluster labels, one per curve", labels)] {
            if found != rows {
                return Err(Error::Shape { what, expected: rows, found });
            }
        }
        if rows < LEAST_ROWS {
            return Err(Error::Degenerate(format!("{rows} rows are too few; a fit needs at least {LEAST_ROWS}")));
        }
        Ok(())
    }

    fn check_values(&self, curves: ArrayView2<f64>, response: ArrayView1<f64>) -> Result<()> {
        for (what, values) in [("response", response.insert_axis(Axis(1))), ("curve", curves)] {
            check_curves(what, values, values.ncols())?;
            let size = values.fold(0.0, |largest: f64, value| largest.max(value.abs()));
            let constant = values.rows().into_iter().all(|row| row == values.row(0));
            if constant {
                return Err(Error::Degenerate(format!(
                    "the {what} is constant: it is the same in every row, so there is nothing to fit"
                )));
            }
            if !MAGNITUDES.contains(&size) {
                return Err(Error::Degenerate(format!(
                    "the {what} reaches {size:e}; rescale it to between 1e-30 and 1e30"
                )));
            }
        }
        Ok(())
    }

    /// Centres the data and, on a grid wider than the sample, turns to the span of the curves.
    /// That loses nothing, since every estimate lies in it, and keeps the matrices n × n.
    fn prepare(&self, curves: ArrayView2<f64>, response: ArrayView1<f64>) -> Result<(Sample, Array1<f64>, f64)> {
        let (rows, points) = curves.dim();
        let per_row = if self.center { 1.0 / rows as f64 } else { 0.0 };
        let mean_curve = curves.sum_axis(Axis(0)) * per_row;
        let mean_response = response.sum() * per_row;
        let mut x = curves.as_standard_layout().into_owned() - &mean_curve;
        let quadrature = self.positions.as_deref().map(|positions| Quadrature::new(positions, points)).transpose()?;
        if let Some(Quadrature { sqrt_weights, .. }) = &quadrature {
            x *= sqrt_weights;
        }
        let frame = (points > rows).then(|| orthonormal(x.t())).transpose()?;
        if let Some(frame) = &frame {
            x = matmul(x.view(), frame.view());
        }
        let clusters = match &self.clusters {
            Some(labels) => {
                Clusters::OneWay(Partition::new(labels.iter().copied())).checked("give two labels or more, or none")?
            }
            None => Clusters::Independent(rows),
        };
        let sample = Sample {
            x,
            y: &response - mean_response,
            ds: self.spacing,
            centred: self.center,
            frame,
            quadrature,
            held_out: OnceLock::new(),
            clusters,
            seed: self.seed,
        };
        Ok((sample, mean_curve, mean_response))
    }
}
