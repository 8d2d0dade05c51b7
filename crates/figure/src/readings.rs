//! A plot's or a map's values in words, each with the patch of the figure that it is read from.

use serde::Serialize;

use crate::labels::{printable, significant};
use crate::map::ColouredMap;
use crate::{Axis, Mark, Plot, Point, Shape, WIDTH};

/// A line or a map is read at no more places than this.
const MOST_SLICES: usize = 50;
/// Half the size of a marker's patch, in points.
const REACH: f64 = 5.0;
/// The same on a map, where a patch hides the places under it from the pointer.
const MAP_REACH: f64 = 1.5;

/// Lengths are percentages of the figure's width and height.
#[derive(Serialize)]
pub struct Reading {
    /// Left, top, width and height.
    pub patch: [f32; 4],
    /// Where the plot ends, under which the text is shown.
    pub floor: f32,
    pub text: String,
}

/// Where a plot lies in its figure, in points.
pub struct Frame {
    pub left: f64,
    pub right: f64,
    pub top: f64,
    /// The bottom of the main chart.
    pub bottom: f64,
    /// The bottom of any strip under that.
    pub floor: f64,
    pub figure_height: f64,
}

fn number(value: f64) -> String {
    if value.fract() == 0.0 && value.abs() < 1e7 {
        format!("{}", value + 0.0).replace('-', "−")
    } else {
        significant(value, 3)
    }
}

fn range([low, high]: [f64; 2]) -> String {
    format!("{} to {}", number(low), number(high))
}

fn with_interval(value: f64, interval: Option<[f64; 2]>) -> String {
    match interval {
        Some(ends) => format!("{} ({})", number(value), range(ends)),
        None => number(value),
    }
}

/// A place on an axis, by its name if it has one.
fn place(axis: &Axis, value: f64) -> String {
    let digits = significant(value, 4);
    let at = match axis.name_near(value) {
        Some(name) => name,
        None if digits.contains('.') && !digits.contains('e') => digits.trim_end_matches('0').trim_end_matches('.'),
        None => &digits,
    };
    format!("{} {at}", axis.label).trim().to_owned()
}

fn interpolate(points: impl Iterator<Item = Point> + Clone, x: f64) -> Option<f64> {
    let between = |((x0, y0), (x1, y1)): (Point, Point)| {
        let holds_x = x0 <= x && x <= x1 && x0 < x1;
        holds_x.then(|| y0 + (y1 - y0) * (x - x0) / (x1 - x0))
    };
    points.clone().zip(points.skip(1)).find_map(between)
}

/// What a line, a band or bars have at `x`.
fn value_at(plot: &Plot, mark: &Mark, y: &Axis, x: f64) -> Option<String> {
    let value = match &mark.shape {
        Shape::Line(_, points) | Shape::Solid(_, points) => number(interpolate(points.iter().copied(), x)?),
        Shape::Band { edges, .. } => {
            let edge = |side: usize| interpolate(edges.iter().map(move |(x, edges)| (*x, edges[side])), x);
            range([edge(0)?, edge(1)?])
        }
        Shape::Bars { bars, .. } => number(bars.iter().find(|bar| (bar[0]..bar[1]).contains(&x))?[2]),
        _ => return None,
    };
    let is_its_line = |other: &&Mark| match (&mark.shape, &other.shape) {
        (Shape::Band { ink, .. }, Shape::Line(own, _) | Shape::Solid(own, _)) => ink == own,
        _ => false,
    };
    Some(match plot.marks.iter().find(is_its_line) {
        _ if !mark.label.is_empty() => format!("{}: {value}", mark.label),
        Some(line) => format!("Band of {}: {value}", line.label),
        None => format!("{}: {value}", y.label),
    })
}

/// The middles of the bars, if there are any, or else the corners of the lines.
fn slices<'a>(marks: impl Iterator<Item = &'a Mark>, axis: &Axis) -> Vec<f64> {
    let mut middles = Vec::new();
    let mut corners = Vec::new();
    for mark in marks {
        match &mark.shape {
            Shape::Bars { bars, .. } => middles.extend(bars.iter().map(|bar| bar[0].midpoint(bar[1]))),
            Shape::Line(_, points) | Shape::Solid(_, points) if points.len() > corners.len() => {
                corners = points.iter().map(|&(x, _)| x).collect();
            }
            _ => {}
        }
    }
    // Stairs have two corners at an x, and are read between those.
    if middles.is_empty() && corners.array_windows().any(|[a, b]| a == b) {
        middles.extend(corners.array_windows().filter(|[a, b]| a < b).map(|[a, b]: &[f64; 2]| a.midpoint(*b)));
    }
    let mut all: Vec<f64> = if middles.is_empty() { corners } else { middles };
    all.retain(|x| (axis.low..=axis.high).contains(x));
    all.sort_by(f64::total_cmp);
    all.dedup();
    all.iter().copied().step_by(all.len().div_ceil(MOST_SLICES).max(1)).collect()
}

/// Each marker, box and area of a mark: its corners in the plot's data, and what it says.
fn items(plot: &Plot, mark: &Mark) -> Vec<([Point; 2], String)> {
    let series = if mark.label.is_empty() { String::new() } else { format!(", {}", mark.label) };
    match &mark.shape {
        Shape::Points(_, points) => {
            let text = |(x, y), interval| format!("{}{series}: {}", place(&plot.x, x), with_interval(y, interval));
            points.iter().map(|&(point, interval)| ([point; 2], text(point, interval))).collect()
        }
        Shape::Spans(_, points) => {
            let text = |(x, y), interval| format!("{}{series}: {}", place(&plot.y, y), with_interval(x, interval));
            points.iter().map(|&(point, interval)| ([point; 2], text(point, interval))).collect()
        }
        Shape::Boxes(_, boxes) => {
            let of = |&(y, [lowest, low, median, high, highest]): &(f64, [f64; 5])| {
                let [half, most] = [[low, high], [lowest, highest]].map(range);
                (
                    [(lowest, y), (highest, y)],
                    format!("{}: median {}; box {half}; whiskers {most}", place(&plot.y, y), number(median)),
                )
            };
            boxes.iter().map(of).collect()
        }
        Shape::Areas(_, outlines) => {
            let of = |outline: &Vec<Point>| {
                // The areas of a plot are rectangles, so the first corner and the third are opposite.
                let [(x0, y0), _, (x1, y1), ..] = outline[..] else { return None };
                let x = place(&plot.x, x0.midpoint(x1));
                let y = place(&plot.y, y0.midpoint(y1));
                Some(([(x0, y0), (x1, y1)], format!("{y}, {x}: {}", mark.label)))
            };
            outlines.iter().filter_map(of).collect()
        }
        _ => Vec::new(),
    }
}

impl Frame {
    fn reading(&self, [left, right]: [f64; 2], [top, bottom]: [f64; 2], text: &str) -> Reading {
        let percent = |length: f64, whole: f64| (1e4 * length / whole).round() as f32 / 100.0;
        let across = |length| percent(length, WIDTH);
        let down = |length| percent(length, self.figure_height);
        Reading {
            patch: [across(left), down(top), across(right - left), down(bottom - top)],
            floor: down(self.floor),
            text: printable(text),
        }
    }

    /// In the order in which the arrow keys go through them.
    pub fn readings(&self, plot: &Plot) -> Vec<Reading> {
        let Self { left, right, top, bottom, floor, .. } = *self;
        let across = |x: f64| left + plot.x.share(x) * (right - left);
        let down = |y: f64| bottom - plot.y.share(y) * (bottom - top);
        let strip = plot.strip.iter().flat_map(|(axis, marks)| marks.iter().map(move |mark| (mark, axis)));
        let marks: Vec<_> = plot.marks.iter().map(|mark| (mark, &plot.y)).chain(strip).collect();
        let xs = slices(marks.iter().map(|(mark, _)| *mark), &plot.x);
        let mut readings = Vec::new();
        for (index, &x) in xs.iter().enumerate() {
            let edge = |other: Option<&f64>, end| other.map_or(end, |&other| across(x).midpoint(across(other)));
            let values = marks.iter().filter_map(|(mark, axis)| value_at(plot, mark, axis, x));
            let text = values.fold(place(&plot.x, x), |text, value| format!("{text} · {value}"));
            readings.push(self.reading(
                [edge(xs[..index].last(), left), edge(xs.get(index + 1), right)],
                [top, floor],
                &text,
            ));
        }
        for mark in &plot.marks {
            let all = items(plot, mark);
            let (reach, stride) = match mark.shape {
                Shape::Areas(..) => (0.0, 1),
                _ => (REACH, all.len().div_ceil(2 * MOST_SLICES).max(1)),
            };
            let around = |a: f64, b: f64| [a.min(b) - reach, a.max(b) + reach];
            for &([(x0, y0), (x1, y1)], ref text) in all.iter().step_by(stride) {
                readings.push(self.reading(around(across(x0), across(x1)), around(down(y0), down(y1)), text));
            }
        }
        readings
    }

    /// Places at even steps of rank, from the highest value to the lowest.
    pub fn map_readings(&self, map: &ColouredMap) -> Vec<Reading> {
        let all = map.ranked.len();
        let read = map.ranked.len().min(MOST_SLICES);
        let of = |step: usize| {
            let rank = step * (all - 1) / (read - 1).max(1);
            let ([x, y], text) = &map.ranked[rank];
            let [across, down] = [self.left + x, self.top + y].map(|at| [at - MAP_REACH, at + MAP_REACH]);
            self.reading(across, down, &format!("{text} · rank {} of {all}", rank + 1))
        };
        (0..read).map(of).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Ink, Map, WIDTH};

    #[test]
    fn lines_are_read_at_the_bars_and_markers_by_their_names() {
        let frame =
            Frame { left: 0.2 * WIDTH, right: WIDTH, top: 0.0, bottom: 50.0, floor: 50.0, figure_height: 100.0 };
        let texts = |x, marks| {
            frame.readings(&Plot::fitted("", x, "Days", marks)).into_iter().map(|reading| (reading.patch, reading.text))
        };
        let marks = vec![
            Shape::Line(Ink::RED, vec![(0.0, 0.0), (4.0, 8.0)]).labelled("Fit"),
            Shape::Bars { bars: vec![[0.0, 2.0, 5.0], [2.0, 4.0, 7.0]], hollow: false }.plain(),
        ];
        let found = texts(Axis::between("°C", 0.0, 4.0), marks).next_back().unwrap();
        assert_eq!(found, ([60.0, 0.0, 40.0, 50.0], "°C 3 · Fit: 6 · Days: 7".to_owned()));
        let marks = vec![Shape::Points(Ink::RED, vec![((1.2, 3.0), Some([2.0, 4.0]))]).labelled("Corn")];
        assert_eq!(texts(Axis::named("", ["May", "June"]), marks).next().unwrap().1, "June, Corn: 3 (2 to 4)");
    }

    #[test]
    fn a_map_is_read_from_its_highest_place_to_its_lowest_where_they_lie() {
        let square = |west: f64| [vec![[west, 0.0], [west + 0.1, 0.0], [west + 0.1, 0.1], [west, 0.1]]];
        let values: Vec<f64> = (0..120).map(f64::from).collect();
        let squares: Vec<_> = values.iter().map(|value| square(value / 10.0)).collect();
        let names: Vec<_> = values.iter().map(|value| format!("P{value}")).collect();
        let map = Map::new(squares.iter().map(|rings| &rings[..]).collect(), Vec::new(), 10_000).unwrap();
        let frame = Frame { left: 0.0, right: WIDTH, top: 0.0, bottom: 50.0, floor: 50.0, figure_height: 100.0 };
        let all = frame.map_readings(&map.coloured(String::new(), &names, &values, "%"));
        let [east, .., west] = &all[..] else { panic!("too few readings") };
        assert_eq!([&east.text, &west.text], ["P119: 119.0% · rank 1 of 120", "P0: 0.0% · rank 120 of 120"]);
        assert!(all.len() == MOST_SLICES && west.patch[0] < 3.0 && east.patch[0] > 97.0);
    }
}
