//! The section on FPLS's number of components and its bins.

use cropcurve_figure::Figure;
use cropcurve_page::exhibit::{Exhibit, entries, or_undefined};
use cropcurve_page::page::Section;
use cropcurve_page::words::{fixed, significant};

use crate::report::stopping_plot::stopping_plot;
use crate::report::study::context::Context;
use crate::report::study::crop::Crop;
use crate::report::study::curve::Curve;
use crate::report::study::curve_marks::overlay;
use crate::results::study::crops::CropRow;
use crate::study::fit::estimator::Estimator;

fn stopping_figure(context: &Context) -> Option<Figure> {
    let caption = "The moment norm ‖r − Kb‖ against the number of components m, and each rule's threshold. A rule \
        stops at the first m whose norm is below its threshold, or when the data allow no more components.";
    context.figure("stopping", caption, |crop| {
        let thresholds = crop.rules.iter().filter_map(|row| Some((row.rule, row.threshold?)));
        let norms: Vec<f64> = crop.stopping.iter().map(|row| row.moment_norm).collect();
        let title = format!("{}: m = {}", crop.name, crop.overview.components);
        Some(stopping_plot(title, "Moment norm (log yield × days)", &norms, thresholds))
    })
}

fn bins_figure(context: &Context) -> Option<Figure> {
    let caption = "FPLS on the paper's bins and on all bins. The band shows the sampling spread. FPLS shrinks toward \
        zero where the data have few days. So a curve that turns up again at the hottest temperatures does not show \
        that the crop recovers.";
    context.figure("bins", caption, |crop| {
        let ranges: Vec<_> = crop.bin_ranges.chunk_by(|a, b| a.last_bin == b.last_bin).collect();
        let labelled = ranges.iter().map(|rows| {
            let curve = Curve::new(Estimator::Fpls, rows.iter().map(|row| &row.point));
            (curve, format!("Bins 0 to {}", rows[0].last_bin))
        });
        let authors = crop.bin_ranges.first()?.components;
        let all = crop.bin_ranges.last()?.components;
        let title = if authors == all {
            format!("{}: m = {all} in both", crop.name)
        } else {
            format!("{}: m = {authors}, and {all} on all bins", crop.name)
        };
        Some(overlay(crop, title, &labelled.collect::<Vec<_>>()))
    })
}

/// Says how far the curves on the two ranges of bins lie apart.
fn gap(crop: &Crop) -> String {
    let CropRow { bins_gap, bins_gap_at, days_above_authors, .. } = crop.overview;
    let apart = if bins_gap > 1e-12 {
        format!("differ by at most {}, at {bins_gap_at} °C", significant(bins_gap, 2))
    } else {
        "are the same".to_owned()
    };
    format!(
        "The mean season has {} days above the paper's last bin, {} °C. Up to that bin, the FPLS curves on the paper's \
         bins and on all bins {apart}.",
        fixed(days_above_authors, 2),
        crop.bin_ranges[0].last_bin
    )
}

pub fn section(context: &Context) -> Section {
    let opening = format!(
        "More components fit more detail and more noise. In this study, `components` is set to {}. The paper's rule \
         stops when the moment norm falls below a bound. The calibrated rule stops when the norm is as small as noise \
         alone would make it. The rule cv picks the number with the smallest cross-validation error.",
        context.config.fpls.components
    );
    let caption =
        "The number of components that each rule picks on all years. The calibrated and cv rules go beyond the paper.";
    let row = |crop: &Crop| {
        let picks = crop.rules.iter().map(|row| or_undefined(row.components));
        [entries![&crop.name], picks.collect(), entries![crop.overview.components]].concat()
    };
    Section {
        heading: "Components and bins",
        paragraphs: context.paragraphs(opening, gap),
        figures: stopping_figure(context).into_iter().chain(bins_figure(context)).collect(),
        exhibits: vec![
            Exhibit::new("stopping_rules", caption, 1, ["Crop", "paper", "calibrated", "cv", "Used"])
                .with(context.crops.iter().map(row)),
        ],
        tables: vec!["stopping", "stopping_rules", "bin_ranges"],
        ..Section::default()
    }
}
