//! Opening files, through gzip where they have it, within the limit on unpacked size.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, BufRead, BufReader, ErrorKind, Read};
use std::path::{Path, PathBuf};

use cropcurve_base::{Error, Result, limits};
use flate2::bufread::MultiGzDecoder;

pub const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];
pub const BUFFER_BYTES: usize = 1 << 17;

pub type Stream = Box<dyn Read + Send>;

/// A reader's own objection to a stream, whose message already says the cure.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct Refusal(String);

pub fn refusal(problem: String) -> io::Error {
    io::Error::other(Refusal(problem))
}

/// Turns a failure to read `path` into an error with its likely cause and cure.
pub fn unreadable(path: &Path, error: &io::Error) -> Error {
    let problem = match error.kind() {
        _ if error.get_ref().is_some_and(|inner| inner.is::<Refusal>()) => error.to_string(),
        ErrorKind::NotFound => "not found; check the path".to_owned(),
        ErrorKind::PermissionDenied => "may not be read; check its permissions".to_owned(),
        ErrorKind::IsADirectory => "is a folder; name a file".to_owned(),
        ErrorKind::OutOfMemory => {
            "does not fit in the memory that is free; keep only the rows and columns in use".to_owned()
        }
        _ => return damaged(path, error),
    };
    Error::in_file(path, problem)
}

/// The error for a file whose container does not hold together.
pub fn damaged(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::in_file(path, format!("is cut short or damaged ({cause}); download or copy it again"))
}

/// The bytes of `path`, unpacked if they are gzip, whatever the file is called.
pub fn open(path: &Path) -> Result<Stream> {
    let attempt = || -> io::Result<Stream> {
        let file = File::open(path)?;
        let size = file.metadata()?.len();
        let mut reader = BufReader::with_capacity(BUFFER_BYTES, file);
        let packed = reader.fill_buf()?.starts_with(&GZIP_MAGIC);
        Ok(if packed { Box::new(Capped::unpacking(MultiGzDecoder::new(reader), size)) } else { Box::new(reader) })
    };
    attempt().map_err(|error| unreadable(path, &error))
}

/// The same for a file that is already in memory.
pub fn from_bytes(bytes: Vec<u8>) -> Stream {
    let size = bytes.len() as u64;
    let packed = bytes.starts_with(&GZIP_MAGIC);
    let reader = io::Cursor::new(bytes);
    if packed { Box::new(Capped::unpacking(MultiGzDecoder::new(reader), size)) } else { Box::new(reader) }
}

fn past_limit(limit: u64) -> String {
    format!("holds more than the limit of {} MiB for such a file; check that it is the right one", limit >> 20)
}

/// All that `stream` gives of `path`, up to `limit` bytes. A file that is larger on disk is refused unread.
pub fn hold(path: &Path, stream: impl Read, limit: u64) -> Result<Vec<u8>> {
    if path.metadata().is_ok_and(|file| file.len() > limit) {
        return Err(Error::in_file(path, past_limit(limit)));
    }
    let mut bytes = Vec::new();
    Capped::new(stream, limit).read_to_end(&mut bytes).map_err(|error| unreadable(path, &error))?;
    Ok(bytes)
}

/// The first bytes of `path`, as they are on disk.
pub fn head(path: &Path) -> Result<Vec<u8>> {
    start_of(path, File::open(path).map_err(|error| unreadable(path, &error))?, 256)
}

/// The first `count` bytes of `stream`, which comes from `path`, or as many as it has.
pub fn start_of(path: &Path, stream: impl Read, count: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    stream.take(count).read_to_end(&mut bytes).map_err(|error| unreadable(path, &error))?;
    Ok(bytes)
}

/// The `error`, unless it is about a gzip file whose checksum fails. The damage is then its cause, and is reported.
///
/// A streamed file is refused at its first impossible value, long before its checksum is reached.
pub fn blame_damage(error: Error) -> Error {
    let Error::File { path, place, .. } = &error else { return error };
    // A member of a tar archive is named as if the archive were its folder.
    let Some(file) = path.ancestors().find(|file| file.is_file()) else { return error };
    if (place.is_empty() && file == path) || !head(file).is_ok_and(|head| head.starts_with(&GZIP_MAGIC)) {
        return error;
    }
    match open(file).map(|mut stream| io::copy(&mut stream, &mut io::sink())) {
        Ok(Err(cause)) => unreadable(file, &cause),
        _ => error,
    }
}

thread_local! {
    static GUARDED: Cell<bool> = const { Cell::new(false) };
}

/// Whether a panic on this thread will become an error, and so need not be printed.
pub fn is_guarded() -> bool {
    GUARDED.get()
}

/// Runs another crate's decoder on `path`. Some of them panic on a damaged file, which is an error here.
pub fn guarded<T>(path: &Path, decode: impl FnOnce() -> Result<T>) -> Result<T> {
    let outer = GUARDED.replace(true);
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(decode));
    GUARDED.set(outer);
    outcome.unwrap_or_else(|_| Err(damaged(path, "its structure is not valid")))
}

/// The files under `folder`, at any depth, that `keep` selects by lower-case name; sorted.
/// Hidden files, such as the `._` companions that macOS makes, are passed over.
pub fn files_under(folder: &Path, keep: impl Fn(&str) -> bool) -> Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for entry in walkdir::WalkDir::new(folder).min_depth(1).follow_links(true).sort_by_file_name() {
        let entry = entry.map_err(|error| unreadable(folder, &error.into()))?;
        let name = entry.file_name().to_string_lossy().to_lowercase();
        if entry.file_type().is_file() && !name.starts_with('.') && keep(&name) {
            found.push(entry.into_path());
        }
    }
    Ok(found)
}

/// A reader that fails once it has given more than a limit.
pub struct Capped<R> {
    inner: R,
    limit: u64,
    given: u64,
}

impl<R> Capped<R> {
    pub fn new(inner: R, limit: u64) -> Self {
        Self { inner, limit, given: 0 }
    }

    /// For a stream that unpacks from `packed_bytes`.
    pub fn unpacking(inner: R, packed_bytes: u64) -> Self {
        let limit = packed_bytes.saturating_mul(limits::UNPACKED_RATIO);
        Self::new(inner, limit.clamp(limits::UNPACKED_FREELY, limits::UNPACKED_BYTES))
    }
}

impl<R: Read> Read for Capped<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        self.given += count as u64;
        if self.given > self.limit {
            return Err(refusal(past_limit(self.limit)));
        }
        Ok(count)
    }
}
