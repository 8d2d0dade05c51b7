//! The section on FPLS's number of components and its bins.

use cropcurve_figure::Figure;

use super::context::{Context, led_by};
use super::curve_marks::overlay;
use super::curves::{CURVE_COLUMNS, curve_rows};
use crate::report::data_table::{DataTable, cells};
use crate::report::exhibit::{Exhibit, entries, or_undefined};
use crate::report::page::Section;
use crate::report::stopping_plot::stopping_plot;
use crate::report::words::{fixed, significant};
use crate::study::findings::CropResults;
use crate::study::fit::curve::Curve;

fn stopping_figure(context: &Context) -> Option<Figure> {
    let caption = "The moment norm ‖r − Kb‖ against the number of components m, and each rule's threshold. A rule stops \
                   at the first m under its line, or where the data hold no more.";
    context.figure("stopping", caption, |crop| {
        let thresholds = crop.rules.iter().filter_map(|(rule, stop)| Some((*rule, stop.as_ref()?.threshold?)));
        let path: Vec<f64> = crop.all_years().solution.steps.iter().map(|step| step.moment_norm()).collect();
        Some(stopping_plot(
            format!("{}: m = {}", crop.name, crop.components()),
            "Moment norm (log yield × days)",
            &path,
            thresholds,
        ))
    })
}

fn last_bin(curve: &Curve) -> usize {
    curve.grid.bins().end - 1
}

fn bins_figure(context: &Context) -> Option<Figure> {
    let caption = "FPLS on the authors' bins and on all of them, each with its sampling spread if it has a component. \
                   FPLS shrinks toward zero where the data say little, so a turn back up in thin bins need not be recovery.";
    context.figure("bins", caption, |crop| {
        let curves: Vec<_> =
            crop.bin_ranges.iter().map(|curve| (curve, format!("Bins 0 to {}", last_bin(curve)))).collect();
        let title = match [0, 1].map(|range| crop.bin_ranges[range].size) {
            [authors, all] if authors == all => format!("{}: m = {all} in both", crop.name),
            [authors, all] => format!("{}: m = {authors}, and {all} on all bins", crop.name),
        };
        Some(overlay(crop, title, &curves))
    })
}

/// How far the curves on the two ranges of bins lie apart.
fn gap(crop: &CropResults) -> String {
    let (authors, all) = (&crop.bin_ranges[0], &crop.bin_ranges[1]);
    let gaps = authors.points.iter().zip(&all.points).map(|(a, b)| ((a.estimate - b.estimate).abs(), a.temperature));
    let apart = match gaps.max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((gap, bin)) if gap > 1e-12 => format!("differ by at most {}, at {bin} °C", significant(gap, 2)),
        _ => "are the same".to_owned(),
    };
    format!(
        "The mean season has {} days above the authors' last bin, {} °C. Up to that bin, FPLS on their bins and on all bins {apart}.",
        fixed(authors.grid.days_above(), 2),
        last_bin(authors)
    )
}

fn tables(context: &Context) -> Vec<DataTable> {
    vec![
        context.table("stopping", "components moment_norm threshold", |crop| {
            let solution = &crop.all_years().solution;
            solution
                .steps
                .iter()
                .map(|step| cells![step.components(), step.moment_norm(), solution.stop.threshold])
                .collect()
        }),
        context.table("stopping_rules", "rule components threshold", |crop| {
            let rules = crop.rules.iter();
            rules
                .map(|(rule, stop)| {
                    cells![rule.to_string(), stop.map(|stop| stop.components), stop.and_then(|stop| stop.threshold)]
                })
                .collect()
        }),
        context.table("bin_ranges", &format!("last_bin components {CURVE_COLUMNS}"), |crop| {
            crop.bin_ranges
                .iter()
                .flat_map(|curve| led_by(last_bin(curve), led_by(curve.size, curve_rows(curve, false))))
                .collect()
        }),
    ]
}

pub fn section(context: &Context) -> Section {
    let opening = format!(
        "More components fit more detail and more noise. This study's setting of `components` is: {}. The paper's rule \
         stops at the first whose moment norm is under a bound; the calibrated rule, when it is as small as noise alone \
         would leave it; cv, at the least held-out error.",
        context.config.fpls.components
    );
    let caption =
        "The number of components that each rule picks on all years. The calibrated and cv rules go beyond the paper.";
    let row = |crop: &CropResults| {
        let picks = crop.rules.iter().map(|(_, stop)| or_undefined(stop.map(|stop| stop.components)));
        [entries![&crop.name], picks.collect(), entries![crop.components()]].concat()
    };
    Section {
        heading: "Components and bins",
        paragraphs: context.paragraphs(opening, gap),
        figures: stopping_figure(context).into_iter().chain(bins_figure(context)).collect(),
        exhibits: vec![
            Exhibit::new("stopping_rules", caption, 1, ["Crop", "paper", "calibrated", "cv", "Used"])
                .with(context.crops.iter().map(row)),
        ],
        tables: tables(context),
        ..Section::default()
    }
}
