//! The tables of `cropcurve exposure`.

use std::io::{self, Write};

use cropcurve_base::{Error, Result};
use cropcurve_exposure::TemperatureGrid;
use cropcurve_exposure::season::Years;
use cropcurve_exposure::variable::Variable;
use cropcurve_formats::write::csv::{self, Cell, Writer, cells};

use super::frames::Frame;
use super::months::Stream;
use super::place_month::Detail;
use crate::fields::OWN_UNIT;
use crate::tally::WeatherCounts;
use crate::weather::exposure_table::MONTH_DAYS;

/// Writes a row for each place and month of the `years`. The outer error is the file's, and the inner the grids'.
pub fn write_months(file: &mut dyn Write, stream: &Stream, years: Option<Years>) -> io::Result<Result<WeatherCounts>> {
    let variables = Variable::DAILY.map(|variable| variable.definition().key);
    let leading = [OWN_UNIT, "year", "month", "days"].into_iter().chain(variables).map(String::from);
    let columns = leading
        .chain(TemperatureGrid::time_columns())
        .chain([MONTH_DAYS, "weather_coverage", "cropland_coverage"].map(String::from));
    let mut writer = Writer::new(file, columns, false)?;
    let mut written = Ok(());
    let outcome =
        stream.run(&|month| years.is_none_or(|years| years.contains(month.year)), &Detail::WHOLE_MONTHS, &mut |row| {
            let totals = row.partial_totals(0..row.month_days);
            let times = (0..TemperatureGrid::THRESHOLDS).map(|index| totals.as_ref().map(|totals| totals.times[index]));
            let leading = cells![row.code.to_string(), row.month.year, row.month.month, row.day_count()];
            written = writer.row(
                leading
                    .into_iter()
                    .chain(Variable::DAILY.map(|variable| row.value(variable)).into_iter().chain(times).map(Cell::from))
                    .chain(cells![row.month_days, row.weather_coverage, row.cropland_coverage]),
            );
            written.as_ref().map_err(Error::internal).copied()
        });
    written.and_then(|()| writer.finish()).map(|()| outcome)
}

/// Writes a row for each cell of each place. A place's weights sum to one, before any cell without values is left out.
pub fn write_weights(file: &mut dyn Write, Frame { grid, weights, .. }: &Frame) -> io::Result<()> {
    let rows = weights.places.iter().flat_map(|place| {
        let parts = weights.parts_of(place);
        let by_cropland = weights.has_cropland(parts, |_| true);
        let total: f64 = parts.iter().map(|part| weights.weight(part, by_cropland)).sum();
        parts.iter().map(move |part| {
            let location = grid.location(weights.cells[part.cell as usize]);
            let cropland = weights.cropland.get(part.cell as usize).copied();
            cells![
                place.code.to_string(),
                location.map(|[_, latitude]| latitude),
                location.map(|[longitude, _]| longitude),
                part.share,
                cropland,
                weights.weight(part, by_cropland) / total
            ]
        })
    });
    csv::write(file, [OWN_UNIT, "lat", "lon", "share", "cropland", "weight"].into_iter(), rows, false)
}
