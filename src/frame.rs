//! The columns of a panel's polars frame, and the few operations on it.

use polars::prelude::{BooleanChunked, DataFrame, NewChunkedArray, PolarsResult};

use crate::error::{Error, Result};

/// The place's number among its panel's places.
pub const UNIT: &str = "unit";
pub const YEAR: &str = "year";
pub const YIELD: &str = "yield";
/// Null where unknown, as a covariate is.
pub const AREA: &str = "area";
/// The row of the panel's store that holds the season's weather.
pub const SEASON: &str = "season";

/// The frame's name for a covariate, which cannot clash with another column's.
pub fn covariate(name: &str) -> String {
    format!("covariate {name}")
}

/// Runs polars' `work` and waits for it.
pub fn compute<T: Send>(work: impl FnOnce() -> PolarsResult<T> + Send) -> Result<T> {
    // polars has its own thread pool. A rayon worker that waited on it would take up other work
    // meanwhile, one job inside the next, until a caller with many studies ran out of stack.
    let outcome = std::thread::scope(|scope| scope.spawn(work).join());
    outcome.map_err(|_| Error::internal("polars panicked"))?.map_err(Error::internal)
}

/// The rows of `frame` for which `keep` is true.
pub fn filter(frame: &DataFrame, keep: &[bool]) -> Result<DataFrame> {
    if !keep.contains(&false) {
        return Ok(frame.clone());
    }
    compute(|| frame.filter_seq(&BooleanChunked::from_slice("keep".into(), keep)))
}

macro_rules! column_reader {
    ($name:ident, $accessor:ident, $value:ty) => {
        /// A column's values, with `None` for a null.
        pub fn $name(frame: &DataFrame, column: &str) -> Result<Vec<Option<$value>>> {
            let values = frame.column(column).and_then(|column| column.$accessor()).map_err(Error::internal)?;
            let mut all = Vec::with_capacity(frame.height());
            for chunk in values.downcast_iter() {
                all.extend(chunk.iter().map(Option::<&$value>::copied));
            }
            Ok(all)
        }
    };
}
column_reader!(indices, u32, u32);
column_reader!(integers, i32, i32);
column_reader!(numbers, f64, f64);

/// Each row's unit and year.
pub fn keys(frame: &DataFrame) -> Result<Vec<(u32, i32)>> {
    Ok(indices(frame, UNIT)?.into_iter().flatten().zip(integers(frame, YEAR)?.into_iter().flatten()).collect())
}
