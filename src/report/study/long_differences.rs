//! The section on long differences, beside the panel's slope.

use cropcurve_figure::{Axis, Figure, Ink, Plot, Shape};

use super::context::Context;
use super::timing::{slope_cells, slope_entry};
use crate::report::data_table::cells;
use crate::report::exhibit::{Exhibit, entries};
use crate::report::page::Section;
use crate::report::words::{capitalised, count, counted, plural, signed};
use crate::study::checks::long_differences::{LongDifferences, WindowRange};
use crate::study::findings::CropResults;
use crate::study::fit::slopes::{Slope, Slopes};

fn summary(context: &Context, crop: &CropResults) -> String {
    let Some(differences @ LongDifferences { break_at, units, .. }) = &crop.long_differences else {
        return String::new();
    };
    let units = counted(*units, &crop.about.places.nouns.unit);
    let (Some(long), Some(panel)) = (differences.slopes.above, differences.panel_slopes.above) else {
        return format!(
            "With every year of both windows in {units}, there is no slope above {break_at} °C to compare."
        );
    };
    let describe = |Slope { estimate, .. }: Slope| {
        let ends = estimate.interval.map(|ends| ends.map(|end| signed(100.0 * end, 2)));
        let interval = ends.map_or("no interval".to_owned(), |[lower, upper]| {
            format!("{} interval: {lower}% to {upper}%", context.level)
        });
        format!("{}% ({interval})", signed(100.0 * estimate.value, 2))
    };
    format!(
        "Over {units}, a lasting degree-day above {break_at} °C changes yield by {}. In the panel, one year's degree-day \
         changes it by {}. {}",
        describe(long),
        describe(panel),
        differences.range.map_or_else(String::new, |range| other_windows(range, panel.estimate.value))
    )
}

/// One pair of windows is no verdict on adaptation, so the panel's slope is set beside all of them.
fn other_windows(range: WindowRange, panel_slope: f64) -> String {
    if range.placings < 2 {
        return "No other placing of the windows gives a slope, so there is no telling how much this one hangs on them."
            .to_owned();
    }
    let [least, median, most] = [range.least, range.median, range.most].map(|slope| signed(100.0 * slope, 2));
    let side = if (range.least..=range.most).contains(&panel_slope) { "inside" } else { "outside" };
    format!(
        "The result hangs on the windows: over {} placings of the pair it runs from {least}% to {most}%, with a median of \
         {median}%. The panel's estimate lies {side} that range.",
        range.placings
    )
}

fn figure(context: &Context) -> Option<Figure> {
    let caption = format!(
        "The change in log yield per degree-day above the break: in the panel and over the chosen windows, with {} \
         intervals; and its median and range over every placing of the windows.",
        context.level
    );
    let figure = context.figure("long_differences", caption, |crop| {
        let differences = crop.long_differences.as_ref()?;
        let chosen = differences.slopes.above?.estimate;
        let panel = differences.panel_slopes.above?.estimate;
        let range = differences.range?;
        let intervals = vec![((chosen.value, 1.0), chosen.interval), ((panel.value, 2.0), panel.interval)];
        let placings = vec![((range.median, 0.0), Some([range.least, range.most]))];
        let reach = intervals.iter().chain(&placings).flat_map(|&((value, _), ends)| ends.unwrap_or([value; 2]));
        let x = Axis::around("Log yield per degree-day", reach.chain([0.0])).with_ticks(4);
        let y = Axis::named("", ["All windows", "Chosen windows", "Panel"]);
        let marks = vec![
            Shape::Upright(0.0).plain(),
            Shape::Spans(Ink::BLUE, intervals).labelled("Estimate and interval"),
            Shape::Spans(Ink::RED, placings).labelled("Median and range"),
        ];
        Some(Plot::new(format!("{}: above {} °C", crop.name, differences.break_at), x, y, marks))
    });
    figure.map(|figure| figure.with_height(70.0))
}

pub fn section(context: &Context) -> Section {
    let Some(windows) = context.config.long_differences else { return Section::default() };
    let (first, last, unit, group) = (windows.first, windows.last, &context.nouns.unit, &context.nouns.group);
    let opening = format!(
        "As in Burke and Emerick (2016), each {unit}'s change in mean log yield from {first} to {last} is regressed on its \
         change in degree-days{}, with {group} effects and no weights. If farmers adapt to lasting heat, that slope is \
         milder than the panel's, which comes from one year's heat. Its errors leave out one {group} at a time; the \
         panel's leave out each {group} and each year.",
        if context.config.controls.precipitation > 0 { " and precipitation" } else { "" }
    );
    let rows = context.crops.iter().filter_map(|crop| Some((crop, crop.long_differences.as_ref()?))).flat_map(
        |(crop, differences)| {
            [
                ("Panel", crop.all_years().units, differences.panel_slopes),
                ("Long differences", differences.units, differences.slopes),
            ]
            .map(|(design, units, Slopes { below, above })| {
                entries![&crop.name, design, count(units), differences.break_at, slope_entry(below), slope_entry(above)]
            })
        },
    );
    let caption =
        format!("Change in log yield per degree-day in the panel and from {first} to {last}, with standard errors.");
    let header = ["Crop", "Design", &capitalised(&plural(unit)), "Break (°C)", "Below it", "Above it"];
    let columns = "first last break counties slope_below slope_above std_error_below std_error_above panel_slope_below \
                   panel_slope_above panel_std_error_below panel_std_error_above windows slope_above_least \
                   slope_above_median slope_above_most";
    let table = context.table("long_differences", columns, |crop| {
        let row = |differences: &LongDifferences| {
            let leading = cells![first.to_string(), last.to_string(), differences.break_at, differences.units];
            let range = differences.range;
            let placings = cells![
                range.map_or(0, |range| range.placings),
                range.map(|range| range.least),
                range.map(|range| range.median),
                range.map(|range| range.most)
            ];
            [leading, slope_cells(&differences.slopes), slope_cells(&differences.panel_slopes), placings].concat()
        };
        crop.long_differences.iter().map(row).collect()
    });
    Section {
        heading: "Long differences",
        beyond: true,
        paragraphs: context.paragraphs(opening, |crop| summary(context, crop)),
        figures: figure(context).into_iter().collect(),
        exhibits: vec![Exhibit::new("long_differences", caption, 2, header).with(rows)],
        tables: vec![table],
        ..Section::default()
    }
}
