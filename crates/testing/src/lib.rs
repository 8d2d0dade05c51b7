//! Helpers that the other crates' unit tests share: seeded data, comparisons, and a [`file()`] to read.
//!
//! ```
//! let (_folder, path) = cropcurve_testing::file("yields.csv", "fips,year,yield\n");
//! assert_eq!(std::fs::read_to_string(path).unwrap(), "fips,year,yield\n");
//! ```

use std::path::PathBuf;

pub use cropcurve_fpls::testing::*;

/// A file in a folder that is removed on drop.
pub fn file(name: &str, content: impl AsRef<[u8]>) -> (tempfile::TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, content).unwrap();
    (folder, path)
}
