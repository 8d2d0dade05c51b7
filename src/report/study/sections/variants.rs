//! The section on variants: the specification chart, their curves, and a table for the paper.

use cropcurve_figure::{Axis, Figure, Ink, Plot, Shape};
use cropcurve_page::exhibit::{Exhibit, entries, or_undefined};
use cropcurve_page::page::Section;
use cropcurve_page::words::{count, counted, signed};

use crate::report::study::context::{
    Context, NO_PREDICTION, PRODUCTION, ink, reach, sentences, spans, verdict_on, with_interval,
};
use crate::report::study::crop::{ALL_YEARS, Crop};
use crate::report::study::curve::Curve;
use crate::report::study::curve_marks::{effects, ground_of, temperatures};
use crate::results::study::variants::SpecificationRow;
use crate::study::effects::warming::HEADLINE_DEGREES;
use crate::study::fit::estimator::Estimator;
use crate::study::fit::spread::Estimate;

/// A specification's change in production at the headline's warming, unless its sample is too thin.
fn change(crop: &Crop, specification: &SpecificationRow, estimator: Estimator) -> Option<Estimate> {
    let mut own = crop.variants.iter().filter(|row| row.variant == specification.variant);
    own.find(|row| row.estimator == estimator && row.degrees == HEADLINE_DEGREES)?.percent
}

fn summary(crop: &Crop) -> String {
    let changes: Vec<_> =
        crop.specifications.iter().filter_map(|one| Some((one, change(crop, one, Estimator::Flexible)?))).collect();
    let mut parts = Vec::new();

    let mut ranked = changes.clone();
    ranked.sort_by(|(_, a), (_, b)| a.value.total_cmp(&b.value));
    if let [lowest, .., highest] = ranked[..] {
        let [lowest, highest] =
            [lowest, highest].map(|(one, change)| format!("{}% ({})", signed(change.value, 1), one.variant));
        let specifications = counted(changes.len(), "specification");
        parts.push(format!(
            "Over {specifications}, the estimate at +{HEADLINE_DEGREES} °C runs from {lowest} to {highest}."
        ));
    }

    let those = |test: fn(&Estimate) -> bool| {
        changes.iter().filter(move |(one, change)| one.predicts && test(change)).map(|(one, _)| &one.variant)
    };
    let unjudged = changes.iter().filter(|(one, _)| !one.predicts).map(|(one, _)| &one.variant);
    parts.extend([
        verdict_on("A clear loss", those(Estimate::is_clearly_negative)),
        verdict_on("A clear gain", those(Estimate::is_clearly_positive)),
        verdict_on("Neither is clear", those(Estimate::is_unclear)),
        verdict_on(&format!("No verdict, because {NO_PREDICTION}"), unjudged),
    ]);

    for one in &crop.specifications {
        if let Some(problem) = &one.problem {
            parts.push(format!("Not estimated, because its sample is too small: {} ({problem}).", one.variant));
        }
    }
    sentences(parts)
}

fn chart(context: &Context) -> Option<Figure> {
    let caption = format!(
        "The change in production at +{HEADLINE_DEGREES} °C under each specification's flexible curve, with {} \
         intervals.",
        context.level
    );
    let figure = context.figure("variants", caption, |crop| {
        let all = &crop.specifications;
        let at_height = |(index, one)| Some(((all.len() - 1 - index) as f64, change(crop, one, Estimator::Flexible)?));
        let changes: Vec<_> = all.iter().enumerate().filter_map(at_height).collect();
        let label = |one: &SpecificationRow| match one.problem {
            Some(_) => format!("too thin: {}", one.variant),
            None => one.variant.clone(),
        };
        let x = Axis::around(PRODUCTION, changes.iter().flat_map(|(_, change)| reach(change)).chain([0.0]));
        let y = Axis::named("", all.iter().rev().map(label));
        let baseline = crop.headline(Estimator::Flexible).percent.value;
        let marks = vec![
            Shape::Upright(0.0).plain(),
            Shape::Line(Ink::RED, vec![(baseline, y.low), (baseline, y.high)]).labelled("The baseline's estimate"),
            spans(ink(Estimator::Flexible), changes).labelled("Estimate and interval"),
        ];
        Some(Plot::new(format!("{}: +{HEADLINE_DEGREES} °C", crop.name), x.with_ticks(5), y, marks))
    });
    figure.map(|figure| figure.with_height(15.0 * (context.config.variants.len() + 2).max(5) as f64))
}

fn flexible_curve<'a>(crop: &'a Crop, specification: &SpecificationRow) -> Curve<'a> {
    let own = crop.variant_curves.iter().filter(|row| row.variant == specification.variant);
    Curve::new(Estimator::Flexible, own.filter(|row| row.estimator == Estimator::Flexible).map(|row| &row.point))
}

fn curves_figure(context: &Context, crop: &Crop) -> Figure {
    let estimated: Vec<_> = crop.specifications.iter().filter(|one| one.problem.is_none()).collect();
    let curves: Vec<_> = estimated.iter().map(|one| flexible_curve(crop, one)).collect();
    let baseline = crop.curve(ALL_YEARS, Estimator::Flexible);
    let mut y = effects(crop, &curves);
    y.label = "Log yield per day".to_owned();
    let ink = ink(Estimator::Flexible);
    let plot = |(one, curve): (&&SpecificationRow, &Curve)| {
        let marks = [
            ground_of(&curve.thin_bins),
            curve.bands(ink, false, |point| point.pointwise, &format!("{} pointwise", context.level)),
            baseline.lines(|line| Shape::Line(Ink::BLACK, line), "Baseline"),
            curve.lines(|line| Shape::Solid(ink, line), "Flexible curve"),
        ];
        let star = if one.has_frost { "" } else { "* " };
        Plot::new(format!("{star}{}", one.variant), temperatures().with_ticks(5), y.clone(), marks.concat())
    };
    let plots = estimated.iter().zip(&curves).map(plot).collect();
    let any_centred = estimated.iter().any(|one| !one.has_frost);
    let note =
        if any_centred { " One marked * has no frost, and is shown against its season's average day." } else { "" };
    let caption =
        format!("{}: each specification's flexible curve beside the baseline's, on one scale.{note}", crop.name);
    Figure::new(format!("variant_curves_{}", crop.stem), caption, 3, plots).with_height(90.0)
}

fn exhibit(context: &Context) -> Exhibit {
    let caption = format!(
        "Change in production at +{HEADLINE_DEGREES} °C under each specification, in percent: by the flexible curve, \
         with its {} interval, and by FPLS and the steps.",
        context.level
    );
    let rows = context.crops.iter().flat_map(|crop| {
        crop.specifications.iter().map(move |one| {
            let [fpls, steps] = [Estimator::Fpls, Estimator::Steps]
                .map(|estimator| or_undefined(change(crop, one, estimator).map(|change| signed(change.value, 1))));
            let flexible = change(crop, one, Estimator::Flexible).as_ref().map_or("too thin".into(), with_interval);
            entries![&crop.name, &one.variant, count(one.observations), flexible, fpls, steps]
        })
    });
    Exhibit::new("variants", caption, 2, ["Crop", "Specification", "Rows", "Flexible", "FPLS", "Steps"]).with(rows)
}

pub fn section(context: &Context) -> Option<Section> {
    if context.config.variants.is_empty() {
        return None;
    }
    let opening = "Each variant is the study with some settings replaced. It is estimated as a study of its own, with \
        its own controls, penalty, weather and production. Whether two intervals overlap is not a test of whether the \
        variants differ.";
    Some(Section {
        heading: "Variants",
        beyond: true,
        paragraphs: context.paragraphs(opening, summary),
        figures: chart(context)
            .into_iter()
            .chain(context.crops.iter().map(|crop| curves_figure(context, crop)))
            .collect(),
        exhibits: vec![exhibit(context)],
        tables: vec!["variants", "variant_curves", "variant_samples"],
    })
}
