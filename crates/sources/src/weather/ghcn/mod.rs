//! GHCN-Daily: the station list, and `.dly` files in a tar archive or a folder.

mod dly;
mod stations;
#[cfg(test)]
pub mod tests;

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{SyncSender, sync_channel};

use cropcurve_base::{Error, Result, limits, parallel, progress};
use cropcurve_exposure::season::{Month, Schedule};
use cropcurve_exposure::space::interpolate::{Network, Station};
use cropcurve_exposure::space::location::Location;
use cropcurve_formats::text;
use cropcurve_formats::unpack::{self, Capped, files_under, unreadable};

use super::request::{Opened, Request, WeatherOrder, WeatherSource};
use super::stations::{StationFiles, interpolating};
use crate::inputs::{Input, Role};
use crate::tally::WeatherCounts;

pub use stations::read as read_stations;

/// Files that the unpacking thread may be ahead of the parser.
const BACKLOG: usize = 16;
const TAR_BLOCK: u64 = 512;

/// A `.dly` file's name and text.
type Member = (PathBuf, Vec<u8>);

#[derive(Clone, Debug, PartialEq, Eq, Hash, serde::Serialize)]
#[serde(transparent)]
pub struct Ghcn {
    pub files: StationFiles,
}

impl WeatherSource for Ghcn {
    fn inputs(&self, _: &WeatherOrder, _: &[Month], data: &Path) -> Vec<Input> {
        vec![
            Input::new(data, &self.files.stations, Role::Stations),
            Input::new(data, &self.files.daily, Role::StationWeather),
        ]
    }

    fn describe(&self, unit: &str) -> String {
        format!(
            "Weather is from NOAA's GHCN-Daily {}. It is not the paper's weather, which is gridded and weighted by \
             cropland.",
            self.files.describe(unit)
        )
    }

    fn reach_km(&self) -> Option<f64> {
        Some(*self.files.radius_km)
    }

    fn open<'a>(&'a self, request: &'a Request) -> Result<Opened<'a>> {
        let [list, daily] = [&self.files.stations, &self.files.daily].map(|path| request.data.join(path));
        let (stations, counts) = read(&list, &daily, &request.schedule, |station| request.is_in_reach(station))?;
        request.read_options.explain(&list, "format: GHCN-Daily's list of stations, in fixed columns");
        request.read_options.explain(&daily, "format: GHCN-Daily's .dly files, in fixed columns");
        request
            .read_options
            .explain(&daily, "units: tenths of °C and of mm; -9999 and values with a quality flag are missing");
        Ok(interpolating(Network::Whole(stations), counts, &request.schedule))
    }
}

fn is_dly(name: &str) -> bool {
    name.ends_with(".dly") || name.ends_with(".dly.gz")
}

/// The files that `daily` stands for: itself, or the `.dly` files of a folder.
pub fn files(daily: &Path) -> Result<Vec<PathBuf>> {
    if !daily.is_dir() {
        return Ok(vec![daily.to_owned()]);
    }
    let files = files_under(daily, is_dly)?;
    if files.is_empty() {
        return Err(Error::in_file(daily, "holds no .dly file; name the folder that does, or ghcnd_hcn.tar.gz"));
    }
    Ok(files)
}

/// Reads the months of `schedule` for the stations whose place `wanted` accepts, in order of their
/// identifiers. One thread unpacks while this one parses.
pub fn read(
    stations: &Path,
    daily: &Path,
    schedule: &Schedule,
    wanted: impl Fn(Location) -> bool,
) -> Result<(Vec<Station<i16>>, WeatherCounts)> {
    let mut parser = dly::Parser::new(read_stations(stations)?, schedule, wanted);
    let files = files(daily)?;
    let bar = progress::counter("station files read");
    std::thread::scope(|scope| {
        let (sender, receiver) = sync_channel(BACKLOG);
        scope.spawn(move || {
            if let Err(error) = files.iter().try_for_each(|file| send_file(file, &sender)) {
                // Where the parser has stopped listening, it has an error of its own to report.
                let _ = sender.send(Err(error));
            }
        });
        receiver.into_iter().try_for_each(|member| {
            parallel::checkpoint();
            bar.inc(1);
            member.and_then(|(path, text)| parser.parse(path, &text))
        })
    })?;
    parser.finish(daily, stations)
}

fn send(sender: &SyncSender<Result<Member>>, member: Member) -> Result<()> {
    sender.send(Ok(member)).map_err(Error::internal)
}

fn send_file(path: &Path, sender: &SyncSender<Result<Member>>) -> Result<()> {
    if is_dly(&path.to_string_lossy().to_lowercase()) {
        return send(sender, (path.to_owned(), text::read_all(path, limits::STATION_BYTES)?));
    }
    let failed = |error: io::Error| unreadable(path, &error);
    let mut archive = tar::Archive::new(unpack::open(path)?);
    for entry in archive.entries().map_err(failed)? {
        let entry = entry.map_err(failed)?;
        let name = String::from_utf8_lossy(&entry.path_bytes()).into_owned();
        let file_name = name.rsplit('/').next().unwrap_or_default().to_lowercase();
        if entry.header().entry_type().is_file() && file_name.ends_with(".dly") && !file_name.starts_with('.') {
            let size = entry.size();
            let mut text = Vec::with_capacity(size.min(limits::STATION_BYTES) as usize);
            if Capped::new(entry, limits::STATION_BYTES).read_to_end(&mut text).map_err(failed)? as u64 != size {
                return Err(unpack::damaged(path, format!("it ends inside {name}")));
            }
            send(sender, (path.join(name.trim_start_matches('/')), text))?;
        }
    }
    // Reading to the end checks gzip's checksum. A whole tar has a second empty block still to come.
    if io::copy(&mut archive.into_inner(), &mut io::sink()).map_err(failed)? < TAR_BLOCK {
        return Err(unpack::damaged(path, "it lacks the end mark of a tar archive"));
    }
    Ok(())
}
