//! The keys that name files.

use std::path::PathBuf;

use cropcurve_formats::table::is_frame;

use super::document::{BACKSLASH_HINT, Section};
use super::values::OneOrMany;

/// What a key's files hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Holds {
    /// A table, for which a data frame may stand.
    Table,
    /// Grids, shapes, or a publisher's own layout.
    Other,
}

/// The path that `text` stands for, with Windows's backslashes turned.
pub fn written_path(text: &str) -> Option<PathBuf> {
    (!text.is_empty() && !text.contains(char::is_control)).then(|| text.replace('\\', "/").into())
}

impl Section<'_> {
    /// One path, or a list of at `most` so many.
    pub fn paths(&mut self, key: &'static str, holds: Holds, most: usize) -> Option<Vec<PathBuf>> {
        let or_list = if most > 1 { ", or a list of different ones" } else { "" };
        let expected = format!("a path in quotes{or_list}; {BACKSLASH_HINT}");
        let paths: Vec<PathBuf> = self.checked(key, &expected, |paths: OneOrMany<String>| {
            let paths = paths.distinct().filter(|paths| paths.len() <= most)?;
            paths.iter().map(|path| written_path(path)).collect()
        })?;
        if holds == Holds::Other && paths.iter().any(|path| is_frame(path)) {
            self.report_problem(format_args!(
                "`{key}` does not name a table here, so it cannot take a data frame; give it the path of a file"
            ));
        }
        Some(paths)
    }

    pub fn path(&mut self, key: &'static str, holds: Holds) -> Option<PathBuf> {
        self.paths(key, holds, 1)?.pop()
    }

    /// A path that must be there, such as `example`. It is empty where that has been reported.
    pub fn required_path(&mut self, key: &'static str, holds: Holds, example: &str) -> PathBuf {
        self.require(key, &format!("{example:?}")).path(key, holds).unwrap_or_default()
    }
}
