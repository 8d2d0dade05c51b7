//! Puts a command's files under OUT without ever leaving one half-written.
//!
//! Everything is first written to a staging folder, and then renamed into place. A ledger of what
//! the program wrote lets it replace and remove its own files, and only those.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Component, Path, PathBuf};

use cropcurve_base::message::shortlist;
use cropcurve_base::{Error, Result, parallel};
use flate2::CrcWriter;
use serde::{Deserialize, Serialize};

/// The program's own folder under OUT.
const PRIVATE: &str = ".cropcurve";
/// The folder under OUT for the user's files that stood in the way.
const SET_ASIDE: &str = "set-aside";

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

/// Writes `artifacts` under `out`, refusing to replace any of the `inputs`. Returns what the user must be told.
pub fn publish(out: &Path, kind: Kind, artifacts: Vec<Artifact>, inputs: &[PathBuf]) -> Result<Vec<String>> {
    let private = out.join(PRIVATE);
    // It is held to the end, so that two runs into one folder take turns.
    let _lock = lock(&private).map_err(|error| unwritable(out, &error))?;
    let inputs: Vec<PathBuf> = inputs.iter().filter_map(|input| input.canonicalize().ok()).collect();
    let folder = Folder { out, staging: private.join("staging"), ledger: private.join("written.json"), inputs };
    for artifact in &artifacts {
        folder.make_room(&out.join(&artifact.path))?;
    }
    // One that a killed run left is of no use, and there may well be none.
    let _ = fs::remove_dir_all(&folder.staging);
    fs::create_dir_all(&folder.staging).map_err(|error| unwritable(&folder.staging, &error))?;
    let outcome = stage(out, &folder.staging, kind, artifacts).and_then(|written| folder.replace(kind, &written));
    // Whatever is left here is removed by the next run.
    let _ = fs::remove_dir_all(&folder.staging);
    outcome
}

/// OUT, during one run.
struct Folder<'a> {
    out: &'a Path,
    staging: PathBuf,
    ledger: PathBuf,
    /// The run's inputs, by their canonical paths.
    inputs: Vec<PathBuf>,
}

impl Folder<'_> {
    fn is_input(&self, path: &Path) -> bool {
        path.canonicalize().is_ok_and(|path| self.inputs.contains(&path))
    }

    fn make_room(&self, target: &Path) -> Result<()> {
        if target.is_dir() || self.is_input(target) {
            let what = if target.is_dir() { "a folder" } else { "an input of this run" };
            let problem = format!("is {what}, where an output must go; move it, or choose another --out");
            return Err(Error::in_file(target, problem));
        }
        fs::create_dir_all(target.parent().unwrap_or(self.out)).map_err(|error| unwritable(target, &error))
    }

    /// Whether the file at `path` is just as one of the `known` lines says that the program wrote it.
    fn is_own<'w>(&self, path: &str, mut known: impl Iterator<Item = &'w Written>) -> bool {
        let file = self.out.join(path);
        !file.is_symlink()
            && checksum(&file).is_ok_and(|crc32| known.any(|line| line.path == path && line.crc32 == crc32))
    }

    /// Keeps each file that is in the way of one of the `written`, and that the program did not write or that was
    /// edited since, under a new folder of [`SET_ASIDE`]. Returns the warning that says where.
    fn set_aside(&self, written: &[Written], earlier: &[Written]) -> Result<Option<String>> {
        let is_users = |file: &&Written| {
            !file.path.starts_with(PRIVATE)
                && self.out.join(&file.path).symlink_metadata().is_ok()
                && !self.is_own(&file.path, earlier.iter().chain([*file]))
        };
        let paths: Vec<&String> = written.iter().filter(is_users).map(|file| &file.path).collect();
        if paths.is_empty() {
            return Ok(None);
        }
        let numbered = |number: u64| self.out.join(SET_ASIDE).join(number.to_string());
        let folder =
            (1..).map(numbered).find(|folder| folder.symlink_metadata().is_err()).expect("some number is free");
        for path in &paths {
            let kept = folder.join(path);
            fs::create_dir_all(kept.parent().unwrap_or(&folder))
                .and_then(|()| duplicate(&self.out.join(path), &kept))
                .map_err(|error| unwritable(&kept, &error))?;
        }
        Ok(Some(format!(
            "some files had the names of outputs, but this program did not write them, or they were edited later; they \
             are now under {}: {}",
            folder.display(),
            shortlist(paths.iter())
        )))
    }

    /// Puts the staged files in place, and removes those of the same `kind` that an earlier run wrote and this did not.
    fn replace(&self, kind: Kind, written: &[Written]) -> Result<Vec<String>> {
        let ledger = Ledger { file: self.ledger.clone(), draft: self.staging.join("ledger") };
        let earlier = ledger.read();
        let warning = self.set_aside(written, &earlier)?;
        // Until the stale files are gone the ledger claims both sets, so that a kill orphans nothing.
        ledger.write(earlier.iter().chain(written))?;
        swap_in(self.out, &self.staging, written)?;
        let mut others = Vec::new();
        for old in earlier.iter().filter(|old| written.iter().all(|new| new.path != old.path)) {
            let path = self.out.join(&old.path);
            if old.kind != kind {
                others.push(old);
            } else if !old.path.starts_with(PRIVATE)
                && !self.is_input(&path)
                && self.is_own(&old.path, [old].into_iter())
            {
                fs::remove_file(&path).map_err(|error| unwritable(&path, &error))?;
            }
        }
        ledger.write(others.into_iter().chain(written))?;
        Ok(warning.into_iter().collect())
    }
}

/// Gives the file at `path` a second name or, where the file system cannot, a copy.
fn duplicate(path: &Path, copy: &Path) -> io::Result<()> {
    fs::hard_link(path, copy).or_else(|_| fs::copy(path, copy).map(drop))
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
    let keep = |(number, target): (usize, &PathBuf)| duplicate(target, &backup(number)).is_ok();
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
    use cropcurve_testing::assert_refused;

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
    fn files_of_the_user_s_own_and_edited_ones_are_set_aside_and_never_over_earlier_ones() {
        let folder = tempfile::tempdir().unwrap();
        let out = folder.path();
        let read = |path: &str| fs::read_to_string(out.join(path)).unwrap();
        fs::write(out.join("page"), "mine").unwrap();
        let warnings = publish(out, Kind::Report, texts(&[("page", "1"), ("f/table", "1")]), &[]).unwrap();
        assert!(warnings[0].ends_with("set-aside/1: page"), "{warnings:?}");
        assert!(publish(out, Kind::Report, texts(&[("page", "2"), ("f/table", "2")]), &[]).unwrap().is_empty());
        fs::write(out.join("f/table"), "edited").unwrap();
        publish(out, Kind::Report, texts(&[("page", "3"), ("f/table", "3")]), &[]).unwrap();
        assert_eq!(
            ["page", "f/table", "set-aside/1/page", "set-aside/2/f/table"].map(read),
            ["3", "3", "mine", "edited"]
        );
        assert!(!out.join("set-aside/2/page").exists());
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
