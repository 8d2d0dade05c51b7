//! Lays a figure out, and draws it as SVG with plotters. Lengths are in points.

use minijinja::{Environment, context};
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::labels::printable;
use crate::marks::{Canvas, Outcome, Point, UNITS};
use crate::readings::{Frame, Reading};
use crate::text::Face;
use crate::{Axis, Figure, Mark, Plot, WIDTH};
use crate::{Error, Result};

/// The first is embedded in the PNG and the PDF; the others have its proportions.
const FONTS: &str = "DejaVu Sans, Verdana, sans-serif";
const TEXT: f64 = 8.0;
const TITLE: f64 = 9.0;
const TITLE_HEIGHT: f64 = 20.0;
const X_AXIS_HEIGHT: f64 = 30.0;
const STRIP_HEIGHT: f64 = 52.0;
const RIGHT_MARGIN: f64 = 10.0;
const LEGEND_LINE: f64 = 13.0;
const LEGEND_SAMPLE: f64 = 20.0;
const BANNER_HEIGHT: f64 = 14.0;

const OPENING: &str = concat!(
    r#"<svg xmlns="http://www.w3.org/2000/svg" width="{{ width }}pt" height="{{ height }}pt" viewBox="{{ view }}" "#,
    r#"role="img" stroke-linejoin="round"><desc>{{ caption }}</desc>"#
);

fn units(points: f64) -> i32 {
    (points * UNITS).round() as i32
}

fn font(size: f64) -> TextStyle<'static> {
    // The SVG back end divides every size by 1.24.
    (FontFamily::Name(FONTS), size * UNITS * 1.24).into_font().color(&BLACK)
}

fn bold() -> TextStyle<'static> {
    font(TITLE).font.style(FontStyle::Bold).color(&BLACK)
}

fn write(canvas: &Canvas, text: &str, style: TextStyle, anchor: HPos, (x, y): (f64, f64)) -> Outcome {
    canvas.draw(&Text::new(text.to_owned(), (units(x), units(y)), style.pos(Pos::new(anchor, VPos::Center))))
}

/// Where a figure's parts lie, in points from its top.
struct Layout {
    /// The top of the map or of the first row of plots, under any banner.
    top: f64,
    /// With its title; zero if there is no map.
    map_height: f64,
    row_height: f64,
    legend_top: f64,
    height: f64,
}

impl Layout {
    fn of(figure: &Figure, legend_lines: usize, synthetic: bool) -> Self {
        let strip = if figure.plots.iter().any(|plot| plot.strip.is_some()) { STRIP_HEIGHT } else { 0.0 };
        let row_height = TITLE_HEIGHT + figure.height + strip + X_AXIS_HEIGHT;
        let top = if synthetic { BANNER_HEIGHT } else { 0.0 };
        let map_height = figure.map.as_ref().map_or(0.0, |map| TITLE_HEIGHT + map.height + 6.0);
        let legend_top = top + map_height + row_height * figure.plots.len().div_ceil(figure.columns) as f64;
        let height = legend_top + LEGEND_LINE * legend_lines as f64 + 6.0;
        Self { top, map_height, row_height, legend_top, height }
    }

    fn map_frame(&self) -> Frame {
        let bottom = self.top + self.map_height;
        Frame {
            left: 0.0,
            right: WIDTH,
            top: self.top + TITLE_HEIGHT,
            bottom,
            floor: bottom,
            figure_height: self.height,
        }
    }

    /// The frame of a `plot` in a cell that has this top left corner and this `width`.
    fn plot_frame(&self, plot: &Plot, (left, top): Point, width: f64) -> Frame {
        let floor = top + self.row_height - X_AXIS_HEIGHT;
        Frame {
            left: left + gutter(plot),
            right: left + width - RIGHT_MARGIN,
            top: top + TITLE_HEIGHT,
            bottom: if plot.strip.is_some() { floor - STRIP_HEIGHT } else { floor },
            floor,
            figure_height: self.height,
        }
    }
}

pub fn svg(figure: &Figure, synthetic: bool) -> Result<(String, Vec<Reading>)> {
    let legend = legend_lines(figure);
    let layout = Layout::of(figure, legend.len(), synthetic);
    let [view_width, view_height] = [WIDTH, layout.height].map(|points| units(points).cast_unsigned());

    let mut drawing = String::new();
    let mut readings = Vec::new();
    let mut draw = || -> Outcome {
        let canvas = SVGBackend::with_string(&mut drawing, (view_width, view_height)).into_drawing_area();
        canvas.fill(&WHITE)?;
        if synthetic {
            let at = (WIDTH - RIGHT_MARGIN, BANNER_HEIGHT / 2.0 + 2.0);
            write(&canvas, "Made from synthetic data", font(TEXT), HPos::Right, at)?;
        }
        if let Some(map) = &figure.map {
            let title = Face::Bold.shortened(&map.title, TITLE, WIDTH);
            write(&canvas, &title, bold(), HPos::Center, (WIDTH / 2.0, layout.top + TITLE_HEIGHT / 2.0))?;
            readings.extend(layout.map_frame().map_readings(map));
        }
        let width = WIDTH / figure.columns as f64;
        for (index, plot) in figure.plots.iter().enumerate() {
            let left = width * (index % figure.columns) as f64;
            let top = layout.top + layout.row_height * (index / figure.columns) as f64;
            draw_plot(&canvas, plot, (left, top), (width, layout.row_height))?;
            readings.extend(layout.plot_frame(plot, (left, top), width).readings(plot));
        }
        for (index, line) in legend.iter().enumerate() {
            draw_legend_line(&canvas, line, layout.legend_top + LEGEND_LINE * (index as f64 + 0.7))?;
        }
        canvas.present()
    };
    draw().map_err(Error::new)?;

    // plotters gives the size in its own units; the opening tag is rewritten with the printed size.
    let caption = printable(&figure.caption);
    let view = format!("0 0 {view_width} {view_height}");
    let values = context!(width => WIDTH, height => layout.height, view, caption);
    let opening = Environment::new().render_named_str("opening.xml", OPENING, values).map_err(Error::new)?;
    let (_, body) = drawing.split_once('>').ok_or_else(|| Error::new("the drawing has no opening tag"))?;
    let body = body.trim_end().trim_end_matches("</svg>");
    // The opacity of a whole shape would have it drawn on a layer of its own, many times slower.
    let body = body.replace(r#" opacity="0."#, r#" fill-opacity="0."#);
    let map = match &figure.map {
        Some(map) => map.svg(&figure.name, units(layout.top + TITLE_HEIGHT)),
        None => String::new(),
    };
    Ok((format!("{opening}{body}{map}</svg>\n"), readings))
}

/// The room to the left of a plot, for its y axis.
fn gutter(plot: &Plot) -> f64 {
    let widest_tick = plot.y.ticks.iter().map(|(_, label)| Face::Regular.width(label, TEXT)).fold(0.0, f64::max);
    widest_tick + if plot.y.label.is_empty() { 10.0 } else { 23.0 }
}

fn draw_plot(canvas: &Canvas, plot: &Plot, (left, top): (f64, f64), (width, height): (f64, f64)) -> Outcome {
    let gutter = gutter(plot);
    let plot_width = width - gutter - RIGHT_MARGIN;
    let title = Face::Bold.shortened(&plot.title, TITLE, width - RIGHT_MARGIN);
    let overhang = (Face::Bold.width(&title, TITLE) - plot_width).max(0.0);
    write(canvas, &title, bold(), HPos::Left, (left + gutter - overhang, top + TITLE_HEIGHT / 2.0 + 1.0))?;
    write(
        canvas,
        &Face::Regular.shortened(&plot.x.label, TEXT, plot_width),
        font(TEXT),
        HPos::Center,
        (left + gutter + plot_width / 2.0, top + height - 8.0),
    )?;

    let chart = |y: &Axis, marks: &[Mark], from: f64, to: f64, labelled: bool| {
        write(
            canvas,
            &y.label,
            font(TEXT).transform(FontTransform::Rotate270),
            HPos::Center,
            (left + 8.0, top + (from + to) / 2.0),
        )?;
        let area = canvas
            .clone()
            .shrink((units(left), units(top + from)), (units(width - RIGHT_MARGIN), units(to - from + X_AXIS_HEIGHT)));
        let mut builder = ChartBuilder::on(&area);
        let mut chart = builder
            .x_label_area_size(units(X_AXIS_HEIGHT))
            .y_label_area_size(units(gutter))
            .build_cartesian_2d(plot.x.clone(), y.clone())?;
        chart
            .configure_mesh()
            .disable_x_mesh()
            .bold_line_style(RGBColor(228, 228, 228).stroke_width(4))
            .axis_style(BLACK.stroke_width(6))
            .set_all_tick_mark_size(units(2.5))
            .label_style(font(TEXT))
            .x_label_formatter(&|value| if labelled { plot.x.tick_label(*value) } else { String::new() })
            .y_label_formatter(&|value| y.tick_label(*value))
            .draw()?;
        marks.iter().try_for_each(|mark| mark.shape.draw(canvas, &|point| chart.backend_coord(&point)))
    };
    let floor = height - X_AXIS_HEIGHT;
    match &plot.strip {
        Some((y, marks)) => {
            chart(&plot.y, &plot.marks, TITLE_HEIGHT, floor - STRIP_HEIGHT, false)?;
            chart(y, marks, floor - STRIP_HEIGHT + 10.0, floor, true)
        }
        None => chart(&plot.y, &plot.marks, TITLE_HEIGHT, floor, true),
    }
}

fn entry_width(mark: &Mark) -> f64 {
    LEGEND_SAMPLE + 4.0 + Face::Regular.width(&mark.label, TEXT) + 12.0
}

/// Each label once, wrapped into lines.
fn legend_lines(figure: &Figure) -> Vec<Vec<&Mark>> {
    let marks =
        figure.plots.iter().flat_map(|plot| plot.marks.iter().chain(plot.strip.iter().flat_map(|(_, marks)| marks)));
    let mut lines: Vec<Vec<&Mark>> = Vec::new();
    for mark in marks.chain(figure.map.iter().flat_map(|map| &map.legend)).filter(|mark| !mark.label.is_empty()) {
        if lines.iter().flatten().any(|earlier| earlier.label == mark.label) {
            continue;
        }
        match lines.last_mut() {
            Some(line) if line.iter().copied().chain([mark]).map(entry_width).sum::<f64>() <= WIDTH - RIGHT_MARGIN => {
                line.push(mark)
            }
            _ => lines.push(vec![mark]),
        }
    }
    lines
}

fn draw_legend_line(canvas: &Canvas, line: &[&Mark], middle: f64) -> Outcome {
    let mut left = (WIDTH - line.iter().copied().map(entry_width).sum::<f64>()) / 2.0 + 5.0;
    for mark in line {
        let place = |(x, y): (f64, f64)| {
            (units(left + LEGEND_SAMPLE * x.clamp(0.0, 1.0)), units(middle + TEXT * (0.5 - y.clamp(0.0, 1.0))))
        };
        mark.shape.sample().draw(canvas, &place)?;
        write(canvas, &printable(&mark.label), font(TEXT), HPos::Left, (left + LEGEND_SAMPLE + 4.0, middle))?;
        left += entry_width(mark);
    }
    Ok(())
}
