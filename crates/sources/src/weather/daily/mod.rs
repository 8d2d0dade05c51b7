//! The source `daily`: tables of `tmin`, `tmax` and `prec` by place and day, with rows in any order.

mod columns;
mod dates;
mod table;
mod units;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use cropcurve_base::Result;
use cropcurve_exposure::place::Code;
use cropcurve_exposure::season::Month;
use cropcurve_exposure::weather::Weather;

use super::request::{Opened, Request, WeatherOrder, WeatherSource};
use crate::fields;
use crate::inputs::{Input, Role};
use crate::tally::used_and_unneeded;
use table::Part;

pub use table::DailyTable;
pub use units::Units;

#[derive(Clone, Debug, PartialEq, Eq, Hash, serde::Serialize)]
pub struct Daily {
    /// A table whose rows name their places.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub daily: Option<PathBuf>,
    /// The files of each place, whose rows need not.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub places: BTreeMap<String, Vec<PathBuf>>,
    pub units: Units,
}

impl Daily {
    fn parts(&self) -> impl Iterator<Item = (&PathBuf, Option<Code>)> {
        let unassigned = self.daily.iter().filter(|daily| self.places.values().flatten().all(|file| file != *daily));
        let assigned =
            self.places.iter().flat_map(|(code, files)| files.iter().map(|file| (file, Some(Code::new(code.trim())))));
        unassigned.map(|file| (file, None)).chain(assigned)
    }
}

impl WeatherSource for Daily {
    fn inputs(&self, _: &WeatherOrder, _: &[Month], data: &Path) -> Vec<Input> {
        self.parts().map(|(file, _)| Input::new(data, file, Role::Own)).collect()
    }

    fn describe(&self, unit: &str) -> String {
        format!("Weather is from a table of each {unit}'s days.")
    }

    fn open<'a>(&'a self, request: &'a Request) -> Result<Opened<'a>> {
        Ok(Opened::new(move |wanted| {
            let parts: Vec<Part> = self.parts().map(|(file, place)| (request.data.join(file), place)).collect();
            let table = DailyTable::read(&parts, fields::UNIT, self.units, request, &|code| wanted.find(code))?;
            let mut weather = Weather::at(&request.schedule, wanted.sites.clone());
            for (code, month, days) in table.months() {
                weather.add(code, month, days);
            }
            let counts = [used_and_unneeded("daily rows", table.used, table.unneeded), table.filled()].concat();
            Ok((Weather { others: table.others, ..weather }, counts))
        }))
    }
}

#[cfg(test)]
pub mod tests {
    use cropcurve_exposure::Totals;
    use cropcurve_exposure::season::{Season, Years};

    use super::*;
    use crate::weather::request::Wanted;
    use cropcurve_formats::table::ReadOptions;
    use cropcurve_testing::{assert_close, assert_refused, file};

    pub fn july(row: impl Fn(u8) -> String) -> String {
        (1..=31).fold("fips,date,tmin,tmax,prec\n".to_owned(), |text, day| text + &row(day) + "\n")
    }

    pub fn metric(day: u8) -> String {
        format!("1001,2012-07-{day:02},15,25,25.4")
    }

    pub fn load(content: impl AsRef<[u8]>, units: Units) -> Result<Vec<Option<Totals>>> {
        let (folder, _) = file("daily.csv", content);
        let read_options = ReadOptions::default();
        let request = Request::of(folder.path(), Years::new(2012, 2012), Season::of_months(7, 7), &read_options);
        let source = Daily { daily: Some("daily.csv".into()), places: BTreeMap::new(), units };
        let (weather, _) = (source.open(&request)?.weather)(&Wanted::counties(&[1001]))?;
        Ok(weather.into_seasons(true).totals(0).into_iter().map(|row| row.2).collect())
    }

    #[test]
    fn units_and_date_orders_give_the_same_season() {
        for (text, units) in [
            (july(metric), Units::Metric),
            (july(|day| format!("01001,7/{}/2012,59,77,1", 32 - day)), Units::Imperial),
            (july(|day| format!("1001.0,{day:02}.07.2012,288.15,298.15,25.4")), Units::Kelvin),
        ] {
            let totals = load(text, units).unwrap()[0].unwrap();
            assert_close(
                &[totals.times[20], totals.times[25], totals.times[30], totals.precipitation],
                &[31.0, 15.5, 0.0, 31.0 * 25.4],
                1e-5,
            );
        }
    }

    #[test]
    fn a_missing_day_or_value_drops_the_season() {
        for gap in [
            "",
            "1001,2012-07-09,-9999,25,0",
            "1001,2012-07-09,15,NA,0",
            "1001,2012-07-09,15,25,.",
            "1001,2012-07-09,15,25,",
        ] {
            assert_eq!(
                load(july(|day| if day == 9 { gap.to_owned() } else { metric(day) }), Units::Metric).unwrap(),
                [None],
                "{gap}"
            );
        }
    }

    #[test]
    fn wrong_units_and_rows_are_refused_with_their_cure() {
        let with = |values: &str, units| load(july(|day| format!("1001,2012-07-{day:02},{values},0")), units);
        assert_refused(with("25,20", Units::Metric), &["line 2", "tmin 25 is above tmax 20"]);
        assert_refused(with("290,303", Units::Metric), &["line 2", "Kelvin", "units = \"kelvin\""]);
        assert_refused(with("75,95", Units::Metric), &["line 2", "Fahrenheit", "units = \"imperial\""]);
        assert_refused(with("20,32", Units::Imperial), &["Celsius", "units = \"metric\""]);
        assert_refused(load(july(metric) + &metric(4), Units::Metric), &["line 33", "line 5"]);
        assert_refused(
            load("fips,date,tmin,tmax,prec\n1001,07/01/2012,1,2,0\n", Units::Metric),
            &["line 2", "dates ="],
        );
    }
}
