//! Figures: described once as panels of marks, drawn as SVG, and converted to PNG and PDF.

mod axis;
mod convert;
mod draw;
mod marks;
mod text;

use serde::Serialize;

use crate::error::Result;
pub use axis::Axis;
pub use marks::{Ink, Mark, Shape};

/// A figure's width, in points: seven inches, a journal's two columns.
const WIDTH: f64 = 504.0;

#[derive(Clone)]
pub struct Panel {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub marks: Vec<Mark>,
    /// A low plot under this one, on the same x axis.
    pub strip: Option<(Axis, Vec<Mark>)>,
}

impl Panel {
    pub fn new(title: impl Into<String>, x: Axis, y: Axis, marks: Vec<Mark>) -> Self {
        Self { title: title.into(), x, y, marks, strip: None }
    }

    /// A panel whose y axis is just large enough for its marks.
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
    panels: Vec<Panel>,
    #[serde(skip)]
    columns: usize,
}

pub struct Drawn {
    pub svg: String,
    pub png: Vec<u8>,
    pub pdf: Vec<u8>,
}

impl Figure {
    /// The panels fill rows of at most `columns`.
    pub fn new(name: impl Into<String>, caption: impl Into<String>, columns: usize, panels: Vec<Panel>) -> Self {
        Self { name: name.into(), caption: caption.into(), columns: columns.min(panels.len()).max(1), panels }
    }

    pub fn render(&self, synthetic: bool) -> Result<Drawn> {
        let svg = draw::svg(self, synthetic)?;
        let (png, pdf) = convert::png_and_pdf(&svg)?;
        Ok(Drawn { svg, png, pdf })
    }
}
