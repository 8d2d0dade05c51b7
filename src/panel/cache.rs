//! The panels of an earlier run, kept under OUT so that a rerun need not read the raw files.
//!
//! The file is a key, a JSON header, the rows as little-endian doubles, and a CRC-32 of all that.
//! It is disposable: anything unexpected in it means that the panels are built again.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::Path;

use flate2::{CrcReader, CrcWriter};

use super::fingerprint::{self, Fingerprint};
use super::{Panels, Row};
use crate::config::StudyConfig;
use crate::exposure::totals::{THRESHOLDS, Totals};
use crate::sources::harvests::Harvest;
use crate::sources::unpack::BUFFER_BYTES;

/// Where the cache is, under OUT.
pub const FILE: &str = ".cropcurve/panels.bin";
const LEADING_FIELDS: usize = 5;
const ROW_BYTES: usize = 8 * (LEADING_FIELDS + THRESHOLDS);
const ROWS_PER_BLOCK: usize = 512;

/// Why the cache was not used.
#[derive(Debug, PartialEq, Eq)]
pub enum Miss {
    Absent,
    Stale,
    Damaged,
}

/// A digest of all that shapes the panels: the inputs' content, the settings and the program.
pub fn key(config: &StudyConfig, inputs: &[Fingerprint]) -> String {
    // Two builds may share a version number, so the executable's size and date count too.
    let build = std::env::current_exe().and_then(std::fs::metadata).ok().map(|file| (file.len(), file.modified().ok()));
    let sources: Vec<_> = config.crops.iter().map(|crop| (crop.archive_name(), &crop.source)).collect();
    let shaping = (
        env!("CARGO_PKG_VERSION"),
        build,
        inputs,
        config.years,
        &config.counties,
        &config.weather,
        sources,
        config.files,
    );
    fingerprint::of_bytes(format!("{shaping:?}").as_bytes())
}

pub fn write(panels: &Panels, key: &str, writer: &mut dyn Write) -> io::Result<()> {
    let mut writer = CrcWriter::new(writer);
    let lengths: Vec<usize> = panels.crops.iter().map(|panel| panel.rows.len()).collect();
    writeln!(writer, "{key}\n{}", serde_json::to_string(&(lengths, panels))?)?;
    let mut block = vec![0; ROWS_PER_BLOCK * ROW_BYTES];
    for rows in panels.crops.iter().flat_map(|panel| panel.rows.chunks(ROWS_PER_BLOCK)) {
        rows.iter().zip(block.chunks_exact_mut(ROW_BYTES)).for_each(|(row, bytes)| encode(row, bytes));
        writer.write_all(&block[..rows.len() * ROW_BYTES])?;
    }
    let checksum = writer.crc().sum();
    writer.into_inner().write_all(&checksum.to_le_bytes())
}

pub fn read(path: &Path, key: &str) -> Result<Panels, Miss> {
    let file = File::open(path).map_err(|_| Miss::Absent)?;
    let size = file.metadata().map_err(|_| Miss::Damaged)?.len();
    let mut reader = CrcReader::new(BufReader::with_capacity(BUFFER_BYTES, file));
    let mut stored = vec![0; key.len() + 1];
    reader.read_exact(&mut stored).map_err(|_| Miss::Damaged)?;
    if stored.trim_ascii_end() != key.as_bytes() {
        return Err(if stored.trim_ascii_end().iter().all(u8::is_ascii_hexdigit) {
            Miss::Stale
        } else {
            Miss::Damaged
        });
    }
    read_panels(reader, size).ok_or(Miss::Damaged)
}

fn read_panels(mut reader: CrcReader<BufReader<File>>, size: u64) -> Option<Panels> {
    let mut header = String::new();
    reader.read_line(&mut header).ok()?;
    let (lengths, mut panels): (Vec<usize>, Panels) = serde_json::from_str(&header).ok()?;
    let mut block = vec![0; ROWS_PER_BLOCK * ROW_BYTES];
    for (panel, length) in panels.crops.iter_mut().zip(lengths) {
        panel.rows.reserve_exact(length.min(size as usize / ROW_BYTES));
        while panel.rows.len() < length {
            let block = &mut block[..ROW_BYTES * ROWS_PER_BLOCK.min(length - panel.rows.len())];
            reader.read_exact(block).ok()?;
            panel.rows.extend(block.chunks_exact(ROW_BYTES).map(decode));
        }
    }
    let (checksum, mut rest) = (reader.crc().sum(), Vec::new());
    reader.take(5).read_to_end(&mut rest).ok()?;
    (rest == checksum.to_le_bytes()).then_some(panels)
}

fn encode(Row { harvest, weather }: &Row, bytes: &mut [u8]) {
    let leading = [
        harvest.fips.into(),
        harvest.year.into(),
        harvest.crop_yield,
        harvest.area.unwrap_or(f64::NAN),
        weather.precipitation,
    ];
    let (fields, _) = bytes.as_chunks_mut();
    fields.iter_mut().zip(leading.iter().chain(&weather.times)).for_each(|(field, value)| *field = value.to_le_bytes());
}

fn decode(bytes: &[u8]) -> Row {
    let (fields, _) = bytes.as_chunks();
    let field = |index: usize| f64::from_le_bytes(fields[index]);
    Row {
        harvest: Harvest {
            fips: field(0) as u32,
            year: field(1) as i32,
            crop_yield: field(2),
            area: Some(field(3)).filter(|area| !area.is_nan()),
        },
        weather: Totals { precipitation: field(4), times: std::array::from_fn(|index| field(LEADING_FIELDS + index)) },
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::panel::Panel;
    use crate::testing::file;

    #[test]
    fn it_returns_what_was_stored_and_notices_every_flipped_bit_and_cut() {
        let row = |area| Row {
            harvest: Harvest { fips: 1001, year: 2001, crop_yield: 0.1, area },
            weather: Totals::from_bins([0.3; THRESHOLDS], 7.0),
        };
        let panel = Panel { rows: vec![row(None), row(Some(5.0))], unmatched: vec![9110], ..Panel::default() };
        let (panels, mut bytes) = (Panels { crops: vec![panel], ..Panels::default() }, Vec::new());
        write(&panels, "abc", &mut bytes).unwrap();
        let load = |bytes: &[u8], key| read(&file("panels.bin", bytes).1, key);

        assert_eq!(load(&bytes, "abc"), Ok(panels));
        assert_eq!(load(&bytes, "abd"), Err(Miss::Stale));
        for place in 0..bytes.len() {
            let mut flipped = bytes.clone();
            flipped[place] ^= 1 << (place % 8);
            assert!(load(&flipped, "abc").is_err() && load(&bytes[..place], "abc").is_err(), "byte {place}");
        }
    }
}
