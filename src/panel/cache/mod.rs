//! The panels of an earlier run, kept under OUT so that a rerun need not read the raw files.
//!
//! The file is a key, a JSON header, the weather and the frames in binary blocks, and a CRC-32 of all that.
//! It is disposable: anything unexpected in it means that the panels are built again.

mod encoding;

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use cropcurve_exposure::Totals;
use cropcurve_exposure::weather::SeasonStore;
use cropcurve_formats::fingerprint::{self, Fingerprint};
use cropcurve_formats::table::options::Remarks;
use cropcurve_formats::unpack::BUFFER_BYTES;
use flate2::{CrcReader, CrcWriter};
use serde::{Deserialize, Serialize};

use self::encoding::{decode_columns, decode_entries, decode_season, encode_columns, encode_entry, encode_season};
use super::frame::Columns;
use super::identity::PanelIdentity;
use super::record::{Entry, Record};
use super::rows::{Loaded, Panel, PanelMetadata, WeatherAccount};

/// Where the cache is, under OUT.
pub const FILE: &str = ".cropcurve/panels.bin";
const SEASONS_PER_BLOCK: usize = 512;

/// Why the cache was not used.
#[derive(Debug, PartialEq, Eq)]
pub enum Miss {
    Absent,
    Stale,
    Damaged,
}

/// The file that holds this code, where that is a library and the executable is its host's.
pub static LIBRARY: OnceLock<PathBuf> = OnceLock::new();

/// A digest of all that the loader sees: the identities, the content of their `files`, and the program itself.
pub fn key(identities: &[PanelIdentity], files: &[&Fingerprint]) -> String {
    // Two builds may share a version number, so the program's size and date count too.
    let program = LIBRARY.get().cloned().map_or_else(std::env::current_exe, Ok);
    let build = program.and_then(std::fs::metadata).ok().map(|file| (file.len(), file.modified().ok()));
    fingerprint::of_value(&(env!("CARGO_PKG_VERSION"), build, identities, files))
}

#[derive(Serialize, Deserialize)]
struct Header {
    /// The number of seasons in each store.
    stores: Vec<usize>,
    panels: Vec<StoredPanel>,
    weather: Vec<WeatherAccount>,
    remarks: Remarks,
}

#[derive(Serialize, Deserialize)]
struct StoredPanel {
    store: usize,
    /// The stores of its record and of its outlook.
    records: [usize; 2],
    rows: usize,
    metadata: PanelMetadata,
}

/// A store, and in order the rows of it that some panel uses. Only those are written.
struct UsedStore<'a> {
    store: &'a Arc<SeasonStore>,
    rows: Vec<u32>,
}

impl<'a> UsedStore<'a> {
    /// Adds some `rows` of a `store` to `all` that are used, and gives that store's index among them.
    fn note(all: &mut Vec<Self>, store: &'a Arc<SeasonStore>, rows: impl IntoIterator<Item = u32>) -> usize {
        let index = all.iter().take_while(|used| !Arc::ptr_eq(used.store, store)).count();
        if index == all.len() {
            all.push(Self { store, rows: Vec::new() });
        }
        all[index].rows.extend(rows);
        index
    }

    /// What one of its rows is numbered among those that are written.
    fn renumbered(&self, row: u32) -> u32 {
        self.rows.partition_point(|&used| used < row) as u32
    }
}

/// Writes the length of `block` and then its bytes, and empties it.
fn write_block(writer: &mut dyn Write, block: &mut Vec<u8>) -> io::Result<()> {
    writer.write_all(&(block.len() as u64).to_le_bytes())?;
    writer.write_all(block)?;
    block.clear();
    Ok(())
}

pub fn write(loaded: &Loaded, key: &str, writer: &mut dyn Write) -> io::Result<()> {
    let columns_of = |panel: &Panel| Columns::of(&panel.frame, &panel.metadata.covariates).map_err(io::Error::other);
    let mut stores: Vec<UsedStore> = Vec::new();
    let mut panels = Vec::new();
    for panel in &loaded.panels {
        let store = UsedStore::note(&mut stores, &panel.store, columns_of(panel)?.seasons);
        let records = [&panel.record, &panel.outlook]
            .map(|record| UsedStore::note(&mut stores, &record.store, record.entries.iter().map(|entry| entry.row)));
        panels.push(StoredPanel { store, records, rows: panel.height(), metadata: panel.metadata.clone() });
    }
    for used in &mut stores {
        used.rows.sort();
        used.rows.dedup();
    }
    let header = Header {
        stores: stores.iter().map(|used| used.rows.len()).collect(),
        panels,
        weather: loaded.weather.clone(),
        remarks: loaded.remarks.clone(),
    };

    let mut writer = CrcWriter::new(writer);
    writeln!(writer, "{key}\n{}", serde_json::to_string(&header)?)?;
    let mut block = Vec::new();
    for used in &stores {
        for rows in used.rows.chunks(SEASONS_PER_BLOCK) {
            rows.iter().for_each(|&row| encode_season(used.store.get(row), &mut block));
            write_block(&mut writer, &mut block)?;
        }
    }
    for (panel, stored) in loaded.panels.iter().zip(&header.panels) {
        let mut columns = columns_of(panel)?;
        for season in &mut columns.seasons {
            *season = stores[stored.store].renumbered(*season);
        }
        encode_columns(&columns, &mut block);
        write_block(&mut writer, &mut block)?;
        for (record, store) in [&panel.record, &panel.outlook].into_iter().zip(stored.records) {
            for &entry in record.entries.iter() {
                encode_entry(Entry { row: stores[store].renumbered(entry.row), ..entry }, &mut block);
            }
            write_block(&mut writer, &mut block)?;
        }
    }
    let checksum = writer.crc().sum();
    writer.into_inner().write_all(&checksum.to_le_bytes())
}

pub fn read(path: &Path, key: &str) -> Result<Loaded, Miss> {
    let file = File::open(path).map_err(|_| Miss::Absent)?;
    let size = file.metadata().map_err(|_| Miss::Damaged)?.len();
    let mut reader = CrcReader::new(BufReader::with_capacity(BUFFER_BYTES, file));
    let mut line = vec![0; key.len() + 1];
    reader.read_exact(&mut line).map_err(|_| Miss::Damaged)?;
    match line.trim_ascii_end() {
        stored if stored == key.as_bytes() => Blocks { reader, size, block: Vec::new() }.panels().ok_or(Miss::Damaged),
        stored if stored.iter().all(u8::is_ascii_hexdigit) => Err(Miss::Stale),
        _ => Err(Miss::Damaged),
    }
}

/// The file after its key. Each method gives `None` if it is damaged.
struct Blocks {
    reader: CrcReader<BufReader<File>>,
    /// The file's size in bytes, which bounds every length that it states.
    size: u64,
    block: Vec<u8>,
}

impl Blocks {
    fn next(&mut self) -> Option<&[u8]> {
        let mut length = [0; 8];
        self.reader.read_exact(&mut length).ok()?;
        let length = u64::from_le_bytes(length);
        if length >= self.size {
            return None;
        }
        self.block.resize(length as usize, 0);
        self.reader.read_exact(&mut self.block).ok()?;
        Some(&self.block)
    }

    fn store(&mut self, length: usize) -> Option<Arc<SeasonStore>> {
        let mut seasons = Vec::with_capacity(length.min(self.size as usize / size_of::<Totals>()));
        while seasons.len() < length {
            let mut rest = self.next()?;
            while !rest.is_empty() {
                seasons.push(decode_season(&mut rest)?);
            }
        }
        Some(Arc::new(SeasonStore::from(seasons)))
    }

    fn record(&mut self, store: &Arc<SeasonStore>) -> Option<Record> {
        Some(Record { entries: decode_entries(self.next()?).collect(), store: store.clone() })
    }

    fn panels(mut self) -> Option<Loaded> {
        let mut line = String::new();
        self.reader.read_line(&mut line).ok()?;
        let header: Header = serde_json::from_str(&line).ok()?;
        let stores: Vec<_> = header.stores.iter().map(|&length| self.store(length)).collect::<Option<_>>()?;
        let mut panels = Vec::new();
        for StoredPanel { store, records, rows, metadata } in header.panels {
            let frame =
                decode_columns(self.next()?, rows, metadata.covariates.len())?.into_frame(&metadata.covariates).ok()?;
            let record = self.record(stores.get(records[0])?)?;
            let outlook = self.record(stores.get(records[1])?)?;
            panels.push(Panel { frame, store: stores.get(store)?.clone(), record, outlook, metadata });
        }
        let checksum = self.reader.crc().sum().to_le_bytes();
        let mut rest = Vec::new();
        self.reader.take(checksum.len() as u64 + 1).read_to_end(&mut rest).ok()?;
        (rest == checksum).then_some(Loaded { panels, weather: header.weather, remarks: header.remarks })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::{Document, StudyConfig};
    use crate::panel::Panels;
    use cropcurve_testing::file;

    #[test]
    fn it_returns_what_was_stored_and_notices_every_flipped_bit_and_cut() {
        let text = "years = [2001, 2002]\nweather = { source = 'synthetic', states = 1, counties_per_state = 1 }\n\
                    crops.corn.months = [6, 7]\ntiming = {}\nvariants.none.places.states = ['IA']";
        let config = StudyConfig::parse(&Document::new(Path::new("study.toml"), text.to_owned())).unwrap();
        let loaded = Panels::read(&config, Path::new(""), None).unwrap().loaded;
        let mut bytes = Vec::new();
        write(&loaded, "abc", &mut bytes).unwrap();
        let shown = |loaded: &Loaded| {
            loaded.panels.iter().map(|panel| format!("{:?} {:?}", panel.rows(), panel.metadata)).collect::<Vec<_>>()
        };
        let load = |bytes: &[u8], key| read(&file("panels.bin", bytes).1, key).map(|loaded| shown(&loaded));

        assert_eq!(load(&bytes, "abc"), Ok(shown(&loaded)));
        assert_eq!(load(&bytes, "abd"), Err(Miss::Stale));
        for place in 0..bytes.len() {
            let mut flipped = bytes.clone();
            flipped[place] ^= 1 << (place % 8);
            assert!(load(&flipped, "abc").is_err() && load(&bytes[..place], "abc").is_err(), "byte {place}");
        }
    }
}
