//! Slopes per degree-day, with the errors of the jackknife.

use cropcurve_base::Result;
use cropcurve_fpls::estimate::least_squares::BasisFit;
use cropcurve_fpls::estimate::leave_out::Linear;
use cropcurve_fpls::inference::errors::Errors;
use ndarray::{Array2, Axis, concatenate};

use super::estimator::piecewise_basis;
use super::period::Period;
use super::sample::Sample;
use super::spread::Estimate;
use crate::controls::cells::Cells;

#[derive(Clone, Copy, Debug)]
pub struct Slope {
    pub estimate: Estimate,
    pub std_error: Option<f64>,
}

/// The two slopes of a piecewise curve. One is `None` where its column is empty or collinear.
#[derive(Clone, Copy, Debug, Default)]
pub struct Slopes {
    pub below: Option<Slope>,
    pub above: Option<Slope>,
}

impl Slopes {
    /// The slopes of a fit whose columns `first` and `first + 1` are the degree-days below and above the break.
    pub fn of(fit: &BasisFit, errors: Option<&Errors>, first: usize, level: f64) -> Self {
        let slope = |column: usize| {
            let value = fit.coefficients[column];
            fit.inverse.kept[column].then(|| Slope {
                estimate: Estimate::new(value, errors.map(|errors| errors.interval(column, value, level))),
                std_error: errors.map(|errors| errors.std_errors()[column]),
            })
        };
        Self { below: slope(first), above: slope(first + 1) }
    }
}

/// Least squares on `basis` over some `cells` of `sample`, and its errors by the two-way jackknife.
pub fn regress(sample: &Sample, cells: &Cells, basis: &Array2<f64>) -> Result<(BasisFit, Option<Errors>)> {
    let fit = BasisFit::new(&cells.moments(), basis.view());
    if sample.residuals.years.len() <= sample.residuals.terms.all + basis.ncols() {
        return Ok((fit, None));
    }
    let jackknife = cells.jackknife(Linear::OnBasis(basis), sample.trends())?;
    Ok((fit, jackknife.map(|jackknife| jackknife.errors())))
}

/// The interval of the slope above the break.
///
/// To first order, moving the break adds a step to the curve there. So a third column, the days above the break,
/// lets the slope's error allow for a search.
pub fn above_break(period: &Period, break_at: usize) -> Result<Option<[f64; 2]>> {
    let piecewise = period.sample.config.piecewise;
    let lines = piecewise_basis(piecewise, break_at);
    let step = Array2::from_shape_fn((lines.nrows(), 1), |(bin, _)| f64::from(bin >= break_at));
    let basis = if piecewise.fixed_break.is_some() { lines } else { concatenate![Axis(1), lines, step] };
    let (fit, errors) = regress(period.sample, &period.cells, &basis)?;
    let above = Slopes::of(&fit, errors.as_ref(), 0, period.sample.level()).above;
    Ok(above.and_then(|slope| slope.estimate.interval))
}
