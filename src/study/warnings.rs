//! What a reader should be told before trusting a crop's results.

use super::results::{CropResults, Estimator, PeriodResults};
use super::warming::has_areas;
use crate::config::{Cluster, StudyConfig};
use crate::estimate::moments::Moments;
use crate::estimate::stopping::Components;
use crate::inference::clusters::FEW_CLUSTERS;
use crate::panel::Panel;
use crate::sources::tally::Reason;

/// Below this standard deviation, in days, time below freezing is too rare to serve as the reference.
const LEAST_FREEZING: f64 = 0.25;

/// Rows that lack something are worth a warning when they are more than one in this many.
const NOTABLE_ONE_IN: u64 = 20;

/// `moments` are those of all years, on all the bins.
pub fn about(config: &StudyConfig, crop: &CropResults, panel: &Panel, moments: &Moments) -> Vec<String> {
    let mut warnings = Vec::new();
    let periods_where = |test: &dyn Fn(&PeriodResults) -> bool| {
        let names: Vec<_> =
            crop.periods.iter().filter(|period| test(period)).map(|period| period.years.to_string()).collect();
        (!names.is_empty()).then(|| names.join(", "))
    };
    let (cluster, components) = (config.inference.cluster, crop.stopping.stop.components);

    if let Some(periods) = periods_where(&|period| period.clusters < FEW_CLUSTERS) {
        let fewest = crop.periods.iter().map(|period| period.clusters).min().unwrap_or_default();
        warnings.push(format!(
            "few clusters in {periods} (as few as {fewest}); with under {FEW_CLUSTERS}, intervals and p-values are \
             only a rough guide"
        ));
    }
    if matches!(cluster, Cluster::None | Cluster::County) {
        warnings.push(format!(
            "inference is {cluster}, though neighbouring counties share their shocks; expect intervals that are far \
             too narrow"
        ));
    }
    if let Some(periods) = periods_where(&|period| period.years.0 < config.years.0 || period.years.1 > config.years.1) {
        warnings.push(format!("only the years within {} are fitted in {periods}", config.years));
    }
    let unjoined = [Reason::NotInGazetteer, Reason::NoWeather, Reason::IncompleteWeather];
    let lost: u64 = panel.tally.iter().filter(|(reason, _)| unjoined.contains(reason)).map(|(_, rows)| rows).sum();
    if lost * NOTABLE_ONE_IN > panel.rows.len() as u64 {
        warnings.push(format!(
            "{lost} yields found no whole season of weather, beside {} that did; see tables/sample.csv",
            panel.rows.len()
        ));
    }
    if let Some(periods) = periods_where(&|period| period.repaired) {
        warnings.push(format!("two-way clustering gave negative eigenvalues in {periods}, which were set to zero"));
    }
    match config.fpls.components {
        Components::Fixed(asked) if asked > components => {
            warnings.push(format!(
                "{asked} components were asked for, but the data hold only {components}; the last estimate is used"
            ));
        }
        _ if components == 0 => warnings.push(
            "the stopping rule found no signal and chose 0 components, so the FPLS curve is zero and has no bands"
                .into(),
        ),
        _ => {}
    }
    if let Some(periods) = periods_where(&|period| period.curve(Estimator::Fpls).size < components) {
        warnings
            .push(format!("the data of {periods} hold fewer than {components} components; the last estimate is used"));
    }
    if let Some(periods) =
        periods_where(&|period| period.curves.iter().any(|curve| curve.points.len() < curve.bins.len()))
    {
        warnings.push(format!("some steps are empty or collinear in {periods}, and have no estimate"));
    }
    if components > 0 && crop.validation.first().is_some_and(|fpls| fpls.cut.lower <= 0.0) {
        warnings.push(
            "the curve does not clearly predict years that it was not fitted on, so read its findings with care".into(),
        );
    }
    // The bins sum to the season's days less those below freezing, so their sum varies as those do.
    if moments.k.sum() < LEAST_FREEZING.powi(2) {
        warnings.push(
            "the season has almost no time below 0 °C, which is the curves' reference: read their shape, not their \
             level"
                .into(),
        );
    }
    let without_area = panel.rows.iter().filter(|row| row.harvest.area.is_none()).count();
    if !has_areas(&panel.rows) {
        warnings.push("there are no areas, so the warming figures give every county-year the same area".into());
    } else if without_area as u64 * NOTABLE_ONE_IN > panel.rows.len() as u64 {
        warnings.push(format!(
            "{without_area} of {} rows have no area, and so no weight in the warming figures",
            panel.rows.len()
        ));
    }
    warnings.into_iter().map(|warning| format!("{}: {warning}", crop.name)).collect()
}
