//! The findings in plain words. Every sentence follows from the numbers, "cannot tell" included.

use super::{Source, title};
use crate::inference::bands::Interval;
use crate::report::page::{Card, Finding};
use crate::report::words::{count, counted, fixed, list, p_clause, signed, span};
use crate::study::results::{CropResults, Estimator, HEADLINE_DEGREES, PeriodResults};

pub fn card(source: Source, crop: &CropResults) -> Card {
    let all = crop.all_years();
    let season = crop.season.map(|season| format!(", {season}")).unwrap_or_default();
    let about = format!(
        "{} county-years in {} counties, {}{season}; {}",
        count(all.observations),
        count(all.counties),
        all.years,
        counted(crop.stopping.stop.components, "component")
    );
    Card {
        heading: crop.name.clone(),
        about,
        findings: vec![heat(crop), warming(source, crop), adaptation(source, crop)],
    }
}

fn finding(lead: impl Into<String>, detail: impl Into<String>) -> Finding {
    Finding { lead: lead.into(), detail: detail.into() }
}

fn without_components(lead: &str) -> Finding {
    finding(lead, "The stopping rule found no signal, so FPLS has no curve; the least-squares fits are below.")
}

fn heat(crop: &CropResults) -> Finding {
    const CANNOT_TELL: &str = "The data cannot tell where heat starts to hurt.";
    if !crop.has_intervals(Estimator::Fpls) {
        return without_components(CANNOT_TELL);
    }
    let kink = crop.all_years().kink;
    let piecewise = match kink.slopes[1].0 {
        _ if kink.at_edge => {
            format!("The piecewise fit's break, {} °C, is at the edge of its search.", kink.temperature)
        }
        slope if slope < 0.0 => format!(
            "The piecewise fit turns down at {} °C, by {}% of yield per degree-day.",
            kink.temperature,
            fixed(-100.0 * slope, 2)
        ),
        _ => "The piecewise fit does not turn down.".to_owned(),
    };
    let Some(harm) = crop.heat_harm() else {
        return finding(
            CANNOT_TELL,
            format!("No fall of the curve at its warm end is clearly below zero. {piecewise}"),
        );
    };
    let cost = format!(
        "A whole day at {} °C costs {}% of the yield.",
        harm.worst.temperature,
        fixed(-100.0 * harm.worst.estimate.exp_m1(), 1)
    );
    let [clear_from, clear_to] = harm.clear;
    if harm.fades {
        let lead =
            format!("Days from {clear_from} to {clear_to} °C lower yields, but the data show no heat threshold.");
        return finding(
            lead,
            format!("Hotter days are not clearly worse than days below freezing. {cost} {piecewise}"),
        );
    }
    let detail = format!(
        "From there a day is worse than a day below freezing, and clearly so from {clear_from} °C. {cost} {piecewise}"
    );
    finding(format!("Heat starts to hurt at about {} °C.", harm.from), detail)
}

/// The shape of each period's curve: where it turns harmful, and how deep it is at the hot end.
pub fn periods(crop: &CropResults) -> String {
    let describe = |period: &PeriodResults| {
        let curve = period.curve(Estimator::Fpls);
        let crossing = curve
            .zero_crossing()
            .map_or("never crosses zero downward".to_owned(), |bin| format!("last turns negative at {bin} °C"));
        let hottest = curve
            .points
            .last()
            .map(|point| format!(", and is {} at {} °C", signed(point.estimate, 3), point.temperature));
        format!("The curve of {} {crossing}{}.", period.years, hottest.unwrap_or_default())
    };
    crop.periods[1..].iter().map(describe).collect::<Vec<_>>().join(" ")
}

pub fn warming(source: Source, crop: &CropResults) -> Finding {
    let cannot_tell = format!("The data cannot tell whether +{HEADLINE_DEGREES} °C helps or hurts.");
    let changes: Vec<&Interval> = crop.warming_at(HEADLINE_DEGREES).map(|warming| &warming.percent).collect();
    let (Some((change, others)), true) = (changes.split_first(), crop.has_intervals(Estimator::Fpls)) else {
        return without_components(&cannot_tell);
    };
    let others = list(others.iter().map(|other| format!("{}%", signed(other.estimate, 1))));
    let (level, others) = (source.level(), format!("The other three estimators give changes of {others}."));
    if !change.excludes_zero() {
        let estimate =
            format!("{}% of production ({level} interval: {})", signed(change.estimate, 1), span(change, "%"));
        return finding(cannot_tell, format!("The estimate is {estimate}. {others}"));
    }
    let (verb, ends) = if change.estimate < 0.0 {
        ("cuts", [change.upper, change.lower])
    } else {
        ("raises", [change.lower, change.upper])
    };
    let [size, least, most] = [change.estimate, ends[0], ends[1]].map(|percent| fixed(percent.abs(), 1));
    finding(
        format!("+{HEADLINE_DEGREES} °C {verb} production by {size}% ({level} interval: {least}% to {most}%)."),
        others,
    )
}

pub fn adaptation(source: Source, crop: &CropResults) -> Finding {
    const CANNOT_TELL: &str = "The data cannot tell whether there has been adaptation.";
    let (Some(fpls), [_, early, .., late]) = (crop.adaptation.first(), &crop.periods[..]) else {
        return finding("Adaptation is not tested.", "That takes two `periods` or more.");
    };
    if !crop.has_intervals(Estimator::Fpls) {
        return without_components(CANNOT_TELL);
    }
    let direction = |difference: &Interval| difference.excludes_zero().then_some(difference.estimate > 0.0);
    let (difference, first, last) =
        (&fpls.difference, fpls.by_period[0].estimate, fpls.by_period[fpls.by_period.len() - 1].estimate);
    let lead = match direction(difference) {
        None => CANNOT_TELL,
        Some(true) if first < 0.0 => "The data show adaptation: warming does less harm than it did.",
        Some(true) => "Warming does more good than it did.",
        Some(false) if last < 0.0 => "The data show no adaptation: warming does more harm than it did.",
        Some(false) => "Warming does less good than it did.",
    };
    let agreeing =
        crop.adaptation[1..].iter().filter(|other| direction(&other.difference) == direction(difference)).count();
    let detail = format!(
        "+{HEADLINE_DEGREES} °C gives {}% on the curve of {} and {}% on that of {}: a difference of {} points ({} \
         interval: {}; {}). {} of the other three estimators {} the same verdict.",
        signed(first, 1),
        early.years,
        signed(last, 1),
        late.years,
        signed(difference.estimate, 1),
        source.level(),
        span(difference, ""),
        p_clause(difference.p_value),
        ["None", "One", "Two", "Each"][agreeing],
        if agreeing == 2 { "reach" } else { "reaches" }
    );
    finding(lead, detail)
}

pub fn validation(crop: &CropResults) -> Finding {
    let Some((fpls, others)) = crop.validation.split_first() else {
        return finding("There is no validation.", "Every year falls in the same fold.");
    };
    let lead = match fpls.cut.estimate {
        cut if fpls.cut.lower > 0.0 => format!("FPLS cuts the held-out error by {}%.", fixed(cut, 1)),
        cut if fpls.cut.upper < 0.0 => format!("FPLS raises the held-out error by {}%.", fixed(-cut, 1)),
        cut => format!(
            "The data cannot tell whether FPLS predicts at all: its cut in held-out error is {}%.",
            signed(cut, 1)
        ),
    };
    let names = |test: fn(&Interval) -> bool| {
        list(others.iter().filter(|other| test(&other.against_fpls)).map(|other| title(other.estimator)))
    };
    let verdicts = [
        ("Clearly better than FPLS", names(|gap| gap.lower > 0.0)),
        ("Clearly worse than FPLS", names(|gap| gap.upper < 0.0)),
        ("The folds cannot tell FPLS from", names(|gap| !gap.excludes_zero())),
    ];
    let sentences: Vec<_> = verdicts
        .iter()
        .filter(|(_, names)| !names.is_empty())
        .map(|(verdict, names)| format!("{verdict}: {names}."))
        .collect();
    finding(lead, sentences.join(" "))
}
