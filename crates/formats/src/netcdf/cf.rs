//! What a NetCDF variable's numbers and axes mean, by the CF conventions.

use cropcurve_base::message::excerpt;
use cropcurve_base::{Error, Result, limits};
use cropcurve_exposure::cells::{CellAxis, CellGrid};
use cropcurve_exposure::time_axis::{Calendar, TimeFault, TimeUnits};

use super::dataset::{Dataset, NetcdfVariable, Stored};
use super::plane::Layout;
use crate::bundle::projected;

const REGRID: &str = "cdo remapbil";
pub const COARSE: &str = "has steps longer than a day, which do not show a day's heat; use daily or hourly data";

/// From stored numbers to values.
#[derive(Clone, Debug)]
pub struct Packing {
    /// What is added to a negative number that is meant to be unsigned.
    wrap: f64,
    /// NaN where there are fewer.
    fills: [f64; 3],
    valid: [f64; 2],
    pub scale: f64,
    pub offset: f64,
}

impl Packing {
    /// Numbers that are their values, but for one.
    pub fn plain(fill: f64) -> Self {
        Self { wrap: 0.0, fills: [fill; 3], valid: [f64::MIN, f64::MAX], scale: 1.0, offset: 0.0 }
    }

    pub fn of(variable: &NetcdfVariable) -> Self {
        let first = |attribute| variable.numbers(attribute).first().copied();
        let (wrap, default_fill) = match variable.stored {
            Stored::Signed { bits } if variable.text("_Unsigned").eq_ignore_ascii_case("true") => {
                (2f64.powi(bits), None)
            }
            Stored::Signed { bits: 8 } | Stored::Unsigned { bits: 8 } | Stored::Text => (0.0, None),
            Stored::Signed { bits } => (0.0, Some(1.0 - 2f64.powi(bits - 1))),
            Stored::Unsigned { bits } => (0.0, Some(2f64.powi(bits) - 1.0)),
            Stored::Single | Stored::Double => (0.0, Some(9.969_209_968_386_869e36)),
        };
        // An attribute may be of a wider type than the numbers that it is compared with.
        let as_stored = |number: f64| match variable.stored {
            Stored::Single => f64::from(number as f32),
            _ if number < 0.0 => number + wrap,
            _ => number,
        };
        let fills: Vec<f64> =
            first("_FillValue").or(default_fill).into_iter().chain(variable.numbers("missing_value")).collect();
        let range = variable.numbers("valid_range");
        let valid = [first("valid_min").or(range.first().copied()), first("valid_max").or(range.get(1).copied())];
        let is_packed = first("scale_factor").or(first("add_offset")).is_some();
        // Publishers differ on whether a packed variable's range is of its numbers or of its values, so it is not used.
        let valid = valid.map(|end| end.filter(|_| !is_packed).map(as_stored));
        Self {
            wrap,
            fills: std::array::from_fn(|index| fills.get(index).copied().map_or(f64::NAN, as_stored)),
            valid: [valid[0].unwrap_or(f64::MIN), valid[1].unwrap_or(f64::MAX)],
            scale: first("scale_factor").unwrap_or(1.0),
            offset: first("add_offset").unwrap_or(0.0),
        }
    }

    /// The same, with each value then multiplied by `scale` and moved by `offset`.
    pub fn then(self, scale: f64, offset: f64) -> Self {
        Self { scale: self.scale * scale, offset: self.offset * scale + offset, ..self }
    }

    /// NaN if the number marks a missing value.
    #[inline(always)]
    pub fn value(&self, stored: f64) -> f64 {
        let number = if stored < 0.0 { stored + self.wrap } else { stored };
        let [a, b, c] = self.fills;
        let is_value =
            (number != a) & (number != b) & (number != c) & (number >= self.valid[0]) & (number <= self.valid[1]);
        if is_value { number * self.scale + self.offset } else { f64::NAN }
    }
}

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
    let (units, name) = (variable.text("units").to_lowercase().replace([' ', '_'], ""), variable.name.to_lowercase());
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
    variable.dimensions.iter().enumerate().find_map(|(position, dimension)| {
        let along = |other: &&NetcdfVariable| {
            other.dimensions == std::slice::from_ref(dimension) && axis_of(other) == Some(axis)
        };
        dataset
            .variable(&dimension.0)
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
    let [Some(rows), Some(columns)] = found else { return Err(projected(&dataset.path, REGRID)) };
    if rows.0 == columns.0 {
        return Err(dataset.error(variable, "is at scattered points, not on a grid; save it as a table of stations"));
    }
    let centres = [coordinates(dataset, rows.1)?, coordinates(dataset, columns.1)?];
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
        let axis = CellAxis::around(&centres[index], bounded.or(across).unwrap_or(0.0))
            .ok_or_else(|| dataset.error(of, problem))?;
        are_sparse |= bounded.is_some_and(|width| 3.0 * width < axis.0.width(axis.0.count() - 1));
        Ok::<_, Error>(axis)
    };
    let ((latitudes, rows_descend), (longitudes, columns_descend)) = (axis(0, rows.1)?, axis(1, columns.1)?);
    let layout = Layout {
        positions: [rows.0, columns.0],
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
