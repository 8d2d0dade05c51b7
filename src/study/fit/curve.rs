//! One estimator's curve in one period, as it is shown: against its reference, and with its bands.

use cropcurve_base::Result;
use cropcurve_exposure::TemperatureGrid;
use cropcurve_fpls::estimate::least_squares::BasisFit;
use cropcurve_fpls::estimate::path::KrylovPath;
use cropcurve_fpls::inference::bands::{Bands, Confidence};
use cropcurve_fpls::inference::jackknife;
use cropcurve_fpls::inference::sandwich::Sandwich;
use cropcurve_fpls::inference::two_way::TwoWayJackknife;
use cropcurve_fpls::linalg::matmul;
use ndarray::{Array1, Array2, Axis, concatenate};

use super::conley::Conley;
use super::estimator::{Estimator, Method};
use super::fitted::Fit;
use super::period::{Period, on_grid};
use super::spread::Spread;
use super::thresholds::Thresholds;
use crate::config::Correction;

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

impl CurvePoint {
    fn reaching(&self, half_width: f64) -> Option<[f64; 2]> {
        Some([self.estimate - half_width, self.estimate + half_width])
    }
}

/// A coefficient of a least-squares curve.
#[derive(Clone, Copy, Debug)]
pub struct Coefficient {
    pub estimate: f64,
    pub std_error: f64,
    pub conley_error: Option<f64>,
}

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
    /// Only a curve whose bands hold the truth has these.
    pub thresholds: Option<Thresholds>,
    pub r2_within: f64,
    /// Only a least-squares curve has these.
    pub coefficients: Vec<Coefficient>,
    /// By covered bin; empty unless they were asked for.
    pub conley_errors: Vec<Option<f64>>,
    /// Whether its covariance had negative eigenvalues.
    pub repaired: bool,
}

/// Takes a curve as fitted, on all bins, to its covered bins as they are shown: less its reference level.
pub fn contrast(grid: &TemperatureGrid) -> Array2<f64> {
    let reference = grid.reference_weights();
    let covered = grid.bins();
    Array2::from_shape_fn((reference.len(), covered.len()), |(bin, shown)| {
        f64::from(bin == covered.start + shown) - reference[bin]
    })
}

impl Curve {
    pub fn new(fit: &Fit, period: &Period, conley: Option<&Conley>) -> Result<Self> {
        let grid = &fit.tuned.grid;
        let moments = &period.moments;
        let shown = fit.slope.dot(&contrast(grid));
        let point = |(bin, &estimate): (usize, &f64)| CurvePoint {
            temperature: bin as i32,
            estimate,
            std_error: None,
            pointwise: None,
            simultaneous: None,
        };
        let mut curve = Self {
            estimator: fit.estimator,
            grid: grid.clone(),
            points: grid.bins().zip(&shown).map(point).collect(),
            size: 0,
            penalty: None,
            thresholds: None,
            r2_within: if moments.yy > 0.0 { 1.0 - moments.mean_squared_error(&fit.slope) / moments.yy } else { 0.0 },
            coefficients: Vec::new(),
            conley_errors: Vec::new(),
            repaired: false,
        };
        match &fit.tuned.method {
            Method::Fpls { components } => {
                curve.size = KrylovPath::new(&on_grid(moments, grid)).at(*components).components();
                if curve.size > 0
                    && let Some(bands) = resampled_bands(fit, period, &shown)?
                {
                    curve.add_bands(&bands);
                }
            }
            Method::LeastSquares(design) => curve.add_clustered_errors(period, design.basis(), conley)?,
            Method::Penalised(penalty) => {
                curve.size = penalty.degrees_of_freedom.round() as usize;
                curve.penalty = Some(penalty.weight);
                if let Spread::Jackknife(jackknife) = &fit.spread {
                    let jackknife = jackknife.combined(contrast(grid).view());
                    curve.add_jackknife_errors(&jackknife, period.sample.level());
                    curve.thresholds = Thresholds::new(grid, &shown, &jackknife, period.sample.level());
                }
            }
        }
        curve.points.retain(|point| fit.defined.contains(&(point.temperature as usize)));
        Ok(curve)
    }

    fn add_bands(&mut self, bands: &Bands) {
        for (index, point) in self.points.iter_mut().enumerate() {
            point.std_error = Some(bands.std_error[index]);
            point.pointwise = Some([bands.lower[index], bands.upper[index]]);
            point.simultaneous = Some([bands.simultaneous_lower[index], bands.simultaneous_upper[index]]);
        }
    }

    fn add_jackknife_errors(&mut self, jackknife: &TwoWayJackknife, level: f64) {
        let errors = jackknife.errors();
        let std_errors = errors.std_errors();
        let pointwise = errors.half_widths(level);
        let simultaneous = errors.simultaneous_half_widths(level, self.grid.well_observed().count());
        for (index, point) in self.points.iter_mut().enumerate() {
            point.std_error = Some(std_errors[index]);
            point.pointwise = point.reaching(pointwise[index]);
            point.simultaneous = point.reaching(simultaneous[index]);
        }
    }

    fn add_clustered_errors(&mut self, period: &Period, basis: &Array2<f64>, conley: Option<&Conley>) -> Result<()> {
        let fit = BasisFit::new(&period.moments, basis.view());
        let meat = period.score_products(&fit.slope);
        let absorbed = period.absorbed_parameters();
        let sandwich = Sandwich::new(meat, period.span.len(), basis.view(), &fit, &period.clusters, absorbed)?;
        self.size = fit.inverse.rank();
        self.repaired = sandwich.repaired;

        // Errors are wanted of the shown bins, and then of the coefficients themselves.
        let bins = self.points.len();
        let shown = matmul(contrast(&self.grid).t(), basis.view());
        let combinations = concatenate![Axis(0), shown, Array2::eye(basis.ncols())];
        let std_errors = sandwich.errors(combinations.view());
        let confidence = Confidence { level: period.sample.level(), degrees_of_freedom: sandwich.degrees_of_freedom };
        let critical_value = confidence.critical_value();
        for (point, &std_error) in self.points.iter_mut().zip(&std_errors) {
            point.std_error = Some(std_error);
            point.pointwise = point.reaching(critical_value * std_error);
        }
        if let Some(conley) = conley {
            self.conley_errors = conley.errors(period, basis, &fit, &combinations);
        }
        for (index, &estimate) in (bins..).zip(&fit.coefficients) {
            let conley_error = self.conley_errors.get(index).copied().flatten();
            self.coefficients.push(Coefficient { estimate, std_error: std_errors[index], conley_error });
        }
        self.conley_errors.truncate(bins);
        Ok(())
    }

    pub fn at(&self, bin: usize) -> Option<&CurvePoint> {
        self.points.iter().find(|point| point.temperature as usize == bin)
    }

    pub fn has_bands(&self) -> bool {
        self.points.iter().any(|point| point.pointwise.is_some())
    }

    /// The points whose bins are not thin.
    pub fn well_observed(&self) -> impl DoubleEndedIterator<Item = &CurvePoint> {
        self.points.iter().filter(|point| !self.grid.is_thin(point.temperature as usize))
    }

    /// Of the bins that are not thin, the first with the highest estimate; `None` if the curve is flat over them.
    pub fn peak(&self) -> Option<i32> {
        let highest = self.well_observed().rev().max_by(|a, b| a.estimate.total_cmp(&b.estimate))?;
        self.well_observed().any(|point| point.estimate < highest.estimate).then_some(highest.temperature)
    }

    /// The first bin below zero where the curve last crosses it downward.
    pub fn zero_crossing(&self) -> Option<i32> {
        let mut pairs = self.points.array_windows();
        pairs
            .rfind(|[before, after]| before.estimate >= 0.0 && after.estimate < 0.0)
            .map(|[_, after]| after.temperature)
    }
}

/// FPLS's bands, around the curve as it is `shown`.
fn resampled_bands(fit: &Fit, period: &Period, shown: &Array1<f64>) -> Result<Option<Bands>> {
    let inference = &period.sample.config.inference;
    let contrast = contrast(&fit.tuned.grid);
    if inference.correction == Correction::JackknifeT
        && let Some(sums) = period.cluster_sums()
    {
        let refits = sums.leaving_each_out(|moments| fit.tuned.fit(moments)).into_iter().flatten();
        let refits = refits.collect::<cropcurve_fpls::Result<Vec<_>>>()?;
        let refits = Array2::from_shape_fn((refits.len(), fit.slope.len()), |(cluster, bin)| refits[cluster][bin]);
        let refits = matmul(refits.view(), contrast.view());
        return Ok(Some(jackknife::bands(
            shown.view(),
            refits.view(),
            inference.level,
            inference.draws,
            inference.seed,
        )));
    }
    let Spread::Draws { draws, clusters } = &fit.spread else { return Ok(None) };
    let draws = matmul(draws.view(), contrast.view());
    Ok(Some(Confidence::of_clusters(inference.level, *clusters).bands(shown.view(), draws.view())))
}
