//! The section on each period's curve: the paper's Figure 5.

use cropcurve_figure::Figure;
use cropcurve_page::page::Section;
use cropcurve_page::words::signed;

use crate::report::study::context::{Context, sentences};
use crate::report::study::crop::{ALL_YEARS, Crop};
use crate::report::study::curve_marks::overlay;
use crate::results::study::curves::Period;
use crate::study::fit::estimator::Estimator;

fn describe(crop: &Crop, period: &Period) -> String {
    let crossing = match crop.fit(period.number, Estimator::Fpls).zero_crossing {
        Some(bin) => format!("last turns negative at {bin} °C"),
        None => "never crosses zero downward".to_owned(),
    };
    let hottest = match crop.curve(period.number, Estimator::Fpls).points.last() {
        Some(point) => format!(", and is {} at {} °C", signed(point.estimate, 3), point.temperature),
        None => String::new(),
    };
    format!("The FPLS curve of {} {crossing}{hottest}.", period.years)
}

fn own_periods(crop: &Crop) -> impl Iterator<Item = &Period> {
    crop.periods().filter(|period| period.number != ALL_YEARS)
}

fn figure(context: &Context, crop: &Crop) -> Figure {
    let labelled = |period: &Period| (crop.curve(period.number, Estimator::Fpls), period.years.to_string());
    let curves: Vec<_> = own_periods(crop).map(labelled).collect();
    let has_bands = curves.iter().any(|(curve, _)| curve.has_bands());
    let spread = if has_bands { format!(", with its {} sampling spread", context.level) } else { String::new() };
    let caption = format!("{}: the FPLS curve of each period{spread}.", crop.name);
    let plot = overlay(crop, format!("{}: FPLS by period", crop.name), &curves);
    Figure::new(format!("periods_{}", crop.stem), caption, 1, vec![plot])
}

pub fn section(context: &Context) -> Option<Section> {
    if context.config.periods.is_empty() {
        return None;
    }
    let opening = "As in the paper, the controls are removed once, on all years. Each period's curve is then fitted on \
        the residuals of its years, with the number of components that was chosen on all years. So it is close to a \
        separate regression on that period, but not the same. A gap between two curves does not show that they differ \
        significantly.";
    Some(Section {
        heading: "The periods",
        paragraphs: context
            .paragraphs(opening, |crop| sentences(own_periods(crop).map(|period| describe(crop, period)))),
        figures: context.crops.iter().map(|crop| figure(context, crop)).collect(),
        tables: vec!["curves"],
        ..Section::default()
    })
}
