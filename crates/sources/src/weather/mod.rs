//! Weather: one file or folder for each source, all of which answer the same [`request`].

pub mod archive;
pub mod daily;
mod exposure_columns;
pub mod exposure_table;
pub mod ghcn;
pub mod grid;
pub mod nclimgrid;
pub mod ready_panel;
pub mod request;
pub mod season_order;
pub mod source;
pub mod stations;
pub mod synthetic;
pub mod weights_cache;
