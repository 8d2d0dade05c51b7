//! One crop, from its residuals to its results.

use ndarray::{Array1, Array2, s};
use rayon::prelude::*;

use super::fitting::{Problem, fit_period, fpls_curve};
use super::recipe::Recipe;
use super::results::{
    Adaptation, BIN_RANGES, CropResults, Curve, Estimator, HEADLINE_DEGREES, PeriodResults, Stopping, Warming,
};
use super::sample::{Cells, Period};
use super::warming::{self, Change, Scenario, percent};
use super::{bootstrap, validation, warnings};
use crate::config::StudyConfig;
use crate::error::{Error, Result};
use crate::estimate::cross_validation::Fold;
use crate::exposure::totals::{BELOW_ZERO, BINS, Totals};
use crate::inference::bands::Coverage;
use crate::panel::Panel;
use crate::panel::controls::Residuals;
use crate::sources::synthetic::true_curve;

const MOST_DEGREES: usize = 5;

/// A crop's fits, before anything that needs the bootstrap.
pub struct Fitted<'a> {
    residuals: &'a Residuals,
    cells: Cells,
    folds: Vec<Fold>,
    /// All years first, as in the three lists below.
    periods: Vec<Period<'a>>,
    results: Vec<PeriodResults>,
    /// Those of [`Estimator::ALL`]; for all years, those of `bin_ranges` follow.
    recipes: Vec<Vec<Recipe>>,
    stopping: Stopping,
    bin_ranges: Vec<Curve>,
}

impl<'a> Fitted<'a> {
    pub fn new(config: &StudyConfig, residuals: &'a Residuals) -> Result<Self> {
        let cells = Cells::new(residuals);
        let folds = cells.folds();
        let spans: Vec<_> = [config.years].into_iter().chain(config.periods.iter().copied()).collect();
        let posed = spans.par_iter().map(|&years| {
            let period =
                Period::new(residuals, &cells, years, config.inference.cluster).map_err(|error| error.about(years))?;
            let problem = Problem::new(&period, config.fpls.range()).map_err(|error| error.about(years))?;
            Ok((period, problem))
        });
        let (periods, problems): (Vec<_>, Vec<_>) = posed.collect::<Vec<_>>().into_iter().collect::<Result<_>>()?;
        let all_years = &periods[0];
        let parameters = all_years.controls + config.steps.bins().len().div_ceil(config.steps.width);
        if all_years.span.len() <= parameters {
            let problem = format!(
                "{} rows are too few for {parameters} parameters; add years or counties, or widen the steps",
                all_years.span.len()
            );
            return Err(Error::Degenerate(problem));
        }

        let stopping = problems[0].stopping(config.fpls.components, &folds)?;
        let components = stopping.stop.components;
        let fits = problems.into_par_iter().zip(&periods).map(|(problem, period)| {
            let (results, recipes) =
                fit_period(config, period, problem, components).map_err(|error| error.about(period.years))?;
            Ok((results, Vec::from(recipes)))
        });
        let (results, mut recipes): (Vec<_>, Vec<_>) = fits.collect::<Vec<_>>().into_iter().collect::<Result<_>>()?;

        let mut bin_ranges = Vec::new();
        for bins in BIN_RANGES {
            let components = if bins == config.fpls.range() {
                components
            } else {
                Problem::new(all_years, bins.clone())?.stopping(config.fpls.components, &folds)?.stop.components
            };
            bin_ranges.push(fpls_curve(all_years, bins.clone(), components));
            recipes[0].push(Recipe::Fpls { bins, components });
        }
        Ok(Self { residuals, cells, folds, periods, results, recipes, stopping, bin_ranges })
    }

    /// Adds the bands, warming, adaptation and validation of the study's crop number `index`.
    pub fn finish(mut self, config: &StudyConfig, index: usize, panel: &Panel) -> Result<CropResults> {
        let draws = bootstrap::draw(&config.inference, self.residuals, &self.cells, &self.periods, &self.recipes)?;
        let coverage = |period: &PeriodResults| Coverage::of_clusters(config.inference.level, period.clusters);
        for (curve, draws) in self.bin_ranges.iter_mut().zip(&draws[0][Estimator::ALL.len()..]) {
            add_bands(curve, draws, coverage(&self.results[0]));
        }
        for (period, draws) in self.results.iter_mut().zip(&draws) {
            let (fpls, coverage) = (Estimator::Fpls as usize, coverage(period));
            add_bands(&mut period.curves[fpls], &draws[fpls], coverage);
        }
        let (warming, adaptation) = self.impacts(config.inference.level, panel, &draws);

        let mut totals = Totals::ZERO;
        panel.rows.iter().for_each(|row| totals.add(&row.weather));
        let crop = &config.crops[index];
        let synthetic_index = config.crops[..index].iter().filter(|crop| crop.season().is_some()).count();
        let mut results = CropResults {
            name: crop.name.clone(),
            season: crop.season(),
            tally: panel.tally.clone(),
            unmatched: panel.unmatched.clone(),
            exposure: std::array::from_fn(|bin| totals.bins()[BELOW_ZERO + bin] / panel.rows.len() as f64),
            validation: validation::validate(config, &self.folds, self.stopping.stop.components),
            truth: (config.is_synthetic() && crop.season().is_some()).then(|| true_curve(synthetic_index)),
            periods: self.results,
            stopping: self.stopping,
            bin_ranges: self.bin_ranges,
            warming,
            adaptation,
            warnings: Vec::new(),
        };
        results.warnings = warnings::about(config, &results, panel, &self.periods[0].moments);
        Ok(results)
    }

    /// Warming under the curves of all years, and under each period's: always on all years' weather.
    fn impacts(&self, level: f64, panel: &Panel, draws: &[Vec<Array2<f64>>]) -> (Vec<Warming>, Vec<Adaptation>) {
        let compared = if self.periods.len() > 2 { 1..self.periods.len() } else { 0..0 };
        let cases =
            (1..=MOST_DEGREES).map(|degrees| (0, degrees)).chain(compared.map(|period| (period, HEADLINE_DEGREES)));
        let scenario = |estimator: Estimator, (period, degrees): (usize, usize)| {
            let curve = self.results[period].curve(estimator);
            let mut slope = Array1::zeros(BINS);
            curve.points.iter().for_each(|point| slope[point.temperature as usize] = point.estimate);
            let last_bin = curve.points.last().map_or(0, |point| point.temperature as usize);
            Scenario { slope, draws: draws[period][estimator as usize].view(), last_bin, degrees }
        };
        let scenarios: Vec<_> = Estimator::ALL
            .iter()
            .flat_map(|&estimator| cases.clone().map(move |case| scenario(estimator, case)))
            .collect();
        let changes = warming::changes(&panel.rows, &scenarios);

        let coverage = |clusters| Coverage::of_clusters(level, clusters);
        let interval = |change: &Change, period: &PeriodResults| {
            coverage(period.clusters).bootstrap_interval(change.estimate, change.draws.view()).map(percent)
        };
        let (mut warming, mut adaptation) = (Vec::new(), Vec::new());
        for (estimator, changes) in Estimator::ALL.into_iter().zip(changes.chunks(changes.len() / Estimator::ALL.len()))
        {
            let (by_degrees, by_period) = changes.split_at(MOST_DEGREES);
            warming.extend((1..).zip(by_degrees).map(|(degrees, change)| Warming {
                estimator,
                degrees,
                percent: interval(change, &self.results[0]),
            }));
            if let ([first, .., last], [_, early, .., late]) = (by_period, &self.results[..]) {
                let differences = last.draws.mapv(percent) - first.draws.mapv(percent);
                adaptation.push(Adaptation {
                    estimator,
                    by_period: by_period
                        .iter()
                        .zip(&self.results[1..])
                        .map(|(change, period)| interval(change, period))
                        .collect(),
                    difference: coverage(early.clusters.min(late.clusters))
                        .bootstrap_interval(percent(last.estimate) - percent(first.estimate), differences.view()),
                });
            }
        }
        (warming, adaptation)
    }
}

fn add_bands(curve: &mut Curve, draws: &Array2<f64>, coverage: Coverage) {
    if curve.size == 0 {
        return;
    }
    let estimate: Array1<f64> = curve.points.iter().map(|point| point.estimate).collect();
    let bands = coverage.bands(estimate.view(), draws.slice(s![.., curve.bins.clone()]));
    for (index, point) in curve.points.iter_mut().enumerate() {
        point.std_error = Some(bands.std_error[index]);
        point.pointwise = Some([bands.lower[index], bands.upper[index]]);
        point.simultaneous = Some([bands.simultaneous_lower[index], bands.simultaneous_upper[index]]);
    }
}
