//! The section on adaptation.

use cropcurve_exposure::season::Years;
use cropcurve_figure::{Axis, Figure, Plot};

use super::context::{Context, PRODUCTION, side_by_side, with_interval};
use super::warming::NO_PREDICTION;
use crate::report::data_table::{Cell, cells};
use crate::report::exhibit::{Entry, Exhibit, entries, or_undefined};
use crate::report::page::{Finding, Section};
use crate::report::words::{p_clause, p_value, signed};
use crate::study::effects::adaptation::Adaptation;
use crate::study::effects::warming::HEADLINE_DEGREES;
use crate::study::findings::CropResults;
use crate::study::fit::estimator::Estimator;
use crate::study::fit::spread::Estimate;

fn first_and_last(adaptation: &Adaptation) -> [(Years, Estimate); 2] {
    [0, adaptation.by_period.len() - 1]
        .map(|index| adaptation.by_period[index])
        .map(|([from, to], change)| (Years(from, to), change))
}

fn each(crop: &CropResults) -> impl Iterator<Item = (Estimator, &Adaptation)> {
    crop.answers.iter().filter_map(|answers| Some((answers.estimator, answers.adaptation.as_ref()?)))
}

pub fn finding(context: &Context, crop: &CropResults) -> Finding {
    let Some(adaptation @ Adaptation { difference, .. }) = &crop.answers(Estimator::Flexible).adaptation else {
        return Finding::new("Adaptation is not tested.", "That takes two `periods` or more.");
    };
    let [(early, first), (late, last)] = first_and_last(adaptation);
    let lead = match (difference.is_clearly_positive(), difference.is_clearly_negative()) {
        _ if !crop.predicts() => &format!("No verdict on adaptation: {NO_PREDICTION}."),
        (true, _) if first.is_clearly_negative() => "The data show adaptation: warming does less harm than it did.",
        (true, _) => "Warming is better for the crop than it was.",
        (_, true) if last.is_clearly_negative() => "The data show no adaptation: warming does more harm than it did.",
        (_, true) => "Warming is worse for the crop than it was.",
        _ => "The data cannot tell whether there has been adaptation.",
    };
    let detail = format!(
        "+{HEADLINE_DEGREES} °C gives {}% on the flexible curve of {early} and {}% on that of {late}: a difference of {} points ({}{}).",
        signed(first.value, 1),
        signed(last.value, 1),
        signed(difference.value, 1),
        context.interval(difference, ""),
        difference.p_value.map(|p| format!("; {}", p_clause(p))).unwrap_or_default()
    );
    Finding::new(lead, detail)
}

fn rows(crop: &CropResults) -> Vec<Vec<Cell>> {
    let mut rows = Vec::new();
    for (estimator, Adaptation { by_period, difference }) in each(crop) {
        let periods = by_period.iter().map(|&([first, last], change)| (Years(first, last).to_string(), change, None));
        for (period, change, p_value) in periods.chain([("difference".to_owned(), *difference, difference.p_value)]) {
            rows.push(
                [with_interval(cells![estimator.to_string(), period, HEADLINE_DEGREES], &change), cells![p_value]]
                    .concat(),
            );
        }
    }
    rows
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
        _ => Axis::named("First year of the curve's period", periods.iter().map(|period| period.0)),
    };
    x.ticks = x.ticks.into_iter().step_by(periods.len().div_ceil(7)).collect();
    context.figure("adaptation", caption, |crop| {
        let marks = side_by_side(crop, |answers| {
            answers.adaptation.iter().flat_map(|own| &own.by_period).map(|period| period.1).collect()
        });
        Some(Plot::fitted(format!("{}: +{HEADLINE_DEGREES} °C", crop.name), x.clone(), PRODUCTION, marks))
    })
}

pub fn section(context: &Context) -> Section {
    let tables = vec![context.table("adaptation", "estimator period degrees percent lower upper p_value", rows)];
    let [first, .., last] = context.config.periods[..] else { return Section { tables, ..Section::default() } };
    let opening = format!(
        "Each period's curve is applied to the same weather, that of all years, so that only the response differs. That \
         weighs the whole curve: one that is milder on the hottest days can still lose more, if its harm starts \
         earlier. The comparison shows whether the response changed, and not why. The verdict is the flexible curve's; \
         the others' intervals and p-values are {} and leave out the bias of their shapes, so they can be too sure.",
        context.clustering()
    );
    let caption = format!(
        "Change in production at +{HEADLINE_DEGREES} °C under the first and the last period's curve, in percent, with {} \
         intervals. The difference is the last less the first.",
        context.level
    );
    let shown = context.crops.iter().flat_map(|crop| {
        each(crop).map(|(estimator, adaptation)| {
            let [first, last] = first_and_last(adaptation).map(|(_, change)| Entry::with_interval(&change));
            let p = or_undefined(adaptation.difference.p_value.map(p_value));
            entries![&crop.name, estimator.title(), first, last, Entry::with_interval(&adaptation.difference), p]
        })
    });
    let header = ["Crop", "Estimator", &first.to_string(), &last.to_string(), "Difference", "p"];
    Section {
        heading: "Adaptation",
        beyond: true,
        paragraphs: context.findings(opening, finding, |_| String::new()),
        figures: figure(context).into_iter().collect(),
        exhibits: vec![Exhibit::new("adaptation", caption, 2, header).with(shown)],
        tables,
        ..Section::default()
    }
}
