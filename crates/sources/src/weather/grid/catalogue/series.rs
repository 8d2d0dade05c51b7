//! One variable of one file, in any format.

use std::path::Path;

use cropcurve_base::message::file_name;
use cropcurve_base::{Error, Result};
use cropcurve_exposure::time_axis::DAY_SECONDS;
use cropcurve_exposure::units::Unit;
use cropcurve_exposure::variable::Variable;
use cropcurve_formats::raster::layer::Steps;
use cropcurve_formats::raster::window::check_size;
use cropcurve_formats::raster::{self, Array, Format, Layer, Raster};
use cropcurve_formats::table::ReadOptions;

use super::variables;
use crate::weather::grid::VariableNames;

/// What ERA5 calls the variables that it takes over the hour before each stamp.
const OVER_THE_HOUR: [&str; 7] =
    ["tp", "mtpr", "avg_tprate", "mn2t", "mx2t", "total_precipitation", "total_precipitation_hourly"];

/// What the value at a stamp is of, where the file has no bounds to say so.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Span {
    /// That instant, or the step that starts then.
    FromStamp,
    /// The step that ends then.
    StepBefore,
    /// The hour that ends then, however far apart the stamps are. ERA5 has this, and its steps are the hours that were asked for.
    HourBefore,
    /// The mean hour of its day, as in the Climate Data Store's daily mean of ERA5's rain.
    MeanHour,
}

pub struct Series {
    pub layer: Layer,
    pub quantity: Variable,
    pub steps: Steps,
    /// An image may give none.
    pub unit: Option<Unit>,
    pub span: Span,
}

fn span_of(path: &Path, array: &Array, steps: &Steps) -> Span {
    let step_type = array.text("GRIB_stepType");
    let long_name = array.text("long_name").to_lowercase();
    let has_era5_name = OVER_THE_HOUR.contains(&array.name.as_str());
    let is_from_grib =
        !step_type.is_empty() || long_name.contains("total precipitation") || long_name.contains("post-processing");
    // ECMWF's regional reanalyses have the same names, but this unit and longer steps.
    let is_era5 = has_era5_name && is_from_grib && array.text("units") != "kg m**-2";
    let was_aggregated = ["sum", "mean", "min", "max"]
        .iter()
        .any(|method| array.text("cell_methods").contains(&format!("time: {method}")));
    if steps.are_daily_statistics {
        let is_mean = step_type == "accum" && file_name(path).replace('_', "-").contains("daily-mean");
        if is_mean { Span::MeanHour } else { Span::FromStamp }
    } else if steps.bounds.is_some() {
        Span::FromStamp
    } else if is_era5 && !was_aggregated {
        Span::HourBefore
    } else if has_era5_name || ["accum", "avg", "max", "min"].contains(&step_type) {
        Span::StepBefore
    } else {
        Span::FromStamp
    }
}

/// What a file has of the weather.
#[derive(Default)]
pub struct Found {
    pub series: Vec<Series>,
    /// For each raster that has none, the error if no other has any.
    pub passed_over: Vec<Error>,
}

impl Series {
    fn new(
        raster: &dyn Raster,
        format: Format,
        mut quantity: Variable,
        name: &str,
        read_options: &ReadOptions,
    ) -> Result<Self> {
        let layer = raster.layer(name)?;
        check_size(&layer.path, &layer.cells.grid)?;
        let steps = raster.steps(name)?;
        let has_hours = steps.stamps.array_windows().any(|[a, b]| (b - a).abs() < DAY_SECONDS);
        let may_be_an_hour = steps.stamps.len() == 1 && steps.bounds.is_none() && !steps.are_daily_statistics;
        if quantity == Variable::Temperature && !has_hours && !may_be_an_hour {
            quantity = variables::extreme_of_file(&layer.path, &layer.array).unwrap_or(quantity);
        }
        if layer.cells.ignores_bounds {
            let warning = "has bounds that overlap, or leave gaps between all its cells; each cell is assumed to reach \
                halfway to its neighbours";
            read_options.warn(&layer.path, warning);
        }
        let unit = variables::stated_unit(&layer, quantity, format)?;
        Ok(Self { span: span_of(&layer.path, &layer.array, &steps), layer, quantity, steps, unit })
    }

    /// The weather in the file at `path`, or in each file of a zip.
    pub fn all_in(path: &Path, names: &VariableNames, read_options: &ReadOptions) -> Result<Found> {
        let mut found = Found::default();
        for file in raster::files_in(path)? {
            let raster = raster::open(&file)?;
            let arrays = raster.arrays();
            let chosen = variables::choose(&file.member.path, &arrays, file.format, names)?;
            if chosen.is_empty() {
                let error = variables::none_known(&file.member.path, &arrays);
                // A download holds whatever was ticked, and a folder may hold a map of something else.
                if !file.member.is_zipped() && file.format != Format::GeoTiff {
                    return Err(error);
                }
                found.passed_over.push(error);
            }
            for (quantity, array) in chosen {
                found.series.push(Self::new(raster.as_ref(), file.format, quantity, &array.name, read_options)?);
            }
        }
        Ok(found)
    }

    pub fn path(&self) -> &Path {
        &self.layer.path
    }

    pub fn name(&self) -> &str {
        &self.layer.array.name
    }

    pub fn is_stamped_at_end(&self) -> bool {
        matches!(self.span, Span::StepBefore | Span::HourBefore)
    }
}
