//! The rows of an Excel workbook's sheet.

use std::collections::BTreeMap;
use std::io::Cursor;
use std::path::Path;

use calamine::{Data, Reader, Xls, Xlsx};
use csv::ByteRecord;

use super::delimited::no_header;
use super::layout::{HEAD_ROWS, Header, Layout, starts_with_units};
use super::number::Decimal;
use super::{Position, Reading, Records, excerpt, shortlist, spelling};
use crate::error::{Error, Result};
use crate::limits;
use crate::sources::unpack::{damaged, guarded};

/// The cells that are not empty: by row from 0, each with its column.
#[derive(Default)]
struct Sheet(BTreeMap<u32, Vec<(u32, String)>>);

impl Sheet {
    fn put(&mut self, (row, column): (u32, u32), value: &Data, mark: Decimal) {
        let text = match value {
            Data::Float(value) => spelling::number(value, mark),
            Data::Bool(value) => u8::from(*value).to_string(),
            Data::DateTime(time) if time.is_datetime() => {
                let (year, month, day, ..) = time.to_ymd_hms_milli();
                format!("{year:04}-{month:02}-{day:02}")
            }
            other => other.to_string(),
        };
        if !text.is_empty() {
            self.0.entry(row).or_default().push((column, text));
        }
    }

    /// Its rows with their numbers, all as wide as the widest.
    fn into_rows(self) -> Option<Vec<(u64, ByteRecord)>> {
        let columns = || self.0.values().flatten().map(|cell| cell.0 as usize);
        let (first, last) = (columns().min().unwrap_or(0), columns().max().unwrap_or(0));
        let record = |(row, cells): (u32, Vec<(u32, String)>)| {
            let mut texts = vec![String::new(); last - first + 1];
            cells.into_iter().for_each(|(column, text)| texts[column as usize - first] = text);
            (u64::from(row) + 1, ByteRecord::from(texts))
        };
        ((last - first + 1) * self.0.len() <= limits::HELD_CELLS).then(|| self.0.into_iter().map(record).collect())
    }
}

fn sheets(bytes: &[u8], mark: Decimal) -> std::result::Result<Vec<(String, Sheet)>, calamine::Error> {
    let mut sheets = Vec::new();
    if bytes.starts_with(b"PK") {
        let mut workbook = Xlsx::new(Cursor::new(bytes))?;
        let of_cells = workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == calamine::SheetType::WorkSheet);
        for name in of_cells.map(|sheet| sheet.name.clone()).collect::<Vec<_>>() {
            // Cell by cell, because one stray cell far out would make the whole range huge.
            let (mut cells, mut sheet) = (workbook.worksheet_cells_reader(&name)?, Sheet::default());
            while let Some(cell) = cells.next_cell()? {
                sheet.put(cell.get_position(), &cell.get_value().clone().into(), mark);
            }
            sheets.push((name, sheet));
        }
    } else {
        for (name, range) in Xls::new(Cursor::new(bytes))?.worksheets() {
            let ((top, left), mut sheet) = (range.start().unwrap_or_default(), Sheet::default());
            for (row, column, value) in range.used_cells() {
                sheet.put((top + row as u32, left + column as u32), value, mark);
            }
            sheets.push((name, sheet));
        }
    }
    Ok(sheets)
}

/// Opens the sheet that the user has named, or else the one whose header fits best.
pub fn open(
    path: &Path,
    bytes: &[u8],
    reading: &Reading,
    header: Header,
    mark: Decimal,
) -> Result<(Box<dyn Records>, Layout)> {
    let mut sheets = guarded(path, || sheets(bytes, mark).map_err(|error| damaged(path, error)))?;
    if let Some(wanted) = &reading.sheet {
        if sheets.iter().any(|(name, _)| name.eq_ignore_ascii_case(wanted)) {
            sheets.retain(|(name, _)| name.eq_ignore_ascii_case(wanted));
        } else {
            reading.warn(path, format_args!("has no sheet {}, so the one that fits is read", excerpt(wanted)));
        }
    }
    let mut candidates = Vec::new();
    for (name, sheet) in sheets {
        let too_large = || format!("is past the limit of {} cells; remove what is not in use", limits::HELD_CELLS);
        let rows =
            sheet.into_rows().ok_or_else(|| Error::at(path, format!("sheet {}", excerpt(&name)), too_large()))?;
        let head: Vec<_> = rows.iter().take(HEAD_ROWS).map(|row| row.1.clone()).collect();
        candidates.extend(header.locate(&head).map(|(score, title_rows)| (score, name, title_rows, rows)));
    }
    let best = candidates.iter().map(|candidate| candidate.0).max();
    candidates.retain(|candidate| Some(candidate.0) == best);
    if candidates.len() > 1 {
        let names = shortlist(candidates.iter().map(|candidate| excerpt(&candidate.1)));
        let cure = "name one as `sheet` under [files], or pass --sheet to `fit`";
        return Err(Error::in_file(path, format!("has several sheets that fit ({names}); {cure}")));
    }
    let (_, name, title_rows, rows) = candidates
        .pop()
        .ok_or_else(|| Error::in_file(path, format!("{} on any sheet; check the columns' names", no_header(header))))?;
    let body: Vec<_> = rows.iter().skip(title_rows + 1).take(2).map(|row| row.1.clone()).collect();
    let typed = Layout::typed(&format!("Excel, sheet {}", excerpt(&name)), mark);
    Ok((Box::new(Rows(rows.into_iter())), Layout { title_rows, units_row: starts_with_units(&body), ..typed }))
}

struct Rows(std::vec::IntoIter<(u64, ByteRecord)>);

impl Records for Rows {
    fn next(&mut self, _: &Path, row: &mut ByteRecord, _: usize) -> Result<Option<Position>> {
        Ok(self.0.next().map(|(number, record)| {
            *row = record;
            Position::Row(number)
        }))
    }
}
