//! Long differences (Burke and Emerick, 2016): did places that warmed more over decades lose more yield?

use cropcurve_base::{Result, parallel};
use cropcurve_exposure::design::Design;
use cropcurve_exposure::season::{Phase, Years};
use cropcurve_fpls::estimate::group_sums::GroupSums;
use cropcurve_fpls::estimate::least_squares::BasisFit;
use cropcurve_fpls::estimate::leave_out::{LeaveOut, Linear};
use cropcurve_fpls::inference::bands::quantile;
use cropcurve_fpls::inference::clusters::Partition;
use cropcurve_fpls::inference::errors::Errors;
use ndarray::{Array1, Array2, Axis, s};

use crate::config::LongDifferencesConfig;
use crate::panel::rows_by_place;
use crate::study::fit::estimator::piecewise_basis;
use crate::study::fit::sample::Sample;
use crate::study::fit::slopes::{self, Slopes};

/// The slope above the break, when the pair of windows is slid over all the study's years.
#[derive(Clone, Copy)]
pub struct WindowRange {
    /// The placings that give a slope.
    pub placings: usize,
    pub least: f64,
    pub median: f64,
    pub most: f64,
}

pub struct LongDifferences {
    pub break_at: usize,
    /// The places that have every year of both windows.
    pub units: usize,
    pub slopes: Slopes,
    /// The panel's own, with the errors of the two-way jackknife.
    pub panel_slopes: Slopes,
    pub range: Option<WindowRange>,
}

/// One place's years, in order.
struct History {
    group: u32,
    years: Vec<i32>,
    /// For each year: the degree-days below and above the break, any terms of precipitation, and log yield.
    columns: Array2<f64>,
}

impl History {
    /// The mean of its columns over `window`, if it has every year of that.
    fn mean(&self, window: Years) -> Option<Array1<f64>> {
        let start = self.years.binary_search(&window.first).ok()?;
        let end = start + window.count();
        if self.years.get(end - 1) != Some(&window.last) {
            return None;
        }
        self.columns.slice(s![start..end, ..]).mean_axis(Axis(0))
    }
}

fn histories(sample: &Sample, design: &Design) -> Vec<History> {
    let rain_terms = if sample.config.controls.precipitation > 0 { 2 } else { 0 };
    let mut histories = Vec::new();
    for rows in rows_by_place(&sample.rows) {
        let mut columns = Array2::zeros((rows.len(), design.width() + rain_terms + 1));
        for (row, mut values) in rows.iter().zip(columns.rows_mut()) {
            let values = values.as_slice_mut().expect("a new array is contiguous");
            design.fill(row.weather, values);
            // Rain is in metres, so that its square has about the size of the other columns.
            let rain = row.weather.totals.precipitation / 1000.0;
            values[design.width()..][..rain_terms].copy_from_slice(&[rain, rain * rain][..rain_terms]);
            values[design.width() + rain_terms] = row.log_yield();
        }
        let group = sample.panel.metadata.places.group(rows[0].unit);
        histories.push(History { group, years: rows.iter().map(|row| row.year).collect(), columns });
    }
    histories
}

/// Each place's change from one window to another.
struct Differences {
    units: usize,
    /// The changes less their groups' means, summed by group; `None` where the places are too few for a regression.
    by_group: Option<GroupSums>,
    regressors: Array2<f64>,
}

impl Differences {
    fn new(histories: &[History], first: Years, last: Years) -> Self {
        let width = histories[0].columns.ncols();
        let regressors = Array2::eye(width - 1);
        let change = |history: &History| Some((history.group, history.mean(last)? - history.mean(first)?));
        let (groups, changes): (Vec<u32>, Vec<Array1<f64>>) = histories.iter().filter_map(change).unzip();
        let groups = Partition::new(groups.into_iter());
        let units = changes.len();
        if units < groups.groups() + width {
            return Self { units, by_group: None, regressors };
        }
        let mut totals = Array2::<f64>::zeros((groups.groups(), width));
        let mut counts = vec![0.0; groups.groups()];
        for (change, &group) in changes.iter().zip(&groups.labels) {
            totals.row_mut(group as usize).scaled_add(1.0, change);
            counts[group as usize] += 1.0;
        }
        // Less its group's mean, a row no longer depends on any other group, so leaving one out is exact.
        let demeaned = Array2::from_shape_fn((units, width), |(unit, column)| {
            let group = groups.labels[unit] as usize;
            changes[unit][column] - totals[[group, column]] / counts[group]
        });
        Self { units, by_group: Some(GroupSums::new(demeaned.into(), &groups.labels, groups.groups())), regressors }
    }

    fn fit(&self) -> Option<BasisFit> {
        Some(BasisFit::new(&self.by_group.as_ref()?.total(|_| true)?, self.regressors.view()))
    }

    /// The errors from leaving out one group at a time, if there are two.
    fn errors(&self) -> Result<Option<Errors>> {
        let Some(by_group) = self.by_group.as_ref().filter(|sums| sums.count() > 1) else { return Ok(None) };
        let covariance = LeaveOut::new(Linear::OnBasis(&self.regressors), by_group)?.covariance(by_group)?;
        Ok(Some(Errors::of_clusters(covariance.into_diag(), by_group.count())))
    }
}

fn window_range(histories: &[History], windows: LongDifferencesConfig, years: &[i32]) -> Option<WindowRange> {
    let shifts = years.first()? - windows.first.first..=years.last()? - windows.last.last;
    let slope_at = |shift: i32| {
        let moved = |window: Years| Years::new(window.first + shift, window.last + shift);
        let fit = Differences::new(histories, moved(windows.first), moved(windows.last)).fit()?;
        fit.inverse.kept[1].then(|| fit.coefficients[1])
    };
    let mut slopes: Vec<f64> = parallel::map(shifts, slope_at).into_iter().flatten().collect();
    (!slopes.is_empty()).then(|| WindowRange {
        placings: slopes.len(),
        least: quantile(&mut slopes, 0.0),
        median: quantile(&mut slopes, 0.5),
        most: quantile(&mut slopes, 1.0),
    })
}

pub fn estimate(sample: &Sample, windows: LongDifferencesConfig, break_at: usize) -> Result<LongDifferences> {
    let design = Design::of_temperature([Phase::Season], Some(&piecewise_basis(sample.config.piecewise, break_at)));
    let (panel_fit, panel_errors) = slopes::regress(sample, &sample.cells, design.basis())?;
    let histories = histories(sample, &design);
    let differences = Differences::new(&histories, windows.first, windows.last);
    let slopes = match differences.fit() {
        Some(fit) => Slopes::of(&fit, differences.errors()?.as_ref(), 0, sample.level()),
        None => Slopes::default(),
    };
    Ok(LongDifferences {
        break_at,
        units: differences.units,
        slopes,
        panel_slopes: Slopes::of(&panel_fit, panel_errors.as_ref(), 0, sample.level()),
        range: window_range(&histories, windows, &sample.cells.years),
    })
}
