//! A NetCDF variable's rows and columns.

use cropcurve_base::{Result, limits};
use cropcurve_exposure::space::axis::{Coordinates, StoredAxis};
use cropcurve_exposure::space::outline::turn_toward;
use cropcurve_exposure::space::system::System;

use super::dataset::{Dataset, NetcdfVariable, Stored};
use super::mapping::{self, REGRID};
use crate::crs;
use crate::raster::window::StoredGrid;

/// What the coordinates along rows, or along columns, are called.
struct Naming {
    /// The direction in a unit such as `degrees_north`.
    direction: &'static str,
    /// The names of true longitudes or latitudes, the standard one first.
    geographic: [&'static str; 2],
    /// The names and the standard names of coordinates on a map or a rotated globe, the axis's letter first.
    others: [&'static str; 6],
}

const ROWS: Naming = Naming {
    direction: "north",
    geographic: ["latitude", "lat"],
    others: ["y", "rlat", "northing", "grid_latitude", "projection_y_coordinate", "yc"],
};
const COLUMNS: Naming = Naming {
    direction: "east",
    geographic: ["longitude", "lon"],
    others: ["x", "rlon", "easting", "grid_longitude", "projection_x_coordinate", "xc"],
};

impl Naming {
    /// Whether a `variable` says, by its unit or its standard name, that it has true longitudes or latitudes.
    fn is_geographic(&self, variable: &NetcdfVariable) -> bool {
        let units = variable.text("units").to_lowercase().replace([' ', '_'], "");
        let direction = units.strip_prefix("degrees").or(units.strip_prefix("degree"));
        direction.is_some_and(|own| own == self.direction || own == &self.direction[..1])
            || variable.text("standard_name") == self.geographic[0]
    }

    fn is_axis(&self, variable: &NetcdfVariable) -> bool {
        let called = [variable.name(), variable.text("standard_name"), variable.text("axis")];
        let has_name = |name: &&str| called.iter().any(|own| own.eq_ignore_ascii_case(name));
        variable.stored != Stored::Text
            && (self.is_geographic(variable) || self.geographic.iter().chain(&self.others).any(has_name))
    }

    /// The variable that gives each cell of a `variable` its true longitude or latitude, if there is one.
    fn of_each_cell<'a>(&self, dataset: &'a Dataset, variable: &NetcdfVariable) -> Option<&'a NetcdfVariable> {
        dataset.variables.iter().find(|other| {
            let is_on_its_grid =
                other.dimensions.len() == 2 && other.dimensions.iter().all(|own| variable.dimensions.contains(own));
            is_on_its_grid && self.is_geographic(other)
        })
    }
}

/// The variables that may hold a grid's values, and not its coordinates or bounds.
pub fn gridded(dataset: &Dataset) -> impl Iterator<Item = &NetcdfVariable> + Clone {
    dataset.variables.iter().filter(|variable| {
        let is_bounds = dataset.variables.iter().any(|axis| axis.text("bounds") == variable.name());
        let is_coordinate = ROWS.is_geographic(variable) || COLUMNS.is_geographic(variable);
        variable.dimensions.len() >= 2 && variable.stored != Stored::Text && !is_bounds && !is_coordinate
    })
}

/// The system of a `variable` whose axes are `rows` and `columns`.
fn system(
    dataset: &Dataset,
    variable: &NetcdfVariable,
    rows: &NetcdfVariable,
    columns: &NetcdfVariable,
) -> Result<System> {
    let has_true_latitudes = ROWS.of_each_cell(dataset, variable).is_some();
    let is_geographic = ROWS.is_geographic(rows) && COLUMNS.is_geographic(columns);
    let metres = mapping::metres_in(columns.text("units"));
    // A file that was brought to longitude and latitude may still name the projection that it came from.
    let Some(mapping) = mapping::find(dataset, variable, is_geographic) else {
        let is_on_a_map = metres.is_some()
            || (!is_geographic && has_true_latitudes)
            || ["rlat", "grid_latitude"].iter().any(|name| [rows.name(), rows.text("standard_name")].contains(name));
        return if is_on_a_map { Err(unstated(dataset, has_true_latitudes)) } else { Ok(System::Degrees) };
    };
    let is_surely_geographic = is_geographic && rows.text("standard_name") == ROWS.geographic[0] && !has_true_latitudes;
    match mapping::system(mapping, metres) {
        Ok(System::RotatedPole(_)) if is_surely_geographic => Ok(System::Degrees),
        Ok(system) if system.is_planar() && is_geographic && metres.is_none() => Ok(System::Degrees),
        Ok(system) => Ok(system),
        Err(_) if is_surely_geographic => Ok(System::Degrees),
        Err(unknown) => Err(unknown.error(&dataset.path, REGRID)),
    }
}

/// The error for a grid on a map that its file does not describe.
fn unstated(dataset: &Dataset, has_true_latitudes: bool) -> cropcurve_base::Error {
    if !has_true_latitudes {
        return crs::unstated(&dataset.path, "ncap2 -s 'crs=0; crs@epsg_code=\"EPSG:CODE\"' IN.nc OUT.nc");
    }
    let problem = format!(
        "is on a projected or curved grid, and has no `grid_mapping` that says which; convert it to longitude and \
         latitude, as with `{REGRID}`"
    );
    cropcurve_base::Error::in_file(&dataset.path, problem)
}

/// Refuses a projection that does not put the corner cells where the file's own longitudes and latitudes have them. Its
/// unit or its globe is then another than the file says.
fn check_corners(dataset: &Dataset, variable: &NetcdfVariable, stored: &StoredGrid, row_dimension: &str) -> Result<()> {
    let Some((longitudes, latitudes)) =
        COLUMNS.of_each_cell(dataset, variable).zip(ROWS.of_each_cell(dataset, variable))
    else {
        return Ok(());
    };
    let grid = &stored.grid;
    for (row, column) in [(0, 0), (grid.rows.count() - 1, grid.columns.count() - 1)] {
        let value_of = |coordinate: &NetcdfVariable| -> Result<f64> {
            let index =
                |name: &str| if name == row_dimension { stored.positions[0][row] } else { stored.positions[1][column] };
            let ranges: Vec<_> =
                coordinate.dimensions.iter().map(|(name, _)| index(name) as usize).map(|at| at..at + 1).collect();
            let mut values = dataset.read(coordinate, &ranges)?.widened();
            coordinate.packing().unpack(&mut values);
            Ok(values[0])
        };
        let stated = [value_of(longitudes)?, value_of(latitudes)?];
        let Some([mut x, y]) = grid.system.project(stated).filter(|[x, _]| x.is_finite()) else { continue };
        let [own_x, own_y] = grid.centre([row as u32, column as u32]);
        if grid.system.wraps() {
            x += turn_toward(x, own_x);
        }
        let cells_apart = ((x - own_x) / grid.columns.width(column)).hypot((y - own_y) / grid.rows.width(row));
        if cells_apart > 1.0 {
            let problem = format!(
                "has a projection that puts a corner {cells_apart:.0} cells from where its own longitudes and latitudes \
                 have it; correct its `grid_mapping`, or convert it, as with `{REGRID}`"
            );
            return Err(dataset.error(variable, problem));
        }
    }
    Ok(())
}

/// A variable's cells, and where its rows and its columns stand among its dimensions.
pub fn cells(dataset: &Dataset, variable: &NetcdfVariable) -> Result<(StoredGrid, [usize; 2])> {
    let found = [ROWS, COLUMNS].map(|naming| {
        dataset
            .find_axis(variable, |axis| naming.is_geographic(axis))
            .or_else(|| dataset.find_axis(variable, |axis| naming.is_axis(axis)))
    });
    let [Some((row_position, rows)), Some((column_position, columns))] = found else {
        if ROWS.of_each_cell(dataset, variable).is_some() {
            return Err(unstated(dataset, true));
        }
        let cure =
            "give it coordinates with the units degrees_east and degrees_north, or projected ones and a `grid_mapping`";
        return Err(dataset.error(variable, format!("does not say where its cells lie; {cure}")));
    };
    if row_position == column_position {
        return Err(dataset.error(variable, "is at scattered points, not on a grid; save it as a table of stations"));
    }
    let row_centres = dataset.coordinates(rows)?;
    let column_centres = dataset.coordinates(columns)?;
    if (row_centres.len() * column_centres.len()) as u64 > limits::RASTER_PIXELS {
        let problem = format!("claims more cells than the limit of {}; cut it to the region", limits::RASTER_PIXELS);
        return Err(dataset.error(variable, problem));
    }
    let system = system(dataset, variable, rows, columns)?;
    let reaches = |centres: &[f64], most: f64| centres.iter().any(|centre| centre.abs() > most);
    if system.wraps() && (reaches(&row_centres, 90.001) || reaches(&column_centres, 720.0)) {
        return Err(unstated(dataset, ROWS.of_each_cell(dataset, variable).is_some()));
    }
    let axis = |of: &NetcdfVariable, centres: &[f64], across: &[f64], is_longitude: bool| {
        let bounds = dataset.bounds(of)?;
        let lone_width = across.first_chunk().map_or(0.0, |[a, b]| (b - a).abs());
        let axis = StoredAxis::new(Coordinates { centres, bounds: bounds.as_deref(), is_longitude, lone_width });
        axis.ok_or_else(|| {
            dataset.error(
                of,
                "must have two or more coordinates, all different; cut a wider region, or correct the coordinates",
            )
        })
    };
    let row_axis = axis(rows, &row_centres, &column_centres, false)?;
    let column_axis = axis(columns, &column_centres, &row_centres, system.wraps())?;
    let stored = StoredGrid::new(row_axis, column_axis, system);
    if stored.grid.system != System::Degrees {
        check_corners(dataset, variable, &stored, &variable.dimensions[row_position].0)?;
    }
    Ok((stored, [row_position, column_position]))
}
