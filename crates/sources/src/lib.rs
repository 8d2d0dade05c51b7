//! Reads what publishers and users give: yields, places and weather. Each reader takes a plain struct of settings.
//!
//! Tables of [`yields`] become entries, and then harvests by place and year, with a [`tally`] of every row that is
//! dropped. The [`places`] give those harvests their groups, centroids and outlines. A [`weather::source::Source`] is
//! then asked for the weather of those places, and answers with each season's exposure. Every source also lists its
//! [`inputs`], which [`locate`] finds on disk and [`fetch`] downloads.
//!
//! ```
//! use cropcurve_exposure::place::Code;
//! use cropcurve_formats::table::{Header, ReadOptions, Table};
//! use cropcurve_sources::places::{fips, codes::CodeColumns};
//! use cropcurve_sources::fields;
//!
//! // A spreadsheet has written Polk County's code with a thousands separator.
//! let (_folder, path) = cropcurve_testing::file("corn.csv", "GEOID,year,yield\n\"19,153\",2012,147.5\n");
//! let options = ReadOptions::default();
//! let mut table = Table::open(&path, &options, Header::Naming(fields::UNIT.usual_names))?;
//! table.advance()?;
//!
//! let county = CodeColumns::require(&table, fields::UNIT)?.code(&table);
//! assert_eq!(county, Some(Code::new("19153")));
//! assert_eq!(county.as_ref().and_then(fips::state_of), fips::state_named("IA"));
//! # Ok::<(), cropcurve_base::Error>(())
//! ```
//!
//! This is a part of the `cropcurve` program, and its names may change in any release.

#[cfg(test)]
mod damage_tests;
pub mod example;
pub mod fetch;
pub mod fields;
pub mod filter;
pub mod inputs;
pub mod locate;
pub mod places;
pub mod plausible;
#[cfg(test)]
mod sample_tests;
pub mod scenario;
pub mod tally;
pub mod weather;
pub mod yields;
