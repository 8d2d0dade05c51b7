//! The section on held-out error.

use cropcurve_figure::{Axis, Plot, Shape};

use super::context::{Context, estimator_header, ink, with_interval};
use crate::report::data_table::cells;
use crate::report::exhibit::{Entry, Exhibit, entries};
use crate::report::page::{Finding, Section};
use crate::report::words::{counted, fixed, list};
use crate::study::findings::CropResults;
use crate::study::fit::estimator::Estimator;
use crate::study::fit::spread::Estimate;

pub fn finding(context: &Context, crop: &CropResults) -> Finding {
    let Some(cut) = crop.answers(Estimator::Flexible).validation.map(|validation| validation.cut) else {
        return Finding::new(
            "Whether the curve predicts unseen years is not tested.",
            "Fewer than two folds have yields to predict.",
        );
    };
    let lead = if cut.is_clearly_positive() {
        format!("The curve predicts years that it has not seen: it cuts their error by {}%.", fixed(cut.value, 1))
    } else if cut.is_clearly_negative() {
        format!("The curve fails on years that it has not seen: it raises their error by {}%.", fixed(-cut.value, 1))
    } else {
        "The data cannot tell whether the curve predicts years that it has not seen.".to_owned()
    };
    Finding::new(
        lead,
        format!("Over {}, the flexible curve's cut is {}.", counted(crop.folds, "fold"), context.percent(&cut)),
    )
}

fn comparison(crop: &CropResults) -> String {
    let names = |test: fn(&Estimate) -> bool| {
        let others = crop.answers.iter().filter(|answers| answers.estimator != Estimator::Fpls);
        list(
            others
                .filter(|other| other.validation.is_some_and(|own| test(&own.against_fpls)))
                .map(|other| other.estimator.title()),
        )
    };
    let verdicts = [
        ("Clearly better than FPLS", names(Estimate::is_clearly_positive)),
        ("Clearly worse than FPLS", names(Estimate::is_clearly_negative)),
        ("The folds cannot tell FPLS from", names(|gap| !gap.is_clearly_positive() && !gap.is_clearly_negative())),
    ];
    let sentences =
        verdicts.iter().filter(|(_, names)| !names.is_empty()).map(|(verdict, names)| format!("{verdict}: {names}."));
    sentences.collect::<Vec<_>>().join(" ")
}

fn cuts(crop: &CropResults) -> impl Iterator<Item = (Estimator, Estimate)> {
    crop.answers.iter().filter_map(|answers| Some((answers.estimator, answers.validation?.cut)))
}

pub fn section(context: &Context) -> Section {
    let opening = "Years that end in the same digit make a fold. Each estimator is fitted without one fold at a time, \
                   and scored on it. The controls, FPLS's number of components and the flexible curve's penalty come \
                   from all years. The intervals are the jackknife's, over the folds.";
    let caption = format!(
        "The cut in held-out RMS error against no temperature term, in percent, with {} intervals.",
        context.level
    );
    let validated: Vec<_> = context.crops.iter().filter(|crop| cuts(crop).next().is_some()).collect();
    let figure = context.figure("validation", &caption, |crop| {
        let cuts: Vec<_> = cuts(crop).collect();
        let span = |(row, (estimator, cut)): (usize, &(Estimator, Estimate))| {
            Shape::Spans(ink(*estimator), vec![((cut.value, row as f64), cut.interval)]).plain()
        };
        let marks = cuts.iter().rev().enumerate().map(span).chain([Shape::Upright(0.0).plain()]).collect();
        let ends = cuts.iter().flat_map(|(_, cut)| cut.interval.unwrap_or([cut.value; 2])).chain([0.0]);
        let names = Axis::named("", cuts.iter().rev().map(|(estimator, _)| estimator.title()));
        (!cuts.is_empty())
            .then(|| Plot::new(crop.name.clone(), Axis::around("Cut in held-out error (%)", ends), names, marks))
    });
    let row = |crop: &&CropResults| {
        [entries![&crop.name], cuts(crop).map(|(_, cut)| Entry::with_interval(&cut)).collect()].concat()
    };
    let exhibit = Exhibit::new("validation", caption, 1, estimator_header(&["Crop"])).with(validated.iter().map(row));
    Section {
        heading: "Validation",
        beyond: true,
        paragraphs: context.findings(opening, finding, comparison),
        figures: figure.into_iter().map(|figure| figure.with_height(90.0)).collect(),
        exhibits: (!validated.is_empty()).then_some(exhibit).into_iter().collect(),
        tables: vec![context.table("validation", "estimator rms_cut_percent lower upper", |crop| {
            cuts(crop).map(|(estimator, cut)| with_interval(cells![estimator.to_string()], &cut)).collect()
        })],
        ..Section::default()
    }
}
