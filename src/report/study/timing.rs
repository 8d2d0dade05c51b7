//! The section on which month's heat hurts.

use cropcurve_exposure::season::month_name as name;
use cropcurve_figure::{Axis, Classes, Figure, Ink, Plot, Shape, rectangle};

use super::context::Context;
use super::curve_marks::temperatures;
use crate::report::data_table::{Cell, cells};
use crate::report::exhibit::{Entry, Exhibit, entries, or_undefined};
use crate::report::page::Section;
use crate::report::words::{counted, list};
use crate::study::checks::timing::Timing;
use crate::study::findings::CropResults;
use crate::study::fit::slopes::{Slope, Slopes};

/// The heat map leaves blank where the mean season has fewer days than this.
const SELDOM_DAYS: f64 = 0.05;

/// The slopes below and above the break, then their errors.
pub fn slope_cells(slopes: &Slopes) -> Vec<Cell> {
    let slopes = [slopes.below, slopes.above];
    let values = slopes.iter().map(|slope| slope.map(|slope| slope.estimate.value));
    values.chain(slopes.iter().map(|slope| slope.and_then(|slope| slope.std_error))).map(Cell::from).collect()
}

pub fn slope_entry(slope: Option<Slope>) -> Entry {
    or_undefined(slope.map(|slope| Entry::with_error(slope.estimate.value, slope.std_error, 6)))
}

fn summary(crop: &CropResults) -> String {
    let Some(Timing { break_at, months, surface }) = &crop.timing else {
        return "A ready panel has no months, so there is no timing.".to_owned();
    };
    let harmful =
        months.iter().filter(|month| month.slopes.above.is_some_and(|slope| slope.estimate.is_clearly_negative()));
    let slopes = match list(harmful.map(|month| name(month.month))) {
        none if none.is_empty() => format!("In no month is the slope above {break_at} °C clearly below zero."),
        months => format!("The slope above {break_at} °C is clearly below zero in {months}."),
    };
    let surface =
        surface.as_ref().map_or("All years fall in one fold, so there is no surface.".to_owned(), |surface| {
            format!("Cross-validation gives the surface {}.", counted(surface.components, "component"))
        });
    format!("{slopes} {surface}")
}

fn slopes_figure(context: &Context) -> Option<Figure> {
    let caption = format!(
        "The change in log yield per degree-day above the break, by month, with {} intervals. A very wide interval is cut at the edge.",
        context.level
    );
    context.figure("timing", caption, |crop| {
        let timing = crop.timing.as_ref()?;
        let slopes = (0..)
            .zip(&timing.months)
            .filter_map(|(place, month)| Some((f64::from(place), month.slopes.above?.estimate)));
        let points: Vec<_> = slopes.map(|(place, slope)| ((place, slope.value), slope.interval)).collect();
        // A month with next to no heat has an interval that would flatten all the others.
        let mut reaches: Vec<f64> =
            points.iter().map(|&((_, value), ends)| ends.map_or(value.abs(), |[low, high]| high.max(-low))).collect();
        reaches.sort_by(f64::total_cmp);
        let limit = 2.0 * reaches.get(reaches.len().saturating_sub(1) / 2)?;
        let shown = points.iter().flat_map(|&((_, value), ends)| {
            ends.into_iter().flatten().map(|end| end.clamp(-limit, limit)).chain([value])
        });
        let y = Axis::around("Log yield per degree-day", shown.chain([0.0]));
        let x = Axis::named(
            "Month",
            timing.months.iter().map(|month| &name(month.month)[..if timing.months.len() > 8 { 1 } else { 3 }]),
        );
        Some(Plot::new(
            format!("{}: above {} °C", crop.name, timing.break_at),
            x,
            y,
            vec![Shape::Rule(0.0).plain(), Shape::Points(Ink::BLUE, points).plain()],
        ))
    })
}

fn surface_figure(crop: &CropResults, stem: &str) -> Option<Figure> {
    let Timing { months, surface: Some(surface), .. } = crop.timing.as_ref()? else { return None };
    let seen = surface.estimates.indexed_iter().filter(|(index, _)| surface.mean_days[*index] >= SELDOM_DAYS);
    let area = |((month, bin), &value): ((usize, usize), &f64)| {
        let row = (months.len() - 1 - month) as f64;
        (rectangle([bin as f64, bin as f64 + 1.0], [row - 0.5, row + 0.5]), value)
    };
    let areas: Vec<_> = seen.map(area).collect();
    let marks = Classes::diverging(areas.iter().map(|area| area.1.abs()).fold(0.0, f64::max) * 0.75).marks(areas, "");
    let y = Axis::named("", months.iter().rev().map(|month| name(month.month)));
    let caption = format!(
        "{}: FPLS on the whole surface of month and temperature, as the change in log yield per day. It is a shrunken \
         estimate with no band, and a month without frost has no level of its own. Blank cells have under {SELDOM_DAYS} \
         days a season.",
        crop.name
    );
    let plot = Plot::new(format!("{}: change in log yield per day", crop.name), temperatures(), y, marks);
    Some(Figure::new(format!("surface_{stem}"), caption, 1, vec![plot]).with_height(22.0 * months.len().max(3) as f64))
}

pub fn section(context: &Context) -> Section {
    if context.config.timing.is_none() {
        return Section::default();
    }
    let opening = format!(
        "Each month has its own two piecewise slopes, at the whole season's break, all in one regression. The errors \
         leave out each {} and each year in turn, and each month's interval is taken on its own.",
        context.nouns.group
    );
    let rows =
        context.crops.iter().filter_map(|crop| Some((crop, crop.timing.as_ref()?))).flat_map(|(crop, timing)| {
            timing.months.iter().map(|month| {
                entries![
                    &crop.name,
                    name(month.month),
                    timing.break_at,
                    slope_entry(month.slopes.below),
                    slope_entry(month.slopes.above)
                ]
            })
        });
    let caption = "Change in log yield per degree-day in each month, with standard errors.";
    let exhibit =
        Exhibit::new("timing", caption, 2, ["Crop", "Month", "Break (°C)", "Below it", "Above it"]).with(rows);
    let slopes =
        context.table("timing", "month break slope_below slope_above std_error_below std_error_above", |crop| {
            let months =
                crop.timing.iter().flat_map(|timing| timing.months.iter().map(|month| (timing.break_at, month)));
            months
                .map(|(break_at, month)| [cells![month.month, break_at], slope_cells(&month.slopes)].concat())
                .collect()
        });
    let surface = context.table("surface", "month temperature estimate mean_days", |crop| {
        let Some(Timing { months, surface: Some(surface), .. }) = &crop.timing else { return Vec::new() };
        surface
            .estimates
            .indexed_iter()
            .map(|(index @ (month, bin), &value)| cells![months[month].month, bin, value, surface.mean_days[index]])
            .collect()
    });
    Section {
        heading: "Timing",
        beyond: true,
        paragraphs: context.paragraphs(opening, summary),
        figures: slopes_figure(context)
            .into_iter()
            .chain(context.stems().filter_map(|(crop, stem)| surface_figure(crop, &stem)))
            .collect(),
        exhibits: (!exhibit.rows.is_empty()).then_some(exhibit).into_iter().collect(),
        tables: vec![slopes, surface],
        ..Section::default()
    }
}
