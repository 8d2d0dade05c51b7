//! Which month's heat hurts: the piecewise slopes by month, and FPLS on the surface of month and temperature.

use cropcurve_exposure::TemperatureGrid;
use cropcurve_fpls::estimate::cross_validation;
use cropcurve_fpls::estimate::group_sums::GroupSums;
use cropcurve_fpls::estimate::least_squares::{BasisFit, Inverse};
use cropcurve_fpls::estimate::moments::Moments;
use cropcurve_fpls::estimate::path::KrylovPath;
use cropcurve_fpls::linalg::matmul;
use ndarray::{Array1, Array2};

use super::estimator::piecewise_basis;
use super::sample::Sample;
use super::spread::{Estimate, Spread};
use crate::controls::cells::{self, Cells, FOLDS, fold_of};
use crate::error::{Error, Result};
use crate::panel::Row;
use crate::parallel;

const BINS: usize = TemperatureGrid::BINS;

/// A slope per degree-day.
#[derive(Clone, Copy, Debug)]
pub struct Slope {
    pub estimate: Estimate,
    pub std_error: Option<f64>,
}

/// The least-squares slopes on `moments`, each with the errors of `spread`; `None` for an empty or collinear column.
pub fn slopes(
    moments: &Moments,
    spread: impl FnOnce(&Array1<f64>) -> Result<Spread>,
    level: f64,
) -> Result<Vec<Option<Slope>>> {
    let fit = BasisFit::new(moments, Array2::eye(moments.r.len()).view());
    let errors = spread(&fit.coefficients)?.std_errors(level);
    let slope = |(column, &value): (usize, &f64)| {
        let interval = errors.as_ref().map(|(errors, confidence)| confidence.interval(value, errors[column]));
        let std_error = errors.as_ref().map(|(errors, _)| errors[column]);
        fit.inverse.kept[column].then(|| Slope { estimate: Estimate::new(value, interval), std_error })
    };
    Ok(fit.coefficients.iter().enumerate().map(slope).collect())
}

pub fn least_squares(moments: &Moments) -> cropcurve_fpls::Result<Array1<f64>> {
    Ok(Inverse::of(moments.k.clone()).matrix.dot(&moments.r))
}

pub struct MonthSlopes {
    pub month: u8,
    /// Below the break, then above.
    pub slopes: [Option<Slope>; 2],
}

pub struct Surface {
    /// One row per month, and one column per bin.
    pub estimates: Array2<f64>,
    /// The mean season's days in each.
    pub mean_days: Array2<f64>,
    pub components: usize,
}

pub struct Timing {
    pub break_at: usize,
    pub months: Vec<MonthSlopes>,
    /// `None` where the years fall in one fold.
    pub surface: Option<Surface>,
}

fn by_month(sample: &Sample, break_at: usize) -> Result<Vec<MonthSlopes>> {
    let (rows, months) = (&sample.controls.rows, &sample.panel.about.months);
    let basis: Vec<[f64; 2]> = piecewise_basis(break_at).rows().into_iter().map(|row| [row[0], row[1]]).collect();
    let degree_days = |bins: &[f32; BINS]| {
        let add = |sums: [f64; 2], (&days, weights): (&f32, &[f64; 2])| {
            [0, 1].map(|side| sums[side] + f64::from(days) * weights[side])
        };
        bins.iter().zip(&basis).fold([0.0; 2], add)
    };
    let width = 2 * months.len() + 1;
    let columns =
        |row: &Row| row.weather.monthly_bins().flat_map(degree_days).chain([row.crop_yield.ln()]).collect::<Vec<_>>();
    let raw: Vec<f64> =
        parallel::map(rows.chunks(4096), |rows| rows.iter().flat_map(columns).collect::<Vec<_>>()).concat();
    let data = sample
        .controls
        .projection
        .residuals(width, &|row, values| values.copy_from_slice(&raw[row * width..][..width]));
    let cells = Cells::new(data.view(), &sample.residuals);
    let moments = cells.sums.total(|_| true).ok_or_else(|| Error::internal("a sample has no rows"))?;
    let spread = |estimate: &Array1<f64>| {
        if rows.len() < sample.residuals.terms.all + width {
            return Ok(Spread::Unknown);
        }
        Spread::left_out(&cells, sample.config.years, estimate, &least_squares)
    };
    let slopes = slopes(&moments, spread, sample.level())?;
    Ok(months.iter().zip(slopes.as_chunks().0).map(|(&month, &slopes)| MonthSlopes { month, slopes }).collect())
}

fn surface(sample: &Sample) -> Option<Surface> {
    let (rows, months) = (&sample.controls.rows, sample.panel.about.months.len());
    let mut mean_days = vec![0.0; months * BINS];
    for row in rows {
        mean_days.iter_mut().zip(row.weather.monthly_bins().flatten()).for_each(|(sum, &days)| *sum += f64::from(days));
    }
    let fill = |row: usize, values: &mut [f64]| {
        values
            .iter_mut()
            .zip(rows[row].weather.monthly_bins().flatten())
            .for_each(|(value, &days)| *value = days.into());
        values[months * BINS] = rows[row].crop_yield.ln();
    };
    // The residuals are made a year at a time, and only their sums by fold are kept.
    let (regression, years) = (sample.controls.projection.regress(months * BINS + 1, &fill), &sample.residuals.years);
    let runs = cells::runs(years);
    let of_fold = |fold: usize| {
        let (mut count, mut products) = (0, Array2::zeros((months * BINS + 1, months * BINS + 1)));
        for year in runs.iter().filter(|year| fold_of(years[year.start]) == fold) {
            let block = regression.residuals(year.clone());
            (count, products) = (count + year.len(), products + matmul(block.t(), block.view()));
        }
        (count, products)
    };
    let sums = GroupSums::of_products(&parallel::map(0..FOLDS, of_fold));
    let folds = Some(cells::folds(&sums)).filter(|folds| !folds.is_empty())?;
    let moments = sums.total(|_| true)?;
    let step = KrylovPath::new(&moments).at(cross_validation::on_folds(&folds)).clone();
    Some(Surface {
        estimates: step.slope().to_shape((months, BINS)).ok()?.into_owned(),
        mean_days: Array2::from_shape_vec((months, BINS), mean_days).ok()? / rows.len() as f64,
        components: step.components(),
    })
}

/// `None` where the source has no months.
pub fn estimate(sample: &Sample, break_at: usize) -> Result<Option<Timing>> {
    if sample.controls.rows[0].weather.monthly_degrees.is_empty() {
        return Ok(None);
    }
    let (months, surface) = parallel::join(|| by_month(sample, break_at), || surface(sample));
    Ok(Some(Timing { break_at, months: months?, surface }))
}
