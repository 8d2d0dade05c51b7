//! The files that a pattern names.

use std::path::{Path, PathBuf};

use cropcurve_base::{Error, Result};

/// The files that `pattern` names under the folder `data`, in order. It may have `*`, `?` and `**`, or name a folder.
pub fn matching(data: &Path, pattern: &Path) -> Result<Vec<PathBuf>> {
    let whole = data.join(pattern);
    if whole.is_file() {
        return Ok(vec![whole]);
    }
    let found = if whole.is_dir() {
        let endings = [".nc", ".nc4", ".bil", ".zip", ".csv", ".csv.gz", ".parquet"];
        crate::unpack::files_under(&whole, |name| endings.iter().any(|ending| name.ends_with(ending)))?
    } else {
        let text = Path::new(&glob::Pattern::escape(&data.to_string_lossy())).join(pattern);
        let options = glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
        let paths = glob::glob_with(&text.to_string_lossy(), options)
            .map_err(|error| Error::in_file(&whole, format!("is no pattern of files ({}); correct it", error.msg)))?;
        paths.filter_map(|path| path.ok()).filter(|path| path.is_file()).collect()
    };
    if found.is_empty() {
        return Err(Error::in_file(
            &whole,
            "not found: no file matches it; fetch or put the files there, or correct the path",
        ));
    }
    Ok(found)
}

/// The same for several patterns, with each file once.
pub fn all_matching(data: &Path, patterns: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut files = patterns.iter().map(|pattern| matching(data, pattern)).collect::<Result<Vec<_>>>()?.concat();
    files.sort();
    files.dedup();
    Ok(files)
}
