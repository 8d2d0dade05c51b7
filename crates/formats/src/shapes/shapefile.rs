//! Esri's shapefile: outlines in a `.shp` file, and their fields in a `.dbf`.

use std::io::Cursor;

use cropcurve_base::Result;
use cropcurve_exposure::space::outline::Ring;
use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use shapefile::dbase::encoding::EncodingRs;
use shapefile::dbase::{self, FieldValue};
use shapefile::{Shape, ShapeReader};

use super::feature::{Collection, Feature, Geometry, REPROJECT};
use crate::crs;
use crate::member::Member;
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

fn rings(shape: Shape) -> Vec<Ring> {
    macro_rules! of {
        ($polygon:ident) => {
            $polygon.rings().iter().map(|ring| ring.points().iter().map(|point| [point.x, point.y]).collect()).collect()
        };
    }
    match shape {
        Shape::Polygon(polygon) => of!(polygon),
        Shape::PolygonM(polygon) => of!(polygon),
        Shape::PolygonZ(polygon) => of!(polygon),
        _ => Vec::new(),
    }
}

/// For each record of a `.dbf` file, whether it is marked as deleted. An editor marks it, and leaves its shape in place.
fn deletions(dbf: &[u8]) -> Option<Vec<bool>> {
    let length = |at: usize| Some(usize::from(u16::from_le_bytes(*dbf.get(at..)?.first_chunk()?)));
    let count = u32::from_le_bytes(*dbf.get(4..)?.first_chunk()?) as usize;
    let records = dbf.get(length(8)?..)?.chunks(length(10)?.max(1)).take(count);
    Some(records.map(|record| record[0] == b'*').collect())
}

pub fn read(member: &Member) -> Result<Collection> {
    let path = &member.path;
    let system = crs::from_wkt(&member.text_of("prj")?).map_err(|unknown| unknown.error(path, REPROJECT))?;
    let shp = member.bytes()?;
    let dbf = member.required("dbf")?.bytes()?;
    is_whole(&shp).ok_or_else(|| damaged(path, "its shapes do not fill it as its header says"))?;
    let mut shapes =
        ShapeReader::new(Cursor::new(shp)).and_then(ShapeReader::read).map_err(|error| damaged(path, error))?;
    let mut deleted = deletions(&dbf).unwrap_or_default().into_iter();
    shapes.retain(|_| deleted.next() != Some(true));
    let encoding = EncodingRs::from(encoding(member.text_of("cpg")?.as_bytes(), &dbf));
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
        geometry: Geometry::Rings(rings(shape)),
    };
    Ok(Collection { system, features: shapes.into_iter().zip(records).map(feature).collect() })
}
