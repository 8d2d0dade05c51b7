//! The section on uniform warming.

use cropcurve_figure::{Axis, Plot};
use cropcurve_page::exhibit::{Exhibit, entries};
use cropcurve_page::page::{Finding, Section};
use cropcurve_page::words::{fixed, list, signed};

use crate::report::study::context::{
    Context, NO_PREDICTION, PRODUCTION, estimator_header, side_by_side, with_interval,
};
use crate::report::study::crop::Crop;
use crate::study::effects::warming::{DEGREES, HEADLINE_DEGREES};
use crate::study::fit::estimator::Estimator;

pub fn finding(context: &Context, crop: &Crop) -> Finding {
    let headline = crop.headline(Estimator::Flexible);
    let change = headline.percent;
    let warming = format!("+{HEADLINE_DEGREES} °C");
    let estimate = context.percent(&change);
    let verdict = |verb: &str, ends: [f64; 2]| {
        let [size, least, most] = [change.value, ends[0], ends[1]].map(|percent| fixed(percent.abs(), 1));
        format!("{warming} {verb} production by {size}% ({} interval: {least}% to {most}%).", context.level)
    };
    let mut lead = match change.interval {
        _ if !crop.overview.predicts => {
            format!("No verdict on {warming}: {NO_PREDICTION}. The estimate is {estimate}.")
        }
        Some([lower, upper]) if change.is_clearly_negative() => verdict("cuts", [upper, lower]),
        Some(ends) if change.is_clearly_positive() => verdict("raises", ends),
        _ => format!("The data cannot tell whether {warming} helps or hurts: the estimate is {estimate}."),
    };
    if headline.is_extrapolated {
        lead += " That is partly extrapolated, to temperatures that are rare today.";
    }
    let others = Estimator::ALL.into_iter().filter(|&estimator| estimator != Estimator::Flexible);
    let others = others.map(|other| format!("{}% ({})", signed(crop.headline(other).percent.value, 1), other.title()));
    Finding::new(lead, format!("The other curves give {}.", list(others)))
}

/// Says from which warming up a crop's losses are extrapolated.
fn extrapolation(crop: &Crop) -> String {
    let Some(first) = crop.warming_by(Estimator::Flexible).find(|row| row.is_extrapolated) else {
        return String::new();
    };
    format!(
        "From +{} °C up the change is extrapolated: in the mean season, warming moves a day or more to temperatures \
         that are rare today.",
        first.degrees
    )
}

pub fn section(context: &Context) -> Section {
    let opening = format!(
        "Every hour of every {}-year is made warmer by the same amount, and the changes in yield are weighted by \
         production. Each curve is assumed to be flat above its last bin. Quote the flexible curve's intervals. The \
         other intervals ignore the bias of each estimator's shape, and are {}.",
        context.nouns.unit,
        context.clustering()
    );
    let caption =
        format!("Change in total production under uniform warming, in percent, with {} intervals.", context.level);
    let figure = context.figure("warming", &caption, |crop| {
        let x = Axis::named("Warming (°C)", DEGREES.map(|degrees| format!("+{degrees}")));
        let marks = side_by_side(|estimator| crop.warming_by(estimator).map(|row| row.percent).collect());
        Some(Plot::fitted(crop.name.clone(), x, PRODUCTION, marks))
    });
    let shown = context.crops.iter().flat_map(|crop| {
        DEGREES.map(|degrees| {
            let changes = crop
                .warming
                .iter()
                .filter(|row| row.degrees == degrees && row.estimator.curve().is_some())
                .map(|row| with_interval(&row.percent));
            [entries![&crop.name, format!("+{degrees}")], changes.collect()].concat()
        })
    });
    Section {
        heading: "Warming",
        beyond: true,
        paragraphs: context.findings(opening, finding, extrapolation),
        figures: figure.into_iter().collect(),
        exhibits: vec![Exhibit::new("warming", caption, 2, estimator_header(&["Crop", "°C"])).with(shown)],
        tables: vec!["warming"],
    }
}
