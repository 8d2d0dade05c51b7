//! Esri's shapefile: outlines in a `.shp` file, and their fields in a `.dbf`.

use std::io::Cursor;
use std::path::Path;

use cropcurve_base::Result;
use cropcurve_exposure::space::outline::Outline;
use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use shapefile::dbase::encoding::EncodingRs;
use shapefile::dbase::{self, FieldValue};
use shapefile::{Shape, ShapeReader};

use super::{Feature, REPROJECT};
use crate::bundle::Bundle;
use crate::unpack::damaged;

pub const MAGIC: &[u8] = &[0, 0, 0x27, 0x0a];
const HEADER_BYTES: usize = 100;

/// Whether the records fill the file as its header says, and none counts more than it holds. The reader takes
/// such counts on trust, and would ask for that much memory.
fn is_whole(shp: &[u8]) -> Option<()> {
    let field = |bytes: &[u8], at: usize| bytes.get(at..)?.first_chunk::<4>().copied();
    let length = |bytes: &[u8], at| field(bytes, at).map(|words| 2 * u32::from_be_bytes(words) as usize);
    let mut rest = shp.get(HEADER_BYTES..length(shp, 24)?)?;
    while !rest.is_empty() {
        let record = &rest.split_off(..8 + length(rest, 4)?)?[8..];
        let count = |at| field(record, at).map(|count| u32::from_le_bytes(count) as usize);
        let claimed = match count(0)? {
            0 | 1 | 11 | 21 => 0,
            8 | 18 | 28 => 16 * count(36)?,
            _ => {
                let parts = count(36)?;
                let points = count(40)?;
                let starts: Vec<usize> = (0..parts).map(|part| count(44 + 4 * part)).collect::<Option<_>>()?;
                (starts.is_sorted() && starts.last().is_none_or(|&last| last <= points))
                    .then_some(4 * parts + 16 * points)?
            }
        };
        (claimed <= record.len()).then_some(())?;
    }
    Some(())
}

/// The one that a `.cpg` file names; else UTF-8 if the records are that, and Windows-1252 if not.
fn encoding(cpg: &[u8], dbf: &[u8]) -> &'static Encoding {
    let label = cpg.trim_ascii();
    let named = Encoding::for_label(label).or_else(|| Encoding::for_label(&[b"windows-", label].concat()));
    let records = dbf.get(8..10).and_then(|start| dbf.get(usize::from(u16::from_le_bytes([start[0], start[1]]))..));
    named.unwrap_or(if records.is_some_and(|records| str::from_utf8(records).is_ok()) { UTF_8 } else { WINDOWS_1252 })
}

fn spelled(value: FieldValue) -> String {
    match value {
        FieldValue::Character(Some(text)) => text,
        FieldValue::Numeric(Some(number)) | FieldValue::Double(number) => number.to_string(),
        FieldValue::Float(Some(number)) => number.to_string(),
        FieldValue::Integer(number) => number.to_string(),
        _ => String::new(),
    }
}

fn outline(shape: Shape) -> Outline {
    let mut outline = Outline::default();
    macro_rules! add {
        ($polygon:ident) => {
            outline.add_rings(
                $polygon.rings().iter().map(|ring| ring.points().iter().map(|point| [point.x, point.y]).collect()),
            )
        };
    }
    match shape {
        Shape::Polygon(polygon) => add!(polygon),
        Shape::PolygonM(polygon) => add!(polygon),
        Shape::PolygonZ(polygon) => add!(polygon),
        _ => {}
    }
    outline
}

pub fn read(path: &Path, layer: Option<&str>) -> Result<Vec<Feature>> {
    let mut bundle = Bundle::open(path, "shp", layer)?;
    bundle.check_degrees(REPROJECT)?;
    let shp = bundle.member("shp")?;
    let dbf = bundle.member("dbf")?;
    is_whole(&shp).ok_or_else(|| damaged(path, "its shapes do not fill it as its header says"))?;
    let shapes =
        ShapeReader::new(Cursor::new(shp)).and_then(ShapeReader::read).map_err(|error| damaged(path, error))?;
    let encoding = EncodingRs::from(encoding(&bundle.optional("cpg")?.unwrap_or_default(), &dbf));
    let mut table = dbase::ReaderBuilder::new()
        .with_encoding(encoding)
        .build(Cursor::new(dbf))
        .map_err(|error| damaged(path, error))?;
    let records =
        table.iter_records().collect::<std::result::Result<Vec<_>, _>>().map_err(|error| damaged(path, error))?;
    if records.len() != shapes.len() {
        return Err(damaged(path, format!("it has {} shapes, and fields for {}", shapes.len(), records.len())));
    }
    let feature = |(shape, record): (Shape, dbase::Record)| Feature {
        fields: record.into_iter().map(|(name, value)| (name, spelled(value))).collect(),
        outline: outline(shape),
    };
    Ok(shapes.into_iter().zip(records).map(feature).collect())
}
