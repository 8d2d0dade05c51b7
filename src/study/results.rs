//! What a study finds: plain records, which the report only has to lay out.

use std::fmt;
use std::ops::Range;

use crate::estimate::moments::Moments;
use crate::estimate::path::Step;
use crate::estimate::stopping::{Components, Stop};
use crate::exposure::season::{Season, Years};
use crate::exposure::totals::BINS;
use crate::inference::bands::Interval;
use crate::inference::confidence_set::ConfidenceSet;
use crate::inference::test::{Noise, Test};
use crate::sources::tally::Tally;

/// A bin with fewer days than this in the mean season is thin.
pub const THIN_DAYS: f64 = 0.5;
/// A dip in a curve is put down to heat only if it is deepest from here up, in °C.
const WARM: i32 = 20;
/// The warming, in °C, of the headline and of the comparison between periods.
pub const HEADLINE_DEGREES: usize = 2;
/// The bins of the authors' application, and all the bins.
pub const BIN_RANGES: [Range<usize>; 2] = [0..37, 0..BINS];

/// One of the four ways in which a study fits its curve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Estimator {
    /// Functional partial least squares.
    Fpls,
    /// One level for each few degrees.
    Steps,
    /// Two straight lines from 10 °C, with a searched break.
    Piecewise,
    /// A polynomial of degree 8.
    Chebyshev,
}

impl Estimator {
    pub(crate) const ALL: [Self; 4] = [Self::Fpls, Self::Steps, Self::Piecewise, Self::Chebyshev];
}

impl fmt::Display for Estimator {
    /// The name that the output tables use.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

/// A curve's value in one 1 °C bin: the change in log yield from a day there instead of below 0 °C.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CurvePoint {
    /// The bin's lower edge, in °C.
    pub temperature: i32,
    /// The estimate.
    pub estimate: f64,
    /// Its standard error. `None` where FPLS has no component, and so nothing to resample.
    pub std_error: Option<f64>,
    /// The ends of its own interval.
    pub pointwise: Option<[f64; 2]>,
    /// The edges of the band that covers every bin at once; for FPLS only.
    pub simultaneous: Option<[f64; 2]>,
}

/// One estimator's fit to one period.
#[derive(Clone, Debug)]
pub struct Curve {
    pub estimator: Estimator,
    pub bins: Range<usize>,
    /// The bins in which the estimate is defined.
    pub points: Vec<CurvePoint>,
    /// FPLS's components, or the parameters of least squares.
    pub size: usize,
    pub r2_within: f64,
}

impl Curve {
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

/// Where a curve says that heat hurts.
pub struct HeatHarm {
    /// The first bin below zero.
    pub from: i32,
    /// The first and last bin whose simultaneous band is below zero.
    pub clear: [i32; 2],
    /// The lowest bin that is not thin.
    pub worst: CurvePoint,
    /// Whether hotter bins that are not thin show no clear harm, so that there is no threshold.
    pub fades: bool,
}

/// The piecewise-linear fit in its own terms.
#[derive(Clone, Copy, Debug)]
pub struct Kink {
    pub temperature: usize,
    /// Whether the break is at an end of the search, so that the best may lie beyond it.
    pub at_edge: bool,
    /// Each slope per degree-day and its standard error: below the break, then above.
    pub slopes: [(f64, f64); 2],
}

pub struct PeriodResults {
    pub years: Years,
    pub observations: usize,
    pub counties: usize,
    pub clusters: usize,
    /// In the order of [`Estimator::ALL`].
    pub curves: Vec<Curve>,
    pub kink: Kink,
    /// The test of β = 0.
    pub test: Test,
    /// On the FPLS bins.
    pub confidence_set: ConfidenceSet,
    /// On the FPLS bins; with `noise`, enough to test any other curve.
    pub moments: Moments,
    pub noise: Noise,
    /// Whether some covariance had negative eigenvalues.
    pub repaired: bool,
}

impl PeriodResults {
    pub fn curve(&self, estimator: Estimator) -> &Curve {
        &self.curves[estimator as usize]
    }
}

/// How the number of components was chosen, on all years.
pub struct Stopping {
    pub stop: Stop,
    pub path: Vec<Step>,
    /// What each rule picks; `None` for cross-validation where there are no folds.
    pub rules: Vec<(Components, Option<Stop>)>,
}

/// The change in total production under warming, in percent.
pub struct Warming {
    pub estimator: Estimator,
    pub degrees: usize,
    pub percent: Interval,
}

/// The change in production from [`HEADLINE_DEGREES`] under each period's curve, in percent.
pub struct Adaptation {
    pub estimator: Estimator,
    pub by_period: Vec<Interval>,
    /// The last period's less the first's, in points: positive where the loss has shrunk.
    pub difference: Interval,
}

/// Held-out error, as the percent by which it is below that of no temperature term.
pub struct Validation {
    pub estimator: Estimator,
    pub cut: Interval,
    /// This estimator's cut less FPLS's.
    pub against_fpls: Interval,
}

pub struct CropResults {
    pub name: String,
    pub season: Option<Season>,
    pub tally: Tally,
    pub unmatched: Vec<u32>,
    /// Days in each bin in the mean season.
    pub exposure: [f64; BINS],
    /// All years first, then the config's periods.
    pub periods: Vec<PeriodResults>,
    pub stopping: Stopping,
    /// FPLS on each of [`BIN_RANGES`], on all years.
    pub bin_ranges: Vec<Curve>,
    pub warming: Vec<Warming>,
    /// Empty with fewer than two periods.
    pub adaptation: Vec<Adaptation>,
    /// Empty where the years fall in one fold.
    pub validation: Vec<Validation>,
    /// The curve that made a synthetic panel.
    pub truth: Option<[f64; BINS]>,
    pub warnings: Vec<String>,
}

impl CropResults {
    pub fn all_years(&self) -> &PeriodResults {
        &self.periods[0]
    }

    /// Whether the estimator has intervals: FPLS with no component is zero in every draw.
    pub fn has_intervals(&self, estimator: Estimator) -> bool {
        estimator != Estimator::Fpls || self.stopping.stop.components > 0
    }

    pub fn is_thin(&self, bin: usize) -> bool {
        self.exposure[bin] < THIN_DAYS
    }

    /// The last stretch in which the FPLS curve of all years is below zero, if it is warm and clearly
    /// below. As the whole curve is searched, that takes the simultaneous band, in a bin that is not thin.
    pub fn heat_harm(&self) -> Option<HeatHarm> {
        let points = &self.all_years().curve(Estimator::Fpls).points;
        let observed = |point: &&CurvePoint| !self.is_thin(point.temperature as usize);
        let clearly = |point: &&CurvePoint| observed(point) && point.simultaneous.is_some_and(|[_, upper]| upper < 0.0);
        let mut stretches = points.chunk_by(|a, b| (a.estimate < 0.0) == (b.estimate < 0.0));
        let stretch = stretches.rfind(|stretch| stretch.iter().any(|point| clearly(&point)))?;
        let worst = *stretch.iter().filter(observed).min_by(|a, b| a.estimate.total_cmp(&b.estimate))?;
        let clear = [stretch.iter().find(clearly)?, stretch.iter().rfind(clearly)?].map(|point| point.temperature);
        let (from, fades) = (stretch[0].temperature, points.iter().rfind(observed)?.temperature > clear[1]);
        (from > points[0].temperature && worst.temperature >= WARM).then_some(HeatHarm { from, clear, worst, fades })
    }

    pub fn warming_at(&self, degrees: usize) -> impl Iterator<Item = &Warming> {
        self.warming.iter().filter(move |warming| warming.degrees == degrees)
    }
}
