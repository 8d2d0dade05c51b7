//! Downloads a study's inputs. This is the only code that uses the network.

mod bulk;
mod download;
mod verify;

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::config::inputs::{self, Input, Role};
use crate::config::{Addresses, StudyConfig};
use crate::error::{Error, Result};
use crate::output::unwritable;
use crate::progress;
use crate::sources::unpack::{Capped, damaged};
use crate::sources::{archive, nclimgrid};
use download::Client;

/// How many inputs were downloaded, and how many were there already.
pub struct Fetched {
    pub downloaded: usize,
    pub kept: usize,
}

/// Downloads into `data` each input of the study that is not there. One source that fails does not
/// stop the others, and the error says what to do by hand about each.
pub fn fetch(config: &StudyConfig, addresses: &Addresses, data: &Path) -> Result<Fetched> {
    let (present, absent): (Vec<_>, Vec<_>) =
        inputs::list(config, data).into_iter().partition(|input| input.path.exists());
    let (yields, files): (Vec<_>, Vec<_>) = absent.iter().partition(|input| matches!(input.role, Role::Yields { .. }));
    let client = Client::new(addresses);
    let (mut failures, mut months_failed) = (Vec::new(), false);
    for input in files {
        // After one of nClimGrid's many files fails, the rest would only repeat the wait.
        let is_month = matches!(input.role, Role::Nclimgrid { .. });
        if !(is_month && months_failed)
            && !input.path.exists()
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

fn fetch_file(client: &Client, addresses: &Addresses, Input { path, role }: &Input) -> Result<()> {
    let address = match role {
        Role::Gazetteer => addresses.gazetteer.clone(),
        Role::Stations => format!("{}/ghcnd-stations.txt", addresses.ghcn),
        Role::StationWeather => format!("{}/ghcnd_hcn.tar.gz", addresses.ghcn),
        Role::Archive { .. } => addresses.archive.clone(),
        Role::Nclimgrid { variable, month } => {
            format!("{}/{}/{}", addresses.nclimgrid, month.year, nclimgrid::file_name(variable, *month))
        }
        Role::Yields { .. } | Role::Own => {
            return Err(Error::in_file(path, "not found, and it is not public data that can be fetched; put it there"));
        }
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
    let step = if is_gazetteer { "unzip it, and put the text file" } else { "and put it" };
    outcome.map_err(|failure| by_hand(&address, &failure, &format!("{step} at {}", path.display())))
}

/// Where the download of `path` grows until it is whole.
fn partial(path: &Path) -> PathBuf {
    path.with_added_extension("part")
}

fn by_hand(address: &str, failure: &download::Failure, then: &str) -> Error {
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
