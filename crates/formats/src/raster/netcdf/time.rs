//! A NetCDF variable's axis of time.

use cropcurve_base::Result;
use cropcurve_base::message::excerpt;
use cropcurve_exposure::time_axis::{TimeFault, TimeUnits};

use super::dataset::{Dataset, NetcdfVariable, Stored};
use crate::raster::layer::{COARSE, Steps};

fn is_time(variable: &NetcdfVariable) -> bool {
    variable.stored != Stored::Text && variable.text("units").to_lowercase().contains(" since ")
}

/// The position of time among a `variable`'s dimensions, and the variable that has its coordinates.
pub fn find_axis<'a>(dataset: &'a Dataset, variable: &NetcdfVariable) -> Option<(usize, &'a NetcdfVariable)> {
    dataset.find_axis(variable, is_time)
}

pub fn steps(dataset: &Dataset, variable: &NetcdfVariable) -> Result<Steps> {
    let alone = || dataset.variables.iter().find(|other| other.dimensions.is_empty() && is_time(other));
    let Some(axis) = find_axis(dataset, variable).map(|(_, axis)| axis).or_else(alone) else {
        return Err(
            dataset.error(variable, "has no time axis; give it one with units such as \"days since 1900-01-01\"")
        );
    };
    let calendar = Some(axis.text("calendar")).filter(|calendar| !calendar.is_empty());
    let units = TimeUnits::parse(axis.text("units"), calendar).map_err(|fault| match fault {
        TimeFault::Coarse => dataset.error(variable, COARSE),
        TimeFault::Calendar => {
            let name = excerpt(axis.text("calendar"));
            dataset.error(axis, format!("has the unknown calendar {name}; use one of the CF conventions'"))
        }
        TimeFault::Units => {
            let units = excerpt(axis.text("units"));
            dataset.error(axis, format!("has the unknown units {units}; write them as \"days since 1900-01-01\""))
        }
    })?;
    let stamps: Option<Vec<i64>> = dataset.coordinates(axis)?.into_iter().map(|value| units.instant(value)).collect();
    let stamps = stamps
        .ok_or_else(|| dataset.error(axis, "has a time that is missing, or outside the years 0 to 9999; correct it"))?;

    // Bounds have their axis's units. Some writers give them others, and say so.
    let own_units =
        dataset.variable(axis.text("bounds")).and_then(|bounds| TimeUnits::parse(bounds.text("units"), calendar).ok());
    let bounds_units = own_units.unwrap_or(units);
    let span = |[a, b]: [f64; 2]| Some([bounds_units.instant(a.min(b))?, bounds_units.instant(a.max(b))?]);
    let bounds: Option<Vec<[i64; 2]>> = dataset.bounds(axis)?.and_then(|bounds| bounds.into_iter().map(span).collect());
    Ok(Steps {
        calendar: units.calendar,
        stamps,
        // Bounds that are all empty belong to instants, and say nothing.
        bounds: bounds.filter(|bounds| bounds.iter().any(|[start, end]| start < end)),
        zone_seconds: units.zone_seconds,
        are_daily_statistics: axis.has("time_shift"),
    })
}
