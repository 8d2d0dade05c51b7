//! The section on which month's heat hurts.

use cropcurve_exposure::season::month_name;
use cropcurve_figure::{Axis, Classes, Figure, Ink, Plot, Shape, rectangle};
use cropcurve_page::exhibit::{Exhibit, entries};
use cropcurve_page::page::Section;
use cropcurve_page::words::{counted, list};

use crate::report::study::context::{Context, reach, slope_entries};
use crate::report::study::crop::Crop;
use crate::report::study::curve_marks::temperatures;
use crate::results::study::checks::TimingRow;
use crate::study::fit::spread::Estimate;

/// The heat map leaves blank where the mean season has fewer days than this.
const SELDOM_DAYS: f64 = 0.05;

fn summary(crop: &Crop) -> String {
    let Some(TimingRow { break_at, .. }) = crop.timing.first() else {
        return "A ready panel has no monthly data, so the effect of each month is not estimated.".to_owned();
    };
    let harmful = crop.timing.iter().filter(|row| row.slopes.above.is_some_and(|slope| slope.is_clearly_negative()));
    let months = list(harmful.map(|row| month_name(row.month)));
    let slopes = if months.is_empty() {
        format!("The slope above {break_at} °C is not clearly below zero in any month.")
    } else {
        format!("The slope above {break_at} °C is clearly below zero in {months}.")
    };
    let surface = match crop.surface.first() {
        Some(row) => format!("Cross-validation gives the surface {}.", counted(row.components, "component")),
        None => "All years fall in one fold, so there is no surface.".to_owned(),
    };
    format!("{slopes} {surface}")
}

/// A month with next to no heat has an interval that would flatten all the others, so the axis stops at twice the
/// reach of the median month.
fn slopes_axis(slopes: &[Estimate]) -> Option<Axis> {
    let mut sizes: Vec<f64> = slopes.iter().map(reach).map(|[low, high]| high.max(-low)).collect();
    sizes.sort_by(f64::total_cmp);
    let limit = 2.0 * sizes.get(sizes.len().saturating_sub(1) / 2)?;
    let ends = slopes.iter().flat_map(|slope| slope.interval).flatten().map(|end| end.clamp(-limit, limit));
    Some(Axis::around("Log yield per degree-day", ends.chain(slopes.iter().map(|slope| slope.value)).chain([0.0])))
}

fn slopes_figure(context: &Context) -> Option<Figure> {
    let caption = format!(
        "The change in log yield per degree-day above the break, by month, with {} intervals. A very wide interval is \
         cut at the edge.",
        context.level
    );
    context.figure("timing", caption, |crop| {
        let slopes: Vec<_> = crop.timing.iter().filter_map(|row| row.slopes.above).collect();
        let y = slopes_axis(&slopes)?;
        let letters = if crop.timing.len() > 8 { 1 } else { 3 };
        let x = Axis::named("Month", crop.timing.iter().map(|row| &month_name(row.month)[..letters]));
        let point = |(position, row): (usize, &TimingRow)| {
            row.slopes.above.map(|slope| ((position as f64, slope.value), slope.interval))
        };
        let points = crop.timing.iter().enumerate().filter_map(point).collect();
        let marks = vec![Shape::Rule(0.0).plain(), Shape::Points(Ink::BLUE, points).plain()];
        Some(Plot::new(format!("{}: above {} °C", crop.name, crop.timing[0].break_at), x, y, marks))
    })
}

fn surface_figure(crop: &Crop) -> Option<Figure> {
    if crop.surface.is_empty() {
        return None;
    }
    let months = &crop.timing;
    let mut areas = Vec::new();
    for (position, rows) in crop.surface.chunk_by(|a, b| a.month == b.month).enumerate() {
        let height = (months.len() - 1 - position) as f64;
        for row in rows.iter().filter(|row| row.mean_days >= SELDOM_DAYS) {
            let left = row.temperature as f64;
            areas.push((rectangle([left, left + 1.0], [height - 0.5, height + 0.5]), row.estimate));
        }
    }
    let largest = areas.iter().map(|(_, estimate)| estimate.abs()).fold(0.0, f64::max);
    let marks = Classes::diverging(largest * 0.75).marks(areas, "");
    let y = Axis::named("", months.iter().rev().map(|row| month_name(row.month)));
    let caption = format!(
        "{}: FPLS on the whole surface of month and temperature, as the change in log yield per day. The estimate is \
         shrunk toward zero, and has no band. In a month without frost, the data fix the differences between bins, \
         but not their level. Blank cells have under {SELDOM_DAYS} days a season.",
        crop.name
    );
    let plot = Plot::new(format!("{}: change in log yield per day", crop.name), temperatures(), y, marks);
    Some(
        Figure::new(format!("surface_{}", crop.stem), caption, 1, vec![plot])
            .with_height(22.0 * months.len().max(3) as f64),
    )
}

pub fn section(context: &Context) -> Option<Section> {
    context.config.timing.as_ref()?;
    let opening = format!(
        "One regression gives each month its own two slopes, below and above the whole season's break. The standard \
         errors are a jackknife by {} and by year. The intervals are not corrected for the number of months.",
        context.nouns.group
    );
    let mut rows = Vec::new();
    for crop in &context.crops {
        for row in &crop.timing {
            rows.push([entries![&crop.name, month_name(row.month), row.break_at], slope_entries(&row.slopes)].concat());
        }
    }
    let caption = "Change in log yield per degree-day in each month, with standard errors.";
    let exhibit =
        Exhibit::new("timing", caption, 2, ["Crop", "Month", "Break (°C)", "Below it", "Above it"]).with(rows);
    Some(Section {
        heading: "Timing",
        beyond: true,
        paragraphs: context.paragraphs(opening, summary),
        figures: slopes_figure(context).into_iter().chain(context.crops.iter().filter_map(surface_figure)).collect(),
        exhibits: (!exhibit.rows.is_empty()).then_some(exhibit).into_iter().collect(),
        tables: vec!["timing", "surface"],
    })
}
