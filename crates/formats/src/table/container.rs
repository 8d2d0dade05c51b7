//! Tells a table's format by its first bytes, whatever the file is called, and looks inside zips.

use std::io::{Cursor, Read};
use std::path::Path;

use cropcurve_base::message::{excerpt, shortlist};
use cropcurve_base::{Error, Result, limits};
use zip::ZipArchive;

use super::number::Decimal;
use super::text::delimited::Delimited;
use super::text::layout::{Header, Layout};
use super::typed::{columnar, excel, parquet, stata};
use super::{ReadOptions, Records};
use crate::text;
use crate::unpack::{self, Capped, Stream, damaged};

const TABLE_ENDINGS: [&str; 10] = ["csv", "tsv", "txt", "tab", "dat", "dta", "parquet", "xlsx", "xls", "gz"];
/// How the names of a zip's notes begin.
const NOTES: [&str; 4] = ["readme", "license", "licence", "metadata"];

type Opened = (Box<dyn Records>, Layout);

pub fn open(path: &Path, read_options: &ReadOptions, header: Header) -> Result<Opened> {
    if let Some(frame) = read_options.frames.get(path) {
        return Ok((Box::new(columnar::Rows::new(frame)), Layout::typed("data frame", spelling_mark(read_options))));
    }
    open_stream(path, unpack::open(path)?, read_options, header, false)
}

/// Numbers that are stored as such are spelled with the mark that text among them is read by.
fn spelling_mark(read_options: &ReadOptions) -> Decimal {
    read_options.decimal.unwrap_or(Decimal::Point)
}

fn hold(path: &Path, stream: impl Read) -> Result<Vec<u8>> {
    unpack::hold(path, stream, limits::HELD_BYTES)
}

fn open_stream(
    path: &Path,
    mut stream: Stream,
    read_options: &ReadOptions,
    header: Header,
    zipped: bool,
) -> Result<Opened> {
    let head = unpack::start_of(path, stream.by_ref(), 16)?;
    let stream = Cursor::new(head.clone()).chain(stream);
    let mark = spelling_mark(read_options);
    let typed = |format, records: Box<dyn Records>| Ok((records, Layout::typed(format, mark)));
    match head[..] {
        [b'P', b'A', b'R', b'1', 0x15 | 0, ..] => {
            let source = match parquet::Source::plain_file(path) {
                Some(file) => file,
                None => parquet::Source::Held(hold(path, stream)?.into()),
            };
            typed("Parquet", Box::new(columnar::Rows::new(parquet::RowGroups::open(path, source)?)))
        }
        _ if stata::is_stata(&head) => typed("Stata", Box::new(stata::Rows::open(path, hold(path, stream)?, mark)?)),
        [0xd0, 0xcf, 0x11, 0xe0, ..] => excel::open(path, &hold(path, stream)?, read_options, header, mark),
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => {
            let bytes = hold(path, stream)?;
            let mut zip = ZipArchive::new(Cursor::new(&bytes)).map_err(|error| damaged(path, error))?;
            let names: Vec<_> = zip.file_names_raw().map(|name| text::decode(name).replace('\\', "/")).collect();
            if names.iter().any(|name| name == "xl/workbook.xml") {
                // Unpacking every member once checks its size and its checksum.
                (0..zip.len()).try_for_each(|index| member(path, &mut zip, index).map(drop))?;
                return excel::open(path, &bytes, read_options, header, mark);
            }
            if zipped || names.iter().any(|name| name == "xl/workbook.bin" || name == "mimetype") {
                return Err(Error::in_file(
                    path,
                    "is packed in a way that is not read; save the table as .xlsx or CSV",
                ));
            }
            let table = member(path, &mut zip, only_table(path, &names)?)?;
            open_stream(path, unpack::from_bytes(table), read_options, header, true)
        }
        _ => {
            let (records, layout) = Delimited::open(path, text::from_stream(path, Box::new(stream))?, header)?;
            Ok((Box::new(records), layout))
        }
    }
}

fn member(path: &Path, zip: &mut ZipArchive<Cursor<&Vec<u8>>>, index: usize) -> Result<Vec<u8>> {
    let entry = zip.by_index(index).map_err(|error| damaged(path, error))?;
    let packed_bytes = entry.compressed_size();
    hold(path, Capped::unpacking(entry, packed_bytes))
}

/// The index of the one table among a zip's `names`, passing over folders, hidden files and notes.
fn only_table(path: &Path, names: &[String]) -> Result<usize> {
    let base = |index: usize| names[index].rsplit('/').next().unwrap_or_default().to_lowercase();
    let mut found: Vec<usize> =
        (0..names.len()).filter(|&index| !base(index).is_empty() && !base(index).starts_with('.')).collect();
    if found.len() > 1 {
        let is_table = |name: String| {
            name.rsplit_once('.').is_some_and(|(_, ending)| TABLE_ENDINGS.contains(&ending))
                && !NOTES.iter().any(|note| name.starts_with(note))
        };
        found.retain(|&index| is_table(base(index)));
    }
    match found[..] {
        [index] => Ok(index),
        [] => Err(Error::in_file(path, "is a zip file with no table in it; name a table")),
        _ => {
            let tables = shortlist(found.iter().map(|&index| excerpt(&names[index])));
            Err(Error::in_file(path, format!("holds several tables ({tables}); unpack it, and name one")))
        }
    }
}
