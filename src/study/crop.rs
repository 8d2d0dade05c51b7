//! One crop, from its sample to its results.

use std::ops::Range;

use cropcurve_base::parallel::each;
use cropcurve_base::{Error, Result};
use cropcurve_exposure::TemperatureGrid;
use cropcurve_fpls::Components;
use cropcurve_fpls::estimate::basis;
use cropcurve_fpls::estimate::stopping::RULES;
use cropcurve_fpls::linalg::matmul;
use cropcurve_fpls::solution::Solution;
use ndarray::Array1;

use super::checks::no_effect::NoEffect;
use super::checks::validation::Yardstick;
use super::checks::{long_differences, timing};
use super::effects::adaptation::{self, Compared};
use super::effects::places::{self, PlaceResults};
use super::effects::scenarios;
use super::effects::warming::{self, DEGREES, HEADLINE_DEGREES, Warming};
use super::findings::{Answers, CropResults, PeriodResults};
use super::fit::bootstrap::Bootstrap;
use super::fit::conley::Conley;
use super::fit::curve::{Curve, contrast};
use super::fit::estimator::{Estimator, Method, Tuned, Tuning, best_break};
use super::fit::fitted::Fit;
use super::fit::period::Period;
use super::fit::sample::Sample;
use super::fit::slopes;
use super::geography::Geography;
use super::joint::{self, climate};
use super::{forecast, warnings};
use crate::panel::Panel;

/// The bins of the authors' application, and all the bins.
const BIN_RANGES: [Range<usize>; 2] = [0..37, 0..TemperatureGrid::BINS];

/// How much is asked of a sample.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    Full,
    /// Only the curves of all years, and what they say, are shown of a variant.
    Variant,
}

/// Every estimator's fit to one period.
struct PeriodFits<'a> {
    period: Period<'a>,
    /// FPLS on its own bins, with the test and the confidence set.
    solution: Solution,
    /// In the order of [`Estimator::ALL`].
    fits: Vec<Fit>,
}

impl<'a> PeriodFits<'a> {
    fn new(period: Period<'a>, tuning: Tuning, chosen: &Solution) -> Result<Self> {
        // As in the paper, a period takes the number of components that was chosen on all years.
        let solution = if period.is_all_years() {
            chosen.clone()
        } else {
            Solution::new(&period.on_bins(tuning.config.fpls.range()), Components::Fixed(tuning.components))?
        };
        let fits =
            Estimator::ALL.iter().map(|&estimator| Fit::new(&period, estimator, tuning)).collect::<Result<_>>()?;
        Ok(Self { period, solution, fits })
    }

    fn results(&self, scope: Scope, conley: Option<&Conley>) -> Result<PeriodResults> {
        let Self { period, solution, fits } = self;
        let inference = &period.sample.config.inference;
        let grid = period.on_bins(period.sample.config.fpls.range()).grid;
        let points = grid.bins().len();
        let basis = basis::on_grid(inference.basis, points, inference.terms.min(points));
        let centring = matmul(contrast(&grid).t(), grid.pooling().view());
        let shown_basis = matmul(centring.view(), basis.view());
        let break_at = best_break(period.sample.config.piecewise, &period.moments);
        let heat_slope_interval = match scope {
            Scope::Full => slopes::above_break(period, break_at)?,
            Scope::Variant => None,
        };
        Ok(PeriodResults {
            years: period.years,
            observations: period.span.len(),
            units: period.units,
            clusters: period.clusters.count(),
            curves: fits.iter().map(|fit| Curve::new(fit, period, conley)).collect::<Result<_>>()?,
            break_at,
            heat_slope_interval,
            test: solution.test(Array1::zeros(points).view(), inference.level),
            no_effect: NoEffect::test(period, &grid)?,
            confidence_set: solution.noise.confidence_set(
                &solution.path.moments,
                basis.view(),
                shown_basis.view(),
                inference.level,
            )?,
            solution: solution.clone(),
        })
    }
}

/// A crop's fits, before anything that needs the bootstrap.
pub struct Fitted<'a> {
    sample: &'a Sample<'a>,
    scope: Scope,
    tuning: Tuning<'a>,
    /// All years first, and then the config's periods.
    periods: Vec<PeriodFits<'a>>,
    /// FPLS on each of [`BIN_RANGES`], on all years.
    bin_ranges: Vec<Fit>,
}

fn check_rows(sample: &Sample) -> Result<()> {
    let steps = &sample.config.steps;
    let rows = sample.residuals.years.len();
    let parameters = sample.residuals.terms.all + steps.bins().len().div_ceil(steps.width);
    if rows > parameters {
        return Ok(());
    }
    let problem =
        format!("{rows} rows are too few for {parameters} parameters; add years or places, or widen the steps");
    Err(Error::Degenerate(problem))
}

/// FPLS on other `bins` than the config's, with the number of components that the config's rule picks there.
fn fpls_on_bins(all_years: &Period, bins: Range<usize>, tuning: Tuning) -> Result<Fit> {
    let fpls = &tuning.config.fpls;
    let view = all_years.on_bins(bins.clone());
    let components =
        if bins == fpls.range() { tuning.components } else { Solution::new(&view, fpls.components)?.components() };
    Fit::with_tuning(all_years, Estimator::Fpls, Tuned { grid: view.grid, method: Method::Fpls { components } })
}

/// Adds the joint model of the crop at `index`, and what it says of other weather.
fn add_joint_model(
    results: &mut CropResults,
    sample: &Sample,
    index: usize,
    yardstick: Option<&Yardstick>,
    climate_models: &[Option<&Panel>],
) -> Result<()> {
    let config = sample.config;
    let model = joint::model::Model::new(sample);
    let outcome = joint::estimate(&model, yardstick, config.truth(index))?;
    let fit = || {
        let needed = |problem| {
            Error::Degenerate(format!("a forecast or a change of climate needs the joint model, and {problem}"))
        };
        outcome.as_ref().map(|joint| &joint.fit).map_err(needed)
    };
    for (change, &climate_model) in config.climate_changes.iter().zip(climate_models) {
        results.climates.push(climate::estimate(&model, fit()?, change, climate_model)?);
    }
    if let Some(forecast) = config.forecast {
        results.forecast = Some(fit().and_then(|_| forecast::estimate(&model, forecast))?);
    }
    results.joint = Some(outcome);
    Ok(())
}

impl<'a> Fitted<'a> {
    pub fn new(sample: &'a Sample<'a>, scope: Scope) -> Result<Self> {
        let config = sample.config;
        let mut spans = vec![config.years];
        if scope == Scope::Full {
            spans.extend(&config.periods);
        }
        let periods = each(spans, |years| Period::new(sample, years).map_err(|error| error.about(years)))?;
        check_rows(sample)?;

        let chosen = Solution::new(&periods[0].on_bins(config.fpls.range()), config.fpls.components)?;
        let tuning = Tuning { config, grid: &sample.grid, components: chosen.components() };
        let bin_ranges = match scope {
            Scope::Full => each(BIN_RANGES, |bins| fpls_on_bins(&periods[0], bins, tuning))?,
            Scope::Variant => Vec::new(),
        };
        let periods = each(periods, |period| {
            let years = period.years;
            PeriodFits::new(period, tuning, &chosen).map_err(|error| error.about(years))
        })?;
        Ok(Self { sample, scope, tuning, periods, bin_ranges })
    }

    fn all_years(&self) -> &PeriodFits<'a> {
        &self.periods[0]
    }

    /// Returns the number of draws that were used.
    fn add_bootstrap_spreads(&mut self) -> Result<usize> {
        let bootstrap = Bootstrap::new(self.sample);
        let (all_years, periods) = self.periods.split_first_mut().expect("all years are always fitted");
        bootstrap.add_spreads(&all_years.period, all_years.fits.iter_mut().chain(&mut self.bin_ranges))?;
        for own in periods {
            bootstrap.add_spreads(&own.period, own.fits.iter_mut())?;
        }
        Ok(bootstrap.draws())
    }

    /// What each estimator says of warming, adaptation and prediction, and what warming does to each place.
    fn answers(&self, yardstick: Option<&Yardstick>) -> Result<(Vec<Answers>, Vec<PlaceResults>)> {
        let level = self.sample.level();
        let fits = &self.all_years().fits;
        let compared = if self.periods.len() > 2 { &self.periods[1..] } else { &[] };

        // One pass over the rows serves every estimator, warming and period.
        let mut cases = Vec::new();
        for fit in fits {
            cases.extend(DEGREES.map(|degrees| (fit, degrees)));
        }
        let first_of_periods = cases.len();
        for own in compared {
            cases.extend(own.fits.iter().map(|fit| (fit, HEADLINE_DEGREES)));
        }
        let effects = warming::effects(&self.sample.rows, &cases);
        let (of_all_years, of_periods) = effects.split_at(first_of_periods);

        let mut answers = Vec::new();
        for (index, effects) in of_all_years.chunks(DEGREES.count()).enumerate() {
            let mut periods = Vec::new();
            for (own, effects) in compared.iter().zip(of_periods.chunks(fits.len())) {
                periods.push(Compared { period: &own.period, fit: &own.fits[index], effect: &effects[index] });
            }
            answers.push(Answers {
                estimator: fits[index].estimator,
                warming: DEGREES.zip(effects).map(|(degrees, effect)| Warming::new(degrees, effect, level)).collect(),
                adaptation: adaptation::compare(&periods, level)?,
                validation: yardstick.map(|yardstick| yardstick.of_curve(&fits[index])).transpose()?,
            });
        }
        let places = match self.scope {
            Scope::Full => places::by_place(&self.sample.rows, of_all_years),
            Scope::Variant => Vec::new(),
        };
        Ok((answers, places))
    }

    /// Adds what only the study itself is asked, and none of its variants.
    fn add_questions(&self, results: &mut CropResults, geography: &Geography) -> Result<()> {
        let sample = self.sample;
        let config = sample.config;
        let PeriodFits { period, solution, fits } = self.all_years();
        let break_at = results.all_years().break_at;
        let view = period.on_bins(config.fpls.range());
        results.rules = RULES.into_iter().map(|rule| (rule, solution.stop_by(&view, rule))).collect();
        results.bin_ranges = self.bin_ranges.iter().map(|fit| Curve::new(fit, period, None)).collect::<Result<_>>()?;
        if config.timing.is_some() {
            results.timing = timing::estimate(sample, break_at)?;
        }
        if let Some(windows) = config.long_differences {
            results.long_differences = Some(long_differences::estimate(sample, windows, break_at)?);
        }
        for (scenario, models) in config.scenarios.iter().zip(&geography.scenarios) {
            let metadata = &sample.panel.metadata;
            results.scenarios.push(scenarios::estimate(
                scenario,
                models,
                &sample.rows,
                metadata,
                fits,
                sample.level(),
            )?);
        }
        Ok(())
    }

    /// Adds the bands and all that follows from the curves, for the study's crop number `index`. Each change of climate
    /// may have a panel among the `climate_models`.
    pub fn finish(
        mut self,
        index: usize,
        geography: &Geography,
        climate_models: &[Option<&Panel>],
    ) -> Result<CropResults> {
        let sample = self.sample;
        let crop = &sample.config.crops[index];
        let draws = self.add_bootstrap_spreads()?;
        let yardstick = Yardstick::new(self.tuning, &sample.folds, &self.all_years().fits[Estimator::Fpls.position()])?;
        let (answers, places) = self.answers(yardstick.as_ref())?;
        let conley = match self.scope {
            Scope::Full => Conley::new(sample)?,
            Scope::Variant => None,
        };
        let periods = each(&self.periods, |own| {
            own.results(self.scope, conley.as_ref()).map_err(|error| error.about(own.period.years))
        })?;
        let mut results = CropResults {
            name: crop.name.clone(),
            metadata: sample.panel.metadata.clone(),
            grid: sample.grid.clone(),
            periods,
            answers,
            joint: None,
            places,
            draws,
            folds: sample.folds.len(),
            truth: sample.config.true_curve(index),
            rules: Vec::new(),
            bin_ranges: Vec::new(),
            timing: None,
            long_differences: None,
            scenarios: Vec::new(),
            climates: Vec::new(),
            forecast: None,
            variants: Vec::new(),
            warnings: Vec::new(),
        };
        if sample.config.weather_order(index).is_some_and(|weather| weather.order.season.keeps_phases()) {
            add_joint_model(&mut results, sample, index, yardstick.as_ref(), climate_models)?;
        }
        if self.scope == Scope::Full {
            self.add_questions(&mut results, geography)?;
        }
        results.warnings = warnings::of_crop(sample, &results);
        Ok(results)
    }
}
