//! Puts a command's files under OUT without ever leaving one half-written.
//!
//! Everything is first written to a staging folder, and then renamed into place. A ledger of what
//! the program wrote lets it remove its own stale files, and only those.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Component, Path, PathBuf};

use flate2::CrcWriter;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::parallel;

/// The program's own folder under OUT.
const PRIVATE: &str = ".cropcurve";

type Content<'a> = Box<dyn FnOnce(&mut dyn Write) -> io::Result<()> + Send + 'a>;

/// A file to be written: its path under OUT, and what writes it.
pub struct Artifact<'a> {
    path: String,
    content: Content<'a>,
}

impl<'a> Artifact<'a> {
    pub fn new(path: impl Into<String>, content: impl FnOnce(&mut dyn Write) -> io::Result<()> + Send + 'a) -> Self {
        Self { path: path.into(), content: Box::new(content) }
    }

    pub fn bytes(path: impl Into<String>, bytes: impl AsRef<[u8]> + Send + 'a) -> Self {
        Self::new(path, move |file| file.write_all(bytes.as_ref()))
    }
}

/// The kinds of output that can share a folder. Each replaces only its own earlier files.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Report,
    Panel,
    Exposure,
}

/// A line of the ledger.
#[derive(Clone, Serialize, Deserialize)]
struct Written {
    path: String,
    kind: Kind,
    crc32: u32,
}

pub fn unwritable(path: &Path, error: &io::Error) -> Error {
    Error::in_file(path, format!("cannot be written ({error}); check the folder, its permissions and its free space"))
}

/// Writes `artifacts` under `out`, refusing to replace any of the `inputs`.
pub fn publish(out: &Path, kind: Kind, artifacts: Vec<Artifact>, inputs: &[PathBuf]) -> Result<()> {
    let private = out.join(PRIVATE);
    // Held to the end, so that two runs into one folder take turns.
    let _lock = lock(&private).map_err(|error| unwritable(out, &error))?;
    let inputs: Vec<PathBuf> = inputs.iter().filter_map(|input| input.canonicalize().ok()).collect();
    let is_input = |path: &Path| path.canonicalize().is_ok_and(|path| inputs.contains(&path));
    for target in artifacts.iter().map(|artifact| out.join(&artifact.path)) {
        if target.is_dir() || is_input(&target) {
            let what = if target.is_dir() { "a folder" } else { "an input of this run" };
            return Err(Error::in_file(
                &target,
                format!("is {what}, where an output must go; move it, or choose another --out"),
            ));
        }
        fs::create_dir_all(target.parent().unwrap_or(out)).map_err(|error| unwritable(&target, &error))?;
    }

    let staging = private.join("staging");
    // One that a killed run left is of no use, and there may well be none.
    let _ = fs::remove_dir_all(&staging);
    fs::create_dir_all(&staging).map_err(|error| unwritable(&staging, &error))?;
    let outcome = stage(out, &staging, kind, artifacts).and_then(|written| {
        let ledger = Ledger { file: private.join("written.json"), draft: staging.join("ledger") };
        let earlier = ledger.read();
        // Until the stale files are gone the ledger claims both sets, so that a kill orphans nothing.
        ledger.write(earlier.iter().chain(&written))?;
        swap_in(out, &staging, &written)?;
        let (stale, others): (Vec<_>, Vec<_>) = earlier
            .iter()
            .filter(|old| written.iter().all(|new| new.path != old.path))
            .partition(|old| old.kind == kind);
        for old in stale.into_iter().filter(|old| !old.path.starts_with(PRIVATE)) {
            let path = out.join(&old.path);
            // A file that was edited since is the user's now.
            if !is_input(&path) && checksum(&path).is_ok_and(|crc32| crc32 == old.crc32) {
                fs::remove_file(&path).map_err(|error| unwritable(&path, &error))?;
            }
        }
        ledger.write(others.into_iter().chain(&written))
    });
    // Whatever is left here is removed by the next run.
    let _ = fs::remove_dir_all(&staging);
    outcome
}

fn lock(private: &Path) -> io::Result<File> {
    fs::create_dir_all(private)?;
    let file = File::create(private.join("lock"))?;
    // Some network file systems have no locks; one run at a time is safe there too.
    let _ = file.lock();
    Ok(file)
}

fn checksum(path: &Path) -> io::Result<u32> {
    let mut sink = CrcWriter::new(io::sink());
    io::copy(&mut File::open(path)?, &mut sink)?;
    Ok(sink.crc().sum())
}

/// Writes each artifact into `staging`, under its number.
fn stage(out: &Path, staging: &Path, kind: Kind, artifacts: Vec<Artifact>) -> Result<Vec<Written>> {
    let write = |(number, Artifact { path, content }): (usize, Artifact)| {
        let attempt = || {
            let mut file =
                BufWriter::with_capacity(1 << 16, CrcWriter::new(File::create(staging.join(number.to_string()))?));
            content(&mut file)?;
            file.flush()?;
            // On disk before it replaces anything. A cache has a checksum of its own, and is rebuilt if that fails.
            if !path.starts_with(PRIVATE) {
                file.get_ref().get_ref().sync_all()?;
            }
            Ok(file.get_ref().crc().sum())
        };
        let crc32 = attempt().map_err(|error| unwritable(&out.join(&path), &error))?;
        Ok(Written { path, kind, crc32 })
    };
    parallel::each(artifacts.into_iter().enumerate(), write)
}

/// Renames the staged files into place. If one rename fails, the earlier ones are undone.
fn swap_in(out: &Path, staging: &Path, written: &[Written]) -> Result<()> {
    let targets: Vec<PathBuf> = written.iter().map(|file| out.join(&file.path)).collect();
    let backup = |number: usize| staging.join(format!("{number}.old"));
    let keep = |(number, target): (usize, &PathBuf)| {
        fs::hard_link(target, backup(number)).or_else(|_| fs::copy(target, backup(number)).map(drop)).is_ok()
    };
    let existed: Vec<bool> = targets.iter().enumerate().map(keep).collect();
    for (number, target) in targets.iter().enumerate() {
        if let Err(error) = fs::rename(staging.join(number.to_string()), target) {
            for (number, target) in targets[..number].iter().enumerate() {
                // The first failure is the one to report.
                let _ = if existed[number] { fs::rename(backup(number), target) } else { fs::remove_file(target) };
            }
            return Err(unwritable(target, &error));
        }
    }
    Ok(())
}

struct Ledger {
    file: PathBuf,
    draft: PathBuf,
}

impl Ledger {
    /// A ledger that is absent or damaged claims nothing, and no line of one reaches outside OUT.
    fn read(&self) -> Vec<Written> {
        let mut lines: Vec<Written> =
            fs::read(&self.file).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok()).unwrap_or_default();
        lines.retain(|line| Path::new(&line.path).components().all(|part| matches!(part, Component::Normal(_))));
        lines
    }

    fn write<'a>(&self, lines: impl Iterator<Item = &'a Written>) -> Result<()> {
        let text = serde_json::to_vec(&lines.collect::<Vec<_>>()).map_err(Error::internal)?;
        fs::write(&self.draft, text)
            .and_then(|()| fs::rename(&self.draft, &self.file))
            .map_err(|error| unwritable(&self.file, &error))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_refused;

    fn texts(files: &[(&'static str, &'static str)]) -> Vec<Artifact<'static>> {
        files.iter().map(|&(path, text)| Artifact::bytes(path, text)).collect()
    }

    #[test]
    fn only_its_own_unedited_stale_files_are_removed() {
        let folder = tempfile::tempdir().unwrap();
        let out = folder.path();
        publish(out, Kind::Panel, texts(&[("f/panel", "0")]), &[]).unwrap();
        publish(out, Kind::Report, texts(&[("f/kept", "1"), ("f/stale", "1"), ("f/edited", "1")]), &[]).unwrap();
        fs::write(out.join("f/edited"), "mine").unwrap();
        fs::write(out.join("f/own"), "mine").unwrap();
        publish(out, Kind::Report, texts(&[("f/kept", "2")]), &[]).unwrap();
        let found = ["panel", "kept", "stale", "edited", "own"]
            .map(|name| fs::read_to_string(out.join("f").join(name)).unwrap_or_default());
        assert_eq!(found, ["0", "2", "", "mine", "mine"]);
    }

    #[test]
    fn a_failure_while_writing_or_renaming_leaves_the_earlier_files() {
        let folder = tempfile::tempdir().unwrap();
        let out = folder.path();
        publish(out, Kind::Report, texts(&[("a", "1")]), &[]).unwrap();
        let disk_full = Artifact::new("b", |_| Err(io::ErrorKind::StorageFull.into()));
        let blocked = Artifact::new("c", |_| fs::create_dir_all(out.join("c/in the way")));
        for failing in [disk_full, blocked] {
            let artifacts = vec![Artifact::bytes("a", "2"), Artifact::bytes("new", "2"), failing];
            assert_refused(publish(out, Kind::Report, artifacts, &[]), &["cannot be written"]);
            assert_eq!((fs::read_to_string(out.join("a")).unwrap().as_str(), out.join("new").exists()), ("1", false));
        }
        assert_refused(publish(out, Kind::Report, texts(&[("a", "2")]), &[out.join("a")]), &["an input"]);
    }
}
