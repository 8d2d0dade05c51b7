//! What a reader should be told before trusting a crop's results.

use cropcurve_exposure::TemperatureGrid;
use cropcurve_exposure::place::Nouns;
use cropcurve_fpls::Components;
use cropcurve_fpls::inference::clusters::FEW_CLUSTERS;

use super::estimator::Estimator;
use super::results::{CropResults, PeriodResults};
use super::sample::Sample;
use super::warming::has_areas;
use crate::config::Cluster;
use crate::sources::table::excerpt;
use crate::sources::tally::Reason;

/// Rows that lack something are worth a warning when they are more than one in this many.
const NOTABLE_ONE_IN: usize = 20;

struct Warnings<'a> {
    sample: &'a Sample<'a>,
    crop: &'a CropResults,
    found: Vec<String>,
}

pub fn about(sample: &Sample, crop: &CropResults) -> Vec<String> {
    let mut warnings = Warnings { sample, crop, found: Vec::new() };
    warnings.of_intervals();
    warnings.of_rows();
    warnings.of_curves();
    warnings.of_questions();
    warnings.found
}

/// Every warning about `crop`, led by its name: its own, then those that only a variant has.
pub fn all(crop: &CropResults) -> Vec<String> {
    let mut all: Vec<_> = crop.warnings.iter().map(|warning| format!("{}: {warning}", crop.name)).collect();
    for variant in &crop.variants {
        let own = match &variant.results {
            Ok(results) => {
                results.warnings.iter().filter(|warning| !crop.warnings.contains(warning)).cloned().collect()
            }
            Err(problem) => vec![format!("not estimated, as its sample is too thin: {problem}")],
        };
        all.extend(
            own.into_iter()
                .map(|warning: String| format!("{}, variant {}: {warning}", crop.name, excerpt(&variant.name))),
        );
    }
    all
}

impl Warnings<'_> {
    fn add_if(&mut self, holds: bool, warning: impl Into<String>) {
        self.found.extend(holds.then(|| warning.into()));
    }

    /// A warning about the periods for which `test` holds, if any.
    fn add_for_periods(&mut self, test: impl Fn(&PeriodResults) -> bool, warning: impl FnOnce(String) -> String) {
        let names: Vec<_> =
            self.crop.periods.iter().filter(|period| test(period)).map(|period| period.years.to_string()).collect();
        self.found.extend((!names.is_empty()).then(|| warning(names.join(", "))));
    }

    fn of_intervals(&mut self) {
        let (inference, nouns @ Nouns { unit, group }) = (&self.sample.config.inference, self.sample.nouns());
        let fewest_in = |period: &PeriodResults| {
            let (groups, years) = (period.no_effect.by_group.clusters, period.no_effect.by_year.clusters);
            period.clusters.min(years).min(if groups > 1 { groups } else { years })
        };
        let fewest = self.crop.periods.iter().map(fewest_in).min().unwrap_or_default();
        self.add_for_periods(
            |period| fewest_in(period) < FEW_CLUSTERS,
            |periods| {
                format!(
                    "few clusters in {periods} (as few as {fewest}); with under {FEW_CLUSTERS}, intervals and p-values \
                     are only a rough guide"
                )
            },
        );
        self.add_if(
            self.crop.all_years().no_effect.by_group.clusters == 1,
            format!("there is one {group}, so the flexible curve's intervals and the test of no effect rest on the years alone"),
        );
        let lacks_bands = |period: &PeriodResults| !period.curve(Estimator::Flexible).has_bands();
        let is_one_year = |period: &PeriodResults| period.no_effect.by_year.clusters < 2;
        self.add_for_periods(
            |period| lacks_bands(period) && is_one_year(period),
            |periods| format!("the flexible curve has no intervals in {periods}: one year is too few to leave one out"),
        );
        self.add_for_periods(
            |period| lacks_bands(period) && !is_one_year(period),
            |periods| {
                format!("the flexible curve has no intervals in {periods}: there are too few rows for its parameters")
            },
        );
        self.add_if(
            matches!(inference.cluster, Cluster::None | Cluster::County),
            format!(
                "all but the flexible curve are {}, though each {unit} may share its shocks with its neighbours; expect \
                 their intervals to be far too narrow",
                inference.cluster.describe(nouns)
            ),
        );
        let (used, asked) = (self.crop.draws, inference.draws);
        self.add_if(
            used < asked,
            format!(
                "{} of {asked} bootstrap draws left some period without rows, and were dropped{}",
                asked - used,
                if used * 2 < asked {
                    "; the rest are too few for an interval: use longer periods, or another `cluster`"
                } else {
                    ""
                }
            ),
        );
        self.add_for_periods(
            |period| period.solution.null.repaired || period.curves.iter().any(|curve| curve.repaired),
            |periods| format!("two-way clustering gave negative eigenvalues in {periods}, which were set to zero"),
        );
        self.add_for_periods(
            |period| period.curves.iter().any(|curve| curve.conley_errors.contains(&None)),
            |periods| format!("some Conley variances are negative in {periods}, and their errors are left empty; lower `conley_km`"),
        );
    }

    fn of_rows(&mut self) {
        let (config, about, rows) = (self.sample.config, &self.crop.about, &self.sample.controls.rows);
        let (unit, used) = (&about.places.nouns.unit, rows.len());
        self.add_for_periods(
            |period| period.years.0 < config.years.0 || period.years.1 > config.years.1,
            |periods| format!("only the years within {} are fitted in {periods}", config.years),
        );
        for year in config.sample.without_years.iter().filter(|&&year| !config.years.contains(year)) {
            self.found.push(format!("`without_years` has {year}, which is not among the years {}", config.years));
        }
        let lost: u64 = [Reason::NotInGazetteer, Reason::NoWeather, Reason::IncompleteWeather]
            .map(|reason| about.tally.of(reason))
            .iter()
            .sum();
        let joined = used as u64
            + [Reason::YearLeftOut, Reason::NoCovariate, Reason::OtherThird]
                .map(|reason| about.tally.of(reason))
                .iter()
                .sum::<u64>();
        let is_notable = lost * NOTABLE_ONE_IN as u64 > joined;
        self.add_if(
            is_notable,
            format!("{lost} yields found no whole season of weather, beside {joined} that did; see tables/sample.csv"),
        );
        // A few US counties always fail to join, and the report lists them. Elsewhere a code is more likely a slip.
        let nearest = about.nearest_codes();
        self.add_if(
            !nearest.is_empty() && (is_notable || !about.is_fips),
            format!("some codes joined nothing, among them {}", nearest.join(", ")),
        );
        let without_area = rows.iter().filter(|row| row.area.is_none()).count();
        if !has_areas(rows) {
            self.found.push(format!("there are no areas, so the warming figures give every {unit}-year the same area"));
        } else if without_area * NOTABLE_ONE_IN > used {
            self.found
                .push(format!("{without_area} of {used} rows have no area, and so no weight in the warming figures"));
        }
        for name in &self.sample.residuals.terms.absorbed_covariates {
            self.found
                .push(format!("the other controls absorb the covariate {}, so it changes nothing", excerpt(name)));
        }
    }

    fn of_curves(&mut self) {
        let (config, components) = (self.sample.config, self.crop.components());
        match config.fpls.components {
            Components::Fixed(asked) if asked > components => self.found.push(format!(
                "{asked} components were asked for, but the data hold only {components}; the last estimate is used"
            )),
            _ => self.add_if(
                components == 0,
                "the stopping rule found no signal and chose 0 components, so the FPLS curve is zero and has no bands",
            ),
        }
        self.add_for_periods(
            |period| period.curve(Estimator::Fpls).size < components,
            |periods| {
                format!("the data of {periods} hold fewer than {components} components; the last estimate is used")
            },
        );
        self.add_for_periods(
            |period| period.curves.iter().any(|curve| curve.points.len() < curve.grid.bins().len()),
            |periods| format!("some steps are empty or collinear in {periods}, and have no estimate"),
        );
        for curve in self.crop.all_years().curves.iter().filter(|curve| !curve.grid.open_top()) {
            let (days, end, name) = (curve.grid.days_above(), curve.grid.bins().end, curve.estimator);
            self.add_if(
                days >= TemperatureGrid::THIN_DAYS,
                format!(
                    "{days:.1} days a season from {end} °C up lie above the {} curve, which pools them with its reference and \
                     so bends; set `open_top = true` under [{name}]",
                    name.title()
                ),
            );
        }
        self.add_if(
            !self.crop.grid.has_frost(),
            "the season has almost no time below 0 °C to compare with, so the curves are shown against its average day",
        );
    }

    fn of_questions(&mut self) {
        let crop = self.crop;
        self.add_if(
            !crop.predicts(),
            "the curve is not shown to predict years that it was not fitted on, so warming and adaptation get no verdict",
        );
        self.add_if(
            self.sample.config.timing.is_some() && crop.timing.is_none(),
            "a ready panel has no months, so there is no timing; build the study from yields and weather",
        );
        if let Some(differences) = &crop.long_differences {
            self.add_if(
                differences.slopes[1].is_none(),
                format!(
                    "{} places have every year of both windows, which cannot give long differences",
                    differences.units
                ),
            );
        }
    }
}
