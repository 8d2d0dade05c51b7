//! Yields: from the rows of any table, through their entries, to harvests by place and year.

pub mod entries;
pub mod files;
pub mod harvests;
pub mod nass;
