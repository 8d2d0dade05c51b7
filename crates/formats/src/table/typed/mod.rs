//! Tables whose format says which cells are numbers.

pub mod excel;
pub mod parquet;
pub mod spelling;
pub mod stata;
