//! NASS's bulk file: find the latest, read it once, and keep each crop's rows.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use cropcurve_base::{Error, Result, progress};
use cropcurve_formats::table::{Header, ReadOptions, Table};
use cropcurve_formats::write::folder::unwritable;
use flate2::Compression;
use flate2::write::GzEncoder;
use jiff::tz::TimeZone;
use jiff::{Timestamp, ToSpan};

use super::addresses::NASS;
use super::download::{Client, Failure, shown};
use super::{install, partial, verify};
use crate::inputs::{Input, Role};
use crate::yields::nass;

/// How far back from today the file's date is looked for.
const DAYS_BACK: i64 = 14;
/// The name under which a bulk file that was downloaded by hand is found.
const BY_HAND: &str = "qs.crops.txt.gz";
/// That of a download, until the yield files are made from it.
const KEPT: &str = "qs.crops.kept.txt.gz";

/// A yield file to be made, and the series that go into it.
struct Extract<'a> {
    path: &'a Path,
    /// Each item, its other irrigation practice, and whether a yield of it was seen.
    items: Vec<(String, Option<String>, bool)>,
    rows: Vec<u8>,
}

impl Extract<'_> {
    fn wants(&mut self, series: &str) -> bool {
        let mut wanted = false;
        for (item, counterpart, found) in &mut self.items {
            let belongs = |item: &str| {
                nass::picks(item, series) || (nass::is_area(series) && nass::commodity(series) == nass::commodity(item))
            };
            *found |= nass::picks(item, series);
            // Whoever has irrigated land will want the rest too, and the bulk file is too large to fetch twice.
            wanted |= belongs(item) || counterpart.as_deref().is_some_and(belongs);
        }
        wanted
    }
}

fn plan<'a>(inputs: &[&'a Input]) -> Result<Vec<Extract<'a>>> {
    let mut extracts: Vec<Extract> = Vec::new();
    for input in inputs {
        let Role::Yields { crop, item, alone } = &input.role else { continue };
        if !alone {
            return Err(Error::in_file(
                &input.path,
                "not found, and `fetch` writes one yield file per crop; put it there, or give `yields` one path",
            ));
        }
        let Some(item) = item.as_deref().or_else(|| nass::usual_series(crop)).map(nass::series_name) else {
            return Err(Error::in_file(
                &input.path,
                format!(
                    "not found; to fetch it, set the crop's `item` to NASS's series, such as {:?}",
                    nass::CORN_YIELD
                ),
            ));
        };
        let wanted = (item.clone(), nass::other_practice(&item), false);
        match extracts.iter_mut().find(|extract| extract.path == input.path) {
            Some(extract) => extract.items.push(wanted),
            None => extracts.push(Extract { path: &input.path, items: vec![wanted], rows: Vec::new() }),
        }
    }
    Ok(extracts)
}

/// Makes the yield files of `inputs`, which is not empty, from the bulk file in the folder `address`.
pub fn fetch(client: &Client, address: &str, inputs: &[&Input]) -> Result<()> {
    let mut extracts = plan(inputs)?;
    let local: PathBuf = inputs[0].path.with_file_name(BY_HAND);
    if local.exists() {
        extract(&local, &mut extracts)?;
        return write(extracts);
    }
    let kept = local.with_file_name(KEPT);
    if !kept.exists() {
        download(client, address, &kept, &format!("put it at {} and fetch again", local.display()))?;
    }
    extract(&kept, &mut extracts).and_then(|()| write(extracts)).map_err(|error| {
        Error::Download(format!(
            "{error}\n  The download is kept as {} for the next try; delete it to get a newer one",
            kept.display()
        ))
    })?;
    fs::remove_file(&kept).map_err(|error| unwritable(&kept, &error))
}

/// Saves the latest bulk file as `kept`. `then` says what to do with one that is downloaded by hand.
fn download(client: &Client, folder: &str, kept: &Path, then: &str) -> Result<()> {
    let today = TimeZone::UTC.to_datetime(Timestamp::now()).date();
    let mut failure = None;
    let dated =
        |days: i64| format!("{folder}/qs.crops_{}.txt.gz", today.saturating_sub(days.days()).strftime("%Y%m%d"));
    let keep = |download: &Path| {
        verify::whole(download, &Role::Own)?;
        Table::open(download, &ReadOptions::default(), Header::Naming(&nass::HEADER))?;
        fs::rename(download, kept).map_err(|error| unwritable(kept, &error))
    };
    for address in (0..=DAYS_BACK).map(dated) {
        progress::say(format_args!("fetch: {}", shown(&address)));
        match client.download(&address, &partial(&kept.with_file_name(BY_HAND)), keep) {
            Ok(()) => return Ok(()),
            Err(Failure::NotFound(_)) => continue,
            Err(other) => failure = Some(other.to_string()),
        }
        break;
    }
    let failure = failure.unwrap_or(format!("the server answered 404 Not Found for each of the last {DAYS_BACK} days"));
    // The link is to the folder, since a dated name is gone within days.
    Err(Error::Download(format!(
        "could not fetch NASS's bulk file from {}: {failure}.\n  Try again, or download the latest \
         qs.crops_YYYYMMDD.txt.gz (1.1 GB) by hand from {NASS}/ , {then}",
        shown(folder)
    )))
}

/// Copies each extract's county survey rows, with the columns that a study reads.
fn extract(bulk: &Path, extracts: &mut [Extract]) -> Result<()> {
    let read_options = ReadOptions::default();
    let mut table = Table::open(bulk, &read_options, Header::Naming(&nass::HEADER))?;
    let columns = nass::Columns::find(&mut table)?;
    let kept = columns.all();
    let header = line(kept.iter().map(|&column| table.names()[column].as_str().into()));
    extracts.iter_mut().for_each(|extract| extract.rows.clone_from(&header));
    let bar = progress::counter("rows of the bulk file");
    let crops: Vec<String> = extracts
        .iter()
        .flat_map(|extract| &extract.items)
        .map(|(item, ..)| item.split([',', ' ']).next().unwrap_or_default().to_owned())
        .collect();
    let mut rows = 0;
    let mut ragged = 0;
    // A ragged row about some other crop costs this study nothing.
    let mut is_harmless = |row: &[u8]| {
        ragged += 1;
        crops.iter().all(|crop| memchr::memmem::find(row, crop.as_bytes()).is_none())
    };
    while table.advance_past(&mut is_harmless)? {
        rows += 1;
        if rows % 4096 == 0 {
            bar.set_position(rows);
        }
        if columns.exclusion(&table)?.is_none() {
            let series = nass::series_name(&table.text(columns.series));
            for extract in extracts.iter_mut() {
                if extract.wants(&series) {
                    extract.rows.extend(line(kept.iter().map(|&column| table.text(column))));
                }
            }
        }
    }
    if ragged > 0 {
        progress::say(format_args!("  ragged rows about other crops, skipped: {ragged}"));
    }
    Ok(())
}

/// A comma-separated line with every cell quoted, as in a Quick Stats export.
fn line<'a>(cells: impl Iterator<Item = std::borrow::Cow<'a, str>>) -> Vec<u8> {
    (cells.map(|cell| format!("\"{}\"", cell.replace('"', "\"\""))).collect::<Vec<_>>().join(",") + "\n").into_bytes()
}

/// Writes every extract that has its series, then reports the first that has not.
fn write(extracts: Vec<Extract>) -> Result<()> {
    let write_one = |Extract { path, items, rows }: Extract| {
        if let Some((item, ..)) = items.iter().find(|(.., found)| !found) {
            return Err(Error::in_file(
                path,
                format!("cannot be made: NASS has no county yields of {item:?}; correct the crop's `item`"),
            ));
        }
        let packed = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"));
        let content = |file: &mut dyn Write| {
            if !packed {
                return file.write_all(&rows);
            }
            let mut encoder = GzEncoder::new(file, Compression::default());
            encoder.write_all(&rows)?;
            encoder.try_finish()
        };
        install(path, content, |_| Ok(()))
    };
    let outcomes: Vec<_> = extracts.into_iter().map(write_one).collect();
    outcomes.into_iter().collect()
}
