//! Finds a member of the archive by the end of its path, in a zip or a folder.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};

use cropcurve_base::{Error, Result};
use cropcurve_formats::unpack::{self, Capped, damaged, files_under, unreadable};
use zip::ZipArchive;

const FOLDER: &str = "datastata";

pub fn open_zip(path: &Path) -> Result<ZipArchive<BufReader<File>>> {
    let file = File::open(path).map_err(|error| unreadable(path, &error))?;
    ZipArchive::new(BufReader::new(file)).map_err(|error| damaged(path, error))
}

/// Of the `paths` that end in `member`, the index of the one in `dataSTATA`, or of the only one.
fn choose(archive: &Path, member: &str, paths: &[String]) -> Result<usize> {
    let ending_in = |end: String| -> Vec<usize> {
        let matches = |path: &String| format!("/{}", path.replace('\\', "/")).to_lowercase().ends_with(&end);
        (0..paths.len()).filter(|&index| matches(&paths[index])).collect()
    };
    let name = member.to_lowercase();
    let found = Some(ending_in(format!("/{FOLDER}/{name}")))
        .filter(|found| !found.is_empty())
        .unwrap_or_else(|| ending_in(format!("/{name}")));
    match found[..] {
        [index] => Ok(index),
        [] => Err(Error::in_file(
            archive,
            format!(
                "holds no dataSTATA/{member}; check the crop's name or `item`, and that this is Schlenker's archive"
            ),
        )),
        [a, b, ..] => Err(Error::in_file(archive, format!("holds both {} and {}; keep one", paths[a], paths[b]))),
    }
}

fn zip_index(archive: &Path, zip: &ZipArchive<BufReader<File>>, member: &str) -> Result<(usize, PathBuf)> {
    let names: Vec<String> = zip.file_names_raw().map(|name| String::from_utf8_lossy(name).into_owned()).collect();
    let index = choose(archive, member, &names)?;
    Ok((index, archive.join(names[index].trim_start_matches('/'))))
}

/// The file on disk that holds `member`: the zip itself, or a file of the folder.
pub fn file_of(archive: &Path, member: &str) -> Result<PathBuf> {
    if !archive.is_dir() {
        return zip_index(archive, &open_zip(archive)?, member).map(|_| archive.to_owned());
    }
    let mut files = files_under(archive, |name| name.ends_with(".dta"))?;
    let names: Vec<String> = files.iter().map(|path| path.to_string_lossy().into_owned()).collect();
    Ok(files.swap_remove(choose(archive, member, &names)?))
}

/// Hands `member` and its name to `read`.
pub fn read<T>(archive: &Path, member: &str, read: impl FnOnce(&Path, &mut dyn Read) -> Result<T>) -> Result<T> {
    if archive.is_dir() {
        let path = file_of(archive, member)?;
        return read(&path, &mut unpack::open(&path)?);
    }
    let mut zip = open_zip(archive)?;
    let (index, path) = zip_index(archive, &zip, member)?;
    let entry = zip.by_index(index).map_err(|error| damaged(&path, error))?;
    let packed_bytes = entry.compressed_size();
    let mut reader = Capped::unpacking(entry, packed_bytes);
    let outcome = read(&path, &mut reader);
    // The checksum is at the end of the member. If it fails, the damage is the cause of whatever else went wrong.
    io::copy(&mut reader, &mut io::sink()).map_err(|error| unreadable(&path, &error))?;
    outcome
}
