//! Which month's heat hurts: the piecewise slopes by month, and FPLS on the surface of month and temperature.

use cropcurve_base::{Result, parallel};
use cropcurve_exposure::design::Design;
use cropcurve_exposure::season::Phase;
use cropcurve_fpls::estimate::cross_validation;
use cropcurve_fpls::estimate::group_sums::GroupSums;
use cropcurve_fpls::estimate::path::KrylovPath;
use cropcurve_fpls::linalg::matmul;
use ndarray::{Array1, Array2};

use crate::controls::cells::{self, Cells, FOLDS, fold_of};
use crate::study::fit::estimator::piecewise_basis;
use crate::study::fit::sample::Sample;
use crate::study::fit::slopes::{self, Slopes};

pub struct MonthSlopes {
    pub month: u8,
    pub slopes: Slopes,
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

/// A curve of temperature for each month of the season.
fn monthly_design(sample: &Sample, basis: Option<&Array2<f64>>) -> Design {
    Design::of_temperature((0..sample.panel.metadata.months.len()).map(Phase::Month), basis)
}

fn by_month(sample: &Sample, break_at: usize) -> Result<Vec<MonthSlopes>> {
    let design = monthly_design(sample, Some(&piecewise_basis(sample.config.piecewise, break_at)));
    let cells = Cells::new(sample.controls.residuals(&design).into(), &sample.residuals);
    let (fit, errors) = slopes::regress(sample, &cells, &Array2::eye(design.width()))?;
    let of_month = |(index, &month): (usize, &u8)| MonthSlopes {
        month,
        slopes: Slopes::of(&fit, errors.as_ref(), 2 * index, sample.level()),
    };
    Ok(sample.panel.metadata.months.iter().enumerate().map(of_month).collect())
}

fn mean_columns(sample: &Sample, design: &Design) -> Array1<f64> {
    let mut totals = Array1::zeros(design.width());
    let mut columns = vec![0.0; design.width()];
    for row in &sample.controls.rows {
        design.fill(row.weather, &mut columns);
        totals += &ndarray::aview1(&columns);
    }
    totals / sample.controls.rows.len() as f64
}

fn surface(sample: &Sample) -> Option<Surface> {
    let design = monthly_design(sample, None);
    let columns = design.width() + 1;
    // So many columns would double the memory. Their residuals are made a year at a time, and only summed by fold.
    let fill = sample.controls.filling(&design);
    let regression = sample.controls.projection.regress(columns, &fill);
    let years = &sample.residuals.years;
    let rows_by_year = cells::rows_by_year(years);
    let of_fold = |fold: usize| {
        let mut count = 0;
        let mut products = Array2::zeros((columns, columns));
        for rows in rows_by_year.iter().filter(|rows| fold_of(years[rows.start]) == fold) {
            let block = regression.residuals(rows.clone());
            count += rows.len();
            products += &matmul(block.t(), block.view());
        }
        (count, products)
    };
    let sums = GroupSums::of_products(&parallel::map(0..FOLDS, of_fold));
    let folds = cells::folds(&sums);
    if folds.is_empty() {
        return None;
    }
    let step = KrylovPath::new(&sums.total(|_| true)?).at(cross_validation::on_folds(&folds)).clone();
    let months = sample.panel.metadata.months.len();
    let by_month = |values: Array1<f64>| values.into_shape_with_order((months, design.width() / months)).ok();
    Some(Surface {
        estimates: by_month(step.slope().to_owned())?,
        mean_days: by_month(mean_columns(sample, &design))?,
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
