//! A ready panel: one row per place and year, with its yield and its season's exposure.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use cropcurve_base::Result;
use cropcurve_exposure::place::Code;
use cropcurve_exposure::season::Monthly;
use cropcurve_exposure::weather::{Gap, SeasonKey, SeasonWeather, Seasons};
use cropcurve_exposure::{TemperatureGrid, Totals};
use cropcurve_formats::table::{Header, ReadOptions, Table};

use super::exposure_columns::{ExposureColumns, SummedRain};
use crate::fields;
use crate::yields::details::Extras;
use crate::yields::entries::Entries;
use crate::yields::plain::{self, PlainReader};
use crate::yields::settings::YieldSettings;

const DAYS_IN_A_YEAR: f64 = 366.0;

pub struct ReadyPanel {
    pub entries: Entries,
    pub seasons: Seasons,
    /// The months whose precipitation was read.
    pub months: Vec<u8>,
    /// Whether it has the time just below 0 °C.
    pub records_frost: bool,
}

/// The column of one month's precipitation.
pub fn monthly_column(month: u8) -> String {
    format!("prec_{month}")
}

/// What is needed of a panel's weather.
#[derive(Clone, Copy, Debug)]
pub struct WeatherNeeds {
    pub precipitation: bool,
    pub monthly: Monthly,
}

pub fn read(
    path: &Path,
    settings: &YieldSettings,
    extras: &Extras,
    needs: WeatherNeeds,
    read_options: &ReadOptions,
) -> Result<ReadyPanel> {
    let mut header = plain::header(&read_options.columns, settings);
    header.extend(read_options.columns.of(&[fields::PREC]));
    header.extend(["time0C", "bin0"]);
    let mut table = Table::open(path, read_options, Header::Naming(&header))?;
    // Each row has one season's weather, so the years cannot be in columns.
    table.field(fields::YEAR)?;
    let mut entries = Entries::new(&[path.to_owned()], settings, &extras.covariates);
    let mut reader = PlainReader::new(settings, extras);
    let mut plain = reader.begin(&table, 0, &mut entries)?;
    let exposure = ExposureColumns::find(&mut table, needs.precipitation)?;
    if !exposure.records_frost() {
        let coldest = TemperatureGrid::COLDEST;
        table.warn(format_args!(
            "lacks exposure from {coldest} to 0 °C, so the warming figures leave out the gain or loss from fewer \
             freezing days"
        ));
    }
    let mut months = Vec::new();
    if needs.monthly >= Monthly::Precipitation {
        for month in 1..=12 {
            months.extend(table.optional(&[&monthly_column(month)])?.map(|column| (column, month)));
        }
    }
    months.sort_unstable();
    let monthly_rain: Vec<_> = months.iter().map(|&(column, _)| SummedRain::new(&table, column)).collect();
    let mut weather = Vec::new();
    if !table.peek()? {
        return Err(table.empty());
    }
    while table.advance()? {
        if !reader.add_row(&table, &mut plain, &mut entries)? {
            continue;
        }
        let by_month = monthly_rain.iter().map(|rain| rain.read(&table)).collect::<Result<Option<Vec<f64>>>>()?;
        let season = exposure.totals(&table, DAYS_IN_A_YEAR)?.zip(by_month);
        weather.push(
            season.map(|(totals, monthly_precipitation)| SeasonWeather { monthly_precipitation, ..totals.into() }),
        );
    }
    plain.finish(&table, settings)?;
    reader.finish(&mut entries, read_options)?;
    entries.date_harvests(None, None, read_options);
    let months = months.into_iter().map(|(_, month)| month).collect();
    Ok(ReadyPanel {
        seasons: seasons(&entries, weather, needs),
        entries,
        months,
        records_frost: exposure.records_frost(),
    })
}

/// `weather` is that of each of the `entries`.
fn seasons(entries: &Entries, weather: Vec<Option<SeasonWeather>>, needs: WeatherNeeds) -> Seasons {
    let codes: BTreeSet<&Code> = entries.rows.iter().filter_map(|row| row.code.as_ref()).collect();
    let codes: Vec<Code> = codes.into_iter().cloned().collect();
    let has_rain = |season: &SeasonWeather| !season.totals.precipitation.is_nan();
    let has_precipitation = weather.iter().flatten().any(has_rain);
    let index = (0..).zip(&entries.rows).zip(&weather).filter_map(|((row, entry), season)| {
        let place = codes.binary_search(entry.code.as_ref()?).ok()? as u32;
        let whole =
            season.as_ref().is_some_and(|season| has_rain(season) || !(has_precipitation || needs.precipitation));
        Some(SeasonKey { place, track: 0, year: entry.year, row: if whole { Ok(row) } else { Err(Gap::InSeason) } })
    });
    let index = index.collect();
    let store: Vec<_> = weather.into_iter().map(|season| season.unwrap_or_else(|| Totals::ZERO.into())).collect();
    Seasons {
        codes,
        others: BTreeSet::new(),
        index,
        store: Arc::new(store.into()),
        has_precipitation,
        outlooks: Default::default(),
    }
}

#[cfg(test)]
pub mod tests {
    use super::*;
    use cropcurve_testing::{assert_refused, file};

    pub fn panel(name: impl Fn(i32) -> String, value: impl Fn(i32) -> f64) -> String {
        let (names, values): (Vec<_>, Vec<_>) = (-5..=40).map(|t| (name(t), value(t).to_string())).unzip();
        format!("fips,year,yield,prec,{}\n1001.0,2001.0,50,300,{}\n", names.join(","), values.join(","))
    }

    pub fn totals(text: impl AsRef<[u8]>) -> Result<Option<Totals>> {
        let needs = WeatherNeeds { precipitation: true, monthly: Monthly::Nothing };
        let Seasons { index, store, .. } = read(
            &file("panel.csv", text).1,
            &YieldSettings::default(),
            &Extras::default(),
            needs,
            &ReadOptions::default(),
        )?
        .seasons;
        Ok(index.first().and_then(|key| key.row.ok()).map(|row| store.get(row).totals))
    }

    #[test]
    fn both_spellings_of_times_and_days_per_bin_agree() {
        let falling = |t| f64::from(41 - t) * 2.0;
        let expected = totals(panel(|t| format!("time{t}C").replace('-', "Minus"), falling)).unwrap().unwrap();
        assert_eq!(expected.by_degree(), [2.0; 46]);
        assert_eq!(totals(panel(|t| format!("TIME{t}c"), falling)).unwrap(), Some(expected));
        assert_eq!(totals(panel(|t| format!("bin{t}"), |_| 2.0)).unwrap(), Some(expected));
    }

    #[test]
    fn a_gap_drops_the_row_and_an_impossible_curve_is_refused() {
        assert_eq!(totals(panel(|t| format!("bin{t}"), |t| if t == 7 { -9999.0 } else { 2.0 })).unwrap(), None);
        assert_refused(totals(panel(|t| format!("bin{t}"), |_| 48.0)), &["line 2", "hours"]);
        assert_refused(totals(panel(|t| format!("time{t}C"), |t| f64::from(t % 2 + 2))), &["line 2", "bin0 to bin40"]);
        assert_refused(totals(panel(|t| format!("time{}C", t - 1), |_| 1.0)), &["no column `time40C`"]);
    }
}
