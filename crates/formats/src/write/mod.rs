//! Writes tables, and puts a command's files in their folder.

pub mod csv;
pub mod folder;
pub mod parquet;

/// Every table of made-up data has a last column of this name.
pub const SYNTHETIC_COLUMN: &str = "data";
/// This is what that column says in each row.
pub const SYNTHETIC: &str = "synthetic";
