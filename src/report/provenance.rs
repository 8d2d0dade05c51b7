//! The closing section of every report.

use cropcurve_page::exhibit::{Exhibit, entries};
use cropcurve_page::page::Section;
use cropcurve_page::words::count;

use super::manifest::Manifest;

/// The provenance table lists no more inputs than this; the manifest has them all.
const INPUTS_SHOWN: usize = 12;

/// Names the program, the `sources`, and the inputs with their checksums.
pub fn provenance(manifest: &Manifest, sources: impl IntoIterator<Item = String>) -> Section {
    let program = format!(
        "Made by cropcurve {} on {}. The file manifest.json has every setting, and the whole SHA-256 of every \
             input.",
        manifest.program_version, manifest.linear_algebra
    );
    let caption = match manifest.inputs.len() {
        files if files > INPUTS_SHOWN => format!("The first {INPUTS_SHOWN} of {} input files.", count(files)),
        _ => "The input files.".to_owned(),
    };
    let rows = manifest
        .inputs
        .iter()
        .take(INPUTS_SHOWN)
        .map(|input| entries![&input.path, count(input.bytes), &input.sha256[..16]]);
    let inputs = Exhibit::new("inputs", caption, 1, ["File", "Bytes", "SHA-256 begins"]).with(rows);
    Section {
        heading: "Provenance",
        paragraphs: sources.into_iter().chain([program]).collect(),
        exhibits: (!manifest.inputs.is_empty()).then_some(inputs).into_iter().collect(),
        ..Section::default()
    }
}
