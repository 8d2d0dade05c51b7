//! The first screen: for each crop, its curve and what the tests let it say.

use cropcurve_figure::{Figure, Ink, Plot, Shape};

use super::context::{Context, ink};
use super::curve_marks::{bands, effects, ground, histogram, lines, temperatures, truth};
use super::{adaptation, curves, validation, warming};
use crate::report::page::{Card, Finding};
use crate::report::words::{count, counted, plural};
use crate::study::findings::CropResults;
use crate::study::fit::estimator::Estimator;

/// FPLS and the steps, as in the paper's Figure 4, over the flexible curve's band.
fn figure(context: &Context, crop: &CropResults, stem: &str) -> Figure {
    let all = crop.all_years();
    let [fpls, steps, flexible] =
        [Estimator::Fpls, Estimator::Steps, Estimator::Flexible].map(|estimator| all.curve(estimator));
    let band = format!("{} band for the true curve, by bin", context.level);
    let marks = [
        lines(fpls, |line| Shape::Solid(Ink::BLUE, line), &format!("FPLS, {}", counted(fpls.size, "component"))),
        lines(steps, |line| Shape::Solid(Ink::RED, line), &format!("{} °C steps", context.config.steps.width)),
    ];
    let marks = [
        ground(&crop.grid),
        bands(flexible, ink(flexible.estimator), false, |point| point.pointwise, &band),
        marks.concat(),
        truth(crop),
    ];
    let title = format!("{}, {}: a day against {}", crop.name, all.years, curves::reference(&crop.grid));
    let plot = Plot::new(title, temperatures(), effects(crop, [fpls, steps, flexible]), marks.concat());
    let caption = if flexible.has_bands() {
        "FPLS and the steps, over the flexible curve's band; below, the mean season's days."
    } else {
        "FPLS and the steps, with too few data for a band; below, the mean season's days."
    };
    Figure::new(format!("curve_{stem}"), caption, 1, vec![Plot { strip: Some(histogram(&crop.grid)), ..plot }])
        .with_height(150.0)
}

pub fn card(context: &Context, crop: &CropResults, stem: &str) -> Card {
    let (all, unit) = (crop.all_years(), &crop.about.places.nouns.unit);
    let season = crop.season.map(|season| format!(", {season}")).unwrap_or_default();
    let about = format!(
        "{} {unit}-years in {}, {}{season}; {}",
        count(all.observations),
        counted(all.units, unit),
        all.years,
        counted(crop.components(), "component")
    );
    let mut findings =
        vec![curves::finding(context, crop), warming::finding(context, crop), validation::finding(context, crop)];
    findings.extend((crop.periods.len() > 2).then(|| adaptation::finding(context, crop)));
    // The sections repeat each lead, with the numbers behind it.
    let findings = findings.into_iter().map(|finding| Finding::new(finding.lead, "")).collect();
    Card { heading: crop.name.clone(), about, findings, figure: Some((figure(context, crop, stem), "curves")) }
}

pub fn caveat(context: &Context) -> String {
    let groups = plural(&context.nouns.group);
    format!(
        "Intervals and verdicts come from the flexible curve, which is barely smoothed. Its {} intervals allow for \
         shocks shared within {groups} and within years, but not for errors in the weather data. Warming here is the \
         same on every day, with rainfall, crop areas and farming unchanged: it is not a forecast.",
        context.level
    )
}
