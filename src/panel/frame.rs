//! The columns of a panel's polars frame.

use cropcurve_base::{Error, Result};
use cropcurve_sources::yields::harvests::Harvest;
use polars_core::prelude::{
    BooleanChunked, ChunkedArray, Column, DataFrame, NewChunkedArray, PolarsNumericType, PolarsResult,
};

/// The place's number among its panel's places.
const UNIT: &str = "unit";
const YEAR: &str = "year";
const YIELD: &str = "yield";
const AREA: &str = "area";
/// The row of the panel's store that holds the season's weather.
const SEASON: &str = "season";

/// The frame's name for a covariate, which cannot clash with another column's.
fn covariate(name: &str) -> String {
    format!("covariate {name}")
}

/// A frame's columns as plain vectors, for making one or going through its rows.
#[derive(Default)]
pub struct Columns {
    pub units: Vec<u32>,
    pub years: Vec<i32>,
    pub yields: Vec<f64>,
    pub areas: Vec<Option<f64>>,
    pub seasons: Vec<u32>,
    pub covariates: Vec<Vec<Option<f64>>>,
}

fn optional<T: PolarsNumericType>(column: &ChunkedArray<T>) -> Vec<Option<T::Native>> {
    let mut values = Vec::with_capacity(column.len());
    for chunk in column.downcast_iter() {
        values.extend(chunk.iter().map(Option::<&T::Native>::copied));
    }
    values
}

/// The values of a column that has no nulls.
fn required<T: PolarsNumericType>(column: &ChunkedArray<T>) -> Vec<T::Native> {
    column.downcast_iter().map(|chunk| chunk.values().as_slice()).collect::<Vec<_>>().concat()
}

impl Columns {
    pub fn with_covariates(count: usize) -> Self {
        Self { covariates: vec![Vec::new(); count], ..Self::default() }
    }

    /// Adds a `harvest`, whose weather is the row `season` of the store.
    pub fn push(&mut self, harvest: &Harvest, season: u32) {
        self.units.push(harvest.unit);
        self.years.push(harvest.year);
        self.yields.push(harvest.crop_yield);
        self.areas.push(harvest.area);
        self.seasons.push(season);
        for (column, &value) in self.covariates.iter_mut().zip(&harvest.covariates) {
            column.push(value);
        }
    }

    /// The columns of `frame`, with these of its `covariates`.
    pub fn of(frame: &DataFrame, covariates: &[String]) -> Result<Self> {
        let read = || -> PolarsResult<Self> {
            let of_covariate = |name: &String| Ok(optional(frame.column(&covariate(name))?.f64()?));
            Ok(Self {
                units: required(frame.column(UNIT)?.u32()?),
                years: required(frame.column(YEAR)?.i32()?),
                yields: required(frame.column(YIELD)?.f64()?),
                areas: optional(frame.column(AREA)?.f64()?),
                seasons: required(frame.column(SEASON)?.u32()?),
                covariates: covariates.iter().map(of_covariate).collect::<PolarsResult<_>>()?,
            })
        };
        read().map_err(Error::internal)
    }

    /// `names` are those of the covariates.
    pub fn into_frame(self, names: &[String]) -> Result<DataFrame> {
        let height = self.units.len();
        let mut columns = vec![
            Column::new(UNIT.into(), self.units),
            Column::new(YEAR.into(), self.years),
            Column::new(YIELD.into(), self.yields),
            Column::new(AREA.into(), self.areas),
            Column::new(SEASON.into(), self.seasons),
        ];
        for (name, values) in names.iter().zip(self.covariates) {
            columns.push(Column::new(covariate(name).into(), values));
        }
        DataFrame::new(height, columns).map_err(Error::internal)
    }
}

/// The rows of `frame` for which `keep` is true.
pub fn filter(frame: &DataFrame, keep: &[bool]) -> Result<DataFrame> {
    if !keep.contains(&false) {
        return Ok(frame.clone());
    }
    let work = || frame.filter_seq(&BooleanChunked::from_slice("keep".into(), keep));
    // polars has its own thread pool. A rayon worker that waited on it would take up other work
    // meanwhile, one job inside the next, until a caller with many studies ran out of stack.
    let outcome = std::thread::scope(|scope| scope.spawn(work).join());
    outcome.map_err(|_| Error::internal("polars panicked"))?.map_err(Error::internal)
}
