//! The stated limits, each well above real use. `docs/reference/inputs.md` lists them for users.

pub use cropcurve_fpls::limits::{DRAWS, GRID_POINTS, MATRIX_ORDER};

/// Bytes in one line of a text file.
pub const LINE_BYTES: usize = 2 << 20;
/// Columns in one table.
pub const COLUMNS: usize = 50_000;
/// Numbers in one table of curves.
pub const CURVE_VALUES: usize = 500_000_000;
/// Bytes that one input file may unpack to.
pub const UNPACKED_BYTES: u64 = 256 << 30;
/// How many times its own size a compressed file may unpack to, past [`UNPACKED_FREELY`].
/// Deflate cannot pass 1,032; weather and survey files reach about 30.
pub const UNPACKED_RATIO: u64 = 250;
/// Bytes that any compressed file may unpack to, whatever its size.
pub const UNPACKED_FREELY: u64 = 64 << 20;
/// Bytes in a table that is held in memory whole: a zipped one, or a Stata, Excel or Parquet file.
pub const HELD_BYTES: u64 = 4 << 30;
/// Cells in one row group of a Parquet file.
pub const HELD_CELLS: usize = 500_000_000;
/// Bytes in one station's `.dly` file.
pub const STATION_BYTES: u64 = 128 << 20;
/// Bytes in a config.
pub const CONFIG_BYTES: u64 = 1 << 20;
/// Years of weather in one study.
pub const WEATHER_YEARS: usize = 500;
/// The largest year number.
pub const LAST_YEAR: i32 = 999_999;
/// County-years in a synthetic panel.
pub const SYNTHETIC_ROWS: usize = 10_000_000;
/// Observations in one simulated sample.
pub const SIMULATED_ROWS: usize = 100_000;
/// Crops in one study.
pub const CROPS: usize = 50;
/// Periods in one study.
pub const PERIODS: usize = 100;
/// Variants of one study.
pub const VARIANTS: usize = 100;
/// Covariates in one study.
pub const COVARIATES: usize = 100;
/// The largest seed, which is TOML's largest integer.
pub const SEED: u64 = i64::MAX as u64;
/// Bytes in one download.
pub const DOWNLOAD_BYTES: u64 = 32 << 30;
/// Cells in one step of a grid of weather or warming.
pub const GRID_CELLS: usize = 200_000_000;
/// Values along one axis of a grid, time included.
pub const AXIS_LENGTH: usize = 10_000_000;
/// Pixels in a cropland raster, which is read a piece at a time.
pub const RASTER_PIXELS: u64 = 50_000_000_000;
/// Bytes that one chunk of a NetCDF file, or one tile or strip of a raster, unpacks to.
pub const CHUNK_BYTES: usize = 1 << 30;
/// Bytes in a file of shapes, or in a BIL raster.
pub const SHAPE_BYTES: u64 = 2 << 30;
/// Vertices in a file of shapes.
pub const VERTICES: usize = 100_000_000;
/// Scenarios in one study.
pub const SCENARIOS: usize = 20;
/// Models in one scenario.
pub const MODELS: usize = 1000;
