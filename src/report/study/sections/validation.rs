//! The section on held-out error.

use cropcurve_figure::{Axis, Plot, Shape};
use cropcurve_page::exhibit::{Entry, Exhibit, entries};
use cropcurve_page::page::{Finding, Section};
use cropcurve_page::words::{counted, fixed};

use crate::report::study::context::{
    Context, estimator_header, ink, reach, sentences, spans, verdict_on, with_interval,
};
use crate::report::study::crop::Crop;
use crate::results::study::checks::ValidationRow;
use crate::study::fit::estimator::Estimator;
use crate::study::fit::spread::Estimate;

pub fn finding(context: &Context, crop: &Crop) -> Finding {
    let Some(cut) = crop.validation.iter().find(|row| row.estimator == Estimator::Flexible).map(|row| row.cut) else {
        return Finding::new(
            "The curve's predictions for other years are not tested.",
            "Fewer than two folds have yields to predict.",
        );
    };
    let lead = if cut.is_clearly_positive() {
        format!(
            "The curve predicts years that it has not seen: it cuts the prediction error by {}%.",
            fixed(cut.value, 1)
        )
    } else if cut.is_clearly_negative() {
        format!(
            "The curve fails on years that it has not seen: it raises the prediction error by {}%.",
            fixed(-cut.value, 1)
        )
    } else {
        "The data cannot tell whether the curve predicts years that it has not seen.".to_owned()
    };
    Finding::new(
        lead,
        format!(
            "Over {}, the flexible curve's reduction in error is {}.",
            counted(crop.overview.folds, "fold"),
            context.percent(&cut)
        ),
    )
}

fn comparison(crop: &Crop) -> String {
    let those = |test: fn(&Estimate) -> bool| {
        let others = crop.curve_validations().filter(|(estimator, _)| *estimator != Estimator::Fpls);
        others.filter(move |(_, row)| test(&row.against_fpls)).map(|(estimator, _)| estimator.title())
    };
    sentences([
        verdict_on("Clearly better than FPLS", those(Estimate::is_clearly_positive)),
        verdict_on("Clearly worse than FPLS", those(Estimate::is_clearly_negative)),
        verdict_on("Not clearly different from FPLS", those(Estimate::is_unclear)),
    ])
}

fn plot(crop: &Crop) -> Option<Plot> {
    if crop.validation.is_empty() {
        return None;
    }
    let from_bottom = crop.curve_validations().rev();
    let mark = |(line, (estimator, row)): (usize, (Estimator, &ValidationRow))| {
        spans(ink(estimator), [(line as f64, row.cut)]).plain()
    };
    let marks = from_bottom.clone().enumerate().map(mark).chain([Shape::Upright(0.0).plain()]).collect();
    let x = Axis::around(
        "Reduction in prediction error (%)",
        from_bottom.clone().flat_map(|(_, row)| reach(&row.cut)).chain([0.0]),
    );
    let y = Axis::named("", from_bottom.map(|(estimator, _)| estimator.title()));
    Some(Plot::new(crop.name.clone(), x, y, marks))
}

fn exhibit_row(crop: &Crop) -> Vec<Entry> {
    [entries![&crop.name], crop.curve_validations().map(|(_, row)| with_interval(&row.cut)).collect()].concat()
}

pub fn section(context: &Context) -> Section {
    let opening = "This is cross-validation. Years that end in the same digit make a fold. Each estimator is fitted \
        without one fold, and then predicts that fold. The controls, FPLS's number of components and the flexible \
        curve's penalty come from all years. The intervals come from a jackknife over the folds.";
    let caption = format!(
        "How much each curve reduces the root mean squared prediction error, compared with a model without \
         temperature, in percent, with {} intervals.",
        context.level
    );
    let figure = context.figure("validation", &caption, plot);
    let validated = context.crops.iter().filter(|crop| !crop.validation.is_empty());
    let exhibit = Exhibit::new("validation", caption, 1, estimator_header(&["Crop"])).with(validated.map(exhibit_row));
    Section {
        heading: "Validation",
        beyond: true,
        paragraphs: context.findings(opening, finding, comparison),
        figures: figure.into_iter().map(|figure| figure.with_height(90.0)).collect(),
        exhibits: (!exhibit.rows.is_empty()).then_some(exhibit).into_iter().collect(),
        tables: vec!["validation"],
    }
}
