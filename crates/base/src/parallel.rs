//! Work on all cores, with this crate's error.

pub use cropcurve_fpls::parallel::{checkpoint, join, map, obey};

use crate::Result;

/// Runs `work` on every item. Where several fail, the first one's error is returned.
pub fn each<T: Send, U: Send>(
    items: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> Result<U> + Sync,
) -> Result<Vec<U>> {
    cropcurve_fpls::parallel::each(items, work)
}
