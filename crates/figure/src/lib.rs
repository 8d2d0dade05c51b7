//! Figures: described once as plots of marks, drawn as SVG, and converted to PNG and PDF.
//!
//! A [`Shape`], such as a line or a band, becomes a [`Mark`] once it has its entry in the legend. A [`Plot`] is some
//! marks between two [`Axis`]es, and a [`Figure`] is some plots, or one [`Map`], over one legend. Rendering it gives a
//! [`Drawn`], which has the three files and the figure's values in words.
//!
//! ```
//! use cropcurve_figure::{Axis, Figure, Ink, Plot, Shape};
//!
//! let curve = Shape::Line(Ink::BLUE, vec![(0.0, 0.0), (29.0, 0.01), (40.0, -0.06)]).labelled("Piecewise");
//! let plot = Plot::fitted("Corn", Axis::between("°C", 0.0, 40.0), "Log yield", vec![curve]);
//! let is_synthetic = true;
//! let drawn = Figure::new("curve", "A made-up curve.", 1, vec![plot]).render(is_synthetic)?;
//!
//! assert!(drawn.svg.contains("Piecewise") && drawn.svg.contains("Made from synthetic data"));
//! assert!(drawn.pdf.starts_with(b"%PDF"));
//! # Ok::<(), cropcurve_figure::Error>(())
//! ```
//!
//! This is a part of the `cropcurve` program, and its names may change in any release.

mod axis;
mod classes;
mod convert;
mod draw;
pub mod labels;
mod map;
mod marks;
mod readings;
mod text;

use serde::Serialize;

pub use axis::Axis;
pub use classes::Classes;
pub use map::{ColouredMap, Map};
pub use marks::{Ink, Mark, Point, Shape, rectangle};
pub use readings::Reading;

/// A failure of one of the drawing libraries, which is a defect.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

impl Error {
    fn new(cause: impl std::fmt::Display) -> Self {
        Self(cause.to_string())
    }
}

pub type Result<T> = std::result::Result<T, Error>;

/// A figure's width, in points: seven inches, a journal's two columns.
const WIDTH: f64 = 504.0;

#[derive(Clone)]
pub struct Plot {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub marks: Vec<Mark>,
    /// A low chart under this one, on the same x axis.
    pub strip: Option<(Axis, Vec<Mark>)>,
}

impl Plot {
    pub fn new(title: impl Into<String>, x: Axis, y: Axis, marks: Vec<Mark>) -> Self {
        Self { title: title.into(), x, y, marks, strip: None }
    }

    /// A plot whose y axis is just large enough for its marks.
    pub fn fitted(title: impl Into<String>, x: Axis, y_label: &str, marks: Vec<Mark>) -> Self {
        Self::new(title, x, Axis::around(y_label, marks.iter().flat_map(Mark::heights)), marks)
    }
}

#[derive(Serialize)]
pub struct Figure {
    /// The file name, without its extension.
    pub name: String,
    pub caption: String,
    #[serde(skip)]
    plots: Vec<Plot>,
    #[serde(skip)]
    columns: usize,
    #[serde(skip)]
    map: Option<ColouredMap>,
    /// Of each plot, in points.
    #[serde(skip)]
    height: f64,
}

pub struct Drawn {
    pub svg: String,
    pub readings: Vec<Reading>,
    pub png: Vec<u8>,
    pub pdf: Vec<u8>,
    /// The letters of its text that the font lacks, which the PNG and the PDF show as boxes.
    pub missing_letters: Vec<char>,
}

impl Figure {
    /// The plots fill rows of at most `columns`.
    pub fn new(name: impl Into<String>, caption: impl Into<String>, columns: usize, plots: Vec<Plot>) -> Self {
        let columns = columns.min(plots.len()).max(1);
        Self {
            name: name.into(),
            caption: caption.into(),
            columns,
            plots,
            map: None,
            height: [190.0, 150.0, 115.0][columns.min(3) - 1],
        }
    }

    pub fn map(name: impl Into<String>, caption: impl Into<String>, map: ColouredMap) -> Self {
        Self { map: Some(map), ..Self::new(name, caption, 1, Vec::new()) }
    }

    /// With each plot so many points high.
    pub fn with_height(self, height: f64) -> Self {
        Self { height, ..self }
    }

    pub fn render(&self, synthetic: bool) -> Result<Drawn> {
        let (svg, readings) = draw::svg(self, synthetic)?;
        let (png, pdf) = convert::png_and_pdf(&svg)?;
        Ok(Drawn { missing_letters: text::missing_letters(&svg), svg, readings, png, pdf })
    }
}
