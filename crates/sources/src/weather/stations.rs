//! Weather stations anywhere, as two tables: where each is, and its days. And the step from stations to places.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use cropcurve_base::message::{excerpt, shortlist};
use cropcurve_base::{Error, Result, parallel, progress};
use cropcurve_exposure::day::SLOTS;
use cropcurve_exposure::place::Code;
use cropcurve_exposure::season::{Month, Schedule};
use cropcurve_exposure::space::interpolate::{Network, Station, Target, Tenths};
use cropcurve_exposure::weather::Weather;
use ordered_float::OrderedFloat;

use super::daily::{DailyTable, Units};
use super::request::{Opened, Request, WeatherOrder, WeatherSource};
use crate::fields;
use crate::inputs::{Input, Role};
use crate::places::gazetteer::Gazetteer;
use crate::tally::{SWAPPED, WeatherCounts};

/// Places that are interpolated in one batch. Adjacent codes tend to lie together, and so to share stations.
const PLACES_TOGETHER: usize = 160;

/// The keys that both sources of stations have.
#[derive(Clone, Debug, PartialEq, Eq, Hash, serde::Serialize)]
pub struct StationFiles {
    pub stations: PathBuf,
    pub daily: PathBuf,
    pub radius_km: OrderedFloat<f64>,
}

impl StationFiles {
    /// Whether the `other` settings name the same two files.
    pub fn are_those_of(&self, other: &Self) -> bool {
        self.stations == other.stations && self.daily == other.daily
    }

    pub fn describe(&self, unit: &str) -> String {
        format!("stations within {} km of each {unit}'s centroid, weighted by inverse squared distance", self.radius_km)
    }
}

/// The source that gives each wanted place the weather of the stations around it.
pub fn interpolating(network: Network, counts: WeatherCounts, schedule: &Schedule) -> Opened<'_> {
    Opened::new(move |wanted| {
        let located = wanted.places.iter().filter_map(|(code, target)| Some((code.clone(), target.clone()?)));
        let (codes, targets): (Vec<Code>, Vec<Target>) = located.unzip();
        let bar = progress::bar("places", targets.len() as u64);
        let interpolate = |targets: &[Target]| {
            let outcome = network.interpolate(targets, wanted.reach_km, schedule);
            bar.inc(targets.len() as u64);
            outcome
        };
        let (batches, swapped): (Vec<_>, Vec<u64>) =
            parallel::map(targets.chunks(PLACES_TOGETHER), interpolate).into_iter().unzip();
        let places = codes.into_iter().zip(batches.into_iter().flatten()).collect();
        let counts = [&counts[..], &[(SWAPPED.to_owned(), swapped.iter().sum())]].concat();
        Ok((Weather { places, ..Weather::new(schedule) }, counts))
    })
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, serde::Serialize)]
pub struct StationTables {
    #[serde(flatten)]
    pub files: StationFiles,
    pub units: Units,
}

impl WeatherSource for StationTables {
    fn inputs(&self, _: &WeatherOrder, _: &[Month], data: &Path) -> Vec<Input> {
        [&self.files.stations, &self.files.daily].map(|path| Input::new(data, path, Role::Own)).into()
    }

    fn describe(&self, unit: &str) -> String {
        format!("Weather is from {}.", self.files.describe(unit))
    }

    fn reach_km(&self) -> Option<f64> {
        Some(*self.files.radius_km)
    }

    fn open<'a>(&'a self, request: &'a Request) -> Result<Opened<'a>> {
        let [list, daily] = [&self.files.stations, &self.files.daily].map(|path| request.data.join(path));
        let Gazetteer { listings: listed } = Gazetteer::of(fields::STATION, &list, true, request.read_options)?;
        let months = vec![[[f64::MISSING; SLOTS]; 3]; request.schedule.months.len()];
        let in_reach = listed.iter().filter_map(|(code, listing)| Some((code, listing.location?)));
        let in_reach: BTreeMap<_, _> = in_reach.filter(|(_, location)| request.is_in_reach(*location)).collect();
        let find = |code: &Code| in_reach.get_key_value(code).map(|(code, _)| *code);
        let table = DailyTable::read(&[(daily.clone(), None)], fields::STATION, self.units, request, &find)?;

        let unlisted: Vec<_> = table.others.iter().filter(|code| !listed.contains_key(code)).collect();
        let names = shortlist(unlisted.iter().map(|code| excerpt(&code.to_string())));
        if table.used == 0 {
            let unlisted = if unlisted.is_empty() { String::new() } else { format!(", which lacks {names}") };
            let problem =
                format!("has no usable row; check `years`, `months`, `radius_km` and {}{unlisted}", list.display());
            return Err(Error::in_file(&daily, problem));
        }
        if !unlisted.is_empty() {
            request
                .read_options
                .warn(&daily, format_args!("has stations that are not in the list, and are left out: {names}"));
        }
        let mut stations = BTreeMap::new();
        for (code, month, days) in table.months() {
            let station =
                stations.entry(code).or_insert_with(|| Station { location: in_reach[code], months: months.clone() });
            let tenths =
                |values: [f64; SLOTS]| values.map(|value| if value.is_nan() { f64::MISSING } else { value * 10.0 });
            if let Some(slot) = request.schedule.slot(month) {
                station.months[slot] = [days.tmin, days.tmax, days.precipitation].map(tenths);
            }
        }
        let counts = vec![
            ("daily rows used".to_owned(), table.used),
            ("daily rows outside the seasons and years, or of stations unlisted or too far".to_owned(), table.unneeded),
            ("stations used".to_owned(), stations.len() as u64),
        ];
        Ok(interpolating(
            Network::Fractional(stations.into_values().collect()),
            [counts, table.filled()].concat(),
            &request.schedule,
        ))
    }
}
