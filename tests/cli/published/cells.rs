//! What a figure means: its flags, its unit, its log and its year.

use super::{Harvest, Office, WORLD, assert_quiet, assert_warns, harvests, table, warnings};
use crate::fixtures::world;
use crate::support::assert_has;

/// The clean table, with each yield as `spelled`.
fn with_yields(name: &str, spelled: impl Fn(Harvest) -> String) -> String {
    table(&format!("fips,year,{name},area"), |row| format!("{},{},{},{}", row.place, row.year, spelled(row), row.area))
}

#[test]
fn offices_signs_are_missing_and_flags_are_dropped_and_counted() {
    let office = Office::new();
    let flag = |year| match year {
        2012 => " p",
        2011 => "E",
        _ => "",
    };
    let flagged = with_yields("yield", |row| format!("{}{}", row.crop_yield, flag(row.year)));
    let signs =
        (2001..).zip([": c", "X", "...", ": @C", "SD"]).map(|(year, sign)| format!("17005,{year},{sign},{sign}\n"));
    let text = flagged + &signs.collect::<String>();
    office.panel(&text, "").refused(&["\"SD\" is not a number", "`missing` under [files]"]);
    assert_warns(office.panel(&text, "[files]\nmissing = ['sd']"), &["flags", "6 with \"E\", 6 with \"p\""]);
    office.assert_clean(true);
    assert_eq!(office.count("yield missing"), 5.0);

    // A number as a sign holds in the weather too, and so is named wherever it is met.
    let said = warnings(office.panel(&WORLD.plain_yields(), "[files]\nmissing = [0]")).join("\n");
    assert_has(&said, &["daily.csv has 0 in column \"prec\"", "`missing`"]);
}

#[test]
fn a_log_is_not_logged_again_and_one_that_may_be_is_named() {
    let office = Office::new();
    let logs = with_yields("ln_corn", |row| row.crop_yield.ln().to_string());
    assert_warns(office.panel(&logs, "columns.yield = 'ln_corn'"), &["\"ln_corn\"", "`logged = true`"]);
    assert_quiet(office.panel(&logs, "columns.yield = 'ln_corn'\nlogged = true"));
    office.assert_clean(true);

    let mean = harvests().iter().map(|row| row.crop_yield.ln()).sum::<f64>() / 72.0;
    let anomalies = with_yields("yield", |row| (row.crop_yield.ln() - mean).to_string());
    assert_has(&warnings(office.panel(&anomalies, "")).join("\n"), &["negative yields", "`logged = true`"]);
    assert_quiet(office.panel(&anomalies, "logged = true"));
    assert_eq!(office.count("used"), 72.0);
    office.panel(&WORLD.plain_yields(), "logged = true").refused(&["line 2", "cannot be the log"]);
}

#[test]
fn a_change_of_unit_is_converted_or_refused_by_name() {
    let office = Office::new();
    let of_years = |header: &str, is_late: bool| {
        let rows = harvests().into_iter().filter(|row| (row.year > 2006) == is_late);
        let [yields, areas] = if is_late { [10.0, 0.001] } else { [1.0, 1.0] };
        let line =
            |row: Harvest| format!("{},{},{},{}\n", row.place, row.year, row.crop_yield * yields, row.area * areas);
        format!("fips,year,{header}\n{}", rows.map(line).collect::<String>())
    };
    let with_late = |header| {
        office.scratch.write("data/late.csv", of_years(header, true));
        office.panel(&of_years("Yield (kg/ha),Area (ha)", false), "yields = ['yields.csv', 'late.csv']")
    };
    assert_has(
        &warnings(with_late("Yield (hg/ha),Area (1000 ha)")).join("\n"),
        &["\"hg/ha\"", "\"1000 ha\"", "converted"],
    );
    office.assert_clean(true);
    with_late("Yield (bu/acre),Area (ha)").refused(&["late.csv", "\"bu/acre\"", "\"kg/ha\""]);

    let by_row = with_yields("yield,Unit", |row| match row.year {
        2012 => format!("{},100 g/ha", 10.0 * row.crop_yield),
        _ => format!("{},kg/ha", row.crop_yield),
    });
    assert_warns(office.panel(&by_row, ""), &["\"100 g/ha\"", "converted"]);
    office.assert_clean(true);
}

#[test]
fn a_scenario_in_fahrenheit_is_refused_unless_its_scale_converts_it() {
    let office = Office::new();
    let rows: String = world::COUNTIES.iter().map(|(fips, ..)| format!("{fips},3.6\n")).collect();
    office.scratch.write("data/warming.csv", format!("fips,degrees (°F)\n{rows}"));
    let keys = "[scenarios.warmer]\nfile = 'warming.csv'\n";
    office.panel(&WORLD.plain_yields(), keys).refused(&["warming.csv", "Fahrenheit", "`scale = 0.555556`"]);
    assert_quiet(office.panel(&WORLD.plain_yields(), &format!("{keys}scale = 0.555556")));
}

#[test]
fn a_season_across_new_year_is_found_by_its_sowing_year_or_its_split_year() {
    let office = Office::new();
    // July becomes the December before, and August becomes January.
    let moved = |line: &str| match (line[6..10].parse::<i32>().unwrap(), &line[11..13]) {
        (year, "07") => format!("{}{}-12{}\n", &line[..6], year - 1, &line[13..]),
        (_, "08") => format!("{}01{}\n", &line[..11], &line[13..]),
        _ => String::new(),
    };
    let days: String = WORLD.daily_table().lines().skip(1).map(moved).collect();
    office.scratch.write("data/daily.csv", format!("fips,date,tmin,tmax,prec\n{days}"));
    let labelled = |label: fn(i32) -> String| {
        table("fips,year,yield,area", |row| {
            format!("{},{},{},{}", row.place, label(row.year), row.crop_yield, row.area)
        })
    };
    let by_sowing = labelled(|year| (year - 1).to_string());
    assert_warns(office.panel(&by_sowing, "months = [12, 1]"), &["next year's heat", "`year_is = \"sowing\"`"]);
    assert_quiet(office.panel(&by_sowing, "months = [12, 1]\nyear_is = 'sowing'"));
    office.assert_clean(true);

    let split = labelled(|year| format!("{}/{:02}", year - 1, year % 100));
    for year_is in ["", "year_is = 'sowing'"] {
        assert_quiet(office.panel(&split, &format!("months = [12, 1]\n{year_is}")));
        office.assert_clean(true);
    }
    office.panel(&split.replace("2004/05", "2004/08"), "months = [12, 1]").refused(&["\"2004/08\""]);
}

#[test]
fn a_split_year_around_a_season_within_one_year_is_settled_aloud_or_by_its_key() {
    let office = Office::new();
    let from = |first: i32| {
        let label = |year: i32| format!("{}-{}", year + first, year + first + 1);
        table("fips,year,yield", |row| format!("{},{},{}", row.place, label(row.year), row.crop_yield))
    };
    assert_warns(office.panel(&from(0), ""), &["2001/02 is read as 2001", "`year_is`"]);
    office.assert_clean(false);
    assert_quiet(office.panel(&from(-1), "year_is = 'harvest'"));
    office.assert_clean(false);
}

#[test]
fn longitude_may_run_to_360() {
    let office = Office::new();
    let places = world::gazetteer().replacen("-90.000000", "250", 2).replace("-90.000000", "270");
    office.scratch.write("data/counties.txt", places);
    office.panel(&WORLD.plain_yields(), "[places]\nfile = 'counties.txt'\neast_of = -100").ok();
    assert_eq!([office.count("outside the region"), office.count("used")], [24.0, 48.0]);
}
