//! What a plot can show, and how each thing is drawn.

use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;

/// Drawing units in a point. plotters draws at whole units, so they are made small.
pub const UNITS: f64 = 10.0;

pub type Canvas<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub type Outcome = Result<(), DrawingAreaErrorKind<std::io::Error>>;
/// An x and a y.
pub type Point = (f64, f64);
/// Red, green and blue.
pub type Colour = [u8; 3];

/// A colour from Okabe and Ito's colour-blind-safe set, always with its own dashes and marker, so
/// that series stay apart in grey.
#[derive(Clone, Copy, PartialEq)]
pub struct Ink(usize);

impl Ink {
    pub const BLUE: Self = Self(0);
    pub const RED: Self = Self(1);
    pub const BLACK: Self = Self(2);
    pub const GREEN: Self = Self(3);

    pub fn nth(index: usize) -> Self {
        Self(index % 6)
    }

    fn colour(self) -> RGBColor {
        [
            RGBColor(0, 114, 178),
            RGBColor(213, 94, 0),
            BLACK,
            RGBColor(0, 158, 115),
            RGBColor(204, 121, 167),
            RGBColor(230, 159, 0),
        ][self.0]
    }

    /// The length of a dash and of a gap, in units.
    fn dashes(self) -> Option<(i32, i32)> {
        [None, Some((50, 22)), Some((14, 16)), Some((100, 25)), Some((28, 36)), Some((70, 55))][self.0]
    }

    /// The corners of its marker, around the origin.
    fn marker(self) -> Vec<(i32, i32)> {
        let (corners, turn, radius) =
            [(16, 0.0, 22.0), (4, 0.5, 27.0), (3, -0.75, 31.0), (4, 0.0, 29.0), (3, 0.75, 31.0), (5, -1.25, 26.0)]
                [self.0];
        let corner = |index| ((f64::from(index) + turn) * std::f64::consts::TAU / f64::from(corners)).sin_cos();
        (0..corners)
            .map(corner)
            .map(|(sin, cos)| ((radius * cos).round() as i32, (radius * sin).round() as i32))
            .collect()
    }
}

#[derive(Clone)]
pub enum Shape {
    Line(Ink, Vec<Point>),
    /// A solid line in the ink's colour, for stairs, whose corners dashes would hide.
    Solid(Ink, Vec<Point>),
    /// Each x with its lower and upper edge; `faint` for the outer of two bands.
    Band {
        ink: Ink,
        edges: Vec<(f64, [f64; 2])>,
        faint: bool,
    },
    /// Markers, each with the interval that it may have.
    Points(Ink, Vec<(Point, Option<[f64; 2]>)>),
    /// Bars from zero: each one's left edge, right edge and height. Hollow ones are only outlined.
    Bars {
        bars: Vec<[f64; 3]>,
        hollow: bool,
    },
    /// Box plots that lie along x: each one's y and its five quantiles.
    Boxes(Ink, Vec<(f64, [f64; 5])>),
    /// Markers whose intervals lie along x.
    Spans(Ink, Vec<(Point, Option<[f64; 2]>)>),
    /// Areas in one colour, each given by its outline.
    Areas(Colour, Vec<Vec<Point>>),
    /// The legend's sample of a map's hatching.
    Hatching,
    /// A thin line up the plot at this x.
    Upright(f64),
    /// Grey stretches of x.
    Shade(Vec<[f64; 2]>),
    /// A thin line across the plot at this y.
    Rule(f64),
}

/// The closed outline of a rectangle between these values of x and of y.
pub fn rectangle([left, right]: [f64; 2], [bottom, top]: [f64; 2]) -> Vec<Point> {
    vec![(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)]
}

/// A shape, and its entry in the legend, if it has one.
#[derive(Clone)]
pub struct Mark {
    pub shape: Shape,
    pub label: String,
}

impl Shape {
    pub fn labelled(self, label: impl Into<String>) -> Mark {
        Mark { shape: self, label: label.into() }
    }

    pub fn plain(self) -> Mark {
        self.labelled("")
    }

    /// A small instance in the unit square, for the legend.
    pub fn sample(&self) -> Self {
        let across = vec![(0.0, 0.5), (1.0, 0.5)];
        match self {
            Self::Line(ink, _) => Self::Line(*ink, across),
            Self::Solid(ink, _) => Self::Solid(*ink, across),
            Self::Band { ink, faint, .. } => {
                Self::Band { ink: *ink, edges: vec![(0.0, [0.0, 1.0]), (1.0, [0.0, 1.0])], faint: *faint }
            }
            Self::Points(ink, _) => Self::Points(*ink, vec![((0.7, 0.5), None)]),
            Self::Bars { hollow, .. } => Self::Bars { bars: vec![[0.5, 1.0, 1.0]], hollow: *hollow },
            Self::Boxes(ink, _) => Self::Boxes(*ink, vec![(0.5, [0.0, 0.25, 0.5, 0.75, 1.0])]),
            Self::Spans(ink, _) => Self::Spans(*ink, vec![((0.5, 0.5), Some([0.0, 1.0]))]),
            Self::Areas(colour, _) => Self::Areas(*colour, vec![rectangle([0.4, 1.0], [0.0, 1.0])]),
            Self::Hatching => Self::Hatching,
            Self::Upright(_) => Self::Upright(0.5),
            Self::Shade(_) => Self::Shade(vec![[0.0, 1.0]]),
            Self::Rule(_) => Self::Rule(0.5),
        }
    }

    /// Draws the shape on `canvas`. `place` turns data into its units, and holds them within the plot.
    pub fn draw(&self, canvas: &Canvas, place: &dyn Fn(Point) -> (i32, i32)) -> Outcome {
        let path = |points: &[Point]| points.iter().map(|&point| place(point)).collect::<Vec<_>>();
        let stroke = |points: &[Point], colour: RGBColor, width: u32| {
            canvas.draw(&PathElement::new(path(points), colour.stroke_width(width)))
        };
        let block = |a: Point, b: Point, style: ShapeStyle| canvas.draw(&Rectangle::new([place(a), place(b)], style));
        match self {
            Self::Line(ink, points) => match ink.dashes() {
                Some((dash, gap)) => {
                    canvas.draw(&DashedPathElement::new(path(points), dash, gap, ink.colour().stroke_width(13)))
                }
                None => stroke(points, ink.colour(), 13),
            },
            Self::Solid(ink, points) => stroke(points, ink.colour(), 13),
            Self::Band { ink, edges, faint } => {
                let outline: Vec<_> = edges
                    .iter()
                    .map(|&(x, [low, _])| (x, low))
                    .chain(edges.iter().rev().map(|&(x, [_, high])| (x, high)))
                    .collect();
                canvas.draw(&Polygon::new(path(&outline), ink.colour().mix(if *faint { 0.12 } else { 0.24 })))
            }
            Self::Points(ink, points) | Self::Spans(ink, points) => {
                points.iter().try_for_each(|&((x, y), interval)| {
                    if let Some(ends) = interval {
                        stroke(
                            &ends.map(|end| if matches!(self, Self::Spans(..)) { (end, y) } else { (x, end) }),
                            ink.colour(),
                            9,
                        )?;
                    }
                    let (centre_x, centre_y) = place((x, y));
                    canvas.draw(&Polygon::new(
                        ink.marker()
                            .iter()
                            .map(|(right, down)| (centre_x + right, centre_y + down))
                            .collect::<Vec<_>>(),
                        ink.colour(),
                    ))
                })
            }
            Self::Bars { bars, hollow } => bars.iter().try_for_each(|&[left, right, height]| {
                let gap = 0.08 * (right - left);
                let style = RGBColor(135, 135, 135);
                let corners = [(left + gap, 0.0), (left + gap, height), (right - gap, height), (right - gap, 0.0)];
                if *hollow { stroke(&corners, BLACK, 4) } else { block(corners[0], corners[2], style.filled()) }
            }),
            Self::Boxes(ink, boxes) => boxes.iter().try_for_each(|&(y, [lowest, low, median, high, highest])| {
                stroke(&[(lowest, y), (low, y)], ink.colour(), 8)?;
                stroke(&[(high, y), (highest, y)], ink.colour(), 8)?;
                block(
                    (low, y - 0.3),
                    (high, y + 0.3),
                    ink.colour().mix(if *ink == Ink::BLUE { 0.55 } else { 0.18 }).filled(),
                )?;
                stroke(&[(median, y - 0.3), (median, y + 0.3)], BLACK, 12)
            }),
            Self::Areas([red, green, blue], outlines) => outlines.iter().try_for_each(|outline| {
                let colour = RGBColor(*red, *green, *blue);
                // The edge in the same colour closes the hairline between neighbours.
                canvas.draw(&Polygon::new(path(outline), colour))?;
                stroke(outline, colour, 2)
            }),
            Self::Hatching => {
                let strokes = [0.4, 0.6, 0.8].map(|x| vec![(x, 0.0), (x + 0.2, 1.0)]);
                strokes
                    .iter()
                    .chain([&rectangle([0.4, 1.0], [0.0, 1.0])])
                    .try_for_each(|line| stroke(line, RGBColor(150, 150, 150), 4))
            }
            Self::Upright(x) => stroke(&[(*x, f64::MIN), (*x, f64::MAX)], RGBColor(80, 80, 80), 5),
            Self::Shade(stretches) => stretches
                .iter()
                .try_for_each(|&[left, right]| block((left, f64::MIN), (right, f64::MAX), BLACK.mix(0.08).filled())),
            Self::Rule(y) => stroke(&[(f64::MIN, *y), (f64::MAX, *y)], RGBColor(80, 80, 80), 5),
        }
    }
}

impl Mark {
    /// The values of y that the mark reaches.
    pub fn heights(&self) -> Vec<f64> {
        match &self.shape {
            Shape::Line(_, points) | Shape::Solid(_, points) => points.iter().map(|&(_, y)| y).collect(),
            Shape::Band { edges, .. } => edges.iter().flat_map(|&(_, ends)| ends).collect(),
            Shape::Points(_, points) => {
                points.iter().flat_map(|&((_, y), interval)| interval.unwrap_or([y, y])).collect()
            }
            Shape::Bars { bars, .. } => bars.iter().flat_map(|&[_, _, height]| [0.0, height]).collect(),
            Shape::Boxes(_, boxes) => boxes.iter().map(|&(y, _)| y).collect(),
            Shape::Spans(_, points) => points.iter().map(|((_, y), _)| *y).collect(),
            Shape::Areas(_, outlines) => outlines.iter().flatten().map(|&(_, y)| y).collect(),
            Shape::Shade(_) | Shape::Upright(_) | Shape::Hatching => Vec::new(),
            Shape::Rule(y) => vec![*y],
        }
    }
}
