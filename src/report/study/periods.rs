//! The section on each period's curve: the paper's Figure 5.

use cropcurve_figure::Figure;

use super::context::Context;
use super::curve_marks::overlay;
use crate::report::page::Section;
use crate::report::words::signed;
use crate::study::findings::{CropResults, PeriodResults};
use crate::study::fit::estimator::Estimator;

fn describe(period: &PeriodResults) -> String {
    let curve = period.curve(Estimator::Fpls);
    let crossing = curve
        .zero_crossing()
        .map_or("never crosses zero downward".to_owned(), |bin| format!("last turns negative at {bin} °C"));
    let hottest =
        curve.points.last().map(|point| format!(", and is {} at {} °C", signed(point.estimate, 3), point.temperature));
    format!("The FPLS curve of {} {crossing}{}.", period.years, hottest.unwrap_or_default())
}

pub fn section(context: &Context) -> Section {
    if context.config.periods.is_empty() {
        return Section::default();
    }
    let opening = "As in the paper, the controls are removed once, on all years. A period is a slice of what they \
                   leave, with the number of components that was chosen on all years. So a period is close to its \
                   own regression, and not the same. These curves are described as fitted; a gap between them is no test.";
    let figure = |(crop, stem): (&CropResults, String)| {
        let curves: Vec<_> =
            crop.periods[1..].iter().map(|period| (period.curve(Estimator::Fpls), period.years.to_string())).collect();
        let has_bands = curves.iter().any(|(curve, _)| curve.has_bands());
        let spread = if has_bands { format!(", with its {} sampling spread", context.level) } else { String::new() };
        let plot = overlay(crop, format!("{}: FPLS by period", crop.name), &curves);
        Figure::new(
            format!("periods_{stem}"),
            format!("{}: the FPLS curve of each period{spread}.", crop.name),
            1,
            vec![plot],
        )
    };
    Section {
        heading: "The periods",
        paragraphs: context
            .paragraphs(opening, |crop| crop.periods[1..].iter().map(describe).collect::<Vec<_>>().join(" ")),
        figures: context.stems().map(figure).collect(),
        shared_table: Some("curves"),
        ..Section::default()
    }
}
