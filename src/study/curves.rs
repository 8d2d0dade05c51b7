//! Each estimator's curve in a period: as fitted, and as shown with its bands.

use cropcurve_exposure::TemperatureGrid;
use cropcurve_fpls::estimate::least_squares::BasisFit;
use cropcurve_fpls::estimate::path::KrylovPath;
use cropcurve_fpls::inference::bands::{Bands, Confidence};
use cropcurve_fpls::inference::jackknife;
use cropcurve_fpls::inference::sandwich::Sandwich;
use cropcurve_fpls::inference::two_way::TwoWayJackknife;
use cropcurve_fpls::linalg::{congruence, matmul};
use ndarray::{Array1, Array2, ArrayView1, s};

use super::conley::Conley;
use super::estimator::{Estimator, Method, Tuned, on_grid};
use super::period::Period;
use super::spread::{Estimate, Spread};
use crate::config::Correction;
use crate::error::Result;

/// A curve's value in one 1 °C bin: the change in log yield from a day there instead of below 0 °C or, in a
/// season without frost, instead of the season's average day.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CurvePoint {
    /// The bin's lower edge, in °C.
    pub temperature: i32,
    /// The estimate.
    pub estimate: f64,
    /// Its standard error. `None` where FPLS has no component, or the data are too thin for one.
    pub std_error: Option<f64>,
    /// The ends of its own interval.
    pub pointwise: Option<[f64; 2]>,
    /// The edges of the band for all bins at once; for FPLS and the flexible curve.
    pub simultaneous: Option<[f64; 2]>,
}

/// A coefficient of a least-squares curve.
#[derive(Clone, Copy, Debug)]
pub struct Coefficient {
    pub estimate: f64,
    pub std_error: f64,
    pub conley_error: Option<f64>,
}

/// One estimator's curve in one period, as it is shown.
#[derive(Clone, Debug)]
pub struct Curve {
    pub estimator: Estimator,
    pub grid: TemperatureGrid,
    /// The bins in which the estimate is defined.
    pub points: Vec<CurvePoint>,
    /// FPLS's components, or the others' parameters; for a penalised curve, its effective number.
    pub size: usize,
    /// λ.
    pub penalty: Option<f64>,
    /// For a curve whose bands hold the truth: from each bin that is not thin, the mean effect of the days that are
    /// as hot or hotter. Their intervals hold all at once.
    pub hot_days: Vec<(i32, Estimate)>,
    pub r2_within: f64,
    /// Of a least-squares curve, as are the two fields after it.
    pub coefficients: Vec<Coefficient>,
    /// By bin; empty unless they were asked for.
    pub conley_errors: Vec<Option<f64>>,
    /// Whether its covariance had negative eigenvalues.
    pub repaired: bool,
}

impl Curve {
    pub fn at(&self, bin: usize) -> Option<&CurvePoint> {
        self.points.iter().find(|point| point.temperature as usize == bin)
    }

    pub fn has_bands(&self) -> bool {
        self.points.iter().any(|point| point.pointwise.is_some())
    }

    /// The first bin with the highest estimate, unless the curve is flat.
    pub fn peak(&self) -> Option<i32> {
        let highest = self.points.iter().rev().max_by(|a, b| a.estimate.total_cmp(&b.estimate))?;
        self.points.iter().any(|point| point.estimate < highest.estimate).then_some(highest.temperature)
    }

    /// The first bin below zero where the curve last crosses it downward.
    pub fn zero_crossing(&self) -> Option<i32> {
        self.points
            .windows(2)
            .rfind(|pair| pair[0].estimate >= 0.0 && pair[1].estimate < 0.0)
            .map(|pair| pair[1].temperature)
    }
}

/// Takes a curve as fitted, on all bins, to its covered bins as they are shown: less its reference level.
pub fn showing(grid: &TemperatureGrid) -> Array2<f64> {
    let (weights, bins) = (grid.reference_weights(), grid.bins());
    Array2::from_shape_fn((weights.len(), bins.len()), |(bin, shown)| {
        f64::from(bin == bins.start + shown) - weights[bin]
    })
}

/// One estimator's curve in one period, as it was fitted.
pub struct Fit {
    pub estimator: Estimator,
    pub tuned: Tuned,
    /// On all the bins.
    pub slope: Array1<f64>,
    /// The covered bins in which it is defined.
    pub defined: Vec<usize>,
    pub spread: Spread,
}

/// The covered bins that have an estimate. One has none where only dropped columns reach it, as in a step with no
/// exposure. But without frost the steps sum to the season, and the one dropped for that is the others' reference.
fn defined_bins(period: &Period, grid: &TemperatureGrid, basis: &Array2<f64>) -> Vec<usize> {
    let mut kept = BasisFit::new(&period.moments, basis.view()).inverse.kept;
    let squares = congruence(period.moments.k.view(), basis.view()).into_diag();
    let collinear: Vec<usize> = (0..kept.len()).filter(|&column| !kept[column] && squares[column] > 0.0).collect();
    if let ([reference], false) = (&collinear[..], grid.has_frost()) {
        kept[*reference] = true;
    }
    let is_defined = |&bin: &usize| {
        let mut reaching = basis.row(bin).into_iter().zip(&kept).filter(|(value, _)| **value != 0.0).peekable();
        reaching.peek().is_none() || reaching.any(|(_, &kept)| kept)
    };
    grid.bins().filter(is_defined).collect()
}

impl Fit {
    /// A spread that comes from the bootstrap is left unknown.
    pub fn new(period: &Period, estimator: Estimator, tuned: Tuned) -> Result<Self> {
        let slope = tuned.fit(&period.moments)?;
        let spread = match &tuned.method {
            Method::Penalised(penalty) if period.free_rows() >= penalty.degrees_of_freedom.round() + 1.0 => {
                Spread::left_out(&period.sample.cells, period.years, &slope, &|moments| tuned.fit(moments))?
            }
            _ => Spread::Unknown,
        };
        let defined = match &tuned.method {
            Method::LeastSquares { basis } => defined_bins(period, &tuned.grid, basis),
            _ => tuned.grid.bins().collect(),
        };
        Ok(Self { estimator, tuned, slope, defined, spread })
    }

    /// Warming takes the curve as flat from this bin up.
    pub fn last_bin(&self) -> usize {
        self.defined.last().copied().unwrap_or(0)
    }

    pub fn curve(&self, period: &Period, conley: Option<&Conley>) -> Result<Curve> {
        let (grid, moments, level) = (&self.tuned.grid, &period.moments, period.sample.level());
        let showing = showing(grid);
        let shown = self.slope.dot(&showing);
        let point = |(&estimate, bin): (&f64, usize)| CurvePoint {
            temperature: bin as i32,
            estimate,
            std_error: None,
            pointwise: None,
            simultaneous: None,
        };
        let mut curve = Curve {
            estimator: self.estimator,
            grid: grid.clone(),
            points: shown.iter().zip(grid.bins()).map(point).collect(),
            size: 0,
            penalty: None,
            hot_days: Vec::new(),
            r2_within: if moments.yy > 0.0 { 1.0 - moments.mean_squared_error(&self.slope) / moments.yy } else { 0.0 },
            coefficients: Vec::new(),
            conley_errors: Vec::new(),
            repaired: false,
        };
        match &self.tuned.method {
            Method::Fpls { components } => {
                curve.size = KrylovPath::new(&on_grid(moments, grid)).at(*components).components();
                if let Some(bands) = self.resampled_bands(period, shown.view(), &showing)?.filter(|_| curve.size > 0) {
                    for (index, point) in curve.points.iter_mut().enumerate() {
                        point.std_error = Some(bands.std_error[index]);
                        point.pointwise = Some([bands.lower[index], bands.upper[index]]);
                        point.simultaneous = Some([bands.simultaneous_lower[index], bands.simultaneous_upper[index]]);
                    }
                }
            }
            Method::LeastSquares { basis } => add_clustered_errors(&mut curve, period, basis, conley)?,
            Method::Penalised(penalty) => {
                (curve.size, curve.penalty) = (penalty.degrees_of_freedom.round() as usize, Some(penalty.weight));
                if let Spread::LeftOut(jackknife) = &self.spread {
                    let confidence = Confidence::of_clusters(level, jackknife.clusters());
                    let simultaneous = confidence.simultaneous(grid.well_observed().count());
                    let jackknife = jackknife.combined(showing.view());
                    add_errors(&mut curve, &jackknife.std_errors(), confidence, Some(simultaneous));
                    curve.hot_days = hot_days(grid, &shown, &jackknife, simultaneous);
                }
            }
        }
        curve.points.retain(|point| self.defined.contains(&(point.temperature as usize)));
        Ok(curve)
    }

    fn resampled_bands(&self, period: &Period, shown: ArrayView1<f64>, showing: &Array2<f64>) -> Result<Option<Bands>> {
        let config = &period.sample.config.inference;
        Ok(match (config.correction, &period.cluster_sums, &self.spread) {
            (Correction::JackknifeT, Some(sums), _) => {
                let refits = sums.leaving_each_out(|moments| self.tuned.fit(moments)).into_iter().flatten();
                let refits = refits.collect::<cropcurve_fpls::Result<Vec<_>>>()?;
                let refits =
                    Array2::from_shape_fn((refits.len(), self.slope.len()), |(cluster, bin)| refits[cluster][bin]);
                Some(jackknife::bands(
                    shown,
                    matmul(refits.view(), showing.view()).view(),
                    config.level,
                    config.draws,
                    config.seed,
                ))
            }
            (.., Spread::Draws(draws, clusters)) => Some(
                Confidence::of_clusters(config.level, *clusters)
                    .bands(shown, matmul(draws.view(), showing.view()).view()),
            ),
            _ => None,
        })
    }
}

/// `shown` is the curve on all of `grid`'s bins, and `jackknife` is its own.
fn hot_days(
    grid: &TemperatureGrid,
    shown: &Array1<f64>,
    jackknife: &TwoWayJackknife,
    confidence: Confidence,
) -> Vec<(i32, Estimate)> {
    let starts: Vec<usize> = grid.well_observed().collect();
    let days = Array2::from_shape_fn((shown.len(), starts.len()), |(bin, start)| {
        if bin >= starts[start] { grid.mean_days(bin) } else { 0.0 }
    });
    let weights = &days / &days.sum_axis(ndarray::Axis(0));
    let means = shown.dot(&weights).into_iter().zip(jackknife.combined(weights.view()).std_errors());
    starts
        .iter()
        .zip(means)
        .map(|(&start, (mean, error))| (start as i32, Estimate::new(mean, Some(confidence.interval(mean, error)))))
        .collect()
}

/// Gives each point its standard error, and the bands that reach so many of them.
fn add_errors(curve: &mut Curve, errors: &Array1<f64>, pointwise: Confidence, simultaneous: Option<Confidence>) {
    let (pointwise, simultaneous) =
        (pointwise.critical_value(), simultaneous.map(|confidence| confidence.critical_value()));
    for (point, &error) in curve.points.iter_mut().zip(errors) {
        let estimate = point.estimate;
        let band = |critical_value: f64| [estimate - critical_value * error, estimate + critical_value * error];
        (point.std_error, point.pointwise, point.simultaneous) =
            (Some(error), Some(band(pointwise)), simultaneous.map(band));
    }
}

fn add_clustered_errors(
    curve: &mut Curve,
    period: &Period,
    basis: &Array2<f64>,
    conley: Option<&Conley>,
) -> Result<()> {
    let fit = BasisFit::new(&period.moments, basis.view());
    let meat = period.score_products(&fit.slope);
    let sandwich = Sandwich::new(meat, period.span.len(), basis.view(), &fit, &period.clusters, period.absorbed)?;
    // The shown bins, and then the coefficients themselves.
    let shown = matmul(showing(&curve.grid).t(), basis.view());
    let combinations = ndarray::concatenate![ndarray::Axis(0), shown, Array2::eye(basis.ncols())];
    let errors = sandwich.errors(combinations.view());
    let confidence = Confidence { level: period.sample.level(), degrees_of_freedom: sandwich.degrees_of_freedom };
    add_errors(curve, &errors, confidence, None);
    curve.conley_errors = conley.map(|conley| conley.errors(period, basis, &fit, &combinations)).unwrap_or_default();
    let coefficient = |(index, (&estimate, &std_error)): (usize, (&f64, &f64))| Coefficient {
        estimate,
        std_error,
        conley_error: curve.conley_errors.get(shown.nrows() + index).copied().flatten(),
    };
    curve.coefficients =
        fit.coefficients.iter().zip(errors.slice(s![shown.nrows()..])).enumerate().map(coefficient).collect();
    curve.conley_errors.truncate(shown.nrows());
    (curve.size, curve.repaired) = (fit.inverse.rank(), sandwich.repaired);
    Ok(())
}
