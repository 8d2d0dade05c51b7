//! Seeded synthetic weather and yields with a known curve. Nothing here describes a real place.

mod truth;

use std::path::Path;

use cropcurve_base::{Error, Result, limits, parallel};
use cropcurve_exposure::day::{Days, SLOTS};
use cropcurve_exposure::place::Code;
use cropcurve_exposure::season::{Calendar, Month, Schedule, Site};
use cropcurve_exposure::weather::{PlaceWeather, Weather};
use cropcurve_formats::table::Position;
use cropcurve_fpls::random::{RandomStream, normal, stream};
use serde::{Deserialize, Serialize};

pub use self::truth::{Plant, Truth};
use super::request::{Opened, OwnYields, Request, WeatherOrder, WeatherSource};
use crate::inputs::Input;
use crate::places::{calendar, fips};
use crate::tally::Tally;
use crate::yields::entries::{Entries, Entry, Origin};

/// Standard deviations of log yield: the shared shock, and a county's own.
const SHARED_SHOCK: f64 = 0.04;
const OWN_SHOCK: f64 = 0.06;
/// How much of a state's shock, to yields or to weather, carries into the next year.
const PERSISTENCE: f64 = 0.5;

/// Which rows share their shocks, to weather and to yields alike.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Shocks {
    /// A state's counties, within a year and from one year to the next.
    #[default]
    State,
    /// All counties within a year.
    Year,
    /// Both of these.
    Both,
    /// Yield shocks are independent.
    None,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, serde::Serialize)]
pub struct Synthetic {
    pub seed: u64,
    pub states: u32,
    pub counties_per_state: u32,
    pub shocks: Shocks,
    #[serde(skip_serializing_if = "Plant::is_usual")]
    pub plant: Plant,
}

/// A stationary first-order autoregression with unit variance.
pub(crate) fn persistent(length: usize, carry: f64, stream: &mut RandomStream) -> Vec<f64> {
    let mut level = normal(stream);
    let next = |_| {
        level = carry * level + (1.0 - carry * carry).sqrt() * normal(stream);
        level
    };
    (0..length).map(next).collect()
}

impl Synthetic {
    /// One standard series for each state, dependent across years or states as `shocks` says.
    fn yearly(&self, purpose: &str, index: u64, years: usize) -> Vec<Vec<f64>> {
        let series =
            |state: u32, carry| persistent(years, carry, &mut stream(self.seed, purpose, &[index, state.into()]));
        let national = series(0, 0.0);
        let of_state = |state| match self.shocks {
            Shocks::Year | Shocks::Both => series(state, if self.shocks == Shocks::Both { PERSISTENCE } else { 0.0 })
                .iter()
                .zip(&national)
                .map(|(own, shared)| 0.8 * own + 0.6 * shared)
                .collect(),
            _ => series(state, PERSISTENCE),
        };
        (1..=self.states).map(of_state).collect()
    }

    /// Daily weather for every county, through the same sums as real weather.
    fn weather(&self, schedule: &Schedule) -> Weather {
        let warmth = self.yearly("warmth", 0, schedule.years.count() + 1);
        let counties = parallel::map(1..=self.states, |state| {
            let regional = self.state_days(state, schedule, &warmth[state as usize - 1]);
            (1..=self.counties_per_state)
                .map(move |county| {
                    let code = fips::county(state, county);
                    let weather = self.county_weather(&code, &self.site(&code, state, schedule), schedule, &regional);
                    (code, weather)
                })
                .collect::<Vec<_>>()
        });
        Weather { places: counties.into_iter().flatten().collect(), ..Weather::new(schedule) }
    }

    /// Where the county with this `code` lies. The states run from north to south, as they get warmer.
    fn site(&self, code: &Code, state: u32, schedule: &Schedule) -> Site {
        let tracks = schedule.tracks.iter().enumerate();
        let seasons =
            tracks.filter_map(|(index, track)| Some((index, calendar::season_of(&track.timetable, code, None, true)?)));
        Site { latitude: Some(45.0 - 12.0 * f64::from(state) / f64::from(self.states)), seasons: seasons.collect() }
    }

    fn state_days(&self, state: u32, schedule: &Schedule, warmth: &[f64]) -> Vec<Days> {
        let mut stream = stream(self.seed, "state weather", &[state.into()]);
        let july = 21.5 + 6.0 * f64::from(state) / f64::from(self.states);
        let month_days = |month: &Month| {
            let level =
                july + 0.8 * warmth[(month.year - schedule.years.first + 1).max(0) as usize] + normal(&mut stream);
            let rain = 3.0 * (0.4 * normal(&mut stream)).exp();
            let mut days = Days { precipitation: [rain; SLOTS], ..Days::MISSING };
            for (day, spell) in persistent(SLOTS, 0.7, &mut stream).into_iter().enumerate() {
                let from_midsummer = (f64::from(month.month) - 7.6 + day as f64 / 31.0) * std::f64::consts::TAU / 12.0;
                let mean = level + 13.0 * (from_midsummer.cos() - 1.0) + 3.0 * spell;
                let range = 12.0 + 2.0 * normal(&mut stream);
                (days.tmin[day], days.tmax[day]) = (mean - range / 2.0, mean + range / 2.0);
            }
            days
        };
        schedule.months.iter().map(month_days).collect()
    }

    fn county_weather(&self, code: &Code, site: &Site, schedule: &Schedule, regional: &[Days]) -> PlaceWeather {
        let mut stream = stream(self.seed, "county weather", code.as_number().as_slice());
        let offset = 0.8 * normal(&mut stream);
        let mut weather = PlaceWeather::new(schedule, site, Calendar::Gregorian);
        for (&month, days) in schedule.months.iter().zip(regional) {
            let mut days = days.clone();
            for temperature in days.tmin.iter_mut().chain(&mut days.tmax) {
                *temperature += offset + normal(&mut stream);
            }
            let wetness = (0.2 * normal(&mut stream)).exp();
            days.precipitation.iter_mut().for_each(|rain| *rain *= wetness);
            days.order();
            weather.add(schedule, month, &days);
        }
        weather
    }

    /// Yields that follow the [`Truth`], with county effects, state trends and a precipitation term.
    fn harvests(&self, order: &WeatherOrder, track: usize, weather: &Weather) -> Entries {
        let crop = order.crop_number;
        let effect = Truth { crop, plant: self.plant }.effect();
        let years = order.years;
        let shocks = self.yearly("yield shocks", crop as u64, years.count());
        let shared = if self.shocks == Shocks::None { 0.0 } else { SHARED_SHOCK };
        let mut own = stream(self.seed, "own shocks", &[crop as u64]);
        let rows = weather.whole_seasons(track).filter(|&(_, year, _)| years.contains(year)).filter_map(
            |(code, harvest_year, season)| {
                let number = fips::number(code)?;
                let state = fips::state_of(code)?.as_number()? as u32;
                let year = (harvest_year - years.first) as usize;
                let time = year as f64 / years.count() as f64;
                let rain = season.totals.precipitation / 600.0;
                let county = f64::from(number % 17) / 17.0;
                let controls = 3.4 + 0.4 * county + (0.8 + 0.05 * f64::from(state % 5)) * time
                    - 0.2 * time * time
                    - 0.3 * (rain - 1.0).powi(2);
                let noise = shared * shocks[state as usize - 1][year] + OWN_SHOCK * normal(&mut own);
                let origin = Origin { file: 0, position: Position::Names };
                let entry =
                    Entry::new(Some(code.clone()), harvest_year, Ok((controls + effect(season) + noise).exp()), origin);
                Some(Entry { area: Some(f64::from(5000 * (1 + number % 7))), ..entry })
            },
        );
        Entries::of_counties(rows.collect(), Path::new("the synthetic panel"), Tally::default())
    }
}

impl WeatherSource for Synthetic {
    fn inputs(&self, _: &WeatherOrder, _: &[Month], _: &Path) -> Vec<Input> {
        Vec::new()
    }

    fn describe(&self, _: &str) -> String {
        format!("Weather and yields are synthetic, from seed {}.", self.seed)
    }

    fn own_yields(&self) -> OwnYields {
        OwnYields::Always
    }

    fn objection(&self, order: &WeatherOrder) -> Option<String> {
        if self.plant == Plant::Phases && !order.season.keeps_phases() {
            return Some("`plant = \"phases\"` needs each crop to have `phases`, or the study [moisture]; add those, or remove it".into());
        }
        ((self.states * self.counties_per_state) as usize * order.years.count() > limits::SYNTHETIC_ROWS).then(|| {
            format!("the synthetic panel is past the limit of {} rows; use fewer counties", limits::SYNTHETIC_ROWS)
        })
    }

    fn open<'a>(&'a self, request: &'a Request) -> Result<Opened<'a>> {
        let weather = self.weather(&request.schedule);
        let yields = parallel::map(request.orders.iter().zip(&request.tracks), |(order, &track)| {
            Some(self.harvests(order, track, &weather))
        });
        let mut weather = Some((weather, Vec::new()));
        let once = move |_: &_| weather.take().ok_or_else(|| Error::internal("synthetic weather was asked for twice"));
        Ok(Opened { yields, ..Opened::new(once) })
    }
}
