//! One crop, from its residuals to its results.

use rayon::prelude::*;

use super::bands::add_bands;
use super::fitting::{Problem, fit_period, fpls_curve};
use super::recipe::Recipe;
use super::results::{BIN_RANGES, CropResults, Curve, Estimator, PeriodResults, Stopping};
use super::sample::{Cells, Period};
use super::{bootstrap, impacts, validation, warnings};
use crate::config::StudyConfig;
use crate::error::{Error, Result};
use crate::estimate::cross_validation::Fold;
use crate::exposure::totals::{BELOW_ZERO, Totals};
use crate::panel::Panel;
use crate::panel::controls::Residuals;
use crate::sources::synthetic::true_curve;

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
        for (index, curve) in (Estimator::ALL.len()..).zip(&mut self.bin_ranges) {
            add_bands(curve, &config.inference, &self.periods[0], &self.recipes[0][index], &draws[0][index]);
        }
        for (index, results) in self.results.iter_mut().enumerate() {
            let fpls = Estimator::Fpls as usize;
            add_bands(
                &mut results.curves[fpls],
                &config.inference,
                &self.periods[index],
                &self.recipes[index][fpls],
                &draws[index][fpls],
            );
        }
        let (warming, adaptation) = impacts::assess(&panel.rows, &self.results, &draws, config.inference.level);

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
}
