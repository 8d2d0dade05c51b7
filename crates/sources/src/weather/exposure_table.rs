//! The source `exposure`: the tables of places and months that `cropcurve exposure` writes.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use cropcurve_base::Result;
use cropcurve_base::message::excerpt;
use cropcurve_exposure::season::Month;
use cropcurve_exposure::weather::Weather;
use cropcurve_formats::patterns::all_matching;
use cropcurve_formats::table::{Header, Table, repeated};

use super::exposure_columns::ExposureColumns;
use super::request::{Opened, Request, Wanted, WeatherOrder, WeatherSource};
use crate::fields;
use crate::inputs::Input;
use crate::places::codes::CodeColumns;
use crate::tally::{WeatherCounts, used_and_unneeded};

/// The column with a month's length in the grids' own calendar. Without it, the calendar is the usual one.
pub const MONTH_DAYS: &str = "month_days";

#[derive(Clone, Debug, PartialEq, Eq, Hash, serde::Serialize)]
pub struct ExposureTables {
    pub files: Vec<PathBuf>,
}

fn read(paths: &[PathBuf], request: &Request, wanted: &Wanted) -> Result<(Weather, WeatherCounts)> {
    let mut months = BTreeMap::new();
    let mut weather = Weather::new(&request.schedule);
    let mut unneeded = 0;
    let names = [request.read_options.columns.of(&[fields::UNIT, fields::YEAR]), vec!["month", "time0C"]].concat();
    for path in paths {
        let mut table = Table::open(path, request.read_options, Header::Naming(&names))?;
        let unit = CodeColumns::require(&table, fields::UNIT)?;
        let year = table.field(fields::YEAR)?;
        let month = table.column(&["month"])?;
        let [days, month_days] = [table.optional(&["days"])?, table.optional(&[MONTH_DAYS])?];
        let columns = ExposureColumns::find(&mut table, request.needs_precipitation)?;
        while table.advance()? {
            let code = unit.required_code(&table)?;
            let month = Month {
                year: table.year(year)?,
                month: table.required(month, table.whole(month, 1..=12, "a month")?)? as u8,
            };
            let (Some(code), Some(_)) = (wanted.find(&code), request.schedule.slot(month)) else {
                if wanted.find(&code).is_none() {
                    weather.others.insert(code);
                }
                unneeded += 1;
                continue;
            };
            let count =
                |column: Option<usize>| column.map(|column| table.whole(column, 0..=31, "a month's days")).transpose();
            let length = count(month_days)?.flatten().unwrap_or(month.length() as i32);
            let is_whole = count(days)?.is_none_or(|days| days == Some(length));
            let totals = columns.totals(&table, 31.0)?;
            if let Some((file, position)) = months.insert((code, month), (path, table.position())) {
                let subject = format!("{} in {month}", excerpt(&code.to_string()));
                return Err(repeated(path, table.position(), format!("{}, {position}", file.display()), subject));
            }
            weather.add(code, month, &totals.filter(|_| is_whole));
        }
    }
    Ok((weather, used_and_unneeded("monthly rows", months.len() as u64, unneeded)))
}

impl WeatherSource for ExposureTables {
    fn inputs(&self, _: &WeatherOrder, _: &[Month], data: &Path) -> Vec<Input> {
        self.files.iter().map(|pattern| Input::pattern(data, pattern)).collect()
    }

    fn has_days(&self) -> bool {
        false
    }

    fn describe(&self, unit: &str) -> String {
        format!("Weather is from tables of each {unit}'s monthly time at each temperature.")
    }

    fn open<'a>(&'a self, request: &'a Request) -> Result<Opened<'a>> {
        let mut paths = all_matching(request.data, &self.files)?;
        // A folder of tables may also hold the raster of cropland that they were made with.
        paths.retain(|path| {
            !path.extension().is_some_and(|ending| ["tif", "tiff"].iter().any(|own| ending.eq_ignore_ascii_case(own)))
        });
        Ok(Opened::new(move |wanted| read(&paths, request, wanted)))
    }
}
