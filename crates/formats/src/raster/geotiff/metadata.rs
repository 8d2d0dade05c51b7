//! What GDAL says of each band, in the TIFF's own tags and in the `.aux.xml` file beside it. That file has the last word.

use std::path::Path;

use cropcurve_base::Result;
use roxmltree::{Document, Node};

use super::decoder::{Tag, Tiff};
use crate::member::Member;
use crate::raster::bands::Band;
use crate::unpack::damaged;

const GDAL_METADATA: Tag = Tag::Unknown(42112);

/// Sets what GDAL calls a `role` of a `band`.
fn set(band: &mut Band, role: &str, text: &str) {
    let text = text.trim();
    match (role.to_lowercase().as_str(), text.parse::<f64>()) {
        ("nodatavalue", Ok(marker)) => band.packing.markers = vec![marker],
        ("scale", Ok(scale)) => band.packing.scale = scale,
        ("offset", Ok(offset)) => band.packing.offset = offset,
        ("description", _) => text.clone_into(&mut band.label),
        ("unittype", _) => text.clone_into(&mut band.unit),
        // A raster that was converted from NetCDF keeps its unit as an item with this name.
        ("units", _) if band.unit.is_empty() => text.clone_into(&mut band.unit),
        _ => {}
    }
}

fn parse<'a>(path: &Path, xml: &'a str) -> Result<Option<Document<'a>>> {
    let parsed = (!xml.is_empty()).then(|| Document::parse(xml)).transpose();
    parsed.map_err(|error| damaged(path, format_args!("GDAL's notes on its bands are not valid XML: {error}")))
}

fn number_of(node: Node, attribute: &str) -> Option<usize> {
    node.attribute(attribute)?.parse().ok()
}

/// The first so many bands of the `tiff`, which is the `member`.
pub fn bands(member: &Member, tiff: &mut Tiff, count: usize) -> Result<Vec<Band>> {
    let mut common = Band::default();
    set(&mut common, "NoDataValue", &tiff.text(Tag::GdalNodata));
    let mut bands = vec![common; count];

    let inside = tiff.text(GDAL_METADATA);
    for item in parse(&member.path, &inside)?.iter().flat_map(Document::descendants) {
        let role = item.attribute("role").or(item.attribute("name").filter(|name| *name == "units"));
        if let Some((band, role)) = number_of(item, "sample").and_then(|index| bands.get_mut(index)).zip(role) {
            set(band, role, item.text().unwrap_or_default());
        }
    }

    let ending = format!("{}.aux.xml", member.ending());
    let beside = member.text_of(&ending)?;
    for node in parse(&member.path.with_extension(ending), &beside)?.iter().flat_map(Document::descendants) {
        let index = number_of(node, "band")
            .filter(|_| node.has_tag_name("PAMRasterBand"))
            .and_then(|number| number.checked_sub(1));
        if let Some(band) = index.and_then(|index| bands.get_mut(index)) {
            for child in node.children() {
                set(band, child.tag_name().name(), child.text().unwrap_or_default());
            }
        }
    }
    Ok(bands)
}
