//! Words and draws the frames of [`crate::results`]. It estimates nothing, and reads no estimate but theirs.

pub mod fit;
pub mod manifest;
mod provenance;
pub mod simulation;
mod stopping_plot;
pub mod study;
pub mod understood;

use std::collections::BTreeSet;

use cropcurve_base::message::excerpt;
use cropcurve_base::{Error, Result, parallel};
use cropcurve_figure::Drawn;
use cropcurve_formats::write::folder::Artifact;
use cropcurve_page::page::Page;

use crate::results::Results;
use manifest::Manifest;

/// Everything that a command reports.
pub struct Report {
    page: Page,
    manifest: Manifest,
    results: Results,
}

/// A report's files, its page, and the warnings on that page.
pub struct Rendered {
    pub files: Vec<Artifact<'static>>,
    pub html: String,
    pub warnings: Vec<String>,
}

/// The warning about letters that are in some figure and not in its font, if there are any.
fn font_warning(drawn: &[Drawn]) -> Option<String> {
    let letters: BTreeSet<char> = drawn.iter().flat_map(|figure| figure.missing_letters.iter().copied()).collect();
    (!letters.is_empty()).then(|| {
        format!(
            "the figures' font lacks the letters {}, so the PNG and PDF files show boxes for them; use the SVG files, \
             or names in Latin, Greek or Cyrillic letters",
            excerpt(&String::from_iter(letters))
        )
    })
}

impl Report {
    /// The findings in a few lines, for a terminal.
    pub fn summary(&self) -> String {
        self.page.summary()
    }

    pub fn results(&self) -> &Results {
        &self.results
    }

    /// Draws the figures, in parallel, and returns every file of the report.
    pub fn render(self) -> Result<Rendered> {
        let Self { mut page, manifest, results } = self;
        let drawn = parallel::each(page.figures(), |figure| figure.render(page.synthetic).map_err(Error::internal))?;
        page.warnings.extend(font_warning(&drawn));
        let settings = serde_json::to_string_pretty(&manifest.config).map_err(Error::internal)?;
        let html = page.html(&drawn, &settings)?;

        let mut artifacts = results.files("");
        for exhibit in page.sections.iter().flat_map(|section| &section.exhibits) {
            artifacts.push(Artifact::bytes(format!("tables/{}.tex", exhibit.name), exhibit.latex(page.synthetic)));
            artifacts.push(Artifact::bytes(format!("tables/{}.md", exhibit.name), exhibit.markdown(page.synthetic)));
        }
        for (figure, drawn) in page.figures().zip(drawn) {
            let formats = [("svg", drawn.svg.into_bytes()), ("png", drawn.png), ("pdf", drawn.pdf)];
            artifacts.extend(
                formats
                    .map(|(extension, bytes)| Artifact::bytes(format!("figures/{}.{extension}", figure.name), bytes)),
            );
        }
        artifacts
            .extend([Artifact::bytes("report.html", html.clone()), Artifact::bytes("manifest.json", manifest.json()?)]);
        Ok(Rendered { files: artifacts, html, warnings: page.warnings })
    }
}
