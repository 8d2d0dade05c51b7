//! The first screen: for each crop, its curve and what the tests let it say.

use cropcurve_figure::{Figure, Ink, Plot, Shape};
use cropcurve_page::page::{Card, Finding};
use cropcurve_page::words::{count, counted, plural};

use super::{adaptation, curves, forecast, validation, warming};
use crate::report::study::context::{Context, ink};
use crate::report::study::crop::{ALL_YEARS, Crop};
use crate::report::study::curve_marks::{effects, ground, histogram, temperatures, truth};
use crate::results::study::crops::CropRow;
use crate::study::fit::estimator::Estimator;

/// FPLS and the steps, as in the paper's Figure 4, over the flexible curve's band.
fn figure(context: &Context, crop: &Crop) -> Figure {
    let fpls = crop.curve(ALL_YEARS, Estimator::Fpls);
    let steps = crop.curve(ALL_YEARS, Estimator::Steps);
    let flexible = crop.curve(ALL_YEARS, Estimator::Flexible);
    let components = crop.fit(ALL_YEARS, Estimator::Fpls).components.unwrap_or(crop.overview.components);
    let band = format!("{} band for the true curve, by bin", context.level);
    let marks = [
        ground(crop),
        flexible.bands(ink(Estimator::Flexible), false, |point| point.pointwise, &band),
        fpls.lines(|line| Shape::Solid(Ink::BLUE, line), &format!("FPLS, {}", counted(components, "component"))),
        steps.lines(|line| Shape::Solid(Ink::RED, line), &format!("{} °C steps", context.config.steps.width)),
        truth(crop),
    ];
    let title = format!("{}, {}: a day against {}", crop.name, crop.overview.years, crop.reference());
    let mut plot = Plot::new(title, temperatures(), effects(crop, [&fpls, &steps, &flexible]), marks.concat());
    plot.strip = Some(histogram(crop));
    let caption = if flexible.has_bands() {
        "The lines are FPLS and the steps, and the band is the flexible curve's. The bars show the days in the mean \
         season."
    } else {
        "The lines are FPLS and the steps. The data are too few for a band. The bars show the days in the mean season."
    };
    Figure::new(format!("curve_{}", crop.stem), caption, 1, vec![plot]).with_height(150.0)
}

pub fn card(context: &Context, crop: &Crop) -> Card {
    let CropRow { unit, season, years, observations, units, components, .. } = &crop.overview;
    let about = format!(
        "{} {unit}-years in {}, {years}{}; {}",
        count(observations),
        counted(*units, unit),
        season.as_ref().map_or_else(String::new, |season| format!(", {season}")),
        counted(*components, "component")
    );
    let mut findings =
        vec![curves::finding(context, crop), warming::finding(context, crop), validation::finding(context, crop)];
    if context.config.periods.len() > 1 {
        findings.push(adaptation::finding(context, crop));
    }
    findings.extend(forecast::finding(context, crop));
    // The sections repeat each lead, with the numbers behind it.
    let findings = findings.into_iter().map(|finding| Finding::new(finding.lead, "")).collect();
    Card { heading: crop.name.clone(), about, findings, figure: Some((figure(context, crop), "curves")) }
}

pub fn caveat(context: &Context) -> String {
    let groups = plural(&context.nouns.group);
    format!(
        "Intervals and verdicts come from the flexible curve, a regression on 1 °C bins with very little smoothing. \
         Its {} intervals allow for shocks that are shared within {groups} and within years, but not for errors in \
         the weather data. Warming here adds the same amount to every day, and keeps rainfall, crop areas and farming \
         unchanged. It is not a forecast.{}",
        context.level,
        if context.config.forecast.is_some() {
            " The forecast of a harvest comes from the joint model, and its interval from a backtest."
        } else {
            ""
        }
    )
}
