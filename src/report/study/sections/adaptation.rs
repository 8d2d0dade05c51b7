//! The section on adaptation.

use cropcurve_figure::{Axis, Figure, Plot};
use cropcurve_page::exhibit::{Entry, Exhibit, entries, or_undefined};
use cropcurve_page::page::{Finding, Section};
use cropcurve_page::words::{p_clause, p_value, signed};

use crate::report::study::context::{Context, NO_PREDICTION, PRODUCTION, side_by_side, with_interval};
use crate::report::study::crop::Crop;
use crate::results::study::effects::AdaptationRow;
use crate::study::effects::warming::HEADLINE_DEGREES;
use crate::study::fit::estimator::Estimator;

/// One estimator's rows of the table.
struct Comparison<'a> {
    estimator: Estimator,
    periods: &'a [AdaptationRow],
    first: &'a AdaptationRow,
    last: &'a AdaptationRow,
    difference: &'a AdaptationRow,
}

fn comparisons(crop: &Crop) -> impl Iterator<Item = Comparison<'_>> {
    crop.adaptation.chunk_by(|a, b| a.estimator == b.estimator).filter_map(|rows| {
        let (difference, periods) = rows.split_last()?;
        Some(Comparison {
            estimator: difference.estimator,
            periods,
            first: periods.first()?,
            last: periods.last()?,
            difference,
        })
    })
}

pub fn finding(context: &Context, crop: &Crop) -> Finding {
    let Some(flexible) = comparisons(crop).find(|own| own.estimator == Estimator::Flexible) else {
        return Finding::new("Adaptation is not tested.", "The test needs two `periods` or more.");
    };
    let [first, last, difference] = [flexible.first, flexible.last, flexible.difference].map(|row| row.percent);
    let lead = match (difference.is_clearly_positive(), difference.is_clearly_negative()) {
        _ if !crop.overview.predicts => &format!("No verdict on adaptation: {NO_PREDICTION}."),
        (true, _) if first.is_clearly_negative() => "The data show adaptation: warming does less harm than it did.",
        (true, _) => "Warming is better for the crop than it was.",
        (_, true) if last.is_clearly_negative() => "The data show no adaptation: warming does more harm than it did.",
        (_, true) => "Warming is worse for the crop than it was.",
        _ => "The data cannot tell whether there has been adaptation.",
    };
    let detail = format!(
        "+{HEADLINE_DEGREES} °C gives {}% on the flexible curve of {} and {}% on that of {}: a difference of {} points \
         ({}{}).",
        signed(first.value, 1),
        flexible.first.period,
        signed(last.value, 1),
        flexible.last.period,
        signed(difference.value, 1),
        context.interval(&difference, ""),
        flexible.difference.p_value.map_or_else(String::new, |p| format!("; {}", p_clause(p)))
    );
    Finding::new(lead, detail)
}

fn figure(context: &Context) -> Option<Figure> {
    let caption = format!(
        "Change in production at +{HEADLINE_DEGREES} °C under each period's curve, with {} intervals.",
        context.level
    );
    let periods = &context.config.periods;
    // Whole labels fit under four periods at most.
    let mut x = match periods.len() {
        ..=4 => Axis::named("Period of the curve", periods),
        _ => Axis::named("First year of the curve's period", periods.iter().map(|period| period.first)),
    };
    x.ticks = x.ticks.into_iter().step_by(periods.len().div_ceil(7)).collect();
    context.figure("adaptation", caption, |crop| {
        let marks = side_by_side(|estimator| {
            let own = comparisons(crop).filter(|own| own.estimator == estimator);
            own.flat_map(|own| own.periods).map(|row| row.percent).collect()
        });
        Some(Plot::fitted(format!("{}: +{HEADLINE_DEGREES} °C", crop.name), x.clone(), PRODUCTION, marks))
    })
}

fn exhibit_row(crop: &Crop, own: &Comparison) -> Vec<Entry> {
    entries![
        &crop.name,
        own.estimator.title(),
        with_interval(&own.first.percent),
        with_interval(&own.last.percent),
        with_interval(&own.difference.percent),
        or_undefined(own.difference.p_value.map(p_value))
    ]
}

pub fn section(context: &Context) -> Option<Section> {
    let [first, .., last] = context.config.periods[..] else { return None };
    let opening = format!(
        "Each period's curve is applied to the weather of all years, so only the crop's response differs. The whole \
         curve matters. For example, a curve that is milder on the hottest days can still lose more, if its harm \
         starts at a lower temperature. The comparison shows whether the response changed, but not why. The verdict \
         comes from the flexible curve. The other estimators' intervals and p-values are {}. They ignore the bias of \
         each estimator's shape, so the intervals can be too narrow.",
        context.clustering()
    );
    let caption = format!(
        "Change in production at +{HEADLINE_DEGREES} °C under the first and the last period's curve, in percent, with \
         {} intervals. The difference is the last period minus the first.",
        context.level
    );
    let shown = context.crops.iter().flat_map(|crop| comparisons(crop).map(|own| exhibit_row(crop, &own)));
    let header = ["Crop", "Estimator", &first.to_string(), &last.to_string(), "Difference", "p"];
    Some(Section {
        heading: "Adaptation",
        beyond: true,
        paragraphs: context.findings(opening, finding, |_| String::new()),
        figures: figure(context).into_iter().collect(),
        exhibits: vec![Exhibit::new("adaptation", caption, 2, header).with(shown)],
        tables: vec!["adaptation"],
    })
}
