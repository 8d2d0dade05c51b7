//! Weather and panels as their publishers and users save them, each against its clean twin.

use jiff::ToSpan;
use jiff::civil::{Date, date};

use crate::support::{Outcome, Scratch, assert_close, assert_has, numbers, read_csv};

const DAILY: &str = "daily = 'daily.csv'";
const ONE_PLACE: &str = "places.19153 = 'daily.csv'";

/// A row for each day of 2012 and 2013, from its date and its minimum, maximum and rain in °C and mm.
fn days(header: &str, row: impl Fn(Date, [f64; 3]) -> String) -> String {
    let line = |day: Date| {
        let low = f64::from(20 - (day.day_of_year() - 190).abs() / 6 + day.day_of_year() % 7) + 0.5;
        row(day, [low, low + 11.0, f64::from(day.day() % 3) * 2.54]) + "\n"
    };
    format!("{header}\n{}", date(2012, 1, 1).series(1.day()).take(731).map(line).collect::<String>())
}

fn clean() -> String {
    days("fips,date,tmin,tmax,prec", |day, [low, high, rain]| format!("19153,{day},{low},{high},{rain}"))
}

fn panel(daily: &str, weather: &str, months: &str) -> (Scratch, Outcome) {
    let scratch = Scratch::new();
    scratch.write("data/daily.csv", daily);
    scratch.write("data/yields.csv", "fips,year,yield\n19153,2012,150\n19153,2013,160\n");
    let crop = format!("crops.corn = {{ yields = 'yields.csv', months = {months} }}");
    scratch.write("study.toml", format!("years = [2012, 2013]\n{crop}\n[weather]\nsource = 'daily'\n{weather}"));
    let outcome = scratch.run("panel study.toml");
    (scratch, outcome)
}

/// Each summer's rain, and then each one's heat.
#[track_caller]
fn summers(daily: &str, weather: &str) -> Vec<f64> {
    let (scratch, outcome) = panel(daily, weather, "[6, 8]");
    outcome.ok();
    let rows = read_csv(&scratch.path("output/study/panel/corn.csv"));
    ["prec", "time30C"].iter().flat_map(|column| numbers(&rows, "", column)).collect()
}

#[test]
fn each_layout_and_unit_gives_the_clean_seasons() {
    let fahrenheit = |celsius: f64| celsius * 1.8 + 32.0;
    let since = |start: Date, day: Date| (day - start).get_days();
    let daymet = "Latitude: 41.7  Longitude: -93.6\nTile: 1\nyear,yday,prcp (mm/day),tmax (deg c),tmin (deg c)";
    let power = "-BEGIN HEADER-\nT2M_MAX     Maximum (C)\n-END HEADER-\nYEAR,MO,DY,T2M_MAX,T2M_MIN,PRECTOTCORR";
    let prism = "PRISM Time Series Data\nDate,ppt (inches),tmin (degrees F),tmax (degrees F)";
    let stata = format!("{DAILY}\n[files]\ndates = 'stata'");
    let expected = summers(&clean(), DAILY);
    for (text, weather) in [
        (
            days(daymet, |day, [low, high, rain]| format!("{},{},{rain},{high},{low}", day.year(), day.day_of_year())),
            ONE_PLACE,
        ),
        (days(power, |day, [low, high, rain]| format!("{},{high},{low},{rain}", day.strftime("%Y,%m,%d"))), ONE_PLACE),
        (
            days(prism, |day, [low, high, rain]| {
                format!("{day},{},{},{}", rain / 25.4, fahrenheit(low), fahrenheit(high))
            }),
            ONE_PLACE,
        ),
        (
            days("STATION,NAME,DATE,PRCP,TMAX,TMIN", |day, [low, high, rain]| {
                format!("US1,\"A, IA\",{day},{rain},{high},{low}")
            }),
            ONE_PLACE,
        ),
        (
            days("fips,date,tmin,tmax,prec\n,,K,K,cm", |day, [low, high, rain]| {
                format!("19153,{day},{},{},{}", low + 273.15, high + 273.15, rain / 10.0)
            }),
            DAILY,
        ),
        (
            days("fips,date,tmin,tmax,prec", |day, [low, high, rain]| {
                format!("19153,{},{low},{high},{rain}", since(date(1899, 12, 30), day))
            }),
            DAILY,
        ),
        (
            days("fips,date,tmin,tmax,prec", |day, [low, high, rain]| {
                format!("19153,{},{low},{high},{rain}", since(date(1960, 1, 1), day))
            }),
            &stata,
        ),
        (clean().replace(",0\n", ",T\n") + "Source: a test, of nothing real\n", DAILY),
        (clean().replace(',', "   "), DAILY),
    ] {
        assert_close(&summers(&text, weather), &expected, 1e-6);
    }
    panel(&days(daymet, |_, _| "2012,1,0,2,1".into()), DAILY, "[6, 8]")
        .1
        .refused(&["Daymet", "places = { 19153 = \"daily.csv\" }"]);
    panel("fips,date,tmin,tmax,prec\n19153,19175,1,2,0\n", DAILY, "[6, 8]")
        .1
        .refused(&["\"spreadsheet\"", "\"stata\""]);
}

#[test]
fn a_code_for_a_missing_value_drops_its_season() {
    let expected = summers(&clean(), DAILY);
    for (at, code) in
        [(2, "999.9"), (2, "-99"), (2, "9999"), (0, "-99.9"), (0, "-99"), (1, "9999"), (1, "-999"), (1, "M")]
    {
        let text = days("fips,date,tmin,tmax,prec", |day, values| {
            let mut cells = values.map(|value| value.to_string());
            if day == date(2012, 7, 9) {
                cells[at] = code.to_owned();
            }
            format!("19153,{day},{}", cells.join(","))
        });
        assert_eq!(summers(&text, DAILY), [expected[1], expected[3]], "{code}");
    }
}

#[test]
fn advice_on_units_is_right_the_first_time() {
    let expected = summers(&clean(), DAILY);
    type Convert = fn(f64) -> f64;
    let units: [(&str, Convert, f64); 4] = [
        ("tenths", |t| t * 10.0, 10.0),
        ("imperial", |t| t * 1.8 + 32.0, 1.0 / 25.4),
        ("kelvin", |t| t + 273.15, 1.0),
        ("metric", |t| t, 1.0),
    ];
    for (name, convert, per_mm) in units {
        let text = days("fips,date,tmin,tmax,prec", |day, [low, high, rain]| {
            format!("19153,{day},{},{},{}", convert(low), convert(high), rain * per_mm)
        });
        for (wrong, ..) in units.iter().filter(|other| other.0 != name) {
            panel(&text, &format!("{DAILY}\nunits = '{wrong}'"), "[6, 8]").1.refused(&[&format!("units = \"{name}\"")]);
        }
        assert_close(&summers(&text, &format!("{DAILY}\nunits = '{name}'")), &expected, 1e-6);
    }
    let slip = clean() + "19153,2014-01-01,5,75,0\n";
    assert!(!panel(&slip, DAILY, "[6, 8]").1.refused(&["line 733", "correct it"]).stderr.contains("units ="));
}

#[test]
fn a_365_day_calendar_is_filled_and_counted_but_no_other_gap_is() {
    let without = |day: &str| {
        clean().lines().filter(|line| !line.contains(day)).map(|line| format!("{line}\n")).collect::<String>()
    };
    let (scratch, outcome) = panel(&without("2012-12-31"), DAILY, "[9, 5]");
    assert_has(&outcome.ok().stderr, &["365-day calendar"]);
    assert_has(&scratch.read("output/study/tables/panel_weather.csv"), &["no 31 December\",1"]);
    panel(&without("2012-12-30"), DAILY, "[9, 5]").1.refused(&["incomplete weather"]);
}

#[test]
fn a_panel_s_hot_bins_r_s_names_and_codes_are_read_as_meant() {
    let read = |name: &dyn Fn(i32) -> String, last: i32, more: &str| {
        let scratch = Scratch::new();
        let names = (-5..=last).map(name).collect::<Vec<_>>().join(",");
        let days: Vec<_> = (-5..=last)
            .map(|bin| if bin < 40 { f64::from(bin + 6) / 8.0 } else { 4.0 / f64::from(last - 39) }.to_string())
            .collect();
        let rows =
            format!("1001,2001,50,300\n1001,2002,60,400\n{more}").replace('\n', &format!(",{}\n", days.join(",")));
        scratch.write("data/panel.csv", format!("fips,year,yield,prec,{names}\n{rows}"));
        scratch.write("study.toml", "years = [2001, 2009]\ncrops.corn.panel = 'panel.csv'");
        scratch.run("panel study.toml").ok();
        scratch.read("output/study/panel/corn.csv")
    };
    let plain = |bin| format!("bin{bin}");
    let of_r = |bin| format!("bin{bin}").replace('-', ".");
    let expected = read(&plain, 40, "");
    assert_eq!(read(&plain, 43, ""), expected);
    assert_eq!(read(&of_r, 40, ""), expected);
    assert_eq!(
        read(&plain, 40, "1001,2003,9999,300\n1001,2004,50,9999\n1000,2001,50,300\n1999,2001,50,300\n"),
        expected
    );
}

#[test]
fn a_deep_check_shows_how_each_file_was_understood_and_writes_nothing() {
    let (scratch, _) =
        panel(&(clean() + "19153,2014-01-01,NA,1,0\n").replace(',', ";").replace('.', ","), DAILY, "[6, 8]");
    let before = scratch.snapshot("");
    let shown = scratch.run("check study.toml --deep").ok().stdout;
    assert_has(
        &shown,
        &["UTF-8, separated by semicolons", "decimal mark: comma", "Celsius and mm", "2012-01-01 to 2014-01-01"],
    );
    assert_has(&shown, &["1 missing", "\"19153\"", "column \"year\": 2012 to 2013", "rows, used: 2"]);
    assert!(scratch.snapshot("") == before);
    scratch.write("data/daily.csv", rds());
    assert_has(&scratch.run("check study.toml --deep").refused(&["write.csv"]).stderr, &["yields.csv"]);
}

/// How a file from R's `saveRDS` begins.
fn rds() -> Vec<u8> {
    crate::fixtures::world::gzip(b"X\n\0\0\0\x03\0\x04\x03\x01")
}
