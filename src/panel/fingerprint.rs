//! The SHA-256 of each input, for the manifest and the cache.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use serde::Serialize;
use sha2::{Digest, Sha256};

use crate::error::Result;
use crate::parallel;
use crate::sources::unpack::{BUFFER_BYTES, unreadable};

#[derive(Clone, Debug, Serialize)]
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

pub fn of_files(files: &[PathBuf], data: &Path) -> Result<Vec<Fingerprint>> {
    let fingerprint = |file: &PathBuf| {
        let (bytes, sha256) = digest(file).map_err(|error| unreadable(file, &error))?;
        Ok(Fingerprint {
            path: file.strip_prefix(data).unwrap_or(file).to_string_lossy().replace('\\', "/"),
            bytes,
            sha256,
        })
    };
    parallel::each(files, fingerprint)
}

fn digest(path: &Path) -> io::Result<(u64, String)> {
    let (mut file, mut hasher, mut buffer, mut bytes) = (File::open(path)?, Sha256::new(), vec![0; BUFFER_BYTES], 0);
    loop {
        match file.read(&mut buffer)? {
            0 => return Ok((bytes, hex(&hasher.finalize()))),
            count => {
                hasher.update(&buffer[..count]);
                bytes += count as u64;
            }
        }
    }
}
