//! The self-contained HTML page.

use cropcurve_base::{Error, Result};
use cropcurve_figure::{Drawn, Figure, Reading};
use minijinja::value::Serde;
use minijinja::{Environment, HtmlEscape, Value, context};
use serde::Serialize;

use crate::exhibit::Exhibit;
use crate::words::printable;

const TEMPLATE: &str = include_str!("page.html");

/// An answer in a few words, and the numbers behind it.
#[derive(Serialize)]
pub struct Finding {
    pub lead: String,
    pub detail: String,
}

impl Finding {
    pub fn new(lead: impl Into<String>, detail: impl Into<String>) -> Self {
        Self { lead: lead.into(), detail: detail.into() }
    }
}

/// The findings about one subject, on the first screen.
#[derive(Serialize)]
pub struct Card {
    pub heading: String,
    pub about: String,
    pub findings: Vec<Finding>,
    /// With the name of the table that holds its numbers.
    pub figure: Option<(Figure, &'static str)>,
}

#[derive(Default, Serialize)]
pub struct Section {
    pub heading: &'static str,
    /// Whether all of it goes beyond the paper.
    pub beyond: bool,
    pub paragraphs: Vec<String>,
    pub figures: Vec<Figure>,
    pub exhibits: Vec<Exhibit>,
    /// The names of the tables that hold its numbers in full.
    pub tables: Vec<&'static str>,
}

#[derive(Serialize)]
pub struct Page {
    pub title: String,
    pub synthetic: bool,
    pub cards: Vec<Card>,
    /// What the findings' intervals do and do not cover.
    pub caveat: String,
    pub warnings: Vec<String>,
    pub sections: Vec<Section>,
}

/// Text as HTML, with what stands between backticks set as code.
fn prose(text: &str) -> Value {
    let parts: Vec<String> = text.split('`').map(|part| HtmlEscape(part).to_string()).collect();
    let mut html = String::new();
    for pair in parts.chunks(2).enumerate() {
        html += &match pair {
            (index, [words, rest]) if 2 * index + 2 == parts.len() => format!("{words}`{rest}"),
            (_, [words, code]) => format!("{words}<code>{code}</code>"),
            (_, words) => words.concat(),
        };
    }
    Value::from_safe_string(html)
}

/// A figure's values as a group of radio buttons that lie on it unseen. With no script, that gives each a text on
/// hover or touch, one stop of the tab key for the figure, and the arrow keys within it.
fn readings(figure: usize, all: &[Reading]) -> String {
    let button = |Reading { patch: [left, top, width, height], floor, text }: &Reading| {
        format!(
            r#"<label><input type="radio" name="f{figure}" style="left:{left}%;top:{top}%;width:{width}%;height:{height}%"><span style="top:{floor}%">{}</span></label>"#,
            HtmlEscape(text)
        )
    };
    all.iter().map(button).collect()
}

impl Page {
    /// In the order in which they are shown.
    pub fn figures(&self) -> impl Iterator<Item = &Figure> {
        self.cards
            .iter()
            .flat_map(|card| &card.figure)
            .map(|(figure, _)| figure)
            .chain(self.sections.iter().flat_map(|section| &section.figures))
    }

    /// `drawn` are the figures, in order. The `settings` of the run are shown as they are.
    pub fn html(&self, drawn: &[Drawn], settings: &str) -> Result<String> {
        let drawings: Vec<_> =
            drawn.iter().enumerate().map(|(index, drawn)| (&drawn.svg, readings(index, &drawn.readings))).collect();
        // The name's ending turns on HTML escaping for every value.
        let mut environment = Environment::new();
        environment.add_filter("prose", prose);
        environment
            .render_named_str(
                "page.html",
                TEMPLATE,
                context!(page => Serde(self), drawings => Serde(drawings), settings),
            )
            .map_err(Error::internal)
    }

    pub fn summary(&self) -> String {
        let mut lines = vec![format!("{}{}", self.title, if self.synthetic { " [synthetic data]" } else { "" })];
        for card in &self.cards {
            lines.push(format!("{} ({})", card.heading, card.about));
            lines.extend(card.findings.iter().map(|finding| format!("  {}", finding.lead)));
        }
        lines.iter().map(|line| printable(line) + "\n").collect()
    }
}
