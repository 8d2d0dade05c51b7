//! The section on long differences, beside the panel's slope.

use cropcurve_exposure::place::Nouns;
use cropcurve_figure::{Axis, Figure, Ink, Plot, Shape};
use cropcurve_page::exhibit::{Exhibit, entries};
use cropcurve_page::page::Section;
use cropcurve_page::words::{capitalised, count, counted, plural, signed};

use crate::report::study::context::{Context, reach, slope_entries, spans};
use crate::report::study::crop::Crop;
use crate::results::study::checks::LongDifferenceRow;
use crate::study::fit::spread::Estimate;

fn summary(context: &Context, crop: &Crop) -> String {
    let Some(row @ LongDifferenceRow { break_at, units, .. }) = &crop.long_differences else {
        return String::new();
    };
    let units = counted(*units, &crop.overview.unit);
    let (Some(long), Some(panel)) = (row.slopes.above, row.panel_slopes.above) else {
        return format!(
            "The sample has {units} with every year of both windows, and that gives no slope above {break_at} °C."
        );
    };
    let describe = |estimate: Estimate| {
        let ends = estimate.interval.map(|ends| ends.map(|end| signed(100.0 * end, 2)));
        let interval = ends.map_or("no interval".to_owned(), |[lower, upper]| {
            format!("{} interval: {lower}% to {upper}%", context.level)
        });
        format!("{}% ({interval})", signed(100.0 * estimate.value, 2))
    };
    format!(
        "In {units}, one more degree-day above {break_at} °C in every year changes yield by {}. In the panel, one more \
         degree-day in a single year changes it by {}. {}",
        describe(long),
        describe(panel),
        row.over_windows.map_or_else(String::new, |range| other_windows(row.windows, range, panel.value))
    )
}

/// One pair of windows is no verdict on adaptation, so the panel's slope is set beside all of them.
fn other_windows(placings: usize, range @ [least, _, most]: [f64; 3], panel_slope: f64) -> String {
    if placings < 2 {
        return "No other position of the windows gives a slope, so the data cannot show how much the result depends on \
             them."
            .to_owned();
    }
    let side = if (least..=most).contains(&panel_slope) { "inside" } else { "outside" };
    let [least, median, most] = range.map(|slope| signed(100.0 * slope, 2));
    format!(
        "The result depends on the windows: over {placings} positions of the pair, it runs from {least}% to {most}%, \
         with a median of {median}%. The panel's estimate lies {side} that range."
    )
}

fn figure(context: &Context) -> Option<Figure> {
    let caption = format!(
        "The change in log yield per degree-day above the break. The panel and the chosen windows have {} intervals. \
         The figure also shows the median and the range over all positions of the windows.",
        context.level
    );
    let figure = context.figure("long_differences", caption, |crop| {
        let row = crop.long_differences.as_ref()?;
        let chosen = row.slopes.above?;
        let panel = row.panel_slopes.above?;
        let [least, median, most] = row.over_windows?;
        let ends = [reach(&chosen), reach(&panel), [least, most], [0.0; 2]];
        let x = Axis::around("Log yield per degree-day", ends.concat().into_iter()).with_ticks(4);
        let y = Axis::named("", ["All windows", "Chosen windows", "Panel"]);
        let marks = vec![
            Shape::Upright(0.0).plain(),
            spans(Ink::BLUE, [(1.0, chosen), (2.0, panel)]).labelled("Estimate and interval"),
            Shape::Spans(Ink::RED, vec![((median, 0.0), Some([least, most]))]).labelled("Median and range"),
        ];
        Some(Plot::new(format!("{}: above {} °C", crop.name, row.break_at), x, y, marks))
    });
    figure.map(|figure| figure.with_height(70.0))
}

pub fn section(context: &Context) -> Option<Section> {
    let windows = context.config.long_differences?;
    let [first, last] = [windows.first, windows.last];
    let Nouns { unit, group } = &context.nouns;
    let opening = format!(
        "As in Burke and Emerick (2016), each {unit}'s change in mean log yield from {first} to {last} is regressed on \
         its change in degree-days{}, with {group} effects and no weights. If farmers adapt to lasting heat, that \
         slope is milder than the panel's, which comes from one year's heat. Its standard errors are a jackknife by \
         {group}. Those of the panel are a jackknife by {group} and by year.",
        if context.config.controls.precipitation > 0 { " and precipitation" } else { "" }
    );
    let mut rows = Vec::new();
    for crop in &context.crops {
        let Some(row) = &crop.long_differences else { continue };
        let designs = [("Panel", crop.overview.units, &row.panel_slopes), ("Long differences", row.units, &row.slopes)];
        for (design, units, slopes) in designs {
            rows.push([entries![&crop.name, design, count(units), row.break_at], slope_entries(slopes)].concat());
        }
    }
    let caption =
        format!("Change in log yield per degree-day in the panel and from {first} to {last}, with standard errors.");
    let header = ["Crop", "Design", &capitalised(&plural(unit)), "Break (°C)", "Below it", "Above it"];
    Some(Section {
        heading: "Long differences",
        beyond: true,
        paragraphs: context.paragraphs(opening, |crop| summary(context, crop)),
        figures: figure(context).into_iter().collect(),
        exhibits: vec![Exhibit::new("long_differences", caption, 2, header).with(rows)],
        tables: vec!["long_differences"],
    })
}
