//! Helpers that the unit tests share.

use std::path::PathBuf;

pub use cropcurve_fpls::testing::*;

/// A file in a folder that is removed on drop.
pub fn file(name: &str, content: impl AsRef<[u8]>) -> (tempfile::TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, content).unwrap();
    (folder, path)
}
