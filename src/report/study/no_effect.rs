//! The section on the test that temperature has no effect, and on the confidence set.

use cropcurve_figure::{Figure, Ink, Plot, Shape};
use cropcurve_fpls::{Basis, ConfidenceSet, Test};

use super::context::Context;
use super::curve_marks::{EFFECT, ground, lines, temperatures, truth};
use crate::report::data_table::{Cell, cells};
use crate::report::exhibit::{Exhibit, entries, or_undefined};
use crate::report::page::Section;
use crate::report::words::{counted, p_clause, p_value, significant};
use crate::study::checks::no_effect::{FEWEST_GROUPS, NoEffect};
use crate::study::findings::{CropResults, PeriodResults};
use crate::study::fit::estimator::Estimator;

fn status(set: &ConfidenceSet) -> &'static str {
    match set {
        ConfidenceSet::Bounded(_) => "bounded",
        ConfidenceSet::Empty { .. } => "empty",
        _ => "unbounded",
    }
}

fn verdict(crop: &CropResults) -> String {
    let all = crop.all_years();
    let test = match all.no_effect.verdict() {
        None => "One year is too few to test whether temperature has an effect.".to_owned(),
        Some(test) => {
            let verdict = if test.rejects() { "rejects" } else { "cannot reject" };
            format!("The test {verdict} that temperature has no effect ({}).", p_clause(test.p_value))
        }
    };
    let set = match &all.confidence_set {
        ConfidenceSet::Bounded(_) => "The confidence set is bounded.".to_owned(),
        ConfidenceSet::Empty { least_statistic, critical_value } => format!(
            "The confidence set is empty: the best curve on these terms has a statistic of {}, above the critical value \
             of {}. Raise `terms` under [inference].",
            significant(*least_statistic, 3),
            significant(*critical_value, 3)
        ),
        _ if !crop.grid.has_frost() => {
            "The confidence set is unbounded: without frost, the data may not fix the curve's level.".to_owned()
        }
        _ => "The confidence set is unbounded: the data cannot see so many terms. Lower `terms` under [inference]."
            .to_owned(),
    };
    format!("{test} {set}")
}

fn figure(context: &Context) -> Option<Figure> {
    let caption = "The range of the curves that the paper's test does not reject, on all years. It holds the true curve \
                   only if that lies on the basis.";
    context.figure("confidence_set", caption, |crop| {
        let ConfidenceSet::Bounded(envelope) = &crop.all_years().confidence_set else { return None };
        let fpls = crop.all_years().curve(Estimator::Fpls);
        let midpoints = || fpls.grid.bins().map(|bin| bin as f64 + 0.5).enumerate();
        let edges = midpoints().map(|(index, x)| (x, [envelope.lower[index], envelope.upper[index]])).collect();
        let set = vec![
            Shape::Band { ink: Ink::RED, edges, faint: false }
                .labelled(format!("Envelope of the {} set", context.level)),
            Shape::Line(Ink::RED, midpoints().map(|(index, x)| (x, envelope.center[index])).collect())
                .labelled("Its best-fitting curve"),
        ];
        let marks = [ground(&crop.grid), set, lines(fpls, |line| Shape::Line(Ink::BLUE, line), "FPLS"), truth(crop)];
        Some(Plot::fitted(crop.name.clone(), temperatures(), EFFECT, marks.concat()))
    })
}

fn exhibit(context: &Context) -> Exhibit {
    let group = &context.nouns.group;
    let caption = format!(
        "The test that temperature has no effect: its p-values with the null imposed, by {group} and by year; then the \
         paper's own critical value and p-value ({}), and the {} confidence set.",
        context.clustering(),
        context.level
    );
    let header = ["Crop", "Period", "Statistic", &format!("p by {group}"), "p by year", "Critical value", "p", "Set"];
    Exhibit::new("tests", caption, 2, header).with(context.period_rows(|period| {
        let (NoEffect { by_group, by_year }, test) = (period.no_effect, period.test);
        let [by_group, by_year] = [by_group, by_year].map(|by| or_undefined(by.test.map(|test| p_value(test.p_value))));
        let [statistic, critical_value] = [significant(test.statistic, 4), significant(test.critical_value, 3)];
        entries![statistic, by_group, by_year, critical_value, p_value(test.p_value), status(&period.confidence_set)]
    }))
}

fn test_rows(period: &PeriodResults) -> Vec<Vec<Cell>> {
    let row = |hypothesis: &str, test: Option<Test>, clusters: usize| {
        cells![
            hypothesis,
            period.test.statistic,
            test.map(|test| test.critical_value),
            test.map(|test| test.p_value),
            clusters
        ]
    };
    let NoEffect { by_group, by_year } = period.no_effect;
    vec![
        row("zero", Some(period.test), period.clusters),
        row("zero-by-state", by_group.test, by_group.clusters),
        row("zero-by-year", by_year.test, by_year.clusters),
    ]
}

fn set_rows(period: &PeriodResults) -> Vec<Vec<Cell>> {
    let (none, status) = (None::<f64>, status(&period.confidence_set));
    match &period.confidence_set {
        ConfidenceSet::Bounded(envelope) => {
            let row = |(index, bin)| {
                cells![status, bin, envelope.center[index], envelope.lower[index], envelope.upper[index], none]
            };
            period.curve(Estimator::Fpls).grid.bins().enumerate().map(row).collect()
        }
        ConfidenceSet::Empty { least_statistic, .. } => vec![cells![status, none, none, none, none, *least_statistic]],
        _ => vec![cells![status, none, none, none, none, none]],
    }
}

pub fn section(context: &Context) -> Section {
    let inference = &context.config.inference;
    let opening = format!(
        "The paper's statistic does not depend on the stopping rule. The paper takes rows to be independent. The verdict \
         here measures the noise under the null, once by {} and once by year, and takes the larger p-value; with fewer than \
         {FEWEST_GROUPS} groups it takes the years' alone. The confidence set holds every curve on the first {} of the {} basis \
         that the paper's own test, {}, does not reject. It is too narrow if shocks are shared more widely than that.",
        context.nouns.group,
        counted(inference.terms.min(context.config.fpls.range().len()), "function"),
        if inference.basis == Basis::Cosine { "cosine" } else { "Legendre" },
        context.clustering()
    );
    Section {
        heading: "The test",
        paragraphs: context.paragraphs(opening, verdict),
        figures: figure(context).into_iter().collect(),
        exhibits: vec![exhibit(context)],
        tables: vec![
            context.period_table("tests", "hypothesis statistic critical_value p_value clusters", |_, period| {
                test_rows(period)
            }),
            context.period_table(
                "confidence_set",
                "status temperature center lower upper least_statistic",
                |_, period| set_rows(period),
            ),
        ],
        ..Section::default()
    }
}
