//! The columns that the readers look for.

use cropcurve_base::Result;
use cropcurve_exposure::variable::Variable;
use cropcurve_formats::table::{Field, Table};

/// The column in which the program itself writes codes that are not FIPS codes.
pub const OWN_UNIT: &str = "unit";

pub const UNIT: Field = Field {
    shares_with: &["group", "station"],
    ..Field::new("unit", &["fips", "geoid", "county_fips", "fips_code", OWN_UNIT])
};
pub const GROUP: Field = Field { shares_with: &["unit"], ..Field::new("group", &["state"]) };
pub const YEAR: Field = Field::new("year", &["year", "harvest_year", "time_period"]);
pub const YIELD: Field = Field::new("yield", &["yield"]);
pub const AREA: Field = Field::new("area", &["area"]);
pub const PRODUCTION: Field = Field::new("production", &["production"]);
pub const DATE: Field = Field { shares_with: &["year"], ..Field::new("date", &["date"]) };
pub const TMIN: Field = of_variable(Variable::Tmin);
pub const TMAX: Field = of_variable(Variable::Tmax);
pub const PREC: Field = of_variable(Variable::Precipitation);
pub const LAT: Field = Field::new("lat", &["INTPTLAT", "latitude", "lat"]);
pub const LON: Field = Field::new("lon", &["INTPTLONG", "longitude", "lon"]);
pub const STATION: Field = Field { shares_with: &["unit"], ..Field::new("station", &["station", "station_id", "id"]) };

const fn of_variable(variable: Variable) -> Field {
    let definition = variable.definition();
    // One reading a day may stand for both its extremes.
    Field { shares_with: &["tmin", "tmax"], ..Field::new(definition.key, definition.column_names) }
}

/// Every field that `[columns]` can name.
pub fn all() -> impl Iterator<Item = Field> {
    let weather = Variable::DAILY.map(of_variable);
    [UNIT, GROUP, YEAR, YIELD, AREA, PRODUCTION, DATE].into_iter().chain(weather).chain([LAT, LON, STATION])
}

/// The column of groups: the one that the user has named, or else `state`. Nobody asked for the latter, so a table that
/// has two such columns is taken to have none, and is not refused.
pub fn group_column(table: &Table) -> Result<Option<usize>> {
    match table.read_options.columns.own(GROUP) {
        Some(_) => Ok(table.own_columns(GROUP)?.and_then(|mut columns| columns.pop())),
        None => Ok(table.usual_column(GROUP).ok().flatten()),
    }
}
