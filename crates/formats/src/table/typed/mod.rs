//! Tables whose format says which cells are numbers.

pub mod arrow;
pub mod columnar;
pub mod excel;
pub mod frame;
pub mod parquet;
pub mod spelling;
pub mod stata;
