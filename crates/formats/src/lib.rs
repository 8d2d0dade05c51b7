//! From bytes to tables, grids, rasters and shapes, and from frames back to files. It knows no crop and no config.
//!
//! A [`table::Table`] gives the rows of any table, whatever its format, encoding or packing, and knows the line of
//! each. It is opened with [`table::ReadOptions`], which hold what the user has said about the files and gather the
//! warnings. Grids come from [`raster`], outlines from [`shapes`], and tables of curves from
//! [`curves`]. All of them open their files through [`unpack`], and grids and outlines through [`member`] too. The way out is [`write`](mod@write).
//!
//! ```
//! use cropcurve_formats::table::{Header, ReadOptions, Table};
//!
//! let (_folder, path) = cropcurve_testing::file("rain.csv", "Rain at the farm\nYear;Rain (mm)\n2020;612,5\n");
//! let options = ReadOptions::default();
//! let mut table = Table::open(&path, &options, Header::Naming(&["year", "rain"]))?;
//! let rain = table.column(&["rain"])?;
//!
//! assert!(table.advance()?);
//! assert_eq!(table.number(rain)?, Some(612.5));
//! assert_eq!(table.position().to_string(), "line 3");
//! # Ok::<(), cropcurve_base::Error>(())
//! ```
//!
//! This is a part of the `cropcurve` program, and its names may change in any release.

pub mod crs;
pub mod curves;
pub mod fingerprint;
pub mod member;
pub mod patterns;
pub mod raster;
pub mod shapes;
pub mod table;
pub mod text;
pub mod unpack;
pub mod write;
