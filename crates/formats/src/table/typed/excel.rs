//! The rows of an Excel workbook's sheet.

use std::collections::{BTreeMap, btree_map};
use std::io::Cursor;
use std::path::Path;

use calamine::{Data, Reader, Xls, Xlsx};
use cropcurve_base::message::{excerpt, shortlist};
use cropcurve_base::{Error, Result, limits};
use csv::ByteRecord;

use super::spelling;
use crate::table::number::Decimal;
use crate::table::options::Setting;
use crate::table::text::delimited::no_header;
use crate::table::text::layout::{HEAD_ROWS, Header, Layout, Located, starts_with_units};
use crate::table::{Position, ReadOptions, Records};
use crate::unpack::{damaged, guarded};

#[derive(Default)]
struct Sheet {
    /// The cells that are not empty: by row from 0, each with its column.
    rows: BTreeMap<u32, Vec<(u32, String)>>,
}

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
            self.rows.entry(row).or_default().push((column, text));
        }
    }

    /// The first column that has a cell.
    fn first_column(&self) -> u32 {
        self.rows.values().flatten().map(|(column, _)| *column).min().unwrap_or(0)
    }

    /// Its first rows, all as wide as the widest of them.
    fn head(&self) -> Vec<ByteRecord> {
        let first_column = self.first_column();
        let rows = self.rows.values().take(HEAD_ROWS);
        let width = rows.clone().map(|cells| record(cells, first_column, 0).len()).max().unwrap_or(0);
        rows.map(|cells| record(cells, first_column, width)).collect()
    }
}

/// A row's `cells` from `first_column` on, with empty ones between them and up to `least_width`.
fn record(cells: &[(u32, String)], first_column: u32, least_width: usize) -> ByteRecord {
    let mut texts = vec![""; least_width];
    for (column, text) in cells {
        let index = (column - first_column) as usize;
        texts.resize(texts.len().max(index + 1), "");
        texts[index] = text;
    }
    ByteRecord::from(texts)
}

/// A column's name in a spreadsheet: A for 0, and AA for 26.
fn letters(column: u32) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    if column < 26 { last.to_string() } else { format!("{}{last}", letters(column / 26 - 1)) }
}

/// A sheet in which a header was found.
struct Candidate {
    /// How well that header fits.
    score: usize,
    name: String,
    title_rows: usize,
    sheet: Sheet,
}

fn sheets(bytes: &[u8], mark: Decimal) -> std::result::Result<Vec<(String, Sheet)>, calamine::Error> {
    let mut sheets = Vec::new();
    if bytes.starts_with(b"PK") {
        let mut workbook = Xlsx::new(Cursor::new(bytes))?;
        let of_cells = workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == calamine::SheetType::WorkSheet);
        for name in of_cells.map(|sheet| sheet.name.clone()).collect::<Vec<_>>() {
            // Cell by cell, because one stray cell far out would make the whole range huge.
            let mut cells = workbook.worksheet_cells_reader(&name)?;
            let mut sheet = Sheet::default();
            while let Some(cell) = cells.next_cell()? {
                sheet.put(cell.get_position(), &cell.get_value().clone().into(), mark);
            }
            sheets.push((name, sheet));
        }
    } else {
        for (name, range) in Xls::new(Cursor::new(bytes))?.worksheets() {
            let (top, left) = range.start().unwrap_or_default();
            let mut sheet = Sheet::default();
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
    read_options: &ReadOptions,
    header: Header,
    mark: Decimal,
) -> Result<(Box<dyn Records>, Layout)> {
    let mut sheets = guarded(path, || sheets(bytes, mark).map_err(|error| damaged(path, error)))?;
    if let Some(wanted) = &read_options.sheet {
        read_options.mark_used(Setting::Sheet);
        if sheets.iter().any(|(name, _)| name.eq_ignore_ascii_case(wanted)) {
            sheets.retain(|(name, _)| name.eq_ignore_ascii_case(wanted));
        } else {
            read_options.warn(path, format_args!("has no sheet {}, so the one that fits is read", excerpt(wanted)));
        }
    }
    let mut candidates = Vec::new();
    for (name, sheet) in sheets {
        if sheet.rows.values().flatten().any(|&(column, _)| column as usize >= limits::COLUMNS) {
            let problem = format!("has a cell past the limit of {} columns; remove it", limits::COLUMNS);
            return Err(Error::at(path, format!("sheet {}", excerpt(&name)), problem));
        }
        if let Some(Located { score, title_rows }) = header.locate(&sheet.head()) {
            candidates.push(Candidate { score, name, title_rows, sheet });
        }
    }
    let best = candidates.iter().map(|candidate| candidate.score).max();
    candidates.retain(|candidate| Some(candidate.score) == best);
    if candidates.len() > 1 {
        let names = shortlist(candidates.iter().map(|candidate| excerpt(&candidate.name)));
        let cure = "name one as `sheet` under [files], or pass --sheet to `fit`";
        return Err(Error::in_file(path, format!("has several sheets that fit ({names}); {cure}")));
    }
    let Some(Candidate { name, title_rows, sheet, .. }) = candidates.pop() else {
        return Err(Error::in_file(path, format!("{} on any sheet; check the columns' names", no_header(header))));
    };
    let body: Vec<_> = sheet.head().into_iter().skip(title_rows + 1).take(2).collect();
    let typed = Layout::typed(&format!("Excel, sheet {}", excerpt(&name)), mark);
    let rows = Rows { first_column: sheet.first_column(), rows: sheet.rows.into_iter() };
    Ok((Box::new(rows), Layout { title_rows, units_row: starts_with_units(&body), ..typed }))
}

/// Each row is filled out only when it is read, so that one stray cell far out costs only its own row.
struct Rows {
    first_column: u32,
    rows: btree_map::IntoIter<u32, Vec<(u32, String)>>,
}

impl Records for Rows {
    fn next(&mut self, _: &Path, row: &mut ByteRecord, columns: usize) -> Result<Option<Position>> {
        let Some((index, cells)) = self.rows.next() else { return Ok(None) };
        *row = record(&cells, self.first_column, columns);
        Ok(Some(Position::Row(u64::from(index) + 1)))
    }

    fn column_letters(&self, column: usize) -> Option<String> {
        Some(letters(self.first_column + column as u32))
    }
}
