//! The section on the test that temperature has no effect, and on the confidence set.

use cropcurve_figure::{Figure, Ink, Plot, Shape};
use cropcurve_fpls::Basis;
use cropcurve_page::exhibit::{Exhibit, entries, or_undefined};
use cropcurve_page::page::Section;
use cropcurve_page::words::{counted, p_clause, p_value, significant};

use crate::report::study::context::Context;
use crate::report::study::crop::{ALL_YEARS, Crop};
use crate::report::study::curve_marks::{EFFECT, ground, temperatures, truth};
use crate::results::study::checks::{SetRow, TestRow};
use crate::study::checks::no_effect::FEWEST_GROUPS;
use crate::study::fit::estimator::Estimator;

fn set_rows(crop: &Crop, period: usize) -> Vec<&SetRow> {
    crop.sets.iter().filter(|row| row.period.number == period).collect()
}

fn verdict(crop: &Crop) -> String {
    let test = match crop.overview.no_effect_p_value {
        None => "One year is too few to test whether temperature has an effect.".to_owned(),
        Some(p) => {
            let verdict = if crop.overview.has_effect { "rejects" } else { "cannot reject" };
            format!("The test {verdict} the hypothesis that temperature has no effect ({}).", p_clause(p))
        }
    };
    let set = match *set_rows(crop, ALL_YEARS)[0] {
        SetRow { envelope: Some(_), .. } => "The confidence set is bounded.".to_owned(),
        SetRow { least_statistic: Some(least_statistic), critical_value: Some(critical_value), .. } => format!(
            "The confidence set is empty: the best curve on these terms has a statistic of {}, above the critical value \
             of {}. Raise `terms` under [inference].",
            significant(least_statistic, 3),
            significant(critical_value, 3)
        ),
        _ if !crop.overview.has_frost => {
            "The confidence set is unbounded: without frost, the data may not fix the curve's level.".to_owned()
        }
        _ => {
            "The confidence set is unbounded: the data cannot identify so many terms. Lower `terms` under [inference]."
                .to_owned()
        }
    };
    format!("{test} {set}")
}

fn figure(context: &Context) -> Option<Figure> {
    let caption = "The range of the curves that the paper's test does not reject, on all years. It contains the true \
        curve only if the basis functions can describe that curve.";
    context.figure("confidence_set", caption, |crop| {
        let mut edges = Vec::new();
        let mut center = Vec::new();
        for row in set_rows(crop, ALL_YEARS) {
            // A set that is not bounded has none of these, and so no plot.
            let midpoint = row.temperature? as f64 + 0.5;
            edges.push((midpoint, row.envelope?));
            center.push((midpoint, row.center?));
        }
        let set = vec![
            Shape::Band { ink: Ink::RED, edges, faint: false }
                .labelled(format!("Envelope of the {} set", context.level)),
            Shape::Line(Ink::RED, center).labelled("Its best-fitting curve"),
        ];
        let fpls = crop.curve(ALL_YEARS, Estimator::Fpls).lines(|line| Shape::Line(Ink::BLUE, line), "FPLS");
        let marks = [ground(crop), set, fpls, truth(crop)];
        Some(Plot::fitted(crop.name.clone(), temperatures(), EFFECT, marks.concat()))
    })
}

fn exhibit(context: &Context) -> Exhibit {
    let group = &context.nouns.group;
    let caption = format!(
        "The test that temperature has no effect. The first p-values impose the null, and cluster by {group} and by \
         year. The table then gives the paper's own critical value and p-value ({}), and the {} confidence set.",
        context.clustering(),
        context.level
    );
    let header = ["Crop", "Period", "Statistic", &format!("p by {group}"), "p by year", "Critical value", "p", "Set"];
    let p = |test: &TestRow| or_undefined(test.p_value.map(p_value));
    Exhibit::new("tests", caption, 2, header).with(context.period_rows(|crop, period| {
        let (by_period, _) = crop.tests.as_chunks();
        let [papers, by_group, by_year] = &by_period[period];
        entries![
            significant(papers.statistic, 4),
            p(by_group),
            p(by_year),
            or_undefined(papers.critical_value.map(|value| significant(value, 3))),
            p(papers),
            &set_rows(crop, period)[0].status
        ]
    }))
}

pub fn section(context: &Context) -> Section {
    let inference = &context.config.inference;
    let opening = format!(
        "The paper's statistic does not depend on the stopping rule. The paper assumes that rows are independent. This \
         report estimates the variance under the null twice, clustered by {} and by year, and uses the larger \
         p-value. With fewer than {FEWEST_GROUPS} groups, it clusters by year only. The confidence set contains every \
         curve on the first {} of the {} basis that the paper's own test, {}, does not reject. The set is too narrow \
         if shocks are correlated across those clusters.",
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
        tables: vec!["tests", "confidence_set"],
        ..Section::default()
    }
}
