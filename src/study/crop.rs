//! One crop, from its sample to its results.

use std::ops::Range;

use cropcurve_exposure::TemperatureGrid;
use cropcurve_exposure::season::Years;
use cropcurve_fpls::Components;
use cropcurve_fpls::estimate::basis;
use cropcurve_fpls::estimate::stopping::RULES;
use cropcurve_fpls::linalg::matmul;
use cropcurve_fpls::solution::Solution;
use ndarray::Array1;

use super::bootstrap::Bootstrap;
use super::conley::Conley;
use super::curves::{Fit, showing};
use super::estimator::{Estimator, Method, Tuned, Tuning, best_break};
use super::geography::Geography;
use super::no_effect::NoEffect;
use super::period::{OnGrid, Period};
use super::results::{Answers, CropResults, PeriodResults};
use super::sample::Sample;
use super::warming::{self, DEGREES, HEADLINE_DEGREES, Warming};
use super::{adaptation, each, long_differences, places, scenarios, timing, validation, warnings};
use crate::error::{Error, Result};

/// The bins of the authors' application, and all the bins.
const BIN_RANGES: [Range<usize>; 2] = [0..37, 0..TemperatureGrid::BINS];

/// How much is asked of a sample.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    Everything,
    /// The curves of all years, and what they say: all that is shown of a variant.
    AllYears,
}

/// A crop's fits, before anything that needs the bootstrap.
pub struct Fitted<'a> {
    scope: Scope,
    tuning: Tuning<'a>,
    /// All years first, each with FPLS's solution and every estimator's fit.
    periods: Vec<(Period<'a>, Solution, Vec<Fit>)>,
    bin_ranges: Vec<Fit>,
}

fn fpls_view<'a>(period: &'a Period<'a>, bins: Range<usize>) -> OnGrid<'a> {
    OnGrid { period, grid: period.sample.grid.covering(bins, period.sample.config.fpls.open_top) }
}

impl<'a> Fitted<'a> {
    pub fn new(sample: &'a Sample<'a>, scope: Scope) -> Result<Self> {
        let config = sample.config;
        let spans =
            std::iter::once(config.years).chain(config.periods.iter().copied().filter(|_| scope == Scope::Everything));
        let periods = each(spans, |years: Years| Period::new(sample, years).map_err(|error| error.about(years)))?;
        let (rows, steps) = (sample.residuals.years.len(), config.steps.bins().len().div_ceil(config.steps.width));
        if rows <= sample.residuals.terms.all + steps {
            return Err(Error::Degenerate(format!(
                "{rows} rows are too few for {} parameters; add years or places, or widen the steps",
                sample.residuals.terms.all + steps
            )));
        }

        let choose = |bins| Solution::new(&fpls_view(&periods[0], bins), config.fpls.components);
        let chosen = choose(config.fpls.range())?;
        let tuning = Tuning { config, grid: &sample.grid, components: chosen.stop.components };
        let of_bins = |bins: Range<usize>| {
            let components =
                if bins == config.fpls.range() { tuning.components } else { choose(bins.clone())?.stop.components };
            let tuned = Tuned { grid: fpls_view(&periods[0], bins).grid, method: Method::Fpls { components } };
            Fit::new(&periods[0], Estimator::Fpls, tuned)
        };
        let bin_ranges =
            BIN_RANGES.into_iter().filter(|_| scope == Scope::Everything).map(of_bins).collect::<Result<_>>()?;
        let periods = each(periods, |period| {
            let attempt = || {
                let solution = if period.years == config.years {
                    chosen.clone()
                } else {
                    Solution::new(&fpls_view(&period, config.fpls.range()), Components::Fixed(tuning.components))?
                };
                let fit =
                    |&estimator: &Estimator| Fit::new(&period, estimator, estimator.tune(tuning, &period.moments)?);
                Ok((solution, Estimator::ALL.iter().map(fit).collect::<Result<_>>()?))
            };
            let (solution, fits) = attempt().map_err(|error: Error| error.about(period.years))?;
            Ok((period, solution, fits))
        })?;
        Ok(Self { scope, tuning, periods, bin_ranges })
    }

    fn answers(&self) -> Result<Vec<Answers>> {
        let (all_years, _, fits) = &self.periods[0];
        let (sample, config) = (all_years.sample, self.tuning.config);
        let compared = if self.periods.len() > 2 { &self.periods[1..] } else { &[] };
        let cases_of = |index: usize| {
            DEGREES
                .map(move |degrees| (&fits[index], degrees))
                .chain(compared.iter().map(move |period| (&period.2[index], HEADLINE_DEGREES)))
        };
        // In the panel's own order the rows' weather lies in order in memory.
        let changes = warming::changes(&sample.panel.rows()?, &(0..fits.len()).flat_map(cases_of).collect::<Vec<_>>());
        let validations = validation::validate(self.tuning, &sample.folds, fits)?;
        let answers = changes.chunks(changes.len() / fits.len()).enumerate().map(|(index, changes)| Answers {
            estimator: fits[index].estimator,
            warming: DEGREES
                .zip(changes)
                .map(|(degrees, change)| Warming { degrees, percent: change.percent(sample.level()) })
                .collect(),
            adaptation: adaptation::compare(&config.periods, &changes[DEGREES.count()..], sample.level()),
            validation: validations.get(index).copied(),
        });
        Ok(answers.collect())
    }

    /// Adds the bands and all that follows from the curves, for the study's crop number `index`.
    pub fn finish(mut self, index: usize, geography: &Geography) -> Result<CropResults> {
        let (sample, config, everything) =
            (self.periods[0].0.sample, self.tuning.config, self.scope == Scope::Everything);
        let (bootstrap, mut bin_ranges) = (Bootstrap::new(sample), self.bin_ranges.iter_mut());
        for (period, _, fits) in &mut self.periods {
            // The first period, which is all years, takes the bin ranges along.
            bootstrap.add_spreads(period, fits.iter_mut().chain(&mut bin_ranges))?;
        }
        let (answers, conley) = (self.answers()?, if everything { Conley::new(sample)? } else { None });
        let periods = each(&self.periods, |(period, solution, fits)| {
            period_results(period, solution, fits, conley.as_ref()).map_err(|error| error.about(period.years))
        })?;

        let ((all_years, solution, fits), break_at) = (&self.periods[0], periods[0].break_at);
        let view = fpls_view(all_years, config.fpls.range());
        let rows = if everything { sample.panel.rows()? } else { Vec::new() };
        let scenarios = config.scenarios.iter().zip(&geography.scenarios).map(|(scenario, models)| {
            scenarios::estimate(scenario, models, &rows, &sample.panel.about, fits, sample.level())
        });
        let windows = config.long_differences.filter(|_| everything);
        let mut results = CropResults {
            name: config.crops[index].name.clone(),
            season: config.crops[index].season(),
            about: sample.panel.about.clone(),
            grid: sample.grid.clone(),
            rules: RULES.into_iter().filter(|_| everything).map(|rule| (rule, solution.stop_by(&view, rule))).collect(),
            bin_ranges: self.bin_ranges.iter().map(|fit| fit.curve(all_years, None)).collect::<Result<_>>()?,
            draws: bootstrap.draws(),
            folds: sample.folds.len(),
            timing: if everything && config.timing.is_some() { timing::estimate(sample, break_at)? } else { None },
            long_differences: windows
                .map(|windows| long_differences::estimate(sample, windows, break_at))
                .transpose()?,
            truth: config.true_curve(index),
            variants: Vec::new(),
            places: places::estimate(&rows, fits),
            scenarios: scenarios.collect::<Result<_>>()?,
            warnings: Vec::new(),
            periods,
            answers,
        };
        results.warnings = warnings::about(sample, &results);
        results.warnings.extend(results.scenarios.iter().flat_map(|scenario| scenario.warnings.clone()));
        Ok(results)
    }
}

fn period_results(
    period: &Period,
    solution: &Solution,
    fits: &[Fit],
    conley: Option<&Conley>,
) -> Result<PeriodResults> {
    let (config, level) = (period.sample.config, period.sample.level());
    let grid = fpls_view(period, config.fpls.range()).grid;
    let points = grid.bins().len();
    let basis = basis::on_grid(config.inference.basis, points, config.inference.terms.min(points));
    let centring = matmul(showing(&grid).t(), grid.pooling().view());
    Ok(PeriodResults {
        years: period.years,
        observations: period.span.len(),
        units: period.units,
        clusters: period.clusters.count(),
        curves: fits.iter().map(|fit| fit.curve(period, conley)).collect::<Result<_>>()?,
        break_at: best_break(&period.moments),
        test: solution.test(Array1::zeros(points).view(), level),
        no_effect: NoEffect::test(&period.sample.cells, period.years, &grid, level)?,
        confidence_set: solution.confidence_set(basis.view(), matmul(centring.view(), basis.view()).view(), level)?,
        solution: solution.clone(),
    })
}
