//! The columns that the readers look for.

use cropcurve_exposure::variable::Variable;
use cropcurve_formats::table::{Field, Table};

/// The column in which the program itself writes codes that are not FIPS codes.
pub const OWN_UNIT: &str = "unit";

pub const UNIT: Field = Field { key: "unit", usual_names: &["fips", "geoid", "county_fips", "fips_code", OWN_UNIT] };
pub const GROUP: Field = Field { key: "group", usual_names: &["state"] };
pub const YEAR: Field = Field { key: "year", usual_names: &["year"] };
pub const YIELD: Field = Field { key: "yield", usual_names: &["yield"] };
pub const AREA: Field = Field { key: "area", usual_names: &["area"] };
pub const DATE: Field = Field { key: "date", usual_names: &["date"] };
pub const TMIN: Field = of_variable(Variable::Tmin);
pub const TMAX: Field = of_variable(Variable::Tmax);
pub const PREC: Field = of_variable(Variable::Precipitation);
pub const LAT: Field = Field { key: "lat", usual_names: &["INTPTLAT", "latitude", "lat"] };
pub const LON: Field = Field { key: "lon", usual_names: &["INTPTLONG", "longitude", "lon"] };
pub const STATION: Field = Field { key: "station", usual_names: &["station", "station_id", "id"] };

const fn of_variable(variable: Variable) -> Field {
    let definition = variable.definition();
    Field { key: definition.key, usual_names: definition.column_names }
}

/// Every field that `[columns]` can name.
pub fn all() -> impl Iterator<Item = Field> {
    let weather = Variable::DAILY.map(of_variable);
    [UNIT, GROUP, YEAR, YIELD, AREA, DATE].into_iter().chain(weather).chain([LAT, LON, STATION])
}

/// The column `state`, for a study that names no column of groups. Nobody asked for it, so a table that has two such
/// columns is taken to have none, and is not refused.
pub fn usual_group(table: &Table) -> Option<usize> {
    table.optional_field(GROUP).ok().flatten()
}
