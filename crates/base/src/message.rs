//! Users' text and long lists, made fit for a message.

use std::fmt::Display;
use std::path::Path;

/// Users' text for a message: quoted, escaped and short.
pub fn excerpt(text: &str) -> String {
    const MOST: usize = 60;
    let short: String = text.chars().take(MOST).chain(text.chars().nth(MOST).map(|_| '…')).collect();
    format!("{short:?}")
}

/// The first dozen of `items`, and how many more there are.
pub fn shortlist(items: impl ExactSizeIterator<Item = impl Display>) -> String {
    const MOST: usize = 12;
    let more = items.len().saturating_sub(MOST);
    let shown = items.take(MOST).map(|item| item.to_string()).collect::<Vec<_>>().join(", ");
    if more > 0 { format!("{shown} and {more} more") } else { shown }
}

/// A file's name without its folders.
pub fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).display().to_string()
}
