//! What a reader should be told before trusting a crop's results.

use cropcurve_base::message::excerpt;
use cropcurve_exposure::TemperatureGrid;
use cropcurve_fpls::Components;
use cropcurve_fpls::inference::clusters::FEW_CLUSTERS;
use cropcurve_page::words;
use cropcurve_sources::tally::Reason;

use super::findings::{CropResults, PeriodResults};
use super::fit::estimator::Estimator;
use super::fit::sample::Sample;
use super::forecast::Fate;
use crate::config::{Cluster, ForecastConfig};
use crate::panel::has_areas;

/// Rows that lack something are worth a warning when they are more than one in this many.
const NOTABLE_ONE_IN: usize = 20;
/// With one group and fewer years than this, the intervals were measured to be too narrow.
const FEWEST_YEARS_OF_ONE_GROUP: usize = 15;

struct Warnings<'a> {
    sample: &'a Sample<'a>,
    crop: &'a CropResults,
    found: Vec<String>,
}

pub fn of_crop(sample: &Sample, crop: &CropResults) -> Vec<String> {
    let mut warnings = Warnings { sample, crop, found: Vec::new() };
    warnings.of_few_clusters();
    warnings.of_missing_intervals();
    warnings.of_other_errors();
    warnings.of_years();
    warnings.of_rows();
    warnings.of_curves();
    warnings.of_questions();
    warnings.of_forecast();
    warnings.found
}

/// Every warning about `crop`, led by its name: its own, then those that only a variant has.
pub fn all(crop: &CropResults) -> Vec<String> {
    let mut all: Vec<_> = crop.warnings.iter().map(|warning| format!("{}: {warning}", crop.name)).collect();
    for variant in &crop.variants {
        let subject = format!("{}, variant {}", crop.name, excerpt(&variant.name));
        match &variant.results {
            Ok(results) => {
                let own = results.warnings.iter().filter(|warning| !crop.warnings.contains(warning));
                all.extend(own.map(|warning| format!("{subject}: {warning}")));
            }
            Err(problem) => all.push(format!("{subject}: not estimated, because its sample is too small: {problem}")),
        }
    }
    all
}

/// The fewest clusters that any of a period's errors rest on.
fn fewest_clusters(period: &PeriodResults) -> usize {
    let fewest = period.clusters.min(period.years_with_rows());
    if period.groups() > 1 { fewest.min(period.groups()) } else { fewest }
}

impl Warnings<'_> {
    fn add(&mut self, warning: impl Into<String>) {
        self.found.push(warning.into());
    }

    /// The periods for which `test` holds, as a list; `None` if there are none.
    fn periods_where(&self, test: impl Fn(&PeriodResults) -> bool) -> Option<String> {
        let periods = self.crop.periods.iter().filter(|period| test(period));
        let names: Vec<_> = periods.map(|period| period.years.to_string()).collect();
        (!names.is_empty()).then(|| names.join(", "))
    }

    fn of_few_clusters(&mut self) {
        let group = &self.sample.nouns().group;
        if let Some(periods) = self.periods_where(|period| fewest_clusters(period) < FEW_CLUSTERS)
            && let Some(fewest) = self.crop.periods.iter().map(fewest_clusters).min()
        {
            self.add(format!(
                "there are few clusters in {periods} (as few as {fewest}); with fewer than {FEW_CLUSTERS}, intervals \
                 and p-values are only a rough guide, except those of the flexible curve"
            ));
        }
        if self.crop.all_years().groups() == 1 {
            self.add(format!(
                "there is one {group}, so the flexible curve's intervals and the test of no effect cluster by year \
                 only"
            ));
        }
        let is_short = |period: &PeriodResults| {
            period.groups() == 1
                && period.years_with_rows() < FEWEST_YEARS_OF_ONE_GROUP
                && period.curve(Estimator::Flexible).has_bands()
        };
        if let Some(periods) = self.periods_where(is_short) {
            self.add(format!(
                "{periods} has one {group} and fewer than {FEWEST_YEARS_OF_ONE_GROUP} years; with so little data, even \
                 the flexible curve's intervals are too narrow; add years or places"
            ));
        }
    }

    fn of_missing_intervals(&mut self) {
        let parameters = self.sample.trends().parameters;
        let lacks_bands = |period: &PeriodResults| !period.curve(Estimator::Flexible).has_bands();
        let is_short = |period: &PeriodResults| period.years_with_rows() <= parameters;
        if let Some(periods) = self.periods_where(|period| lacks_bands(period) && is_short(period)) {
            self.add(format!(
                "the flexible curve has no intervals in {periods}: with this `trend` they need {} years or more",
                parameters + 1
            ));
        }
        if let Some(periods) = self.periods_where(|period| lacks_bands(period) && !is_short(period)) {
            self.add(format!(
                "the flexible curve has no intervals in {periods}: there are too few rows for its parameters"
            ));
        }
    }

    fn of_other_errors(&mut self) {
        let inference = &self.sample.config.inference;
        let nouns = self.sample.nouns();
        if matches!(inference.cluster, Cluster::None | Cluster::County) {
            self.add(format!(
                "all estimators except the flexible curve are {}, but each {} may share its shocks with its \
                 neighbours; expect their intervals to be far too narrow",
                inference.cluster.describe(nouns),
                nouns.unit
            ));
        }
        let asked = inference.draws;
        if self.crop.draws < asked {
            let dropped = asked - self.crop.draws;
            let mut warning =
                format!("{dropped} of {asked} bootstrap draws left some period without rows, and were dropped");
            if self.crop.draws * 2 < asked {
                warning += "; the rest are too few for an interval: use longer periods, or another `cluster`";
            }
            self.add(warning);
        }
        let was_repaired = |period: &PeriodResults| {
            period.solution.noise.null.repaired || period.curves.iter().any(|curve| curve.repaired)
        };
        if let Some(periods) = self.periods_where(was_repaired) {
            self.add(format!("two-way clustering gave negative eigenvalues in {periods}, which were set to zero"));
        }
        let lacks_conley =
            |period: &PeriodResults| period.curves.iter().any(|curve| curve.conley_errors.contains(&None));
        if let Some(periods) = self.periods_where(lacks_conley) {
            self.add(format!(
                "some Conley variances are negative in {periods}, and their errors are left empty; lower `conley_km`"
            ));
        }
    }

    fn of_years(&mut self) {
        let config = self.sample.config;
        let years = config.years;
        if let Some(periods) =
            self.periods_where(|period| period.years.first < years.first || period.years.last > years.last)
        {
            self.add(format!("only the years within {years} are fitted in {periods}"));
        }
        for year in config.sample.without_years.iter().filter(|&&year| !years.contains(year)) {
            self.add(format!("`without_years` has {year}, which is not among the years {years}"));
        }
    }

    fn of_rows(&mut self) {
        let metadata = &self.crop.metadata;
        let rows = &self.sample.rows;
        let used = rows.len();
        let counted =
            |reasons: [Reason; 3]| reasons.iter().map(|&reason| metadata.tally.of(reason) as usize).sum::<usize>();
        let lost = counted([Reason::NotInGazetteer, Reason::NoWeather, Reason::IncompleteWeather]);
        let joined = used + counted([Reason::YearLeftOut, Reason::NoCovariate, Reason::OtherThird]);
        let is_notable = lost * NOTABLE_ONE_IN > joined;
        if is_notable {
            self.add(format!(
                "{lost} yields have no complete season of weather, and {joined} have one; see tables/sample.csv"
            ));
        }
        // A few US counties always fail to join, and the report lists them. Elsewhere a code is more likely a slip.
        let nearest = metadata.nearest_codes();
        if !nearest.is_empty() && (is_notable || !metadata.is_fips) {
            self.add(format!("some codes have no match in the other file, such as {}", nearest.join(", ")));
        }
        let without_area = rows.iter().filter(|row| row.area.is_none()).count();
        if !has_areas(rows) {
            let unit = &metadata.places.nouns.unit;
            self.add(format!("there are no areas, so the warming figures give every {unit}-year the same area"));
        } else if without_area * NOTABLE_ONE_IN > used {
            self.add(format!("{without_area} of {used} rows have no area, and so no weight in the warming figures"));
        }
        for name in &self.sample.residuals.terms.absorbed_covariates {
            self.add(format!("the other controls absorb the covariate {}, so it changes nothing", excerpt(name)));
        }
    }

    fn of_curves(&mut self) {
        let components = self.crop.components();
        match self.sample.config.fpls.components {
            Components::Fixed(asked) if asked > components => self.add(format!(
                "{asked} components were asked for, but the data allow only {components}; the last estimate is used"
            )),
            _ if components == 0 => self.add(
                "the stopping rule found no signal and chose 0 components, so the FPLS curve is zero and has no bands",
            ),
            _ => {}
        }
        if let Some(periods) = self.periods_where(|period| period.curve(Estimator::Fpls).size < components) {
            self.add(format!(
                "the data of {periods} allow fewer than {components} components; the last estimate is used"
            ));
        }
        let has_gaps =
            |period: &PeriodResults| period.curves.iter().any(|curve| curve.points.len() < curve.grid.bins().len());
        if let Some(periods) = self.periods_where(has_gaps) {
            self.add(format!("some steps are empty or collinear in {periods}, and have no estimate"));
        }
        for curve in &self.crop.all_years().curves {
            let days = curve.grid.days_above();
            if !curve.grid.open_top() && days >= TemperatureGrid::THIN_DAYS {
                self.add(format!(
                    "{days:.1} days a season from {} °C up lie above the last bin of the {} curve; they are counted in \
                     its reference category, which biases the curve; set `open_top = true` under [{}]",
                    curve.grid.bins().end,
                    curve.estimator.title(),
                    curve.estimator
                ));
            }
        }
        if !self.crop.grid.has_frost() {
            self.add(
                "the season has almost no time below 0 °C to compare with, so the curves are shown against its average \
                 day",
            );
        }
    }

    fn of_questions(&mut self) {
        let crop = self.crop;
        if !crop.predicts() {
            self.add(
                "the data do not show that the curve predicts other years, so warming and adaptation get no verdict",
            );
        }
        match &crop.joint {
            Some(Err(problem)) => self.add(format!("the joint model is not estimated: {problem}")),
            Some(Ok(joint)) if !joint.predicts() => {
                self.add("the data do not show that the joint model predicts other years, so it gets no verdict");
            }
            _ => {}
        }
        if self.sample.config.timing.is_some() && crop.timing.is_none() {
            self.add(
                "a ready panel has no monthly data, so the effect of each month is not estimated; build the study from \
                 yields and weather",
            );
        }
        if let Some(differences) = &crop.long_differences
            && differences.slopes.above.is_none()
        {
            let units = differences.units;
            self.add(format!("{units} places have every year of both windows, which is too few for long differences"));
        }
        for scenario in &crop.scenarios {
            self.found.extend(scenario.warnings.iter().cloned());
        }
        for climate in &crop.climates {
            self.found.extend(climate.warnings.iter().cloned());
        }
    }

    fn of_forecast(&mut self) {
        let Some(forecast) = &self.crop.forecast else { return };
        // A place that has stopped growing the crop is no loss to the total, and the report counts it.
        for (fate, &places) in
            forecast.fates.iter().filter(|(fate, _)| ![Fate::Used, Fate::NoRecentYield].contains(fate))
        {
            let places = words::counted(places, &self.sample.nouns().unit);
            self.add(format!("the forecast's total leaves out {places} ({})", fate.label()));
        }
        let fewest = ForecastConfig::FEWEST_YEARS;
        if forecast.backtest.len() < fewest {
            self.add(format!(
                "the backtest has {}, but the forecast needs {fewest} for an interval and a verdict; add earlier years",
                words::counted(forecast.backtest.len(), "year")
            ));
        } else if !forecast.beats_normal() {
            self.add("in the backtest, the model is not better than the normal yield, so the forecast gets no verdict");
        }
    }
}
