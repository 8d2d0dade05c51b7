//! What a NetCDF variable's axes mean, by the CF conventions.

use cropcurve_base::message::excerpt;
use cropcurve_base::{Error, Result, limits};
use cropcurve_exposure::space::cells::{CellAxis, CellGrid};
use cropcurve_exposure::time_axis::{Calendar, TimeFault, TimeUnits};

use super::dataset::{Dataset, NetcdfVariable, Stored};
use super::packing::Packing;
use super::plane::Layout;
use crate::bundle::projected;

const REGRID: &str = "cdo remapbil";
pub const COARSE: &str = "has steps longer than a day, which do not show a day's heat; use daily or hourly data";

/// All the values of a variable that has no gaps, such as an axis.
pub fn coordinates(dataset: &Dataset, variable: &NetcdfVariable) -> Result<Vec<f64>> {
    let Packing { scale, offset, .. } = Packing::of(variable);
    Ok(dataset
        .read(variable, &variable.everything())?
        .widened()
        .into_iter()
        .map(|number| number * scale + offset)
        .collect())
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Axis {
    Longitude,
    Latitude,
    Time,
}

fn axis_of(variable: &NetcdfVariable) -> Option<Axis> {
    let units = variable.text("units").to_lowercase().replace([' ', '_'], "");
    let name = variable.name.to_lowercase();
    let is = |direction: &str, names: [&str; 2], letter: &str| {
        let in_degrees = units.is_empty() || units.contains("deg");
        units
            .strip_prefix("degrees")
            .or(units.strip_prefix("degree"))
            .is_some_and(|rest| rest == direction || rest == &direction[..1])
            || (in_degrees && (names.contains(&name.as_str()) || variable.text("standard_name") == names[0]))
            || (name == letter && units.contains("deg") && variable.text("standard_name").is_empty())
    };
    let axes = [
        (Axis::Longitude, is("east", ["longitude", "lon"], "x")),
        (Axis::Latitude, is("north", ["latitude", "lat"], "y")),
        (Axis::Time, variable.text("units").to_lowercase().contains(" since ")),
    ];
    axes.into_iter().find(|(_, is)| *is && variable.stored != Stored::Text).map(|(axis, _)| axis)
}

/// The position among `variable`'s dimensions of this `axis`, and the variable that has its coordinates.
pub fn find_axis<'a>(
    dataset: &'a Dataset,
    variable: &NetcdfVariable,
    axis: Axis,
) -> Option<(usize, &'a NetcdfVariable)> {
    variable.dimensions.iter().enumerate().find_map(|(position, dimension @ (name, _))| {
        let along = |other: &&NetcdfVariable| {
            other.dimensions == std::slice::from_ref(dimension) && axis_of(other) == Some(axis)
        };
        dataset
            .variable(name)
            .filter(along)
            .or_else(|| dataset.variables.iter().find(along))
            .map(|found| (position, found))
    })
}

/// Each cell's or step's two ends, where the axis has bounds.
fn bounds(dataset: &Dataset, axis: &NetcdfVariable) -> Result<Option<Vec<[f64; 2]>>> {
    let is_pairs = |bounds: &&NetcdfVariable| matches!(&bounds.dimensions[..], [along, (_, 2)] if axis.dimensions.first() == Some(along));
    let bounds = dataset
        .variable(axis.text("bounds"))
        .filter(is_pairs)
        .map(|bounds| coordinates(dataset, bounds))
        .transpose()?;
    Ok(bounds.map(|values| values.as_chunks().0.to_vec()))
}

/// A variable's cells.
pub struct Cells {
    pub grid: CellGrid,
    pub layout: Layout,
    /// Whether their bounds leave wide gaps between them.
    pub are_sparse: bool,
}

pub fn cells(dataset: &Dataset, variable: &NetcdfVariable) -> Result<Cells> {
    let found = [Axis::Latitude, Axis::Longitude].map(|axis| find_axis(dataset, variable, axis));
    let [Some((row_position, latitude)), Some((column_position, longitude))] = found else {
        return Err(projected(&dataset.path, REGRID));
    };
    if row_position == column_position {
        return Err(dataset.error(variable, "is at scattered points, not on a grid; save it as a table of stations"));
    }
    let centres = [coordinates(dataset, latitude)?, coordinates(dataset, longitude)?];
    if centres[0].len() * centres[1].len() > limits::GRID_CELLS {
        return Err(dataset.error(
            variable,
            format!("claims more cells than the limit of {}; cut it to the region", limits::GRID_CELLS),
        ));
    }
    if centres.iter().zip([90.001, 720.0]).any(|(centres, most)| centres.iter().any(|centre| centre.abs() > most)) {
        return Err(projected(&dataset.path, REGRID));
    }
    let mut are_sparse = false;
    let mut axis = |index: usize, of: &NetcdfVariable| {
        let bounded = bounds(dataset, of)?.and_then(|bounds| bounds.last().map(|[a, b]| (b - a).abs()));
        let across = centres[1 - index].first_chunk().map(|[a, b]| (b - a).abs());
        let problem = "must have two or more coordinates that rise or fall throughout; sort it, or cut a wider region";
        let (axis, descends) = CellAxis::around(&centres[index], bounded.or(across).unwrap_or(0.0))
            .ok_or_else(|| dataset.error(of, problem))?;
        are_sparse |= bounded.is_some_and(|width| 3.0 * width < axis.width(axis.count() - 1));
        Ok::<_, Error>((axis, descends))
    };
    let (latitudes, rows_descend) = axis(0, latitude)?;
    let (longitudes, columns_descend) = axis(1, longitude)?;
    let layout = Layout {
        positions: [row_position, column_position],
        descends: [rows_descend, columns_descend],
        lengths: centres.each_ref().map(Vec::len),
    };
    Ok(Cells { grid: CellGrid { longitudes, latitudes }, layout, are_sparse })
}

/// A variable's steps in time.
#[derive(Clone)]
pub struct Steps {
    /// The position of time among the dimensions; `None` where the variable is of one instant.
    pub position: Option<usize>,
    pub calendar: Calendar,
    /// Each one's stamp, in seconds since the start of year 0.
    pub instants: Vec<i64>,
    /// Each one's start and end, where the file gives them.
    pub bounds: Option<Vec<[i64; 2]>>,
}

pub fn steps(dataset: &Dataset, variable: &NetcdfVariable) -> Result<Steps> {
    let along = find_axis(dataset, variable, Axis::Time).map(|(position, axis)| (Some(position), axis));
    let alone =
        || dataset.variables.iter().find(|other| other.dimensions.is_empty() && axis_of(other) == Some(Axis::Time));
    let Some((position, axis)) = along.or_else(|| Some((None, alone()?))) else {
        return Err(
            dataset.error(variable, "has no time axis; give it one with units such as \"days since 1900-01-01\"")
        );
    };
    let calendar = Some(axis.text("calendar")).filter(|calendar| !calendar.is_empty());
    let units = TimeUnits::parse(axis.text("units"), calendar).map_err(|fault| match fault {
        TimeFault::Coarse => dataset.error(variable, COARSE),
        TimeFault::Calendar => dataset.error(
            axis,
            format!("has the unknown calendar {}; use one of the CF conventions'", excerpt(axis.text("calendar"))),
        ),
        TimeFault::Units => dataset.error(
            axis,
            format!("has the unknown units {}; write them as \"days since 1900-01-01\"", excerpt(axis.text("units"))),
        ),
    })?;
    let instants: Option<Vec<i64>> =
        coordinates(dataset, axis)?.into_iter().map(|value| units.instant(value)).collect();
    let span = |[start, end]: [f64; 2]| Some([units.instant(start)?, units.instant(end)?]);
    Ok(Steps {
        position,
        calendar: units.calendar,
        instants: instants.ok_or_else(|| {
            dataset.error(axis, "has a time that is missing, or outside the years 0 to 9999; mend it")
        })?,
        bounds: bounds(dataset, axis)?.and_then(|bounds| bounds.into_iter().map(span).collect()),
    })
}
