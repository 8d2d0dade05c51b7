//! The section on uniform warming.

use cropcurve_figure::{Axis, Plot};

use super::context::{Context, PRODUCTION, estimator_header, side_by_side, with_interval};
use crate::report::data_table::{Cell, cells};
use crate::report::exhibit::{Entry, Exhibit, entries};
use crate::report::page::{Finding, Section};
use crate::report::words::{fixed, list, signed};
use crate::study::effects::warming::{DEGREES, HEADLINE_DEGREES};
use crate::study::findings::{Answers, CropResults};
use crate::study::fit::estimator::Estimator;

/// Why a crop has no verdict on warming or adaptation, for one that does not predict.
pub const NO_PREDICTION: &str = "the curve is not shown to predict unseen years";

pub fn finding(context: &Context, crop: &CropResults) -> Finding {
    let headline = crop.answers(Estimator::Flexible).headline();
    let change = headline.percent;
    let (warming, estimate) = (format!("+{HEADLINE_DEGREES} °C"), context.percent(&change));
    let verdict = |verb: &str, ends: [f64; 2]| {
        let [size, least, most] = [change.value, ends[0], ends[1]].map(|percent| fixed(percent.abs(), 1));
        format!("{warming} {verb} production by {size}% ({} interval: {least}% to {most}%).", context.level)
    };
    let mut lead = match change.interval {
        _ if !crop.predicts() => format!("No verdict on {warming}: {NO_PREDICTION}. As fitted, it gives {estimate}."),
        Some([lower, upper]) if change.is_clearly_negative() => verdict("cuts", [upper, lower]),
        Some(ends) if change.is_clearly_positive() => verdict("raises", ends),
        _ => format!("The data cannot tell whether {warming} helps or hurts: the estimate is {estimate}."),
    };
    if headline.extrapolated {
        lead += " That is partly extrapolated, to temperatures that are rare today.";
    }
    let others = crop.answers.iter().filter(|answers| answers.estimator != Estimator::Flexible);
    let others = others
        .map(|answers| format!("{}% ({})", signed(answers.headline().percent.value, 1), answers.estimator.title()));
    Finding::new(lead, format!("The other curves give {}.", list(others)))
}

/// From which warming up a crop's losses are extrapolated.
fn extrapolation(crop: &CropResults) -> String {
    let Some(first) = crop.answers(Estimator::Flexible).warming.iter().find(|warming| warming.extrapolated) else {
        return String::new();
    };
    format!(
        "From +{} °C up the change is extrapolated: warming moves a day or more a season into bins that are thin today.",
        first.degrees
    )
}

/// Each estimator's change at each warming, after the cells `leading`.
pub fn rows(leading: &[Cell], answers: &[Answers]) -> Vec<Vec<Cell>> {
    let of = |answers: &Answers| {
        let leading = |degrees: usize| [leading.to_vec(), cells![answers.estimator.to_string(), degrees]].concat();
        answers
            .warming
            .iter()
            .map(|warming| with_interval(leading(warming.degrees), &warming.percent))
            .collect::<Vec<_>>()
    };
    answers.iter().flat_map(of).collect()
}

pub fn section(context: &Context) -> Section {
    let opening = format!(
        "Every hour of every {}-year is made warmer by the same amount, and the changes in yield are added up by \
         production. Each curve is taken as flat beyond its last bin. Quote the flexible curve's intervals: the others \
         leave out the bias of their shapes, and are {}.",
        context.nouns.unit,
        context.clustering()
    );
    let caption =
        format!("Change in total production under uniform warming, in percent, with {} intervals.", context.level);
    let figure = context.figure("warming", &caption, |crop| {
        let x = Axis::named("Warming (°C)", DEGREES.map(|degrees| format!("+{degrees}")));
        let marks = side_by_side(crop, |answers| answers.warming.iter().map(|warming| warming.percent).collect());
        Some(Plot::fitted(crop.name.clone(), x, PRODUCTION, marks))
    });
    let shown = context.crops.iter().flat_map(|crop| {
        DEGREES.enumerate().map(|(index, degrees)| {
            let changes = crop.answers.iter().map(|answers| Entry::with_interval(&answers.warming[index].percent));
            [entries![&crop.name, format!("+{degrees}")], changes.collect()].concat()
        })
    });
    Section {
        heading: "Warming",
        beyond: true,
        paragraphs: context.findings(opening, finding, extrapolation),
        figures: figure.into_iter().collect(),
        exhibits: vec![Exhibit::new("warming", caption, 2, estimator_header(&["Crop", "°C"])).with(shown)],
        tables: vec![
            context.table("warming", "estimator degrees percent lower upper", |crop| rows(&[], &crop.answers)),
        ],
        ..Section::default()
    }
}
