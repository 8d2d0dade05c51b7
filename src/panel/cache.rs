//! The panels of an earlier run, kept under OUT so that a rerun need not read the raw files.
//!
//! The file is a key, a JSON header, the weather and the frames in binary, and a CRC-32 of all that.
//! It is disposable: anything unexpected in it means that the panels are built again.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::Path;
use std::sync::Arc;

use cropcurve_exposure::weather::{SeasonStore, SeasonWeather};
use cropcurve_exposure::{TemperatureGrid, Totals};
use flate2::{CrcReader, CrcWriter};
use polars::prelude::{Column, DataFrame};
use serde::{Deserialize, Serialize};

use super::fingerprint::{self, Fingerprint};
use super::{About, Panel, Panels, sharing};
use crate::config::StudyConfig;
use crate::frame;
use crate::sources::unpack::BUFFER_BYTES;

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

/// A digest of all that shapes the panels: the inputs' content, the settings and the program.
pub fn key(config: &StudyConfig, inputs: &[Fingerprint]) -> String {
    // Two builds may share a version number, so the executable's size and date count too.
    let build = std::env::current_exe().and_then(std::fs::metadata).ok().map(|file| (file.len(), file.modified().ok()));
    let (demands, numbers) = sharing::demands(config);
    let describe = |demand| {
        let (extras, weather) = (sharing::extras(&[demand]), sharing::weather_needs(&[demand]));
        let centroids = demand.users.iter().any(|config| config.needs_centroids());
        (sharing::shaping(demand.config(), demand.crop_index), extras, weather, centroids)
    };
    let shaping = (env!("CARGO_PKG_VERSION"), build, inputs, numbers, demands.iter().map(describe).collect::<Vec<_>>());
    fingerprint::of_bytes(format!("{shaping:?}").as_bytes())
}

#[derive(Serialize, Deserialize)]
struct Header {
    /// Each store's seasons.
    stores: Vec<usize>,
    /// Each panel's store, rows and facts.
    panels: Vec<(usize, usize, About)>,
    rest: Panels,
}

/// The names of the frame's columns of numbers, which follow its unit, year and season.
fn number_columns(about: &About) -> impl Iterator<Item = String> {
    [frame::YIELD, frame::AREA]
        .map(String::from)
        .into_iter()
        .chain(about.covariates.iter().map(|name| frame::covariate(name)))
}

pub fn write(panels: &Panels, key: &str, writer: &mut dyn Write) -> io::Result<()> {
    // Each store, and in order the rows of it that some panel uses.
    let mut stores: Vec<(&Arc<SeasonStore>, Vec<u32>)> = Vec::new();
    let (mut described, mut seasons) = (Vec::new(), Vec::new());
    for panel in &panels.distinct {
        let known = stores.iter().position(|(store, _)| Arc::ptr_eq(store, &panel.store));
        let index = known.unwrap_or(stores.len());
        stores.extend(known.is_none().then(|| (&panel.store, Vec::new())));
        let rows: Vec<u32> =
            frame::indices(&panel.frame, frame::SEASON).map_err(io::Error::other)?.into_iter().flatten().collect();
        stores[index].1.extend(&rows);
        described.push((index, rows.len(), panel.about.clone()));
        seasons.push((index, rows));
    }
    for (_, rows) in &mut stores {
        rows.sort();
        rows.dedup();
    }
    let rest = Panels { distinct: Vec::new(), ..panels.clone() };
    let header = Header { stores: stores.iter().map(|store| store.1.len()).collect(), panels: described, rest };
    let (mut writer, mut bytes) = (CrcWriter::new(writer), Vec::new());
    writeln!(writer, "{key}\n{}", serde_json::to_string(&header)?)?;
    let mut write_block = |bytes: &mut Vec<u8>| {
        writer.write_all(&(bytes.len() as u64).to_le_bytes())?;
        writer.write_all(bytes).map(|()| bytes.clear())
    };
    for (store, rows) in &stores {
        for block in rows.chunks(SEASONS_PER_BLOCK) {
            block.iter().for_each(|&row| encode(store.get(row), &mut bytes));
            write_block(&mut bytes)?;
        }
    }
    for (panel, (store, seasons)) in panels.distinct.iter().zip(seasons) {
        let mut renumbered = vec![0; stores[store].1.last().map_or(0, |&last| last as usize + 1)];
        stores[store].1.iter().zip(0u32..).for_each(|(&row, number)| renumbered[row as usize] = number);
        for ((unit, year), season) in frame::keys(&panel.frame).map_err(io::Error::other)?.into_iter().zip(seasons) {
            bytes
                .extend([unit, year.cast_unsigned(), renumbered[season as usize]].map(u32::to_le_bytes).as_flattened());
        }
        for name in number_columns(&panel.about) {
            let values = frame::numbers(&panel.frame, &name).map_err(io::Error::other)?;
            values.into_iter().for_each(|value| bytes.extend(value.unwrap_or(f64::NAN).to_le_bytes()));
        }
        if !bytes.is_empty() {
            write_block(&mut bytes)?;
        }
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
    let Header { stores, panels: described, rest: mut panels } = serde_json::from_str(&header).ok()?;
    let mut read_block = |bytes: &mut Vec<u8>| {
        let mut length = [0; 8];
        reader.read_exact(&mut length).ok()?;
        bytes.resize(Some(u64::from_le_bytes(length)).filter(|length| (1..size).contains(length))? as usize, 0);
        reader.read_exact(bytes).ok()
    };
    let mut bytes = Vec::new();
    let mut read_store = |length: usize| {
        let mut seasons = Vec::with_capacity(length.min(size as usize / size_of::<Totals>()));
        while seasons.len() < length {
            read_block(&mut bytes)?;
            let mut rest = &bytes[..];
            while !rest.is_empty() {
                seasons.push(decode(&mut rest)?);
            }
        }
        Some(Arc::new(SeasonStore::from(seasons)))
    };
    let stores: Vec<_> = stores.into_iter().map(&mut read_store).collect::<Option<_>>()?;
    for (store, height, about) in described {
        if height > 0 {
            read_block(&mut bytes)?;
        }
        let frame = decode_frame(&mut &bytes[..], height, &about)?;
        panels.distinct.push(Panel { frame, store: stores.get(store)?.clone(), about });
    }
    let (checksum, mut rest) = (reader.crc().sum(), Vec::new());
    reader.take(5).read_to_end(&mut rest).ok()?;
    (rest == checksum.to_le_bytes()).then_some(panels)
}

fn encode(SeasonWeather { totals, monthly_precipitation, monthly_degrees }: &SeasonWeather, bytes: &mut Vec<u8>) {
    bytes.extend([monthly_precipitation.len() as u8, monthly_degrees.len() as u8]);
    bytes.extend_from_slice(totals.times.map(f64::to_le_bytes).as_flattened());
    [totals.precipitation].iter().chain(monthly_precipitation).for_each(|value| bytes.extend(value.to_le_bytes()));
    monthly_degrees.iter().for_each(|bins| bytes.extend_from_slice(bins.map(f32::to_le_bytes).as_flattened()));
}

/// The next `count` values of `N` bytes each.
fn take<'a, const N: usize>(bytes: &mut &'a [u8], count: usize) -> Option<&'a [[u8; N]]> {
    Some(bytes.split_off(..count.checked_mul(N)?)?.as_chunks().0)
}

fn decode(bytes: &mut &[u8]) -> Option<SeasonWeather> {
    let [with_rain, with_bins] = take(bytes, 1)?[0].map(usize::from);
    let times = take(bytes, TemperatureGrid::THRESHOLDS)?.first_chunk()?.map(f64::from_le_bytes);
    let (precipitation, monthly) = take(bytes, 1 + with_rain)?.split_first()?;
    let bins = take(bytes, with_bins * TemperatureGrid::THRESHOLDS)?.as_chunks().0;
    Some(SeasonWeather {
        totals: Totals { times, precipitation: f64::from_le_bytes(*precipitation) },
        monthly_precipitation: monthly.iter().copied().map(f64::from_le_bytes).collect(),
        monthly_degrees: bins.iter().map(|bins| bins.map(f32::from_le_bytes)).collect(),
    })
}

fn decode_frame(bytes: &mut &[u8], height: usize, about: &About) -> Option<DataFrame> {
    let keys = take(bytes, height.checked_mul(3)?)?;
    let key = |offset: usize| keys.iter().skip(offset).step_by(3).copied();
    let mut columns = vec![
        Column::new(frame::UNIT.into(), key(0).map(u32::from_le_bytes).collect::<Vec<_>>()),
        Column::new(frame::YEAR.into(), key(1).map(i32::from_le_bytes).collect::<Vec<_>>()),
        Column::new(frame::SEASON.into(), key(2).map(u32::from_le_bytes).collect::<Vec<_>>()),
    ];
    for name in number_columns(about) {
        let values =
            take(bytes, height)?.iter().map(|&value| Some(f64::from_le_bytes(value)).filter(|value| !value.is_nan()));
        columns.push(Column::new(name.into(), values.collect::<Vec<_>>()));
    }
    DataFrame::new(height, columns).ok()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::Document;
    use crate::testing::file;

    #[test]
    fn it_returns_what_was_stored_and_notices_every_flipped_bit_and_cut() {
        let text = "years = [2001, 2002]\nweather = { source = 'synthetic', states = 1, counties_per_state = 1 }\n\
                    crops.corn.months = [6, 7]\ntiming = {}\nvariants.none.places.states = ['IA']";
        let config = StudyConfig::parse(&Document::new(Path::new("study.toml"), text.to_owned())).unwrap();
        let (panels, mut bytes) =
            (crate::panel::load(&config, Path::new(""), &Default::default(), None).unwrap(), Vec::new());
        write(&panels, "abc", &mut bytes).unwrap();
        let shown = |panels: &Panels| {
            [0, 1].map(|number| format!("{:?}", (panels.of(number)[0].rows(), &panels.of(number)[0].about)))
        };
        let load = |bytes: &[u8], key| read(&file("panels.bin", bytes).1, key).map(|panels| shown(&panels));

        assert_eq!(load(&bytes, "abc"), Ok(shown(&panels)));
        assert_eq!(load(&bytes, "abd"), Err(Miss::Stale));
        for place in 0..bytes.len() {
            let mut flipped = bytes.clone();
            flipped[place] ^= 1 << (place % 8);
            assert!(load(&flipped, "abc").is_err() && load(&bytes[..place], "abc").is_err(), "byte {place}");
        }
    }
}
