//! From daily weather to each season's days in each degree of temperature, by place. It knows no yield.
//!
//! A [`season::Season`] says which days belong to a harvest, and a [`season::Schedule`] lists the months that some
//! seasons need. A source hands each place's [`day::Days`] to one accumulator, [`weather::Weather`], which turns them
//! into each season's [`Totals`]. A [`design::Design`] then takes a regression's columns from those.
//!
//! ```
//! use cropcurve_exposure::day::{Days, SLOTS};
//! use cropcurve_exposure::place::Code;
//! use cropcurve_exposure::season::{Schedule, Season, Years};
//! use cropcurve_exposure::weather::Weather;
//!
//! let summer = Season::of_months(6, 8);
//! let schedule = Schedule::new(Years::new(2012, 2012), [summer]);
//! let mut weather = Weather::new(&schedule);
//!
//! // Every day runs from 20 to 30 °C, and has 2 mm of rain.
//! let days = Days { tmin: [20.0; SLOTS], tmax: [30.0; SLOTS], precipitation: [2.0; SLOTS] };
//! for &month in &schedule.months {
//!     weather.add(&Code::new("Polk"), month, &days);
//! }
//!
//! // On a sine wave, half of each of the 92 days lies above its mean.
//! let (_place, _year, season) = weather.whole_seasons(0).next().unwrap();
//! let totals = season.totals;
//! assert!((totals.days_from(25) - 46.0).abs() < 1e-9);
//! assert_eq!(totals.precipitation, 184.0);
//! ```
//!
//! A season may run from day to day, differ by place, and have phases. [`moisture`] adds a water balance.
//! [`variable`] has each variable's names, units, bounds and bins. [`space`] brings the weather of
//! stations and of a grid's cells to places.
//!
//! This is a part of the `cropcurve` program, and its names may change in any release.

pub mod day;
pub mod design;
pub mod moisture;
pub mod place;
pub mod season;
pub mod space;
mod temperature_grid;
pub mod time_axis;
mod totals;
pub mod units;
pub mod variable;
pub mod weather;

pub use temperature_grid::TemperatureGrid;
pub use totals::{ByThreshold, Totals};
