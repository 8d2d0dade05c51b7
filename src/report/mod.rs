//! Lays results out as tables, figures and a page. It estimates nothing.

mod data_table;
mod exhibit;
pub mod exposure_files;
pub mod fit;
pub mod manifest;
mod page;
pub mod panel_files;
mod parquet;
pub mod simulation;
mod stopping_plot;
pub mod study;
pub mod understood;
mod words;

use crate::error::{Error, Result};
use crate::output::Artifact;
use crate::parallel;
use manifest::Manifest;
use page::Page;

/// Everything that a command reports.
pub struct Report {
    page: Page,
    manifest: Manifest,
}

impl Report {
    pub fn warnings(&self) -> &[String] {
        &self.page.warnings
    }

    /// The findings in a few lines, for a terminal.
    pub fn summary(&self) -> String {
        self.page.summary()
    }

    /// Draws the figures, in parallel, and returns every file of the report.
    pub fn render(self) -> Result<Vec<Artifact<'static>>> {
        let Self { mut page, manifest } = self;
        let tables: Vec<_> = page.sections.iter_mut().flat_map(|section| std::mem::take(&mut section.tables)).collect();
        page.sections.retain(|section| !section.heading.is_empty());
        let figures: Vec<_> = page.figures().collect();
        let drawn = parallel::each(&figures, |figure| figure.render(page.synthetic).map_err(Error::internal))?;
        let html = page.html(drawn.iter().map(|drawn| drawn.svg.as_str()), &manifest)?;

        let mut artifacts: Vec<_> = tables.into_iter().map(|table| table.artifact(page.synthetic)).collect();
        for exhibit in page.sections.iter().flat_map(|section| &section.exhibits) {
            artifacts.push(Artifact::bytes(format!("tables/{}.tex", exhibit.name), exhibit.latex(page.synthetic)));
            artifacts.push(Artifact::bytes(format!("tables/{}.md", exhibit.name), exhibit.markdown(page.synthetic)));
        }
        for (figure, drawn) in figures.iter().zip(drawn) {
            let formats = [("svg", drawn.svg.into_bytes()), ("png", drawn.png), ("pdf", drawn.pdf)];
            artifacts.extend(
                formats
                    .map(|(extension, bytes)| Artifact::bytes(format!("figures/{}.{extension}", figure.name), bytes)),
            );
        }
        artifacts.extend([Artifact::bytes("report.html", html), Artifact::bytes("manifest.json", manifest.json()?)]);
        Ok(artifacts)
    }
}
