//! Downloads a study's inputs. This is the only code that uses the network.

pub mod addresses;
mod bulk;
mod download;
mod network;
mod verify;

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use addresses::Addresses;
use cropcurve_base::message::excerpt;
use cropcurve_base::{Error, Result, progress};
use cropcurve_formats::unpack::{Capped, damaged};
use cropcurve_formats::write::folder::unwritable;

use crate::inputs::{self, Input, Role};
use crate::weather::grid::source::nclimgrid_name;
use crate::weather::{archive, nclimgrid};
use crate::yields::nass;
use download::{Client, Failure};

const OWN: &str = "not found, and it is not one of the public files that `fetch` can download; put it there";

/// How many inputs were downloaded, and how many were there already.
pub struct Fetched {
    pub downloaded: usize,
    pub kept: usize,
}

/// Downloads each of a study's `inputs`, and of the further `downloads` behind its patterns, that is not there.
/// One source that fails does not
/// stop the others, and the error says what to do by hand about each.
pub fn fetch(inputs: Vec<Input>, downloads: Vec<Input>, addresses: &Addresses) -> Result<Fetched> {
    let mut wanted = inputs::distinct(inputs);
    for download in downloads {
        // A pattern that the downloads will fill is no input of its own.
        wanted.retain(|input| {
            input.path != download.path
                && !(matches!(input.role, Role::Pattern { .. }) && input.path.parent() == download.path.parent())
        });
        wanted.push(download);
    }
    let is_present =
        |input: &Input| input.path.exists() || (matches!(input.role, Role::Pattern { .. }) && input.files().is_ok());
    let (present, absent): (Vec<_>, Vec<_>) = wanted.into_iter().partition(is_present);
    announce_paths(&absent);
    announce_size(&absent);
    let (yields, mut files): (Vec<_>, Vec<_>) =
        absent.iter().partition(|input| matches!(input.role, Role::Yields { .. }));
    // Several crops may each name one archive.
    let mut seen = BTreeSet::new();
    files.retain(|input| seen.insert(&input.path));
    let client = Client::new(addresses);
    let mut failures = Vec::new();
    let mut months_failed = false;
    for input in files {
        // After one of nClimGrid's many files fails, the rest would only repeat the wait.
        let is_month = matches!(input.role, Role::Nclimgrid { .. } | Role::NclimgridGrid { .. });
        if !(input.path.exists() || is_month && months_failed)
            && let Err(failure) = fetch_file(&client, addresses, input)
        {
            failures.push(failure.to_string());
            months_failed |= is_month;
        }
    }
    if !yields.is_empty() {
        failures.extend(bulk::fetch(&client, &addresses.nass, &yields).err().map(|failure| failure.to_string()));
    }
    if !failures.is_empty() {
        return Err(Error::Download(failures.join("\n")));
    }
    let files = |inputs: &[Input]| inputs.iter().map(|input| &input.path).collect::<BTreeSet<_>>().len();
    Ok(Fetched { downloaded: files(&absent), kept: files(&present) })
}

/// The public file that plays `role`, in words; `None` if there is none.
fn public_file(role: &Role) -> Option<String> {
    Some(match role {
        Role::Gazetteer => "the Census Bureau's list of counties".to_owned(),
        Role::Stations => "NOAA's list of GHCN stations".to_owned(),
        Role::StationWeather => "NOAA's daily weather of the USHCN stations".to_owned(),
        Role::Archive { .. } => "Schlenker and Roberts's replication archive".to_owned(),
        Role::Nclimgrid { .. } => "NOAA's nClimGrid county averages, one file for each month and variable".to_owned(),
        Role::NclimgridGrid { .. } => "NOAA's nClimGrid grids, one file for each month".to_owned(),
        Role::CountyShapes => "the Census Bureau's outlines of the counties".to_owned(),
        Role::Yields { crop, item, alone: true } => {
            format!("NASS's county survey of {}", excerpt(item.as_deref().or(nass::usual_series(crop))?))
        }
        Role::Yields { .. } | Role::Pattern { .. } | Role::Own => return None,
    })
}

/// Says which public file goes to which path, so that none lands under the name of a user's own unseen.
fn announce_paths(absent: &[Input]) {
    let mut lines = Vec::new();
    for input in absent {
        let Some(file) = public_file(&input.role) else { continue };
        let line = match (&input.role, input.path.parent()) {
            (Role::Nclimgrid { .. }, Some(year)) => {
                format!("{file}, under {}", year.parent().unwrap_or(year).display())
            }
            (Role::NclimgridGrid { .. }, Some(folder)) => format!("{file}, under {}", folder.display()),
            _ => format!("{file} as {}", input.path.display()),
        };
        if !lines.contains(&line) {
            progress::say(format_args!("fetch: will save {line}"));
            lines.push(line);
        }
    }
}

/// Says how much is to come, from each file's usual size.
fn announce_size(absent: &[Input]) {
    const MEGABYTE: u64 = 1_000_000;
    let usual = |input: &Input| match input.role {
        Role::Gazetteer | Role::CountyShapes | Role::Nclimgrid { .. } => MEGABYTE,
        Role::Stations => 11 * MEGABYTE,
        Role::StationWeather => 300 * MEGABYTE,
        Role::NclimgridGrid { .. } => 60 * MEGABYTE,
        Role::Archive { .. } | Role::Yields { .. } | Role::Pattern { .. } | Role::Own => 0,
    };
    let has = |test: fn(&Role) -> bool| absent.iter().any(|input| test(&input.role));
    let bulk = if has(|role| matches!(role, Role::Yields { .. })) { 1100 * MEGABYTE } else { 0 };
    let total = absent.iter().map(usual).sum::<u64>() + bulk;
    if total > 0 {
        let besides = if has(|role| matches!(role, Role::Archive { .. })) { ", besides the archive" } else { "" };
        progress::say(format_args!("fetch: about {} to download{besides}", download::size(total)));
    }
}

fn fetch_file(client: &Client, addresses: &Addresses, Input { path, role }: &Input) -> Result<()> {
    let address = match role {
        Role::Gazetteer => addresses.gazetteer.clone(),
        Role::Stations => format!("{}/ghcnd-stations.txt", addresses.ghcn),
        Role::StationWeather => format!("{}/ghcnd_hcn.tar.gz", addresses.ghcn),
        Role::Archive { .. } => addresses.archive.clone(),
        Role::Nclimgrid { variable, month } => {
            format!("{}/{}/{}", addresses.nclimgrid, month.year, nclimgrid::file_name(variable, *month))
        }
        Role::NclimgridGrid { month } => {
            format!("{}/{}/{}", addresses.nclimgrid_grids, month.year, nclimgrid_name(*month))
        }
        Role::CountyShapes => addresses.shapes.clone(),
        Role::Yields { .. } | Role::Pattern { .. } | Role::Own => return Err(Error::in_file(path, OWN)),
    };
    progress::say(format_args!("fetch: {}", download::shown(&address)));
    let is_gazetteer = *role == Role::Gazetteer;
    let outcome = client.download(&address, &partial(path), |download| {
        if is_gazetteer {
            return unzip_gazetteer(download, path);
        }
        verify::whole(download, role)?;
        fs::rename(download, path).map_err(|error| unwritable(path, &error))
    });
    if let (Err(Failure::NotFound(_)), Role::Nclimgrid { month, .. } | Role::NclimgridGrid { month }) = (&outcome, role)
        && address.rsplit_once("-scaled").is_some_and(|(start, ending)| client.has(&format!("{start}-prelim{ending}")))
    {
        return Err(Error::Download(format!(
            "NOAA has published {month} only as `prelim`, whose values it will still revise, and not yet as `scaled`; \
             end `years` earlier, or fetch again when the month is final"
        )));
    }
    let step = if is_gazetteer { "unzip it, and put the text file" } else { "and put it" };
    outcome.map_err(|failure| by_hand(&address, &failure, &format!("{step} at {}", path.display())))
}

/// Where the download of `path` grows until it is whole.
fn partial(path: &Path) -> PathBuf {
    path.with_added_extension("part")
}

fn by_hand(address: &str, failure: &Failure, then: &str) -> Error {
    let address = download::shown(address);
    Error::Download(format!(
        "could not fetch {address}: {failure}.\n  Try again, or download {address} by hand, {then}"
    ))
}

/// Writes `path` through a temporary file, which `check` sees before it is moved into place.
fn install(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    check: impl FnOnce(&Path) -> Result<()>,
) -> Result<()> {
    let temporary = path.with_added_extension("new");
    let written = || {
        fs::create_dir_all(path.parent().unwrap_or(path))?;
        let mut file = BufWriter::new(File::create(&temporary)?);
        write(&mut file)?;
        file.into_inner()?.sync_all()
    };
    let outcome = written().map_err(|error| unwritable(path, &error)).and_then(|()| check(&temporary));
    if outcome.is_err() {
        // The first failure is the one to report.
        let _ = fs::remove_file(&temporary);
    }
    outcome.and_then(|()| fs::rename(&temporary, path).map_err(|error| unwritable(path, &error)))
}

fn unzip_gazetteer(download: &Path, path: &Path) -> Result<()> {
    let mut zip = archive::open_zip(download)?;
    let index = zip.file_names_raw().position(|name| name.to_ascii_lowercase().ends_with(b".txt"));
    let member = zip
        .by_index(index.ok_or_else(|| Error::in_file(download, "holds no text file"))?)
        .map_err(|error| damaged(download, error))?;
    let packed_bytes = member.compressed_size();
    let mut text = Vec::new();
    io::copy(&mut Capped::unpacking(member, packed_bytes), &mut text).map_err(|error| damaged(download, error))?;
    install(path, |file| file.write_all(&text), |unzipped| verify::whole(unzipped, &Role::Gazetteer))
}
