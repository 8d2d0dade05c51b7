//! The SHA-256 of each input, for the manifest and the cache.

use std::fs::File;
use std::hash::{Hash, Hasher};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use cropcurve_base::{Result, parallel};
use serde::Serialize;
use sha2::{Digest, Sha256};

use crate::table::InputFrames;
use crate::unpack::{BUFFER_BYTES, unreadable};

#[derive(Clone, Debug, Hash, Serialize)]
pub struct Fingerprint {
    /// Relative to the data folder, where it lies inside it.
    pub path: String,
    pub bytes: u64,
    pub sha256: String,
}

fn hex(digest: &[u8]) -> String {
    digest.iter().map(|byte| format!("{byte:02x}")).collect()
}

pub fn of_bytes(bytes: &[u8]) -> String {
    hex(&Sha256::digest(bytes))
}

/// Feeds a value's own hashing to SHA-256, which unlike the usual hashers does not collide.
struct Digesting(Sha256);

impl Hasher for Digesting {
    fn write(&mut self, bytes: &[u8]) {
        self.0.update(bytes);
    }

    fn finish(&self) -> u64 {
        self.0.clone().finalize().iter().take(8).fold(0, |value, &byte| value << 8 | u64::from(byte))
    }
}

/// A digest of `value`. It may differ from one build of the program to the next.
pub fn of_value(value: &impl Hash) -> String {
    let mut hasher = Digesting(Sha256::new());
    value.hash(&mut hasher);
    hex(&hasher.0.finalize())
}

pub fn of_files(files: &[PathBuf], data: &Path) -> Result<Vec<Fingerprint>> {
    of_inputs(files, data, &InputFrames::default())
}

/// The same where some of the `files` stand for `frames`.
pub fn of_inputs(files: &[PathBuf], data: &Path, frames: &InputFrames) -> Result<Vec<Fingerprint>> {
    let fingerprint = |file: &PathBuf| {
        let (bytes, sha256) = match frames.get(file) {
            Some(frame) => frame.digest(file)?,
            None => digest(file).map_err(|error| unreadable(file, &error))?,
        };
        Ok(Fingerprint {
            path: file.strip_prefix(data).unwrap_or(file).to_string_lossy().replace('\\', "/"),
            bytes,
            sha256: hex(&sha256),
        })
    };
    parallel::each(files, fingerprint)
}

fn digest(path: &Path) -> io::Result<(u64, Vec<u8>)> {
    let mut file = File::open(path)?;
    let mut hasher = Sha256::new();
    let mut buffer = vec![0; BUFFER_BYTES];
    let mut bytes = 0;
    loop {
        parallel::checkpoint();
        match file.read(&mut buffer)? {
            0 => return Ok((bytes, hasher.finalize().to_vec())),
            count => {
                hasher.update(&buffer[..count]);
                bytes += count as u64;
            }
        }
    }
}
