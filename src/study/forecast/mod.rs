//! The forecast of one harvest from the weather so far, and the backtest that its interval comes from.

mod earlier_years;
pub mod totals;

use std::collections::BTreeMap;

use cropcurve_base::{Error, Result, parallel};
use cropcurve_exposure::weather::SeasonWeather;
use ndarray::Array1;

use self::earlier_years::{EarlierFits, Prospect};
use self::totals::{PastYear, PlaceYield, Total, mean_squared_error};
use super::joint::model::Model;
use crate::config::ForecastConfig;
use crate::panel::record::{KnownWeather, Stage, usual};
use crate::panel::{Row, rows_by_place};

/// What became of one of the sample's places in the forecast.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fate {
    Used,
    NoArea,
    NoRecentYield,
    ShortTrend,
    NoWeather,
}

type OrLeftOut<T> = std::result::Result<T, Fate>;

impl Fate {
    pub fn label(self) -> String {
        match self {
            Self::Used => "used".to_owned(),
            Self::NoArea => "forecast, but with no area to weigh in a total".to_owned(),
            Self::NoRecentYield => format!("no yield in the {} years before", ForecastConfig::RECENT_YEARS),
            Self::ShortTrend => format!("in a group with under {} years of yields", ForecastConfig::FEWEST_YEARS),
            Self::NoWeather => "a gap in the weather".to_owned(),
        }
    }
}

pub struct Forecast {
    pub year: i32,
    pub known: KnownWeather,
    pub whole: Total,
    /// By the index of each group, and of each unit.
    pub groups: BTreeMap<u32, Total>,
    pub units: BTreeMap<u32, Total>,
    /// That of the whole.
    pub backtest: Vec<PastYear>,
    /// The number of places that met each fate.
    pub fates: BTreeMap<Fate, usize>,
}

impl Forecast {
    /// The backtest's root mean squared log error, and that of the normal yield.
    pub fn errors(&self) -> [Option<f64>; 2] {
        let guesses: [fn(&PastYear) -> f64; 2] = [|year| year.predicted, |year| year.normal];
        guesses.map(|guess| mean_squared_error(&self.backtest, guess).map(f64::sqrt))
    }

    /// Whether its backtest is long enough for an interval, and beats the normal yield. If not, it gets no verdict.
    pub fn beats_normal(&self) -> bool {
        let [own, normal] = self.errors();
        self.whole.crop_yield.interval.is_some() && own < normal
    }
}

/// The years of the backtest, and then the forecast's own.
fn harvests(rows: &[Row], year: i32) -> Vec<i32> {
    let first_of_sample = rows.iter().map(|row| row.year).min().unwrap_or(year);
    let first = (first_of_sample + ForecastConfig::FEWEST_YEARS as i32).max(year - ForecastConfig::NORMAL_YEARS);
    (first..year).chain([year]).collect()
}

struct Predictor<'a> {
    model: &'a Model<'a>,
    config: ForecastConfig,
    known: KnownWeather,
    harvests: Vec<i32>,
    fits: EarlierFits,
}

impl Predictor<'_> {
    /// What the curves of each harvest's fit add to log yield in some `weather`.
    fn curves_at(&self, weather: &SeasonWeather) -> Array1<f64> {
        let mut columns = vec![0.0; self.model.width()];
        self.model.fill(weather, &mut columns);
        let mut effects = Array1::zeros(self.harvests.len());
        for (&column, coefficients) in columns.iter().zip(self.fits.coefficients.rows()) {
            effects.scaled_add(column, &coefficients);
        }
        effects
    }

    fn prospect(&self, harvest: usize, unit: u32) -> OrLeftOut<Prospect> {
        let all = &self.fits.prospects[harvest];
        let found = all.binary_search_by_key(&unit, |prospect| prospect.unit).map_err(|_| Fate::NoRecentYield)?;
        if all[found].has_trend { Ok(all[found]) } else { Err(Fate::ShortTrend) }
    }

    /// The seasons that a `unit` may have in the forecast's year, each after the year that completes it.
    fn seasons_to_come(&self, unit: u32) -> Vec<(i32, &SeasonWeather)> {
        let panel = self.model.sample.panel;
        if self.known.stage != Stage::NotBegun {
            return panel.outlook.of(unit).collect();
        }
        // With none of its own days known, it is each earlier season as that was, with a leap day or without.
        let years = self.config.normal_years(self.config.year);
        panel.record.of(unit).filter(|&(year, _)| years.contains(year)).collect()
    }

    /// One place's yields in each year of the backtest that it is in, and in the forecast. It has these `rows`.
    fn of_place(&self, rows: &[Row]) -> (Vec<Option<PlaceYield>>, OrLeftOut<PlaceYield>) {
        let panel = self.model.sample.panel;
        let unit = rows[0].unit;
        let by_year: Vec<_> = panel.record.of(unit).map(|(year, weather)| (year, self.curves_at(weather))).collect();
        let predict = |harvest: usize, seasons: &mut dyn Iterator<Item = (i32, f64)>, actual: Option<f64>| {
            let Prospect { base, area, .. } = self.prospect(harvest, unit)?;
            let normal = usual(&by_year, self.config.normal_years(self.harvests[harvest])).ok_or(Fate::NoWeather)?;
            let by_analogue: BTreeMap<i32, f64> = seasons.map(|(year, curves)| (year, base + curves)).collect();
            if by_analogue.is_empty() {
                return Err(Fate::NoWeather);
            }
            let predicted = by_analogue.values().sum::<f64>() / by_analogue.len() as f64;
            // The backtest's seasons are whole, so it has no use for their years.
            let by_analogue = if actual.is_some() { BTreeMap::new() } else { by_analogue };
            Ok(PlaceYield { unit, area, predicted, normal: base + normal[harvest], actual, by_analogue })
        };
        let last = self.harvests.len() - 1;
        let backtest = |harvest: usize| {
            let row = rows.iter().find(|row| row.year == self.harvests[harvest])?;
            let own = by_year.iter().filter(|(year, _)| *year == row.year);
            predict(harvest, &mut own.map(|(year, curves)| (*year, curves[harvest])), Some(row.log_yield())).ok()
        };
        let mut outlook =
            self.seasons_to_come(unit).into_iter().map(|(year, weather)| (year, self.curves_at(weather)[last]));
        ((0..last).map(backtest).collect(), predict(last, &mut outlook, None))
    }
}

/// The places of one harvest, by the `key` of each one's unit.
fn by_key(places: &[PlaceYield], key: impl Fn(u32) -> u32) -> BTreeMap<u32, Vec<&PlaceYield>> {
    let mut sets: BTreeMap<u32, Vec<&PlaceYield>> = BTreeMap::new();
    places.iter().for_each(|place| sets.entry(key(place.unit)).or_default().push(place));
    sets
}

/// Every place's yields: in the forecast, and in each year of the backtest.
struct Yields {
    forecast: Vec<PlaceYield>,
    backtest: Vec<(i32, Vec<PlaceYield>)>,
}

impl Yields {
    /// The backtest of each set of places that has one `key`.
    fn backtests(&self, key: impl Fn(u32) -> u32) -> BTreeMap<u32, Vec<PastYear>> {
        let mut backtests: BTreeMap<u32, Vec<PastYear>> = BTreeMap::new();
        for (year, places) in &self.backtest {
            for (key, places) in by_key(places, &key) {
                backtests.entry(key).or_default().push(PastYear::new(*year, &places));
            }
        }
        backtests
    }

    /// The forecast of each such set, with an interval from its own errors.
    fn totals(&self, key: impl Fn(u32) -> u32, level: f64) -> BTreeMap<u32, Total> {
        let backtests = self.backtests(&key);
        let total = |(key, places): (u32, Vec<&PlaceYield>)| {
            (key, Total::new(&places, backtests.get(&key).map_or(&[], Vec::as_slice), level))
        };
        by_key(&self.forecast, &key).into_iter().map(total).collect()
    }
}

fn covers_no_place(year: i32, fates: &BTreeMap<Fate, usize>) -> Error {
    let counts: Vec<_> = fates.iter().map(|(fate, count)| format!("{}: {count}", fate.label())).collect();
    Error::Degenerate(format!(
        "the forecast of {year} covers no place ({}); add the missing years, or change `year` under [forecast]",
        counts.join("; ")
    ))
}

pub fn estimate<'a>(model: &'a Model<'a>, config: ForecastConfig) -> Result<Forecast> {
    let sample = model.sample;
    let metadata = &sample.panel.metadata;
    let known = metadata.known_weather.ok_or_else(|| Error::internal("the panel has no weather for a forecast"))?;
    let harvests = harvests(&sample.rows, config.year);
    let predictor = Predictor { fits: earlier_years::fit(model, &harvests)?, model, config, known, harvests };
    let past_years = predictor.harvests.iter().filter(|&&year| year < config.year);
    let mut yields = Yields { forecast: Vec::new(), backtest: past_years.map(|&year| (year, Vec::new())).collect() };
    let mut fates = BTreeMap::new();
    for (backtest, forecast) in parallel::map(rows_by_place(&sample.rows), |rows| predictor.of_place(rows)) {
        yields.backtest.iter_mut().zip(backtest).for_each(|((_, places), place)| places.extend(place));
        match forecast {
            Ok(place) => yields.forecast.push(place),
            Err(fate) => *fates.entry(fate).or_default() += 1,
        }
    }
    let is_by_area = yields.forecast.iter().any(|place| place.area.is_some());
    for place in &yields.forecast {
        *fates.entry(if is_by_area && place.area.is_none() { Fate::NoArea } else { Fate::Used }).or_default() += 1;
    }
    if yields.forecast.is_empty() {
        return Err(covers_no_place(config.year, &fates));
    }
    let level = sample.level();
    let backtest = yields.backtests(|_| 0).remove(&0).unwrap_or_default();
    let whole = Total::new(&yields.forecast.iter().collect::<Vec<_>>(), &backtest, level);
    Ok(Forecast {
        year: config.year,
        known,
        whole,
        groups: yields.totals(|unit| metadata.places.group(unit), level),
        units: yields.totals(|unit| unit, level),
        backtest,
        fates,
    })
}
