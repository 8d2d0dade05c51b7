//! NOAA's nClimGrid-Daily county averages: one file per month and variable, in NOAA's state codes.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use cropcurve_base::{Error, Result, parallel, progress};
use cropcurve_exposure::day::{Days, SLOTS};
use cropcurve_exposure::place::Code;
use cropcurve_exposure::season::{Month, Schedule};
use cropcurve_exposure::variable::{AIR_TEMPERATURES, DAILY_PRECIPITATION};
use cropcurve_exposure::weather::Weather;
use cropcurve_formats::table::number::{Decimal, is_number};
use cropcurve_formats::table::{Header, Position, ReadOptions, Table, repeated};

use super::request::{Opened, Request, Wanted, WeatherOrder, WeatherSource};
use crate::inputs::{Input, Role};
use crate::places::fips;
use crate::tally::{SWAPPED, WeatherCounts, used_and_unneeded};

const VARIABLES: [&str; 3] = ["tmin", "tmax", "prcp"];
pub const FIRST_YEAR: i32 = 1951;
const CODE: usize = 1;
const NAME: usize = 2;
const YEAR: usize = 3;
const MONTH: usize = 4;
const VARIABLE: usize = 5;
const FIRST_DAY: usize = 6;
/// Minima and maxima are gridded apart, so they may cross by this much, in °C, and are then swapped.
const CROSSING: f64 = 1.0;
/// Months that are read side by side.
const BATCH: usize = 16;

/// One variable's days and line, by county.
pub type Counties = BTreeMap<Code, ([f64; SLOTS], Position)>;

#[derive(Clone, Debug, PartialEq, Eq, Hash, serde::Serialize)]
pub struct Nclimgrid {
    pub daily: PathBuf,
}

impl WeatherSource for Nclimgrid {
    fn inputs(&self, order: &WeatherOrder, months: &[Month], data: &Path) -> Vec<Input> {
        let input = |variable, month| Input {
            path: locate(&data.join(&self.daily), variable, month),
            role: Role::Nclimgrid { variable, month },
        };
        let months = recorded(&data.join(&self.daily), months, &[order]);
        months.into_iter().flat_map(|month| VARIABLES.map(|variable| input(variable, month))).collect()
    }

    fn describe(&self, _: &str) -> String {
        "Weather is from NOAA's nClimGrid-Daily county averages.".to_owned()
    }

    fn open<'a>(&'a self, request: &'a Request) -> Result<Opened<'a>> {
        let folder = request.data.join(&self.daily);
        let months = recorded(&folder, &request.schedule.months, &request.orders);
        Ok(Opened::new(move |wanted| read(&folder, &months, &request.schedule, wanted, request.read_options)))
    }
}

/// Those of some `months` for which NOAA has files.
pub fn published(months: &[Month]) -> Vec<Month> {
    months.iter().copied().filter(|month| month.year >= FIRST_YEAR).collect()
}

pub fn file_name(variable: &str, month: Month) -> String {
    format!("{variable}-{}{:02}-cty-scaled.csv", month.year, month.month)
}

/// Where a month's file is: in `folder` or its year's subfolder, plain or gzip. If it is nowhere,
/// where it should go.
fn locate(folder: &Path, variable: &str, month: Month) -> PathBuf {
    let name = file_name(variable, month);
    let by_year = folder.join(month.year.to_string());
    let places = [
        by_year.join(&name),
        folder.join(&name),
        by_year.join(format!("{name}.gz")),
        folder.join(format!("{name}.gz")),
    ];
    places.iter().find(|path| path.is_file()).unwrap_or(&places[0]).clone()
}

/// The published `months`, less those at their end that the `folder` lacks and that one of the `orders` can do without.
fn recorded(folder: &Path, months: &[Month], orders: &[&WeatherOrder]) -> Vec<Month> {
    let mut months = published(months);
    let is_yet_to_come = |month: &mut Month| {
        orders.iter().any(|order| order.may_end_before(*month))
            && !VARIABLES.iter().any(|variable| locate(folder, variable, *month).is_file())
    };
    while months.pop_if(is_yet_to_come).is_some() {}
    months
}

/// Reads these of the `schedule`'s `months`.
fn read(
    folder: &Path,
    months: &[Month],
    schedule: &Schedule,
    wanted: &Wanted,
    read_options: &ReadOptions,
) -> Result<(Weather, WeatherCounts)> {
    let bar = progress::bar("months of weather", months.len() as u64);
    let mut weather = Weather::at(schedule, wanted.sites.clone());
    let mut used = 0;
    let mut rows = 0;
    let mut swapped = 0;
    for batch in months.chunks(BATCH) {
        let loaded: Vec<_> = parallel::map(batch, |&month| read_month(folder, month, wanted, read_options));
        for (&month, loaded) in batch.iter().zip(loaded) {
            let loaded = loaded?;
            for (fips, days) in &loaded.days {
                weather.add(fips, month, days);
            }
            (used, rows, swapped) = (used + loaded.used, rows + loaded.rows, swapped + loaded.swapped);
            bar.inc(1);
        }
    }
    let mut counts = used_and_unneeded("nClimGrid rows", used, rows - used);
    counts.push((SWAPPED.to_owned(), swapped));
    Ok((weather, counts))
}

struct LoadedMonth {
    days: Vec<(Code, Days)>,
    used: u64,
    rows: u64,
    swapped: u64,
}

fn read_month(folder: &Path, month: Month, wanted: &Wanted, read_options: &ReadOptions) -> Result<LoadedMonth> {
    let paths = VARIABLES.map(|variable| locate(folder, variable, month));
    let files = (0..3)
        .map(|index| read_file(&paths[index], VARIABLES[index], month, read_options))
        .collect::<Result<Vec<_>>>()?;
    let mut loaded =
        LoadedMonth { days: Vec::new(), used: 0, swapped: 0, rows: files.iter().map(|file| file.len() as u64).sum() };
    for fips in wanted.places.keys() {
        let [tmin, tmax, precipitation] = [0, 1, 2].map(|index| files[index].get(fips));
        let found = [tmin, tmax, precipitation].iter().flatten().count() as u64;
        if found == 0 {
            continue;
        }
        let values = |row: Option<&([f64; SLOTS], Position)>| row.map_or([f64::NAN; SLOTS], |(days, _)| *days);
        let mut days = Days { tmin: values(tmin), tmax: values(tmax), precipitation: values(precipitation) };
        if let Some((day, (_, line))) = (0..SLOTS).find(|&day| days.tmin[day] > days.tmax[day] + CROSSING).zip(tmin) {
            let problem = format!(
                "tmin {} is above tmax {} in {}; correct them",
                days.tmin[day],
                days.tmax[day],
                paths[1].display()
            );
            return Err(Error::at(&paths[0], format!("{line}, day {}", day + 1), problem));
        }
        loaded.swapped += days.order();
        loaded.days.push((fips.clone(), days));
        loaded.used += found;
    }
    Ok(loaded)
}

/// Reads one file, which must hold `variable` in `month`.
pub fn read_file(path: &Path, variable: &str, month: Month, read_options: &ReadOptions) -> Result<Counties> {
    let mut table = Table::open(path, read_options, Header::FirstWideRow)?;
    if table.names().len() < FIRST_DAY + month.length() {
        return Err(
            table.error("lacks nClimGrid's type, code, name, year, month, variable and days; download the file again")
        );
    }
    if is_number(&table.text(CODE)) {
        table.without_header();
    }
    table.presume(Decimal::Point);
    let possible = if variable == "prcp" { DAILY_PRECIPITATION } else { AIR_TEMPERATURES };
    let mut counties = Counties::new();
    while table.advance()? {
        let dated =
            (table.year(YEAR)?, table.whole(MONTH, 1..=12, "a month")?) == (month.year, Some(month.month.into()));
        if !dated || !table.text(VARIABLE).eq_ignore_ascii_case(variable) {
            return Err(
                table.error(format!("is not {variable} for {month}, as the file's name says; download the file again"))
            );
        }
        let fips = county(&table)?;
        let mut days = [f64::NAN; SLOTS];
        for (column, day) in (FIRST_DAY..).zip(&mut days[..month.length()]) {
            match table.number(column)? {
                Some(value) if !possible.contains(&value) => {
                    return Err(table.bad_cell(column, "cannot be true, in °C or mm; correct it, or write -999.99"));
                }
                value => *day = value.unwrap_or(f64::NAN),
            }
        }
        if let Some((_, earlier)) = counties.insert(fips.clone(), (days, table.position())) {
            return Err(repeated(path, table.position(), earlier, format!("county {fips}")));
        }
    }
    Ok(counties)
}

/// The row's FIPS code. Its name's postal code guards against a file that was already recoded.
fn county(table: &Table) -> Result<Code> {
    let fips =
        fips::from_noaa(table.required(CODE, table.whole(CODE, fips::CODES, "a county's code")?)?.cast_unsigned());
    let named = table.text(NAME).split_once(':').and_then(|(postal, _)| fips::state_named(postal));
    match fips {
        Some(fips) if named.is_none() || named == fips::state_of(&fips) => Ok(fips::canonical(&fips)),
        _ => Err(table.bad_cell(
            CODE,
            "is not NOAA's code for this county; use the file as NOAA publishes it, with its own state codes",
        )),
    }
}

#[cfg(test)]
pub mod tests {
    use cropcurve_exposure::season::{Season, Years};

    use super::*;
    use cropcurve_testing::{assert_refused, file};

    pub const FEBRUARY: Month = Month { year: 2021, month: 2 };

    pub fn row(county: &str, variable: &str, value: f64) -> String {
        format!("cty,{county},2021,02,{variable}{}{}\n", format!(",{value:9.2}").repeat(28), ",  -999.99".repeat(3))
    }

    #[test]
    fn noaa_codes_become_fips_and_padding_is_no_gap() {
        let folder = tempfile::tempdir().unwrap();
        for (variable, value) in [("tmin", 12.0), ("tmax", 24.0), ("prcp", 1.5)] {
            let rows = ["13153,IA: Polk County", "18511,DC: District of Columbia", "39102,SD: Oglala Lakota County"];
            std::fs::write(
                folder.path().join(file_name(variable, FEBRUARY)),
                rows.map(|county| row(county, variable, value)).concat(),
            )
            .unwrap();
        }
        let schedule = Schedule::new(Years::new(2021, 2021), [Season::of_months(2, 2)]);
        let (weather, _) = read(
            folder.path(),
            &[FEBRUARY],
            &schedule,
            &Wanted::counties(&[11001, 13153, 19153, 46113]),
            &ReadOptions::default(),
        )
        .unwrap();
        let found: Vec<_> = weather
            .into_seasons(true)
            .totals(0)
            .into_iter()
            .map(|(code, _, totals)| (fips::number(code).unwrap(), totals.map(|t| (t.times[23], t.precipitation))))
            .collect();
        assert_eq!(found, [11001, 19153, 46113].map(|fips| (fips, Some((14.0, 42.0)))));
    }

    #[test]
    fn a_slight_crossing_is_swapped_and_counted_and_a_large_one_refused() {
        let load = |tmin| {
            let folder = tempfile::tempdir().unwrap();
            for (variable, value) in [("tmin", tmin), ("tmax", 20.0), ("prcp", 0.0)] {
                let path = folder.path().join(file_name(variable, FEBRUARY));
                std::fs::write(path, row("13153,IA: Polk County", variable, value)).unwrap();
            }
            read(
                folder.path(),
                &[FEBRUARY],
                &Schedule::new(Years::new(2021, 2021), [Season::of_months(2, 2)]),
                &Wanted::counties(&[19153]),
                &ReadOptions::default(),
            )
        };
        assert_eq!(load(20.3).unwrap().1.last(), Some(&(SWAPPED.to_owned(), 28)));
        assert_refused(load(25.0), &["line 1, day 1", "tmin 25 is above tmax 20"]);
    }

    #[test]
    fn recoded_and_misnamed_files_are_refused() {
        let load = |text: String| read_file(&file("tmax.csv", text).1, "tmax", FEBRUARY, &ReadOptions::default());
        assert_refused(load(row("19153,IA: Polk County", "TMAX", 1.0)), &["line 1", "NOAA's code"]);
        assert_refused(load(row("13153,IA: Polk County", "TAVG", 1.0)), &["line 1", "is not tmax"]);
    }
}
